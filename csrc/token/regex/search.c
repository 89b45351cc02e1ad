// Runs a pattern by backtracking, with a stack of its own. It remembers which choices it has tried at each place, and
// tries none twice, which makes it linear. With a back-reference a second try might succeed, so it remembers nothing.
#include "base/utf8.h"
#include "token/regex/search_program.h"

#define UNSET SIZE_MAX

static bool item_has(const ub_class_item *item, uint32_t code) {
  if (item->test == UB_IN_NAME_START) return code == ':' || ub_is_name_start(code);
  if (item->test == UB_IN_NAME) return code == ':' || ub_is_name_char(code);
  const ub_unicode_property *property = &item->property;
  for (size_t i = 0; i < property->bound_count; i += 2)
    if (code >= property->bounds[i] && code <= property->bounds[i + 1]) return true;
  return property->categories && property->categories & ub_unicode_category(code);
}

// Case is ignored in characters and ranges, but not in escapes such as \p{Lu}.
bool ub_search_class_has(const ub_searcher *searcher, const ub_search_class *set, uint32_t code) {
  uint32_t variants[UB_MOST_CASE_VARIANTS];
  size_t variant_count = searcher->ignores_case ? ub_unicode_case_variants(code, variants) : 0;
  bool has = false;
  for (uint32_t i = 0; i < set->item_count && !has; i++) {
    const ub_class_item *item = &searcher->items.items[set->first_item + i];
    has = item_has(item, code) != item->negated;
    for (size_t j = 0; item->test == UB_IN_RANGE && j < variant_count; j++) has |= item_has(item, variants[j]);
  }
  if (has == set->negated) return false;
  return set->subtracted == UB_NONE || !ub_search_class_has(searcher, &searcher->classes.items[set->subtracted], code);
}

// Whether an instruction that takes one character takes the one at `*at`, which it steps over.
UB_INLINE bool takes(const ub_searcher *s, const ub_search_instruction *instruction, const char **at, int64_t *steps) {
  uint32_t code = ub_utf8_next(at);
  if (instruction->operation == UB_TAKE_CHARACTER)
    return instruction->value == (s->ignores_case ? ub_unicode_fold(code) : code);
  const ub_search_class *set = &s->classes.items[instruction->value];
  if (code < 0x80) return set->ascii[code / 64] >> code % 64 & 1;
  *steps -= set->cost;
  return ub_search_class_has(s, set, code);
}

// A group that has taken no part in the match is empty.
static ub_text group_text(const ub_searcher *s, ub_text text, size_t group) {
  size_t start = s->registers.items[2 * group], end = s->registers.items[2 * group + 1];
  return end == UNSET || start > end ? UB_TEXT("") : (ub_text){text.at + start, end - start};
}

// The place after a repeat of `wanted` at `at`, or NULL.
static const char *after_repeat(const ub_searcher *s, ub_text wanted, const char *at, const char *end) {
  for (const char *next = wanted.at; next < wanted.at + wanted.length;) {
    if (at == end) return NULL;
    uint32_t expected = ub_utf8_next(&next), found = ub_utf8_next(&at);
    if (expected != found && !(s->ignores_case && ub_unicode_fold(expected) == ub_unicode_fold(found))) return NULL;
  }
  return at;
}

// A newline at the end of the text starts no line.
static bool is_line_start(const ub_searcher *s, ub_text text, size_t place) {
  return !place || (s->has_lines && text.at[place - 1] == '\n' && place < text.length);
}

static bool is_line_end(const ub_searcher *s, ub_text text, size_t place) {
  if (place < text.length) return s->has_lines && text.at[place] == '\n';
  return !s->has_lines || !place || text.at[place - 1] != '\n';
}

