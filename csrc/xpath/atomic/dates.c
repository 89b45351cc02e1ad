#include "xpath/atomic/atomic.h"

#include <math.h>
#include <stdlib.h>

enum { DAY_SECONDS = 86400, DATE_FIELDS = UB_HAS_YEAR | UB_HAS_MONTH | UB_HAS_DAY, LEAP_YEAR = 1972, DATE_STEPS = 12 };

// Some thirty thousand million years either way. Sums of a few such still fit an integer.
static const int64_t MOST_SECONDS = 1000000000000000000;

static unsigned fields_of(ub_xs type) {
  switch (type) {
  case UB_XS_DATE: return DATE_FIELDS;
  case UB_XS_TIME: return UB_HAS_TIME;
  case UB_XS_YEAR_MONTH: return UB_HAS_YEAR | UB_HAS_MONTH;
  case UB_XS_YEAR: return UB_HAS_YEAR;
  case UB_XS_MONTH_DAY: return UB_HAS_MONTH | UB_HAS_DAY;
  case UB_XS_MONTH: return UB_HAS_MONTH;
  case UB_XS_DAY: return UB_HAS_DAY;
  default: return DATE_FIELDS | UB_HAS_TIME;
  }
}

static int64_t floor_divide(int64_t a, int64_t b) { return a / b - (a % b < 0); }

static ub_item plus(ub_query *query, ub_item seconds, int64_t more) {
  return ub_operate(query, UB_EXACT_ADD, seconds, ub_integer_item(more), UB_XS_DECIMAL);
}

// Splits seconds into a whole number, rounded down, and the rest.
static int64_t split(ub_query *query, ub_item seconds, const char *overflow, ub_item *rest) {
  int64_t whole = 0;
  ub_item floor = ub_round_decimal(query, seconds, 0, UB_ROUND_FLOOR);
  if (!ub_number_to_integer(query, floor, &whole) || whole > MOST_SECONDS || whole < -MOST_SECONDS)
    ub_fail(query, overflow, "a date or a duration is too large");
  *rest = plus(query, seconds, -whole);
  return whole;
}

static ub_item date_time_item(ub_item seconds, ub_xs type, int zone) {
  seconds.type = (uint8_t)type;
  seconds.zone = (int16_t)zone;
  return seconds;
}

static ub_item duration_item(ub_query *query, ub_xs type, int64_t months, ub_item seconds) {
  ub_item rest;
  split(query, seconds, "FODT0002", &rest);
  if (months > INT32_MAX || months < -INT32_MAX) ub_fail(query, "FODT0002", "a duration is too large");
  seconds.type = (uint8_t)type;
  seconds.zone = 0;
  seconds.months = (int32_t)months;
  return seconds;
}

ub_date_fields ub_date_fields_of(ub_query *query, ub_item date_time) {
  ub_date_fields fields;
  ub_charge(query, DATE_STEPS);
  int64_t whole = split(query, date_time, "FODT0001", &fields.second);
  fields.day_number = floor_divide(whole, DAY_SECONDS);
  int second = (int)(whole - fields.day_number * DAY_SECONDS);
  fields.hour = second / 3600;
  fields.minute = second / 60 % 60;
  fields.second = plus(query, fields.second, second % 60);
  // A guess from the mean length of a month, of which 4,800 have 146,097 days, is at most one out.
  int64_t months = floor_divide(fields.day_number * 4800, 146097) + 1;
  while (ub_day_number(1970, months + 1, 1) > fields.day_number) months--;
  fields.year = 1970 + floor_divide(months, 12);
  fields.month = (int)(months - 12 * floor_divide(months, 12)) + 1;
  fields.day = (int)(fields.day_number - ub_day_number(fields.year, fields.month, 1)) + 1;
  return fields;
}

