// Functions on strings.
#include "xpath/functions/library.h"

#include "token/unicode/unicode.h"

#include <math.h>

static void string(ub_query *query, const ub_call *call) {
  ub_push_string(query, ub_has_argument(call, 0) ? ub_string_of(query, ub_argument(query, call, 0)) : UB_TEXT(""));
}

static void string_join(ub_query *query, const ub_call *call) {
  ub_push_string(query, ub_join_strings(query, &call->arguments[0], ub_text_argument(query, call, 1)));
}

static void codepoints_to_string(ub_query *query, const ub_call *call) {
  ub_begin_text(query);
  for (size_t i = 0; i < call->arguments[0].count; i++) {
    ub_item code = ub_sequence_at(query, &call->arguments[0], i);
    char bytes[4];
    ub_charge(query, 1);
    if (code.scale || code.units < 0 || code.units > UB_LAST_CODE || !ub_is_xml_char((uint32_t)code.units))
      ub_fail(query, "FOCH0001", "%v is not the code of a character of XML", ub_number_text(query, code));
    ub_add_text(query, (ub_text){bytes, ub_utf8_put(bytes, (uint32_t)code.units)});
  }
  ub_push_string(query, ub_end_text(query));
}

static void string_to_codepoints(ub_query *query, const ub_call *call) {
  ub_text text = ub_unicode_argument(query, call, 0);
  ub_charge(query, text.length);
  for (const char *at = text.at; at < text.at + text.length;) ub_push(query, ub_integer_item(ub_utf8_next(&at)));
}

// With the variant, it is codepoint-equal.
static void compare(ub_query *query, const ub_call *call) {
  ub_order order = UB_EQUAL;
  if (!ub_has_argument(call, 0) || !ub_has_argument(call, 1)) return;
  ub_try_order(query, ub_argument(query, call, 0), ub_argument(query, call, 1), false, &order);
  ub_push(query, call->variant ? ub_boolean_item(order == UB_EQUAL) : ub_integer_item(order));
}

// Bytes that are not UTF-8 are counted one by one.
static size_t count_characters(ub_text text) { return ub_utf8_is_valid(text) ? ub_utf8_count(text) : text.length; }

static void string_length(ub_query *query, const ub_call *call) {
  ub_push(query, ub_integer_item((int64_t)count_characters(ub_text_argument(query, call, 0))));
}

void ub_window(ub_query *query, const ub_call *call, size_t count, size_t *from, size_t *to) {
  double first = ub_round_real(ub_number_to_real(query, ub_argument(query, call, 1))), after = INFINITY;
  if (call->count > 2) after = first + ub_round_real(ub_number_to_real(query, ub_argument(query, call, 2)));
  *from = *to = 0;
  if (!(first < after) || after <= 1 || first > (double)count) return;
  *to = after > (double)count ? count : (size_t)after - 1;
  *from = first < 1 ? 0 : (size_t)first - 1;
}

static const char *skip_characters(const char *at, size_t count) {
  for (; count; count--) ub_utf8_next(&at);
  return at;
}

static void substring(ub_query *query, const ub_call *call) {
  ub_text text = ub_text_argument(query, call, 0);
  size_t count = count_characters(text), from = 0, to = 0;
  ub_window(query, call, count, &from, &to);
  const char *start = count == text.length ? text.at + from : skip_characters(text.at, from);
  ub_push_string(query,
                 ub_text_between(start, count == text.length ? text.at + to : skip_characters(start, to - from)));
}

static bool is_collapsed(ub_text text) {
  for (size_t i = 0; i < text.length; i++)
    if ((uint8_t)text.at[i] <= ' ' && (text.at[i] != ' ' || text.at[i + 1] == ' ')) return false;
  return true;
}

static void normalize_space(ub_query *query, const ub_call *call) {
  ub_text text = ub_text_trim(ub_text_argument(query, call, 0));
  if (!is_collapsed(text)) {
    ub_buffer_add_collapsed(&query->heap, ub_begin_text(query), text);
    text = ub_end_text(query);
  }
  ub_push_string(query, text);
}

