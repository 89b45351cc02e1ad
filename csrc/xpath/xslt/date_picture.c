// format-dateTime, format-date and format-time, in English and the Gregorian calendar.
#include "xpath/xslt/pictures.h"

#include "value/calendar.h"

enum { WIDEST = 100 };

typedef struct {
  unsigned fields;
  int64_t year; // without its sign
  bool is_before_christ;
  int month, day, hour, minute, second;
  ub_text fraction;
  bool has_zone;
  int zone; // in minutes
} date;

// What stands between [ and ], as in [MNn,*-3].
typedef struct {
  char component;
  ub_text style;
  bool is_ordinal;
  size_t least, most; // widths; 0 if not given
} marker;

typedef struct {
  ub_heap *heap;
  ub_buffer *out;
} writer;

static const char *const MONTHS[] = {"January", "February", "March",     "April",   "May",      "June",
                                     "July",    "August",   "September", "October", "November", "December"};
static const char *const WEEKDAYS[] = {"Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"};

static bool take(ub_text *text, char c) {
  if (!text->length || text->at[0] != c) return false;
  *text = ub_text_after(*text, 1);
  return true;
}

static ub_text take_digits(ub_text *text) {
  ub_text digits = {text->at, 0};
  while (digits.length < text->length && ub_is_digit(text->at[digits.length])) digits.length++;
  *text = ub_text_after(*text, digits.length);
  return digits;
}

// Reads a number, and then steps past `after` if that follows.
static int64_t take_number(ub_text *text, char after) {
  ub_text digits = take_digits(text);
  int64_t number = 0;
  for (size_t i = 0; i < digits.length && number < INT64_MAX / 100; i++) number = number * 10 + (digits.at[i] - '0');
  take(text, after);
  return number;
}

static date read_date(ub_text text, unsigned fields) {
  date value = {.fields = fields, .month = 1, .day = 1};
  if (fields & UB_HAS_YEAR) {
    value.is_before_christ = take(&text, '-');
    value.year = take_number(&text, '-');
    value.month = (int)take_number(&text, '-');
    value.day = (int)take_number(&text, 'T');
  }
  if (fields & UB_HAS_TIME) {
    value.hour = (int)take_number(&text, ':');
    value.minute = (int)take_number(&text, ':');
    value.second = (int)take_number(&text, '.');
    value.fraction = take_digits(&text);
  }
  value.has_zone = text.length > 0;
  int sign = take(&text, '-') ? -1 : 1;
  take(&text, '+');
  int hours = (int)take_number(&text, ':');
  value.zone = sign * (hours * 60 + (int)take_number(&text, ':'));
  return value;
}

// The calendar repeats every 400 years, so a year of the first cycles has the same weeks.
static int cycle_year(const date *value) {
  int year = (int)(value->year % 400);
  return value->is_before_christ ? 801 - year : 400 + year;
}

static int days_in_year(int year) { return 337 + ub_days_in_month(year, 2); }

static int day_of_year(const date *value) {
  int day = value->day;
  for (int month = 1; month < value->month; month++) day += ub_days_in_month(cycle_year(value), month);
  return day;
}

// From 1 for Monday.
static int weekday(const date *value) {
  int years = cycle_year(value) - 1;
  return (years + years / 4 - years / 100 + years / 400 + day_of_year(value) - 1) % 7 + 1;
}

// A week belongs to the year or month that has its Thursday.
static int week(const date *value, int day, int days_before, int days) {
  int thursday = day + 4 - weekday(value);
  if (thursday > days) return 1;
  return ((thursday < 1 ? thursday + days_before : thursday) - 1) / 7 + 1;
}

static int64_t number_of(const date *value, char component) {
  int year = cycle_year(value);
  switch (component) {
  case 'Y': return value->year;
  case 'M': return value->month;
  case 'D': return value->day;
  case 'd': return day_of_year(value);
  case 'F': return weekday(value);
  case 'W': return week(value, day_of_year(value), days_in_year(year - 1), days_in_year(year));
  case 'w':
    return week(value, value->day, ub_days_in_month(year, (value->month + 10) % 12 + 1),
                ub_days_in_month(year, value->month));
  case 'H': return value->hour;
  case 'h': return (value->hour + 11) % 12 + 1;
  case 'm': return value->minute;
  default: return value->second;
  }
}