// What the type lacks is filled in as the calendar's reader does.
static ub_item from_fields(ub_query *query, const ub_date_fields *fields, ub_xs type, int zone) {
  unsigned has = fields_of(type);
  int64_t day = has == UB_HAS_TIME
                    ? 0
                    : ub_day_number(has & UB_HAS_YEAR ? fields->year : LEAP_YEAR,
                                    has & UB_HAS_MONTH ? fields->month : 1, has & UB_HAS_DAY ? fields->day : 1);
  if (!(has & UB_HAS_TIME)) return date_time_item(ub_integer_item(day * DAY_SECONDS), type, zone);
  int64_t minutes = (day * 24 + fields->hour) * 60 + fields->minute;
  return date_time_item(plus(query, fields->second, minutes * 60), type, zone);
}

static ub_item seconds_with(ub_query *query, int64_t whole, ub_text fraction) {
  ub_charge(query, DATE_STEPS + fraction.length);
  if (!fraction.length) return ub_integer_item(whole);
  ub_decimal part = {.whole = UB_TEXT(""), .fraction = fraction};
  return plus(query, ub_decimal_item(query, UB_XS_DECIMAL, ub_exact_from_decimal(&query->work, &part)), whole);
}

// The text is that of a date or time with a zone.
static int zone_of(ub_text text) {
  const char *end = text.at + text.length;
  if (end[-1] == 'Z') return 0;
  int minutes = ((end[-5] - '0') * 10 + end[-4] - '0') * 60 + (end[-2] - '0') * 10 + end[-1] - '0';
  return end[-6] == '-' ? -minutes : minutes;
}

static const char *read_date_time(ub_query *query, ub_text text, ub_xs type, ub_item *result) {
  ub_date_time read;
  if (!ub_date_time_read(&read, text, fields_of(type)) || (type == UB_XS_DATE_TIME_STAMP && !read.zoned))
    return "FORG0001";
  if (read.vast || llabs(read.day) >= MOST_SECONDS / DAY_SECONDS) return "FODT0001";
  int zone = read.zoned ? zone_of(text) : UB_NO_ZONE;
  int64_t whole = read.day * DAY_SECONDS + read.second + (read.zoned ? zone * 60 : 0);
  *result = date_time_item(seconds_with(query, whole, read.fraction), type, zone);
  return NULL;
}

static bool has_units_of(ub_text text, ub_xs type) {
  if (type == UB_XS_YEAR_MONTH_DURATION) return !ub_text_has(text, 'D') && !ub_text_has(text, 'T');
  const char *time = memchr(text.at, 'T', text.length);
  ub_text date = time ? ub_text_between(text.at, time) : text;
  return type == UB_XS_DURATION || (!ub_text_has(date, 'Y') && !ub_text_has(date, 'M'));
}

const char *ub_read_temporal(ub_query *query, ub_text text, ub_xs type, ub_item *result) {
  if (!ub_xs_is_duration(type)) return read_date_time(query, text, type, result);
  ub_duration read;
  if (!ub_duration_read(&read, text) || !has_units_of(text, type)) return "FORG0001";
  if (read.vast || read.months > INT32_MAX || read.seconds >= MOST_SECONDS) return "FODT0002";
  ub_item seconds = seconds_with(query, read.seconds, read.fraction);
  *result = duration_item(query, type, read.negative ? -read.months : read.months,
                          read.negative ? ub_negate(query, seconds) : seconds);
  return NULL;
}

static void add_padded(ub_query *query, const char *before, uint64_t number, unsigned width) {
  ub_buffer_format(&query->heap, &query->buffer, "%s", before);
  for (; width > 1 && number < UB_POWERS_OF_TEN[width - 1]; width--) ub_vec_push(&query->heap, &query->buffer, '0');
  ub_buffer_format(&query->heap, &query->buffer, "%u", number);
}

