// Functions on dates, times and durations.
#include "xpath/functions/library.h"

#include <time.h>

enum { YEARS, MONTHS, DAYS, HOURS, MINUTES, SECONDS, ZONE };
enum { WIDEST_ZONE = 14 * 60 };

static ub_item zone_item(int minutes) {
  return (ub_item){.type = UB_XS_DAY_TIME_DURATION, .units = (int64_t)minutes * 60};
}

static void date_time_part(ub_query *query, const ub_call *call) {
  if (!ub_has_argument(call, 0)) return;
  ub_item date_time = ub_argument(query, call, 0);
  if (call->variant == ZONE) {
    if (date_time.zone != UB_NO_ZONE) ub_push(query, zone_item(date_time.zone));
    return;
  }
  ub_date_fields fields = ub_date_fields_of(query, date_time);
  const int64_t parts[] = {fields.year, fields.month, fields.day, fields.hour, fields.minute};
  ub_push(query, call->variant == SECONDS ? fields.second : ub_integer_item(parts[call->variant]));
}

static void duration_part(ub_query *query, const ub_call *call) {
  static const int64_t UNIT_SECONDS[] = {[MONTHS] = 0, [DAYS] = 86400, [HOURS] = 3600, [MINUTES] = 60, [SECONDS] = 1};
  if (!ub_has_argument(call, 0)) return;
  ub_item part = ub_argument(query, call, 0);
  int unit = call->variant;
  if (unit <= MONTHS) {
    ub_push(query, ub_integer_item(unit == YEARS ? part.months / 12 : part.months % 12));
    return;
  }
  if (unit > DAYS)
    part = ub_operate(query, UB_EXACT_REMAINDER, part, ub_integer_item(UNIT_SECONDS[unit - 1]), UB_XS_DECIMAL);
  if (unit < SECONDS)
    part = ub_operate(query, UB_EXACT_QUOTIENT, part, ub_integer_item(UNIT_SECONDS[unit]), UB_XS_INTEGER);
  ub_push(query, part);
}

static int zone_argument(ub_query *query, const ub_call *call) {
  if (call->count < 2) return 0;
  if (!ub_has_argument(call, 1)) return UB_NO_ZONE;
  ub_item zone = ub_argument(query, call, 1);
  int64_t seconds = 0;
  if (!ub_number_to_integer(query, zone, &seconds) || seconds % 60 || seconds / 60 > WIDEST_ZONE ||
      seconds / 60 < -WIDEST_ZONE)
    ub_fail(query, "FODT0003", "%v is no time zone", ub_string_of(query, zone));
  return (int)(seconds / 60);
}

static void adjust(ub_query *query, const ub_call *call) {
  int zone = zone_argument(query, call);
  if (!ub_has_argument(call, 0)) return;
  ub_item date_time = ub_argument(query, call, 0);
  int minutes = zone == UB_NO_ZONE || date_time.zone == UB_NO_ZONE ? 0 : zone - date_time.zone;
  date_time.zone = (int16_t)zone;
  ub_push(query, ub_shift_date_time(query, date_time, UB_EXACT_ADD, zone_item(minutes)));
}

static void join_date_and_time(ub_query *query, const ub_call *call) {
  if (!ub_has_argument(call, 0) || !ub_has_argument(call, 1)) return;
  ub_item date = ub_argument(query, call, 0), time = ub_argument(query, call, 1);
  if (date.zone == UB_NO_ZONE) date.zone = time.zone;
  if (time.zone != UB_NO_ZONE && time.zone != date.zone)
    ub_fail(query, "FORG0008", "the date and the time have different time zones");
  date.type = UB_XS_DATE_TIME;
  ub_push(query, ub_shift_date_time(query, date, UB_EXACT_ADD, time));
}

// The variant is the type. The clock is read once for a query.
static void now(ub_query *query, const ub_call *call) {
  if (query->now.type == UB_XS_NODE) {
    struct timespec clock = {0};
    if (!timespec_get(&clock, TIME_UTC)) ub_fail(query, "FODT0001", "the clock cannot be read");
    query->now =
        (ub_item){.type = UB_XS_DATE_TIME, .scale = 3, .units = (int64_t)clock.tv_sec * 1000 + clock.tv_nsec / 1000000};
  }
  ub_push(query, ub_cast(query, query->now, (ub_xs)call->variant));
}

