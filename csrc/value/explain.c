// Says why a value was refused, and names the likely cause.
#include "value/type.h"

enum { MOST_CHOICES_SHOWN = 10 };

static const char *date_time_form(unsigned fields) {
  switch (fields) {
  case UB_HAS_TIME: return "hh:mm:ss";
  case UB_HAS_YEAR: return "YYYY";
  case UB_HAS_MONTH: return "--MM";
  case UB_HAS_DAY: return "---DD";
  case UB_HAS_YEAR | UB_HAS_MONTH: return "YYYY-MM";
  case UB_HAS_MONTH | UB_HAS_DAY: return "--MM-DD";
  default: return fields & UB_HAS_TIME ? "YYYY-MM-DDThh:mm:ss" : "YYYY-MM-DD";
  }
}

// Whether the text starts as the form does, with a digit for each of the form's lower-case letters and Y, M and D.
static bool fits_form(ub_text text, const char *form) {
  for (size_t i = 0; form[i]; i++)
    if (i == text.length || (strchr("YMDhms", form[i]) ? !ub_is_digit(text.at[i]) : text.at[i] != form[i]))
      return false;
  return true;
}

static void explain_date_time(ub_heap *heap, ub_buffer *message, const ub_type *type, ub_text text) {
  const char *form = date_time_form(type->fields);
  bool dated = type->fields & UB_HAS_YEAR && type->fields & UB_HAS_DAY && text.length >= 6;
  if (fits_form(text, form) && text.length == strlen(form))
    ub_buffer_format(heap, message, ": there is no such %s", type->fields & UB_HAS_TIME ? "time" : "date");
  else if (dated && ub_is_digit(text.at[0]) && !fits_form(text, "YYYY-MM-DD"))
    ub_buffer_format(heap, message, ": this looks like a local date format; write %s", form);
  else
    ub_buffer_format(heap, message, "; write %s, and then perhaps a zone such as Z or +01:00", form);
}

static const char *number_hint(const ub_type *type, ub_text text) {
  bool numeric = text.length && ub_is_digit(text.at[text.length - 1]);
  if (numeric && ub_text_has(text, ','))
    return type->form == UB_INTEGER ? ": an integer has no decimal comma and no thousands separator"
                                    : ": write a decimal point, not a decimal comma, and no thousands separator";
  if (numeric && type->form == UB_INTEGER && ub_text_has(text, '.')) return ": an integer has no decimal point";
  double real = 0;
  return type->primitive == UB_DECIMAL && numeric && ub_real_read(&real, text) ? ": it may not have an exponent" : "";
}

static const char *duration_example(const ub_type *type) {
  if (type->form == UB_DAY_TIME) return "P3DT4H5M6S";
  return type->form == UB_YEAR_MONTH ? "P1Y2M" : "P1Y2M3DT4H5M6S";
}

static void explain_form(ub_heap *heap, ub_buffer *message, const ub_type *type, ub_text text) {
  ub_buffer_format(heap, message, "is not a valid %s", type->builtin);
  switch (type->primitive) {
  case UB_DATE_TIME: explain_date_time(heap, message, type, text); break;
  case UB_BOOLEAN: ub_buffer_format(heap, message, "; write true, false, 1 or 0"); break;
  case UB_DURATION: ub_buffer_format(heap, message, "; write one as %s", duration_example(type)); break;
  case UB_DECIMAL:
  case UB_FLOAT:
  case UB_DOUBLE: ub_buffer_format(heap, message, "%s", number_hint(type, text)); break;
  default: break;
  }
}

static void explain_enumeration(ub_heap *heap, ub_buffer *message, const ub_texts *choices, ub_text text) {
  ub_buffer_format(heap, message, "is not one of");
  size_t nearest = 0;
  uint32_t fewest = UB_NONE;
  for (size_t i = 0; i < choices->count; i++) {
    if (i < MOST_CHOICES_SHOWN) ub_buffer_format(heap, message, "%s \"%v\"", i ? "," : "", choices->items[i]);
    uint32_t slips = ub_text_slips(ub_text_trim(text), choices->items[i]);
    if (slips < fewest) {
      fewest = slips;
      nearest = i;
    }
  }
  if (choices->count > MOST_CHOICES_SHOWN)
    ub_buffer_format(heap, message, " and %u more", (uint64_t)(choices->count - MOST_CHOICES_SHOWN));
  if (fewest != UB_NONE) ub_buffer_format(heap, message, "; did you mean \"%v\"?", choices->items[nearest]);
}

static void explain_union(ub_heap *heap, ub_buffer *message, const ub_type *type) {
  ub_buffer_format(heap, message, type->member_count ? "fits none of the types" : "is not allowed: no value is");
  for (uint32_t i = 0; i < type->member_count && i < MOST_CHOICES_SHOWN; i++) {
    const ub_type *member = type->members[i];
    ub_buffer_format(heap, message, "%s %v%s", i ? "," : "", member->name,
                     member->enumeration ? " (an enumeration)" : "");
  }
}

void ub_convert_explain(const ub_converter *converter, ub_buffer *message) {
  static const char *const DEMANDS[] = {"exactly",  "at least",  "at most", "at most",  "at most",
                                        "at least", "more than", "at most", "less than"};
  ub_heap *heap = converter->heap;
  const ub_type *type = converter->problem.type;
  int reason = converter->problem.reason;
  ub_buffer_format(heap, message, "\"%v\" ", converter->problem.text);
  if (reason <= UB_MAX_LENGTH) {
    ub_buffer_format(heap, message, "has %u %s%s, but must have %s %u", converter->problem.measured,
                     type->item                  ? "item"
                     : type->primitive >= UB_HEX ? "byte"
                                                 : "character",
                     converter->problem.measured == 1 ? "" : "s", DEMANDS[reason],
                     reason == UB_MAX_LENGTH ? type->longest : type->shortest);
  } else if (reason <= UB_FRACTION_DIGITS) {
    ub_buffer_format(heap, message, "has %u digits%s, but may have at most %u", converter->problem.measured,
                     reason == UB_FRACTION_DIGITS ? " after the point" : "", type->counts[reason]);
  } else if (reason <= UB_MAX_EXCLUSIVE) {
    ub_buffer_format(heap, message, "must be %s %v", DEMANDS[reason],
                     (reason <= UB_MIN_EXCLUSIVE ? type->lower : type->upper)->limit.text);
  } else if (reason == UB_ENUMERATION) {
    explain_enumeration(heap, message, &type->enumeration->texts, converter->problem.text);
  } else if (reason == UB_PATTERN) {
    ub_buffer_format(heap, message, "does not match the pattern %v", converter->problem.pattern->source);
  } else if (reason == UB_EXPLICIT_TIMEZONE) {
    ub_buffer_format(heap, message, "must have %s time zone", type->zone_rule == UB_ZONE_REQUIRED ? "a" : "no");
  } else if (reason == UB_ASSERTION) {
    ub_buffer_format(heap, message, "fails the assertion %t", converter->problem.assertion->source);
  } else if (reason == UB_BAD_FORM) {
    explain_form(heap, message, type, converter->problem.text);
  } else if (reason == UB_BAD_PREFIX) {
    ub_buffer_format(heap, message, "has a namespace prefix that is not declared");
  } else {
    explain_union(heap, message, type);
  }
  if (type->name.length &&
      !(reason >= UB_BAD_FORM && type->builtin && ub_text_equal(type->name, ub_text_of(type->builtin))))
    ub_buffer_format(heap, message, " (type %v)", type->name);
}
