// Reads the pattern language of XPath, by recursive descent, straight into a program.
#include "base/utf8.h"
#include "token/regex/search_program.h"

enum {
  DEEPEST = 150,
  MOST_INSTRUCTIONS = 1 << 20,
  CLASS_STEPS = 128,    // for each item, to make the table of ASCII
  PROPERTY_STEPS = 400, // to find one by its name
  VARIANT_STEPS = 100   // to list the cases of a letter
};

#define NO_BOUND UINT64_MAX

typedef struct {
  ub_searcher *searcher;
  ub_heap *heap;
  const char *at, *end;
  int64_t *steps;
  bool dot_takes_all;
  unsigned depth;
  ub_buffer is_closed; // for each group
  const char *problem; // the first; after it nothing more is read
} reader;

static void fail(reader *r, const char *problem) {
  if (!r->problem) r->problem = problem;
  r->at = r->end;
}

static void charge(reader *r, uint64_t steps) {
  *r->steps -= (int64_t)steps;
  if (*r->steps < 0) fail(r, "it takes too many steps");
}

static bool sees(const reader *r, const char *text) {
  size_t length = strlen(text);
  return (size_t)(r->end - r->at) >= length && memcmp(r->at, text, length) == 0;
}

static bool sees_one_of(const reader *r, const char *set) { return r->at < r->end && *r->at && strchr(set, *r->at); }

static bool take(reader *r, const char *text) {
  if (!sees(r, text)) return false;
  r->at += strlen(text);
  return true;
}

static void enter(reader *r) {
  if (++r->depth > DEEPEST) fail(r, "its brackets nest more than 150 deep, which is not supported");
}

static size_t here(const reader *r) { return r->searcher->program.count; }

static void emit(reader *r, ub_search_operation operation, uint32_t value, int64_t jump) {
  charge(r, 1);
  if (here(r) >= MOST_INSTRUCTIONS) fail(r, "it is too large when its counts are written out, which is not supported");
  ub_vec_push(r->heap, &r->searcher->program, (ub_search_instruction){operation, value, (int32_t)jump});
}

// Classes

static ub_class_item range_item(uint32_t first, uint32_t last) {
  return (ub_class_item){.test = UB_IN_RANGE, .property = {.bounds = {first, last}, .bound_count = 2}};
}

static ub_categories categories_of(const char *name) {
  ub_unicode_property property;
  ub_unicode_find_property(ub_text_of(name), &property);
  return property.categories;
}

static void read_property(reader *r, ub_class_item *item) {
  const char *close = take(r, "{") ? memchr(r->at, '}', (size_t)(r->end - r->at)) : NULL;
  if (!close || !ub_unicode_find_property(ub_text_between(r->at, close), &item->property)) {
    fail(r, "\\p needs the name of a Unicode category or block, in braces");
    return;
  }
  r->at = close + 1;
  charge(r, PROPERTY_STEPS);
}

// Reads an escape that stands for a set, if one comes next. A capital letter means all other characters.
static bool take_set_escape(reader *r, ub_class_item *item) {
  if (r->end - r->at < 2 || r->at[0] != '\\' || !ub_is_letter(r->at[1])) return false;
  char letter = (char)(r->at[1] | 0x20);
  if (!strchr("sicdwp", letter)) return false;
  *item = (ub_class_item){.test = UB_IN_PROPERTY, .negated = r->at[1] != letter};
  r->at += 2;
  switch (letter) {
  case 's': item->property = (ub_unicode_property){0, {'\t', '\n', '\r', '\r', ' ', ' '}, 6}; break;
  case 'i': item->test = UB_IN_NAME_START; break;
  case 'c': item->test = UB_IN_NAME; break;
  case 'd': item->property.categories = categories_of("Nd"); break;
  case 'w': item->property.categories = ~(categories_of("P") | categories_of("Z") | categories_of("C")); break;
  default: read_property(r, item);
  }
  return true;
}