static const char *name_of(const date *value, char component) {
  switch (component) {
  case 'M': return MONTHS[value->month - 1];
  case 'F': return WEEKDAYS[weekday(value) - 1];
  case 'P': return value->hour < 12 ? "Am" : "Pm";
  case 'C': return "AD";
  case 'E': return value->is_before_christ ? "BC" : "AD";
  default: return NULL;
  }
}

static void put(const writer *w, char c) { ub_vec_push(w->heap, w->out, c); }

static void write_padded(const writer *w, uint64_t number, size_t width) {
  size_t digits = 1;
  for (uint64_t rest = number; rest >= 10; rest /= 10) digits++;
  for (; digits < width; digits++) put(w, '0');
  ub_buffer_format(w->heap, w->out, "%u", number);
}

static size_t count_digits(ub_text text) {
  size_t count = 0;
  for (size_t i = 0; i < text.length; i++) count += ub_is_digit(text.at[i]);
  return count;
}

static void write_name(const writer *w, const char *name, const marker *mark) {
  size_t length = strlen(name);
  if (mark->most && length > mark->most) length = mark->most;
  for (size_t i = 0; i < length; i++) {
    char c = name[i];
    if (ub_text_is(mark->style, "N")) c = (char)(c & ~0x20);
    if (ub_text_is(mark->style, "n")) c = (char)(c | 0x20);
    put(w, c);
  }
  for (; length < mark->least; length++) put(w, ' ');
}

static void write_roman(const writer *w, int64_t number, bool is_lower) {
  static const struct {
    int value;
    const char *letters;
  } NUMERALS[] = {{1000, "M"}, {900, "CM"}, {500, "D"}, {400, "CD"}, {100, "C"}, {90, "XC"}, {50, "L"},
                  {40, "XL"},  {10, "X"},   {9, "IX"},  {5, "V"},    {4, "IV"},  {1, "I"}};
  for (size_t i = 0; i < UB_COUNT(NUMERALS); i++)
    for (; number >= NUMERALS[i].value; number -= NUMERALS[i].value)
      for (const char *at = NUMERALS[i].letters; *at; at++) put(w, (char)(is_lower ? *at | 0x20 : *at));
}

static void write_decimal(const writer *w, int64_t number, const marker *mark) {
  static const char *const ENDINGS[] = {"th", "st", "nd", "rd"};
  size_t digits = count_digits(mark->style), most = mark->most;
  if (!most && !mark->least && digits == 2) most = 2;
  if (mark->component == 'Y' && most && most < 18) {
    int64_t modulus = 1;
    while (most--) modulus *= 10;
    number %= modulus;
  }
  write_padded(w, (uint64_t)number, mark->least > digits ? mark->least : digits);
  int64_t last = number % 100 / 10 == 1 || number % 10 > 3 ? 0 : number % 10;
  if (mark->is_ordinal) ub_buffer_add(w->heap, w->out, ub_text_of(ENDINGS[last]));
}

static void write_fraction(const writer *w, ub_text fraction, const marker *mark) {
  size_t digits = count_digits(mark->style), least = mark->least > digits ? mark->least : digits, most = mark->most;
  if (!most && !mark->least && digits > 1) most = digits;
  if (most && fraction.length > most) fraction.length = most;
  ub_buffer_add(w->heap, w->out, fraction);
  for (size_t i = fraction.length; i < least || !i; i++) put(w, '0');
}