static ub_text date_time_text(ub_query *query, ub_item item) {
  ub_date_fields fields = ub_date_fields_of(query, item);
  unsigned has = fields_of(item.type);
  ub_text second = ub_number_text(query, plus(query, fields.second, 100));
  ub_begin_text(query);
  if (has & UB_HAS_YEAR) add_padded(query, fields.year < 0 ? "-" : "", (uint64_t)llabs(fields.year), 4);
  if (has & UB_HAS_MONTH) add_padded(query, has & UB_HAS_YEAR ? "-" : "--", (uint64_t)fields.month, 2);
  if (has & UB_HAS_DAY) add_padded(query, has & UB_HAS_MONTH ? "-" : "---", (uint64_t)fields.day, 2);
  if (has & UB_HAS_TIME) {
    add_padded(query, has & UB_HAS_DAY ? "T" : "", (uint64_t)fields.hour, 2);
    add_padded(query, ":", (uint64_t)fields.minute, 2);
    ub_buffer_format(&query->heap, &query->buffer, ":%t", ub_text_after(second, 1));
  }
  if (item.zone == 0) {
    ub_add_text(query, UB_TEXT("Z"));
  } else if (item.zone != UB_NO_ZONE) {
    add_padded(query, item.zone < 0 ? "-" : "+", (uint64_t)abs(item.zone) / 60, 2);
    add_padded(query, ":", (uint64_t)abs(item.zone) % 60, 2);
  }
  return ub_end_text(query);
}

static void add_quantity(ub_query *query, int64_t quantity, const char *unit) {
  if (quantity) ub_buffer_format(&query->heap, &query->buffer, "%u%s", (uint64_t)quantity, unit);
}

static ub_text duration_text(ub_query *query, ub_item item) {
  int sign = ub_exact_sign(ub_item_exact(item));
  if (!sign && !item.months) return item.type == UB_XS_YEAR_MONTH_DURATION ? UB_TEXT("P0M") : UB_TEXT("PT0S");
  ub_item seconds = plus(query, item, 0);
  int64_t whole = split(query, sign < 0 ? ub_negate(query, seconds) : seconds, "FODT0002", &seconds);
  ub_text last = ub_number_text(query, plus(query, seconds, whole % 60));
  bool has_seconds = !ub_text_is(last, "0");
  ub_charge(query, DATE_STEPS);
  ub_buffer_format(&query->heap, ub_begin_text(query), sign < 0 || item.months < 0 ? "-P" : "P");
  add_quantity(query, abs(item.months) / 12, "Y");
  add_quantity(query, abs(item.months) % 12, "M");
  add_quantity(query, whole / DAY_SECONDS, "D");
  if (whole % DAY_SECONDS || has_seconds) ub_add_text(query, UB_TEXT("T"));
  add_quantity(query, whole / 3600 % 24, "H");
  add_quantity(query, whole / 60 % 60, "M");
  if (has_seconds) ub_buffer_format(&query->heap, &query->buffer, "%tS", last);
  return ub_end_text(query);
}

ub_text ub_temporal_text(ub_query *query, ub_item item) {
  return ub_xs_is_duration(item.type) ? duration_text(query, item) : date_time_text(query, item);
}

ub_item ub_recast_temporal(ub_query *query, ub_item item, ub_xs type) {
  if (type == UB_XS_YEAR_MONTH_DURATION) return duration_item(query, type, item.months, ub_integer_item(0));
  if (ub_xs_is_duration(type)) return duration_item(query, type, type == UB_XS_DURATION ? item.months : 0, item);
  ub_date_fields fields = ub_date_fields_of(query, item);
  return from_fields(query, &fields, type, item.zone);
}

ub_item ub_instant_of(ub_query *query, ub_item date_time) {
  return plus(query, date_time, date_time.zone == UB_NO_ZONE ? 0 : -60 * date_time.zone);
}

ub_item ub_shift_date_time(ub_query *query, ub_item date_time, ub_exact_operation direction, ub_item seconds) {
  ub_date_fields fields = ub_date_fields_of(query, ub_operate(query, direction, date_time, seconds, UB_XS_DECIMAL));
  return from_fields(query, &fields, ub_xs_primitive(date_time.type), date_time.zone);
}

// A day past the end of the month that it lands in becomes the last of that month.
static ub_item add_months(ub_query *query, ub_item date_time, int64_t months) {
  ub_date_fields fields = ub_date_fields_of(query, date_time);
  months += fields.month - 1;
  fields.year += floor_divide(months, 12);
  fields.month = (int)(months - 12 * floor_divide(months, 12)) + 1;
  int last_day = ub_days_in_month(fields.year, fields.month);
  if (fields.day > last_day) fields.day = last_day;
  return from_fields(query, &fields, ub_xs_primitive(date_time.type), date_time.zone);
}