// Reads one character, which may be escaped, and must be if it is among `special`.
static uint32_t read_single(reader *r, const char *special) {
  if (take(r, "\\n")) return '\n';
  if (take(r, "\\r")) return '\r';
  if (take(r, "\\t")) return '\t';
  if (take(r, "\\")) {
    if (!sees_one_of(r, "\\|.?*+(){}-[]^$")) fail(r, "a backslash comes before a character that it does not escape");
  } else if (sees_one_of(r, special)) {
    fail(r, "a bracket, hyphen or quantifier is out of place; escape it to mean the character itself");
  }
  if (r->at < r->end) return ub_utf8_next(&r->at);
  fail(r, "it ends too early");
  return 0;
}

// A plain hyphen may stand only first or last in a class.
static ub_class_item read_class_item(reader *r, bool is_first) {
  ub_class_item item;
  if (take_set_escape(r, &item)) return item;
  bool is_hyphen = sees(r, "-");
  uint32_t first = read_single(r, is_first || sees(r, "-]") || sees(r, "--[") ? "[]" : "[]-");
  if (is_hyphen || sees(r, "-]") || sees(r, "-[") || sees(r, "--[") || !take(r, "-")) return range_item(first, first);
  uint32_t last = read_single(r, "[]-");
  if (last < first) fail(r, "a range runs backwards");
  return range_item(first, last);
}

// Starts a class, whose items are those added from now on.
static ub_search_class open_class(const reader *r, bool negated) {
  return (ub_search_class){.first_item = (uint32_t)r->searcher->items.count, .subtracted = UB_NONE, .negated = negated};
}

static void add_item(reader *r, ub_search_class *set, ub_class_item item) {
  charge(r, 1);
  ub_vec_push(r->heap, &r->searcher->items, item);
  set->item_count++;
}

static uint32_t add_class(reader *r, ub_search_class set) {
  ub_searcher *searcher = r->searcher;
  set.cost = set.item_count + (set.subtracted == UB_NONE ? 0 : searcher->classes.items[set.subtracted].cost);
  charge(r, (uint64_t)set.cost * CLASS_STEPS);
  if (searcher->ignores_case) set.cost += set.item_count + VARIANT_STEPS;
  for (uint32_t code = 0; code < 0x80 && !r->problem; code++)
    set.ascii[code / 64] |= (uint64_t)ub_search_class_has(searcher, &set, code) << code % 64;
  ub_vec_push(r->heap, &searcher->classes, set);
  return (uint32_t)searcher->classes.count - 1;
}

// Reads from after the [, and gives the class's number.
static uint32_t read_class(reader *r) {
  enter(r);
  ub_search_class set = open_class(r, take(r, "^"));
  do add_item(r, &set, read_class_item(r, !set.item_count));
  while (r->at < r->end && !sees(r, "]") && !sees(r, "-["));
  if (take(r, "-[")) set.subtracted = read_class(r);
  if (!take(r, "]")) fail(r, "a [ has no ]");
  r->depth--;
  return add_class(r, set);
}

static uint32_t dot_class(reader *r) {
  ub_search_class set = open_class(r, true);
  if (!r->dot_takes_all) add_item(r, &set, (ub_class_item){UB_IN_PROPERTY, false, {0, {'\n', '\n', '\r', '\r'}, 4}});
  return add_class(r, set);
}

// Atoms, pieces and branches

static void read_choice(reader *r);

static void read_group(reader *r) {
  enter(r);
  uint32_t group = ++r->searcher->group_count;
  ub_vec_push(r->heap, &r->is_closed, false);
  emit(r, UB_NOTE_PLACE, 2 * group, 0);
  read_choice(r);
  if (!take(r, ")")) fail(r, "a ( has no )");
  emit(r, UB_NOTE_PLACE, 2 * group + 1, 0);
  r->is_closed.items[group - 1] = true;
  r->depth--;
}

// It takes as many digits as name a group that has been opened.
static void read_back_reference(reader *r) {
  uint64_t group = (uint64_t)(*r->at++ - '0');
  while (r->at < r->end && ub_is_digit(*r->at) && group * 10 + (uint64_t)(*r->at - '0') <= r->is_closed.count)
    group = group * 10 + (uint64_t)(*r->at++ - '0');
  if (!r->is_closed.items || group > r->is_closed.count || !r->is_closed.items[group - 1])
    fail(r, "a back-reference names no group that ends before it");
  r->searcher->has_back_references = true;
  emit(r, UB_TAKE_GROUP, (uint32_t)group, 0);
}