static void normalize_unicode(ub_query *query, const ub_call *call) {
  static const char *const FORMS[] = {[UB_NFC] = "NFC", [UB_NFD] = "NFD", [UB_NFKC] = "NFKC", [UB_NFKD] = "NFKD"};
  ub_text text = ub_unicode_argument(query, call, 0);
  ub_text name = call->count > 1 ? ub_text_trim(ub_text_argument(query, call, 1)) : UB_TEXT("NFC");
  if (name.length) {
    size_t form = 0;
    while (form < UB_COUNT(FORMS) && !ub_text_equal_any_case(name, ub_text_of(FORMS[form]))) form++;
    if (form == UB_COUNT(FORMS)) ub_fail(query, "FOCH0003", "the normalization form \"%v\" is not supported", name);
    ub_charge(query, 4 * text.length);
    ub_unicode_normalise(&query->heap, ub_begin_text(query), text, (ub_normal_form)form);
    text = ub_end_text(query);
  }
  ub_push_string(query, text);
}

// With the variant, to upper case.
static void change_case(ub_query *query, const ub_call *call) {
  ub_text text = ub_unicode_argument(query, call, 0);
  ub_charge(query, text.length);
  (call->variant ? ub_unicode_upper : ub_unicode_lower)(&query->heap, ub_begin_text(query), text);
  ub_push_string(query, ub_end_text(query));
}

// Gives the next character, or a byte that is none.
static ub_text take_character(ub_text *text) {
  int length = (uint8_t)text->at[0] < 0x80 ? 1 : ub_utf8_check(*text);
  ub_text character = {text->at, length > 0 ? (size_t)length : 1};
  *text = ub_text_after(*text, character.length);
  return character;
}

// ASCII characters are looked up in a table, and the rest hashed.
static void translate(ub_query *query, const ub_call *call) {
  ub_text text = ub_text_argument(query, call, 0);
  ub_text from = ub_text_argument(query, call, 1), to = ub_text_argument(query, call, 2);
  uint32_t ascii[128] = {0}; // the replacement's place on the stack, plus one
  ub_symbols others = {0};
  ub_indexes places = {0};
  size_t start = query->stack.count;
  ub_charge(query, 8 + text.length + 2 * from.length);
  while (from.length) {
    ub_text character = take_character(&from);
    ub_push_string(query, to.length ? take_character(&to) : to);
    uint32_t place = (uint32_t)(query->stack.count - start);
    uint8_t byte = (uint8_t)character.at[0];
    if (byte < 0x80 && !ascii[byte]) ascii[byte] = place;
    if (byte >= 0x80 && ub_symbols_add_new(&query->work, &others, character)) ub_vec_push(&query->work, &places, place);
  }
  ub_begin_text(query);
  while (text.length) {
    ub_text character = take_character(&text);
    uint8_t byte = (uint8_t)character.at[0];
    uint32_t other = byte >= 0x80 && places.count ? ub_symbols_find(&others, character) : UB_NONE;
    uint32_t place = other != UB_NONE ? places.items[other] : byte < 0x80 ? ascii[byte] : 0;
    ub_add_text(query, place ? ub_item_bytes(query->stack.items[start + place - 1]) : character);
  }
  ub_heap_clear(&query->work);
  query->stack.count = start;
  ub_push_string(query, ub_end_text(query));
}

// Where `part` first starts in `text`, or NULL. A false start is charged by its length, which bounds the worst case.
static const char *find(ub_query *query, ub_text text, ub_text part) {
  if (!part.length) return text.at;
  if (part.length > text.length) return NULL;
  const char *last = text.at + (text.length - part.length);
  size_t probe = part.length > 1 && part.at[0] == ' '; // in a list of codes, spaces are everywhere
  for (const char *at = text.at; at <= last; at++) {
    at = memchr(at + probe, part.at[probe], (size_t)(last - at) + 1);
    if (!at) return NULL;
    at -= probe;
    size_t late = part.length - 1 - probe;
    if (at[late] == part.at[late] && memcmp(at, part.at, part.length) == 0) return at;
    ub_charge(query, 1 + part.length / 64);
  }
  return NULL;
}

enum { CONTAINS, BEFORE, AFTER };

static void search(ub_query *query, const ub_call *call) {
  ub_text text = ub_text_argument(query, call, 0), part = ub_text_argument(query, call, 1);
  const char *found = find(query, text, part);
  if (call->variant == CONTAINS)
    ub_push_boolean(query, found || !part.length);
  else if (!found)
    ub_push_string(query, UB_TEXT(""));
  else if (call->variant == BEFORE)
    ub_push_string(query, ub_text_between(text.at, found));
  else
    ub_push_string(query, ub_text_between(found + part.length, text.at + text.length));
}