static bool calculate_date_time(ub_query *query, ub_exact_operation operation, ub_item a, ub_item b, ub_item *result) {
  if (a.type > UB_XS_TIME || operation > UB_EXACT_SUBTRACT) return false;
  if (b.type == UB_XS_DAY_TIME_DURATION) {
    *result = ub_shift_date_time(query, a, operation, b);
  } else if (b.type == UB_XS_YEAR_MONTH_DURATION && a.type != UB_XS_TIME) {
    *result = add_months(query, a, operation == UB_EXACT_ADD ? b.months : -b.months);
  } else if (operation == UB_EXACT_SUBTRACT && ub_xs_primitive(a.type) == ub_xs_primitive(b.type)) {
    ub_item seconds = ub_operate(query, operation, ub_instant_of(query, a), ub_instant_of(query, b), UB_XS_DECIMAL);
    *result = duration_item(query, UB_XS_DAY_TIME_DURATION, 0, seconds);
  } else {
    return false;
  }
  return true;
}

static ub_item length_of(ub_item duration) {
  return duration.type == UB_XS_YEAR_MONTH_DURATION ? ub_integer_item(duration.months) : duration;
}

static ub_item of_length(ub_query *query, ub_xs type, ub_item length) {
  enum { SECOND_PLACES = 18 };
  if (type == UB_XS_DAY_TIME_DURATION)
    return duration_item(query, type, 0, ub_round_decimal(query, length, SECOND_PLACES, UB_ROUND_HALF_EVEN));
  int64_t months = 0;
  if (!ub_number_to_integer(query, ub_round_decimal(query, length, 0, UB_ROUND_HALF_CEILING), &months))
    months = INT64_MAX;
  return duration_item(query, type, months, ub_integer_item(0));
}

static ub_item scale_duration(ub_query *query, ub_exact_operation operation, ub_item duration, ub_item factor) {
  double real = ub_number_to_real(query, factor);
  bool divides = operation == UB_EXACT_DIVIDE;
  if (isnan(real)) ub_fail(query, "FOCA0005", "a duration cannot be scaled by NaN");
  if (divides ? real == 0 : isinf(real)) ub_fail(query, "FODT0002", "a duration is too large");
  if (isinf(real)) return of_length(query, duration.type, ub_integer_item(0));
  ub_item length =
      ub_operate(query, operation, length_of(duration), ub_number_to_decimal(query, factor), UB_XS_DECIMAL);
  return of_length(query, duration.type, length);
}

static bool calculate_duration(ub_query *query, ub_exact_operation operation, ub_item a, ub_item b, ub_item *result) {
  if (ub_xs_is_number(b.type) && (operation == UB_EXACT_MULTIPLY || operation == UB_EXACT_DIVIDE)) {
    *result = scale_duration(query, operation, a, b);
    return true;
  }
  if (a.type != b.type || operation == UB_EXACT_MULTIPLY || operation > UB_EXACT_DIVIDE) return false;
  *result = ub_operate(query, operation, length_of(a), length_of(b), UB_XS_DECIMAL);
  if (operation != UB_EXACT_DIVIDE) *result = of_length(query, a.type, *result);
  return true;
}

bool ub_calculate_temporal(ub_query *query, ub_exact_operation operation, ub_item a, ub_item b, ub_item *result) {
  bool commutes = operation == UB_EXACT_ADD || operation == UB_EXACT_MULTIPLY;
  if (commutes && a.type < b.type) {
    ub_item first = b;
    b = a;
    a = first;
  }
  if (ub_xs_is_date_time(a.type)) return calculate_date_time(query, operation, a, b, result);
  bool is_ordered_duration = a.type == UB_XS_YEAR_MONTH_DURATION || a.type == UB_XS_DAY_TIME_DURATION;
  return is_ordered_duration && calculate_duration(query, operation, a, b, result);
}