static void read_atom(reader *r) {
  ub_class_item item;
  if (take(r, "(")) {
    read_group(r);
  } else if (take(r, "^")) {
    emit(r, UB_AT_START, 0, 0);
  } else if (take(r, "$")) {
    emit(r, UB_AT_END, 0, 0);
  } else if (take(r, "[")) {
    emit(r, UB_TAKE_CLASS, read_class(r), 0);
  } else if (take(r, ".")) {
    emit(r, UB_TAKE_CLASS, dot_class(r), 0);
  } else if (take_set_escape(r, &item)) {
    ub_search_class set = open_class(r, false);
    add_item(r, &set, item);
    emit(r, UB_TAKE_CLASS, add_class(r, set), 0);
  } else if (r->end - r->at > 1 && r->at[0] == '\\' && r->at[1] >= '1' && r->at[1] <= '9') {
    r->at++;
    read_back_reference(r);
  } else {
    uint32_t code = read_single(r, "?*+{}]");
    emit(r, UB_TAKE_CHARACTER, r->searcher->ignores_case ? ub_unicode_fold(code) : code, 0);
  }
}

static uint64_t read_count(reader *r) {
  if (r->at == r->end || !ub_is_digit(*r->at)) fail(r, "a count has the form {n}, {m,} or {m,n}");
  uint64_t count = 0;
  for (; r->at < r->end && ub_is_digit(*r->at); r->at++)
    if (count < UINT32_MAX) count = count * 10 + (uint64_t)(*r->at - '0');
  return count;
}

static bool take_quantifier(reader *r, uint64_t *least, uint64_t *most) {
  *least = sees(r, "+");
  *most = sees(r, "?") ? 1 : NO_BOUND;
  if (take(r, "?") || take(r, "*") || take(r, "+")) return true;
  if (!take(r, "{")) return false;
  *least = *most = read_count(r);
  if (take(r, ",")) *most = sees(r, "}") ? NO_BOUND : read_count(r);
  if (!take(r, "}")) fail(r, "a count has the form {n}, {m,} or {m,n}");
  if (*least > *most) fail(r, "a count runs backwards");
  return true;
}

static void emit_copy(reader *r, const ub_search_instruction *body, size_t size) {
  for (size_t i = 0; i < size; i++) emit(r, body[i].operation, body[i].value, body[i].jump);
}

// A pass that takes nothing fails, so that the loop ends. The register is numbered later, after those of the groups.
static void emit_loop(reader *r, ub_search_operation choice, const ub_search_instruction *body, size_t size) {
  bool may_be_empty = size > 1 || body->operation > UB_TAKE_CLASS;
  int64_t length = (int64_t)size + (may_be_empty ? 2 : 0);
  emit(r, choice, 0, length + 2);
  if (may_be_empty) emit(r, UB_NOTE_PLACE, 0, 0);
  emit_copy(r, body, size);
  if (may_be_empty) emit(r, UB_NEED_PROGRESS, 0, 1 - length);
  emit(r, UB_JUMP, 0, -length - 1);
}

// Optional copies nest, as in x(x(x)?)?, so each choice leads to the end of them all.
static void read_piece(reader *r) {
  size_t start = here(r);
  read_atom(r);
  uint64_t least = 0, most = 0;
  if (!take_quantifier(r, &least, &most) || r->problem) return;
  ub_search_operation choice = take(r, "?") ? UB_TRY_JUMP : UB_TRY_NEXT;
  size_t size = here(r) - start;
  charge(r, size);
  ub_search_instruction *body = ub_heap_resize(r->heap, NULL, size, sizeof *body);
  memcpy(body, r->searcher->program.items + start, size * sizeof *body);
  r->searcher->program.count = start;
  for (uint64_t i = 0; i < least && !r->problem; i++) emit_copy(r, body, size);
  if (most == NO_BOUND) emit_loop(r, choice, body, size);
  for (uint64_t left = most - least; most != NO_BOUND && left && !r->problem; left--) {
    emit(r, choice, 0, (int64_t)(left * (size + 1)));
    emit_copy(r, body, size);
  }
  ub_heap_free(r->heap, body);
}