// Notes that a choice is tried at a place. False if it has been already. A step is charged for each new byte of notes.
UB_INLINE bool is_first_try(ub_searcher *s, uint32_t choice, size_t place, int64_t *steps) {
  uint64_t bit = (uint64_t)(place - s->tried_from) * s->choice_count + choice;
  if (UB_UNLIKELY(bit / 64 >= s->tried.count)) {
    uint64_t added = bit / 64 + 1 - s->tried.count;
    *steps -= (int64_t)(added * sizeof *s->tried.items);
    if (*steps < 0) return false;
    ub_vec_reserve(s->heap, &s->tried, added);
    for (; added; added--) s->tried.items[s->tried.count++] = 0;
  }
  uint64_t *word = &s->tried.items[bit / 64], before = *word;
  *word |= (uint64_t)1 << bit % 64;
  return *word != before;
}

// Forgets the places before `start`, once they are half of those noted. Sixty-four places fill whole words.
static void forget_before(ub_searcher *s, size_t start) {
  size_t places = (start - s->tried_from) / 64 * 64;
  uint64_t words = (uint64_t)places / 64 * s->choice_count;
  if (!places || 2 * words < s->tried.count) return;
  s->tried.count = words < s->tried.count ? s->tried.count - (size_t)words : 0;
  if (s->tried.count) memmove(s->tried.items, s->tried.items + words, s->tried.count * sizeof *s->tried.items);
  s->tried_from += places;
}

// Does one instruction, and gives the next; or NULL if this way fails.
UB_INLINE const ub_search_instruction *step(ub_searcher *s, const ub_search_instruction *next, ub_text text,
                                            const char **at, int64_t *steps) {
  const char *end = text.at + text.length;
  size_t place = (size_t)(*at - text.at);
  switch (next->operation) {
  case UB_TAKE_CHARACTER:
  case UB_TAKE_CLASS: return *at < end && takes(s, next, at, steps) ? next + 1 : NULL;
  case UB_TAKE_GROUP:
    *steps -= (int64_t)group_text(s, text, next->value).length;
    *at = after_repeat(s, group_text(s, text, next->value), *at, end);
    return *at ? next + 1 : NULL;
  case UB_AT_START: return is_line_start(s, text, place) ? next + 1 : NULL;
  case UB_AT_END: return is_line_end(s, text, place) ? next + 1 : NULL;
  case UB_TRY_NEXT:
  case UB_TRY_JUMP: {
    if (!s->has_back_references && !is_first_try(s, next->value, place, steps)) return NULL;
    bool jumps = next->operation == UB_TRY_JUMP;
    const ub_search_instruction *other = next + (jumps ? 1 : next->jump);
    ub_vec_push(s->heap, &s->returns, (ub_search_return){place, (uint32_t)(other - s->program.items), false});
    return next + (jumps ? next->jump : 1);
  }
  case UB_NOTE_PLACE:
    ub_vec_push(s->heap, &s->returns, (ub_search_return){s->registers.items[next->value], next->value, true});
    s->registers.items[next->value] = place;
    return next + 1;
  case UB_NEED_PROGRESS: return s->registers.items[next->value] != place ? next + 1 : NULL;
  default: return next + next->jump;
  }
}

// Tries for a match that starts at `start`. If there is none, it leaves the registers as they were.
static ub_search_result match_at(ub_searcher *s, ub_text text, size_t start, int64_t *steps) {
  const ub_search_instruction *next = s->program.items;
  const char *at = text.at + start;
  while (next->operation != UB_MATCH) {
    if (--*steps < 0) return UB_SEARCH_OUT_OF_STEPS;
    next = step(s, next, text, &at, steps);
    while (!next) {
      if (!s->returns.count) return *steps < 0 ? UB_SEARCH_OUT_OF_STEPS : UB_SEARCH_NO_MATCH;
      ub_search_return back = s->returns.items[--s->returns.count];
      if (back.is_register) {
        s->registers.items[back.number] = back.place;
      } else {
        next = s->program.items + back.number;
        at = text.at + back.place;
      }
    }
  }
  s->registers.items[0] = start;
  s->registers.items[1] = (size_t)(at - text.at);
  return *steps < 0 ? UB_SEARCH_OUT_OF_STEPS : UB_SEARCH_OK;
}

