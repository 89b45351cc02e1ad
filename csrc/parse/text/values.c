// From the text of a rule to its value.
#include "parse/text/parser.h"

enum { LONG_VALUE = 256 }; // shorter ones cannot hold many others

static ub_text without_enclosures(ub_text text) {
  const char *first = text.at, *last = text.at + text.length;
  if (first < last) ub_utf8_next(&first);
  while (last > first && (*--last & 0xC0) == 0x80) {
  }
  return ub_text_between(first, last);
}

// Reads from `fewest` to `most` hexadecimal digits. UB_NONE if there are too few.
static uint32_t take_hex(ub_text *text, size_t fewest, size_t most) {
  uint32_t code = 0;
  size_t count = 0;
  for (; count < most && count < text->length && ub_hex_value(text->at[count]) >= 0; count++)
    code = code * 16 + (uint32_t)ub_hex_value(text->at[count]);
  *text = ub_text_after(*text, count);
  return count < fewest ? UB_NONE : code;
}

static bool take_prefix(ub_text *text, ub_text prefix) {
  if (text->length < prefix.length || memcmp(text->at, prefix.at, prefix.length) != 0) return false;
  *text = ub_text_after(*text, prefix.length);
  return true;
}

// Reads what follows \u: {digits}, or four digits and perhaps the second half of a surrogate pair.
static uint32_t take_code(ub_text *text) {
  bool braced = take_prefix(text, UB_TEXT("{"));
  uint32_t code = braced ? take_hex(text, 1, 7) : take_hex(text, 4, 4);
  if (braced && !take_prefix(text, UB_TEXT("}"))) return UB_NONE;
  if (!braced && code >> 10 == 0xD800 >> 10 && take_prefix(text, UB_TEXT("\\u"))) {
    uint32_t low = take_hex(text, 4, 4);
    if (low >> 10 == 0xDC00 >> 10) code = 0x10000 + ((code & 0x3FF) << 10 | (low & 0x3FF));
  }
  return code > UB_LAST_CODE || code >> 11 == 0xD800 >> 11 ? UB_NONE : code;
}

// Reads what follows a backslash. Before a letter or digit that has no meaning, the backslash stays.
static uint32_t take_escape(ub_text *text) {
  static const char LETTERS[] = "nrtbf", MEANINGS[] = "\n\r\t\b\f";
  if (take_prefix(text, UB_TEXT("u"))) return take_code(text);
  if (!text->length) return '\\';
  char c = text->at[0];
  const char *letter = memchr(LETTERS, c, sizeof LETTERS - 1);
  if (!letter && (ub_is_letter(c) || ub_is_digit(c) || c & 0x80)) return '\\';
  *text = ub_text_after(*text, 1);
  return (uint8_t)(letter ? MEANINGS[letter - LETTERS] : c);
}

// False, with the text as it was, if an escape names no character.
static bool unescape(ub_lr_parser *x, ub_text *text) {
  ub_text rest = *text;
  const char *backslash = memchr(rest.at, '\\', rest.length);
  if (!backslash) return true;
  for (x->value.count = 0; backslash; backslash = memchr(rest.at, '\\', rest.length)) {
    ub_buffer_add(x->heap, &x->value, ub_text_between(rest.at, backslash));
    rest = ub_text_between(backslash + 1, rest.at + rest.length);
    uint32_t code = take_escape(&rest);
    if (code == UB_NONE) return false;
    char bytes[4];
    ub_buffer_add(x->heap, &x->value, (ub_text){bytes, ub_utf8_put(bytes, code)});
  }
  ub_buffer_add(x->heap, &x->value, rest);
  *text = ub_buffer_text(&x->value);
  return true;
}

ub_position ub_lr_mark_position(ub_lr_parser *x, const ub_mark *mark) {
  return mark->offset < x->run->intake.base ? mark->position : ub_intake_locate(&x->run->intake, mark->offset);
}

// Finding a place takes time, which a problem past the limit is not worth.
static ub_position problem_position(ub_lr_parser *x, const ub_mark *mark) {
  if (x->run->problems.count > x->run->options.limits.most[UB_LIMIT_PROBLEMS]) return (ub_position){0, 0};
  return ub_lr_mark_position(x, mark);
}

static ub_problem *report(ub_lr_parser *x, const ub_rule *rule, const ub_mark *start, ub_text text) {
  ub_text name = ub_tables_name(x->run->tables, rule->name);
  ub_problem *problem = ub_run_report(x->run, UB_INVALID, problem_position(x, start), "%v: ", name);
  problem->rule = name;
  if (problem == &x->run->overflow) return problem;
  ub_problem_set_found(x->heap, problem, text);
  if (rule->type && rule->type->name.length) ub_vec_push(x->heap, &problem->expected, rule->type->name);
  return problem;
}

static void add_converted(ub_lr_parser *x, uint32_t slot, uint64_t offset) {
  const ub_converter *converter = &x->run->converter;
  for (size_t i = 0; i < converter->atoms.count; i++)
    ub_array_set_atom(x->array, ub_array_add(x->array, slot, UB_CELL_NULL, offset), &converter->atoms.items[i]);
  if (converter->is_list) ub_array_add(x->array, slot, UB_CELL_LIST, offset)->size = converter->atoms.count + 1;
}

void ub_lr_count_made(ub_lr_parser *x, uint64_t bytes, const ub_mark *start) {
  enum { BYTES_PER_BYTE_READ = 1000 };
  uint64_t most = x->run->options.limits.most[UB_LIMIT_AUTOMATON_SIZE], earned = x->offset * BYTES_PER_BYTE_READ;
  x->made += bytes;
  if (x->made <= earned || (x->made - earned) / sizeof(ub_cell) <= most || x->run->stopped) return;
  ub_run_report(x->run, UB_LIMIT, ub_lr_mark_position(x, start),
                "the grammar makes too much of this input: empty rules, or values inside values, take more than %u "
                "steps (limits.automaton_size)",
                most);
  x->run->stopped = true;
}

// A value that is not valid is kept as text.
void ub_lr_add_value(ub_lr_parser *x, const ub_rule *rule, uint32_t slot, const ub_mark *start, ub_text text) {
  ub_converter *converter = &x->run->converter;
  x->array->cells.count = start->cell;
  x->array->pool.count = start->pool;
  if (text.length > x->run->options.limits.most[UB_LIMIT_VALUE_LENGTH])
    ub_run_exceed(x->run, UB_LIMIT_VALUE_LENGTH, ub_lr_mark_position(x, start));
  if (UB_UNLIKELY(text.length > LONG_VALUE) && rule->result != UB_GIVES_CONSTANT && ub_rule_checks(rule))
    ub_lr_count_made(x, text.length, start);
  if (rule->flags & UB_UNQUOTE) text = without_enclosures(text);
  if (rule->flags & UB_UNESCAPE && !unescape(x, &text)) {
    ub_buffer_format(x->heap, &report(x, rule, start, text)->message,
                     "\"%v\" has a \\u that names no Unicode character", text);
  } else if (rule->type && ub_convert(converter, rule->type, text)) {
    add_converted(x, slot, start->offset);
    return;
  } else if (rule->type) {
    ub_convert_explain(converter, &report(x, rule, start, text)->message);
  }
  ub_array_add_text(x->array, slot, UB_CELL_STRING, start->offset, text);
}
