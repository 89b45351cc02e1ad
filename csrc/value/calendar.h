// Dates, times and durations, and their partial order.
#ifndef UB_VALUE_CALENDAR_H
#define UB_VALUE_CALENDAR_H

#include "value/number.h"

// The fields that a kind of date or time has.
enum { UB_HAS_YEAR = 1, UB_HAS_MONTH = 2, UB_HAS_DAY = 4, UB_HAS_TIME = 8 };
// May be added to the fields for reading: 0000 is a year, as in XSD 1.1.
enum { UB_HAS_YEAR_ZERO = 16 };

typedef struct {
  int64_t day;    // since 1970-01-01; in UTC if zoned
  int32_t second; // of that day
  bool zoned;
  bool vast;        // its year has too many digits to count days in, so `day` is only very large
  ub_text fraction; // of the second, without trailing zeros
} ub_date_time;

typedef struct {
  int64_t months, seconds;
  bool negative, vast;
  ub_text fraction;
} ub_duration;

// Days since 1970-01-01. The month may be outside 1 to 12.
int64_t ub_day_number(int64_t year, int64_t month, int day);
bool ub_date_time_read(ub_date_time *date_time, ub_text text, unsigned fields);
ub_order ub_date_time_compare(const ub_date_time *a, const ub_date_time *b);
bool ub_duration_read(ub_duration *duration, ub_text text);
ub_order ub_duration_compare(const ub_duration *a, const ub_duration *b);

static inline int ub_days_in_month(int64_t year, int month) {
  if (month != 2) return 30 + ((month + month / 8) & 1);
  return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) ? 29 : 28;
}

#endif