static void implicit_timezone(ub_query *query, const ub_call *call) {
  (void)call;
  ub_push(query, zone_item(0));
}

const ub_function UB_DATE_FUNCTIONS[] = {
    {"year-from-dateTime", date_time_part, 1, {UB_OPTIONAL(DATE_TIME)}, 0, YEARS},
    {"month-from-dateTime", date_time_part, 1, {UB_OPTIONAL(DATE_TIME)}, 0, MONTHS},
    {"day-from-dateTime", date_time_part, 1, {UB_OPTIONAL(DATE_TIME)}, 0, DAYS},
    {"hours-from-dateTime", date_time_part, 1, {UB_OPTIONAL(DATE_TIME)}, 0, HOURS},
    {"minutes-from-dateTime", date_time_part, 1, {UB_OPTIONAL(DATE_TIME)}, 0, MINUTES},
    {"seconds-from-dateTime", date_time_part, 1, {UB_OPTIONAL(DATE_TIME)}, 0, SECONDS},
    {"timezone-from-dateTime", date_time_part, 1, {UB_OPTIONAL(DATE_TIME)}, 0, ZONE},
    {"adjust-dateTime-to-timezone", adjust, 1, {UB_OPTIONAL(DATE_TIME), UB_OPTIONAL(DAY_TIME_DURATION)}, 0, 0},
    {"current-dateTime", now, 0, {{0}}, 0, UB_XS_DATE_TIME},
    {"year-from-date", date_time_part, 1, {UB_OPTIONAL(DATE)}, 0, YEARS},
    {"month-from-date", date_time_part, 1, {UB_OPTIONAL(DATE)}, 0, MONTHS},
    {"day-from-date", date_time_part, 1, {UB_OPTIONAL(DATE)}, 0, DAYS},
    {"timezone-from-date", date_time_part, 1, {UB_OPTIONAL(DATE)}, 0, ZONE},
    {"adjust-date-to-timezone", adjust, 1, {UB_OPTIONAL(DATE), UB_OPTIONAL(DAY_TIME_DURATION)}, 0, 0},
    {"current-date", now, 0, {{0}}, 0, UB_XS_DATE},
    {"hours-from-time", date_time_part, 1, {UB_OPTIONAL(TIME)}, 0, HOURS},
    {"minutes-from-time", date_time_part, 1, {UB_OPTIONAL(TIME)}, 0, MINUTES},
    {"seconds-from-time", date_time_part, 1, {UB_OPTIONAL(TIME)}, 0, SECONDS},
    {"timezone-from-time", date_time_part, 1, {UB_OPTIONAL(TIME)}, 0, ZONE},
    {"adjust-time-to-timezone", adjust, 1, {UB_OPTIONAL(TIME), UB_OPTIONAL(DAY_TIME_DURATION)}, 0, 0},
    {"current-time", now, 0, {{0}}, 0, UB_XS_TIME},
    {"years-from-duration", duration_part, 1, {UB_OPTIONAL(DURATION)}, 0, YEARS},
    {"months-from-duration", duration_part, 1, {UB_OPTIONAL(DURATION)}, 0, MONTHS},
    {"days-from-duration", duration_part, 1, {UB_OPTIONAL(DURATION)}, 0, DAYS},
    {"hours-from-duration", duration_part, 1, {UB_OPTIONAL(DURATION)}, 0, HOURS},
    {"minutes-from-duration", duration_part, 1, {UB_OPTIONAL(DURATION)}, 0, MINUTES},
    {"seconds-from-duration", duration_part, 1, {UB_OPTIONAL(DURATION)}, 0, SECONDS},
    {"dateTime", join_date_and_time, 2, {UB_OPTIONAL(DATE), UB_OPTIONAL(TIME)}, 0, 0},
    {"implicit-timezone", implicit_timezone, 0, {{0}}, 0, 0},
    {0},
};