static void write_zone(const writer *w, const date *value, const marker *mark) {
  if (!value->has_zone) return;
  bool is_military = mark->style.length && mark->style.at[mark->style.length - 1] == 't';
  if (!value->zone && (is_military || ub_text_is(mark->style, "Z"))) {
    put(w, 'Z');
    return;
  }
  if (mark->component == 'z') ub_buffer_add(w->heap, w->out, UB_TEXT("GMT"));
  uint64_t minutes = (uint64_t)(value->zone < 0 ? -value->zone : value->zone);
  size_t digits = count_digits(mark->style);
  bool has_colon = ub_text_has(mark->style, ':'), is_joined = digits > 2 && !has_colon;
  put(w, value->zone < 0 ? '-' : '+');
  write_padded(w, minutes / 60, digits == 1 || digits == 3 ? 1 : 2);
  if (digits && digits <= 2 && !has_colon && minutes % 60 == 0) return;
  if (!is_joined) put(w, ':');
  write_padded(w, minutes % 60, 2);
}

static size_t take_width(ub_text *text) {
  take(text, '*');
  int64_t width = take_number(text, '-');
  return width < WIDEST ? (size_t)width : WIDEST;
}

static ub_text default_style(char component) {
  if (component == 'm' || component == 's') return UB_TEXT("01");
  if (component == 'F') return UB_TEXT("Nn");
  return component == 'P' ? UB_TEXT("n") : UB_TEXT("");
}

static bool read_marker(marker *mark, ub_text text) {
  text = ub_text_trim(text);
  if (!text.length) return false;
  mark->component = text.at[0];
  text = ub_text_after(text, 1);
  const char *comma = memchr(text.at, ',', text.length);
  mark->style = ub_text_trim(comma ? ub_text_between(text.at, comma) : text);
  if (mark->style.length > 1 && mark->style.at[mark->style.length - 1] == 'o') {
    mark->is_ordinal = true;
    mark->style.length--;
  }
  if (!mark->style.length) mark->style = default_style(mark->component);
  if (!comma) return true;
  ub_text widths = ub_text_trim(ub_text_between(comma + 1, text.at + text.length));
  mark->least = take_width(&widths);
  mark->most = take_width(&widths);
  return !widths.length;
}

// A style that is not known gives digits, as the standard asks.
static const char *write_marker(const writer *w, const date *value, ub_text text) {
  marker mark = {0};
  if (!read_marker(&mark, text) || !ub_text_has(UB_TEXT("YMDdFWwHhPmsfZzCE"), mark.component))
    return "it has a [ ] that is not understood";
  if (ub_text_has(UB_TEXT("YMDdFWwE"), mark.component) && !(value->fields & UB_HAS_YEAR))
    return "it asks for a part of a date, which a time lacks";
  if (ub_text_has(UB_TEXT("HhPmsf"), mark.component) && !(value->fields & UB_HAS_TIME))
    return "it asks for a part of a time, which a date lacks";
  const char *name = name_of(value, mark.component);
  int64_t number = number_of(value, mark.component);
  bool wants_name = mark.style.length && (mark.style.at[0] | 0x20) == 'n';
  if (mark.component == 'Z' || mark.component == 'z')
    write_zone(w, value, &mark);
  else if (mark.component == 'f')
    write_fraction(w, value->fraction, &mark);
  else if (name && (wants_name || ub_text_has(UB_TEXT("PCE"), mark.component)))
    write_name(w, name, &mark);
  else if (ub_text_equal_any_case(mark.style, UB_TEXT("i")) && number > 0 && number < 4000)
    write_roman(w, number, mark.style.at[0] == 'i');
  else
    write_decimal(w, number, &mark);
  return NULL;
}

const char *ub_format_date(ub_heap *heap, ub_buffer *out, ub_text text, unsigned fields, ub_text picture) {
  writer w = {heap, out};
  date value = read_date(text, fields);
  while (picture.length) {
    char c = picture.at[0];
    picture = ub_text_after(picture, 1);
    if ((c != '[' && c != ']') || take(&picture, c)) {
      put(&w, c);
      continue;
    }
    const char *end = c == '[' ? memchr(picture.at, ']', picture.length) : NULL;
    if (!end) return "its brackets do not pair; write [[ or ]] for a bracket";
    const char *mistake = write_marker(&w, &value, ub_text_between(picture.at, end));
    if (mistake) return mistake;
    picture = ub_text_between(end + 1, picture.at + picture.length);
  }
  return NULL;
}
