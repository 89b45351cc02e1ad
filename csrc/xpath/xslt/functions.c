// The functions that XSLT adds to XPath. Those that need to know the rules are in lua/ubnf/rules/schematron/macros.lua.
#include "xpath/functions/library.h"

#include "base/utf8.h"
#include "value/calendar.h"
#include "xpath/xslt/pictures.h"

// The most bytes that one byte of a picture can stand for.
enum { MOST_GROWTH = 32 };

static void generate_id(ub_query *query, const ub_call *call) {
  ub_buffer *id = ub_begin_text(query);
  if (ub_has_argument(call, 0)) {
    ub_item node = ub_argument(query, call, 0);
    ub_buffer_format(&query->heap, id, "d%un%u", (uint64_t)node.document->number, (uint64_t)node.node);
  }
  ub_push_string(query, ub_end_text(query));
}

static ub_buffer *begin_picture(ub_query *query, ub_text value, ub_text picture) {
  ub_charge(query, 20 + value.length + picture.length);
  ub_need_memory(query, MOST_GROWTH * (value.length + picture.length));
  return ub_begin_text(query);
}

static void end_picture(ub_query *query, const char *code, ub_text picture, const char *mistake) {
  if (mistake) ub_fail(query, code, "the picture \"%v\" is wrong: %s", picture, mistake);
  ub_need_length(query, query->buffer.count);
  ub_push_string(query, ub_end_text(query));
}

// After the picture come the symbols of a decimal format, and its words for infinity and NaN.
static void format_number(ub_query *query, const ub_call *call) {
  ub_text number = ub_has_argument(call, 0) ? ub_number_text(query, ub_argument(query, call, 0)) : UB_TEXT("NaN");
  ub_text picture = ub_unicode_argument(query, call, 1), symbols = ub_unicode_argument(query, call, 2);
  ub_decimal_format format = {.infinity = ub_text_argument(query, call, 3),
                              .not_a_number = ub_text_argument(query, call, 4)};
  if (ub_utf8_count(symbols) != UB_SYMBOL_COUNT) ub_fail(query, "XTDE1280", "this is no decimal format");
  for (size_t i = 0; i < UB_SYMBOL_COUNT; i++) format.symbols[i] = ub_utf8_next(&symbols.at);
  ub_buffer *out = begin_picture(query, number, picture);
  end_picture(query, "XTDE1310", picture, ub_format_number(&query->heap, out, number, picture, &format));
}

// As the standard asks, the result says so if its language or its calendar is not the one that was wanted.
static void format_date(ub_query *query, const ub_call *call) {
  if (!ub_has_argument(call, 0)) return;
  ub_text value = ub_temporal_text(query, ub_argument(query, call, 0)), picture = ub_unicode_argument(query, call, 1);
  ub_text language = ub_text_argument(query, call, 2), calendar = ub_text_argument(query, call, 3);
  ub_buffer *out = begin_picture(query, value, picture);
  if (language.length > 2 && language.at[2] == '-') language.length = 2;
  if (calendar.length && !ub_text_is(calendar, "AD") && !ub_text_is(calendar, "ISO"))
    ub_add_text(query, UB_TEXT("[Calendar: AD]"));
  if (language.length && !ub_text_equal_any_case(language, UB_TEXT("en")))
    ub_add_text(query, UB_TEXT("[Language: en]"));
  end_picture(query, "XTDE1340", picture, ub_format_date(&query->heap, out, value, (unsigned)call->variant, picture));
}

enum { DATE_FIELDS = UB_HAS_YEAR | UB_HAS_MONTH | UB_HAS_DAY };

// clang-format off
#define DATE_PARAMETERS(type) {UB_OPTIONAL(type), UB_ONE(STRING), UB_OPTIONAL(STRING), UB_OPTIONAL(STRING), UB_OPTIONAL(STRING)}

const ub_function UB_XSLT_FUNCTIONS[] = {
    {"generate-id", generate_id, 1, {UB_OPTIONAL(NODE)}, UB_DEFAULTS_TO_CONTEXT | UB_GIVES_NO_NUMBER, 0},
    {"format-number", format_number, 5,
     {UB_OPTIONAL(NUMERIC), UB_ONE(STRING), UB_ONE(STRING), UB_ONE(STRING), UB_ONE(STRING)}, 0, 0},
    {"format-dateTime", format_date, 2, DATE_PARAMETERS(DATE_TIME), 0, DATE_FIELDS | UB_HAS_TIME},
    {"format-date", format_date, 2, DATE_PARAMETERS(DATE), 0, DATE_FIELDS},
    {"format-time", format_date, 2, DATE_PARAMETERS(TIME), 0, UB_HAS_TIME},
    {0},
};
// clang-format on