// Each branch starts with a choice of the next, and ends with a jump past the last. Those jumps first form a chain.
static void read_choice(reader *r) {
  size_t last_jump = 0;
  for (bool goes_on = true; goes_on;) {
    size_t start = here(r);
    while (r->at < r->end && !sees_one_of(r, "|)")) read_piece(r);
    goes_on = take(r, "|");
    if (!goes_on) break;
    size_t size = here(r) - start;
    charge(r, size);
    emit(r, UB_JUMP, 0, 0);
    emit(r, UB_JUMP, (uint32_t)last_jump, 0);
    ub_search_instruction *branch = r->searcher->program.items + start;
    memmove(branch + 1, branch, size * sizeof *branch);
    *branch = (ub_search_instruction){UB_TRY_NEXT, 0, (int32_t)size + 2};
    last_jump = here(r) - 1;
  }
  for (; last_jump; last_jump = r->searcher->program.items[last_jump].value)
    r->searcher->program.items[last_jump].jump = (int32_t)(here(r) - last_jump);
}

static void number_choices_and_loops(ub_searcher *searcher) {
  uint32_t registers = 2 * (searcher->group_count + 1);
  for (size_t i = 0; i < searcher->program.count; i++) {
    ub_search_instruction *instruction = &searcher->program.items[i];
    if (instruction->operation == UB_TRY_NEXT || instruction->operation == UB_TRY_JUMP)
      instruction->value = searcher->choice_count++;
    if (instruction->operation == UB_NEED_PROGRESS)
      instruction->value = instruction[instruction->jump].value = registers++;
  }
  ub_vec_zero(searcher->heap, &searcher->registers, registers);
}

// The flag x drops blanks, except in classes.
static ub_text without_blanks(ub_heap *heap, ub_text pattern) {
  char *kept = ub_heap_take(heap, pattern.length + 1, 1);
  size_t count = 0, depth = 0;
  bool is_escaped = false;
  for (const char *at = pattern.at; at < pattern.at + pattern.length; at++) {
    if (!depth && ub_is_blank(*at)) continue;
    kept[count++] = *at;
    if (!is_escaped && *at == '[') depth++;
    if (!is_escaped && *at == ']' && depth) depth--;
    is_escaped = !is_escaped && *at == '\\';
  }
  return (ub_text){kept, count};
}

ub_search_result ub_searcher_compile(ub_heap *heap, ub_text pattern, ub_text flags, int64_t *steps,
                                     ub_searcher **searcher, const char **reason) {
  *reason = "the flags are s, m, i and x";
  for (size_t i = 0; i < flags.length; i++)
    if (!ub_text_has(UB_TEXT("smix"), flags.at[i])) return UB_SEARCH_BAD_FLAGS;
  ub_searcher *made = ub_new(heap, ub_searcher, 1);
  made->heap = heap;
  made->ignores_case = ub_text_has(flags, 'i');
  made->has_lines = ub_text_has(flags, 'm');
  *steps -= (int64_t)(pattern.length + flags.length);
  if (ub_text_has(flags, 'x')) pattern = without_blanks(heap, pattern);
  reader r = {made, heap, pattern.at, pattern.at + pattern.length, steps, .dot_takes_all = ub_text_has(flags, 's')};
  read_choice(&r);
  if (r.at < r.end) fail(&r, "a ) has no (");
  emit(&r, UB_MATCH, 0, 0);
  ub_vec_free(heap, &r.is_closed);
  *reason = r.problem;
  if (r.problem) return *steps < 0 ? UB_SEARCH_OUT_OF_STEPS : UB_SEARCH_BAD_PATTERN;
  number_choices_and_loops(made);
  *searcher = made;
  return UB_SEARCH_OK;
}
