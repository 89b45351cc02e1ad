#include "value/calendar.h"

enum { DAY_SECONDS = 86400, WIDEST_ZONE = 14 * 3600, COUNTED_DIGITS = 13, LEAP_YEAR = 1972 };

typedef struct {
  const char *at, *end;
  bool good, vast;
} reader;

static bool take(reader *r, char c) {
  bool next = r->at < r->end && *r->at == c;
  r->at += next;
  return next;
}

static void need(reader *r, char c) { r->good &= take(r, c); }

static ub_text digits(reader *r) {
  const char *start = r->at;
  while (r->at < r->end && ub_is_digit(*r->at)) r->at++;
  return ub_text_between(start, r->at);
}

// A vast number keeps its last four digits, which decide whether a year is a leap year.
static int64_t number(reader *r, ub_text text) {
  while (text.length && text.at[0] == '0') text = ub_text_after(text, 1);
  int64_t value = 0;
  if (text.length > COUNTED_DIGITS) {
    r->vast = true;
    value = (int64_t)UB_POWERS_OF_TEN[COUNTED_DIGITS - 4];
    text = ub_text_after(text, text.length - 4);
  }
  for (size_t i = 0; i < text.length; i++) value = value * 10 + (text.at[i] - '0');
  return value;
}

static int two_digits(reader *r, int least, int most) {
  ub_text text = digits(r);
  int value = text.length == 2 ? (int)number(r, text) : -1;
  r->good &= value >= least && value <= most;
  return r->good ? value : least;
}

static ub_text fraction(reader *r) {
  if (!take(r, '.')) return UB_TEXT("");
  ub_text text = digits(r);
  r->good &= text.length > 0;
  while (text.length && text.at[text.length - 1] == '0') text.length--;
  return text;
}

static int64_t floor_divide(int64_t a, int64_t b) { return a / b - (a % b < 0); }

// Counts in years that start in March, so that a leap day comes last.
int64_t ub_day_number(int64_t year, int64_t month, int day) {
  int64_t months = year * 12 + month - 3;
  year = floor_divide(months, 12);
  int64_t leap_days = floor_divide(year, 4) - floor_divide(year, 100) + floor_divide(year, 400);
  return year * 365 + leap_days + (153 * (months - year * 12) + 2) / 5 + day - 719469;
}

static int64_t read_date(reader *r, unsigned fields) {
  int64_t year = LEAP_YEAR;
  if (fields & UB_HAS_YEAR) {
    bool negative = take(r, '-');
    ub_text text = digits(r);
    year = negative ? -number(r, text) : number(r, text);
    r->good &= (year != 0 || fields & UB_HAS_YEAR_ZERO) && (text.length == 4 || (text.length > 4 && text.at[0] != '0'));
  } else {
    need(r, '-');
  }
  int month = 1, day = 1;
  if (fields & (UB_HAS_MONTH | UB_HAS_DAY)) need(r, '-');
  if (fields & UB_HAS_MONTH) month = two_digits(r, 1, 12);
  if (fields & UB_HAS_DAY) {
    need(r, '-');
    day = two_digits(r, 1, ub_days_in_month(year, month));
  }
  return ub_day_number(year, month, day);
}

static int read_clock(reader *r, int last_hour) {
  int hour = two_digits(r, 0, last_hour);
  need(r, ':');
  return hour * 3600 + two_digits(r, 0, 59) * 60;
}

static ub_date_time shifted(ub_date_time date_time, int64_t seconds) {
  seconds += date_time.second;
  int64_t days = floor_divide(seconds, DAY_SECONDS);
  date_time.day += days;
  date_time.second = (int32_t)(seconds - days * DAY_SECONDS);
  return date_time;
}

bool ub_date_time_read(ub_date_time *date_time, ub_text text, unsigned fields) {
  reader r = {text.at, text.at + text.length, true, false};
  *date_time = (ub_date_time){.day = fields == UB_HAS_TIME ? 0 : read_date(&r, fields), .fraction = UB_TEXT("")};
  int second = 0;
  if (fields & UB_HAS_TIME) {
    if (fields != UB_HAS_TIME) need(&r, 'T');
    second = read_clock(&r, 24);
    need(&r, ':');
    second += two_digits(&r, 0, 59);
    date_time->fraction = fraction(&r);
    r.good &= second < DAY_SECONDS || (second == DAY_SECONDS && !date_time->fraction.length);
    if (fields == UB_HAS_TIME) second %= DAY_SECONDS;
  }
  date_time->zoned = r.at < r.end;
  if (date_time->zoned && !take(&r, 'Z')) {
    bool behind = take(&r, '-');
    if (!behind) need(&r, '+');
    int zone = read_clock(&r, 14);
    r.good &= zone <= WIDEST_ZONE;
    second += behind ? zone : -zone;
  }
  date_time->vast = r.vast;
  *date_time = shifted(*date_time, second);
  return r.good && r.at == r.end;
}