ub_search_result ub_searcher_find(ub_searcher *s, ub_text text, size_t from, int64_t *steps, ub_text *match) {
  *steps -= (int64_t)s->registers.count;
  for (size_t i = 0; i < s->registers.count; i++) s->registers.items[i] = UNSET;
  s->returns.count = s->tried.count = 0;
  s->tried_from = from;
  const ub_search_instruction *first = s->program.items;
  bool is_anchored = first->operation == UB_AT_START && !s->has_lines;
  for (const char *at = text.at + from, *end = text.at + text.length;; ub_utf8_next(&at)) {
    // Most patterns start with a character or a class, and most places fail at that.
    if (first->operation <= UB_TAKE_CLASS)
      for (const char *after = at; at < end && --*steps >= 0 && !takes(s, first, &after, steps);) at = after;
    forget_before(s, (size_t)(at - text.at));
    ub_search_result result = match_at(s, text, (size_t)(at - text.at), steps);
    if (result == UB_SEARCH_OK) *match = group_text(s, text, 0);
    if (result != UB_SEARCH_NO_MATCH || at == end || is_anchored) return result;
  }
}

ub_search_result ub_searcher_test(ub_searcher *searcher, ub_text text, int64_t *steps) {
  ub_text match;
  return ub_searcher_find(searcher, text, 0, steps, &match);
}

static bool is_good_replacement(ub_text replacement) {
  for (const char *at = replacement.at, *end = at + replacement.length; at < end; at++) {
    if (*at == '$' && (at + 1 == end || !ub_is_digit(at[1]))) return false;
    if (*at == '\\' && (++at == end || (*at != '\\' && *at != '$'))) return false;
  }
  return true;
}

// A $ takes as many digits as name a group, or a number below ten. False if the steps run out.
static bool expand(const ub_searcher *s, ub_text text, ub_text replacement, int64_t *steps, ub_heap *heap,
                   ub_buffer *buffer) {
  size_t most = s->group_count > 9 ? s->group_count : 9;
  *steps -= (int64_t)replacement.length;
  for (const char *at = replacement.at, *end = at + replacement.length; at < end && *steps >= 0;) {
    if (*at != '$') {
      at += *at == '\\';
      ub_vec_push(heap, buffer, *at++);
      continue;
    }
    size_t group = 0;
    for (at++; at < end && ub_is_digit(*at) && group * 10 + (size_t)(*at - '0') <= most; at++)
      group = group * 10 + (size_t)(*at - '0');
    if (group > s->group_count) continue;
    *steps -= (int64_t)group_text(s, text, group).length;
    ub_buffer_add(heap, buffer, group_text(s, text, group));
  }
  return *steps >= 0;
}

ub_search_result ub_searcher_replace(ub_searcher *searcher, ub_text text, ub_text replacement, int64_t *steps,
                                     ub_heap *heap, ub_buffer *buffer) {
  *steps -= (int64_t)replacement.length;
  if (!is_good_replacement(replacement)) return UB_SEARCH_BAD_REPLACEMENT;
  for (size_t from = 0;;) {
    ub_text match = {text.at, 0};
    ub_search_result result = ub_searcher_find(searcher, text, from, steps, &match);
    if (result == UB_SEARCH_OUT_OF_STEPS) return result;
    if (result == UB_SEARCH_NO_MATCH || !match.length) {
      ub_buffer_add(heap, buffer, ub_text_after(text, from));
      return UB_SEARCH_OK;
    }
    ub_buffer_add(heap, buffer, ub_text_between(text.at + from, match.at));
    if (!expand(searcher, text, replacement, steps, heap, buffer)) return UB_SEARCH_OUT_OF_STEPS;
    from = (size_t)(match.at + match.length - text.at);
  }
}