// With the variant, it is ends-with.
static void starts_with(ub_query *query, const ub_call *call) {
  ub_text text = ub_text_argument(query, call, 0), part = ub_text_argument(query, call, 1);
  bool fits = part.length <= text.length;
  size_t start = fits && call->variant ? text.length - part.length : 0;
  ub_push_boolean(query, fits && ub_text_equal((ub_text){text.at + start, part.length}, part));
}

enum { FOR_URI, FROM_IRI, FOR_HTML };

static bool needs_escape(char c, int variant) {
  if ((uint8_t)c < ' ' || (uint8_t)c > '~') return true;
  if (variant == FOR_URI) return !ub_is_letter(c) && !ub_is_digit(c) && !strchr("-_.~", c);
  return variant == FROM_IRI && strchr(" <>\"{}|\\^`", c);
}

static void escape(ub_query *query, const ub_call *call) {
  static const char DIGITS[] = "0123456789ABCDEF";
  ub_text text = ub_text_argument(query, call, 0);
  ub_charge(query, text.length);
  ub_begin_text(query);
  for (const char *at = text.at; at < text.at + text.length; at++) {
    const char escaped[] = {'%', DIGITS[(uint8_t)*at >> 4], DIGITS[*at & 15]};
    ub_add_text(query, needs_escape(*at, call->variant) ? (ub_text){escaped, 3} : (ub_text){at, 1});
  }
  ub_push_string(query, ub_end_text(query));
}

static void default_collation(ub_query *query, const ub_call *call) {
  (void)call;
  ub_push_string(query, UB_TEXT(UB_CODEPOINT_COLLATION));
}

#define TEXT UB_OPTIONAL(STRING)
#define WORD UB_ONE(STRING)
enum { PLAIN = UB_GIVES_NO_NUMBER, COLLATES = UB_GIVES_NO_NUMBER | UB_TAKES_COLLATION };

const ub_function UB_STRING_FUNCTIONS[] = {
    {"string", string, 1, {UB_OPTIONAL(ITEM)}, PLAIN | UB_DEFAULTS_TO_CONTEXT, 0},
    {"concat", string_join, 2, {UB_OPTIONAL(ANY_ATOMIC)}, PLAIN | UB_IS_VARIADIC, 0},
    {"string-join", string_join, 2, {UB_ANY(STRING), WORD}, PLAIN, 0},
    {"codepoints-to-string", codepoints_to_string, 1, {UB_ANY(INTEGER)}, PLAIN, 0},
    {"string-to-codepoints", string_to_codepoints, 1, {TEXT}, 0, 0},
    {"compare", compare, 2, {TEXT, TEXT, WORD}, UB_TAKES_COLLATION, false},
    {"codepoint-equal", compare, 2, {TEXT, TEXT}, PLAIN, true},
    {"string-length", string_length, 1, {TEXT}, UB_DEFAULTS_TO_STRING, 0},
    {"substring", substring, 2, {TEXT, UB_ONE(DOUBLE), UB_ONE(DOUBLE)}, PLAIN, 0},
    {"normalize-space", normalize_space, 1, {TEXT}, PLAIN | UB_DEFAULTS_TO_STRING, 0},
    {"normalize-unicode", normalize_unicode, 1, {TEXT, WORD}, PLAIN, 0},
    {"upper-case", change_case, 1, {TEXT}, PLAIN, true},
    {"lower-case", change_case, 1, {TEXT}, PLAIN, false},
    {"translate", translate, 3, {TEXT, WORD, WORD}, PLAIN, 0},
    {"contains", search, 2, {TEXT, TEXT, WORD}, COLLATES, CONTAINS},
    {"substring-before", search, 2, {TEXT, TEXT, WORD}, COLLATES, BEFORE},
    {"substring-after", search, 2, {TEXT, TEXT, WORD}, COLLATES, AFTER},
    {"starts-with", starts_with, 2, {TEXT, TEXT, WORD}, COLLATES, false},
    {"ends-with", starts_with, 2, {TEXT, TEXT, WORD}, COLLATES, true},
    {"encode-for-uri", escape, 1, {TEXT}, PLAIN, FOR_URI},
    {"iri-to-uri", escape, 1, {TEXT}, PLAIN, FROM_IRI},
    {"escape-html-uri", escape, 1, {TEXT}, PLAIN, FOR_HTML},
    {"default-collation", default_collation, 0, {{0}}, PLAIN, 0},
    {0},
};