static ub_order compare_instants(ub_date_time a, ub_date_time b) {
  if (a.day != b.day) return ub_order_of(a.day, b.day);
  return a.second != b.second ? ub_order_of(a.second, b.second) : ub_fraction_compare(a.fraction, b.fraction);
}

// A date or time without a zone could be in any, so it is ordered only if all of them agree.
ub_order ub_date_time_compare(const ub_date_time *a, const ub_date_time *b) {
  if (a->vast && b->vast) return UB_UNORDERED;
  if (a->zoned == b->zoned) return compare_instants(*a, *b);
  ub_order order = compare_instants(shifted(*a, -WIDEST_ZONE), *b);
  return order == compare_instants(shifted(*a, WIDEST_ZONE), *b) ? order : UB_UNORDERED;
}

// Reads a number if `unit` follows it.
static int64_t quantity(reader *r, char unit, ub_text *fraction_read) {
  reader ahead = *r;
  ub_text whole = digits(&ahead), part = fraction_read ? fraction(&ahead) : UB_TEXT("");
  if (!whole.length || !take(&ahead, unit)) return 0;
  if (fraction_read) *fraction_read = part;
  *r = ahead;
  return number(r, whole);
}

bool ub_duration_read(ub_duration *duration, ub_text text) {
  reader r = {text.at, text.at + text.length, true, false};
  *duration = (ub_duration){.negative = take(&r, '-'), .fraction = UB_TEXT("")};
  need(&r, 'P');
  const char *part = r.at;
  duration->months = quantity(&r, 'Y', NULL) * 12;
  duration->months += quantity(&r, 'M', NULL);
  duration->seconds = quantity(&r, 'D', NULL) * DAY_SECONDS;
  if (take(&r, 'T')) {
    part = r.at;
    duration->seconds += quantity(&r, 'H', NULL) * 3600;
    duration->seconds += quantity(&r, 'M', NULL) * 60;
    duration->seconds += quantity(&r, 'S', &duration->fraction);
  }
  duration->negative &= duration->months || duration->seconds || duration->fraction.length;
  duration->vast = r.vast;
  return r.good && r.at > part && r.at == r.end;
}

// The fraction stays out of it, since that of a negative duration counts backwards.
static ub_date_time after(int year, int month, const ub_duration *duration) {
  int sign = duration->negative ? -1 : 1;
  return shifted((ub_date_time){.day = ub_day_number(year, month + sign * duration->months, 1)},
                 sign * duration->seconds);
}

// Months differ in length, so XSD compares the results of adding both durations to four chosen dates.
ub_order ub_duration_compare(const ub_duration *a, const ub_duration *b) {
  static const int STARTS[4][2] = {{1696, 9}, {1697, 2}, {1903, 3}, {1903, 7}};
  if (a->negative != b->negative) return a->negative ? UB_LESS : UB_GREATER;
  if (a->vast && b->vast) return UB_UNORDERED;
  ub_order agreed = UB_UNORDERED;
  for (size_t i = 0; i < UB_COUNT(STARTS); i++) {
    ub_order order = compare_instants(after(STARTS[i][0], STARTS[i][1], a), after(STARTS[i][0], STARTS[i][1], b));
    if (order == UB_EQUAL)
      order =
          a->negative ? ub_fraction_compare(b->fraction, a->fraction) : ub_fraction_compare(a->fraction, b->fraction);
    if (i && order != agreed) return UB_UNORDERED;
    agreed = order;
  }
  // A vast duration is at least as long as it was read, and may be any longer.
  bool is_shorter = (agreed == UB_LESS) != a->negative;
  return (a->vast || b->vast) && (agreed == UB_EQUAL || is_shorter == a->vast) ? UB_UNORDERED : agreed;
}
