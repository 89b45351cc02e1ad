#include "token/unicode/unicode.h"

#include "base/sorted.h"
#include "base/utf8.h"
#include "token/unicode/data.h"

enum { RUN_VALUE = (1 << UB_RUN_VALUE_BITS) - 1 };

static uint32_t value_in_runs(const uint32_t *runs, uint32_t count, uint32_t code) {
  return runs[ub_find_sorted(runs, count, code << UB_RUN_VALUE_BITS | RUN_VALUE)] & RUN_VALUE;
}

static void add_code(ub_heap *heap, ub_buffer *buffer, uint32_t code) {
  ub_vec_reserve(heap, buffer, 4);
  buffer->count += ub_utf8_put(buffer->items + buffer->count, code);
}

// Properties

ub_categories ub_unicode_category(uint32_t code) {
  return 1U << value_in_runs(UB_CATEGORIES, UB_CATEGORIES_COUNT, code);
}

static ub_categories categories_named(ub_text name) {
  ub_categories found = 0;
  for (size_t i = 0; UB_CATEGORY_NAMES[2 * i] && name.length && name.length <= 2; i++)
    if (memcmp(&UB_CATEGORY_NAMES[2 * i], name.at, name.length) == 0) found |= 1U << i;
  return found;
}

bool ub_unicode_find_property(ub_text name, ub_unicode_property *property) {
  // XSD 1.0 names the blocks of Unicode 3.1, some of which have been renamed since.
  static const struct {
    const char *name;
    ub_unicode_property property;
  } OLD_BLOCKS[] = {{"IsGreek", {0, {0x370, 0x3FF}, 2}},
                    {"IsCombiningMarksforSymbols", {0, {0x20D0, 0x20FF}, 2}},
                    {"IsPrivateUse", {0, {0xE000, 0xF8FF, 0xF0000, 0xFFFFD, 0x100000, 0x10FFFD}, 6}}};
  *property = (ub_unicode_property){.categories = ub_text_is(name, "Cs") ? 0 : categories_named(name)};
  if (name.length < 2 || memcmp(name.at, "Is", 2) != 0) return property->categories != 0;
  for (size_t i = 0; i < UB_COUNT(OLD_BLOCKS); i++)
    if (ub_text_equal(name, ub_text_of(OLD_BLOCKS[i].name))) *property = OLD_BLOCKS[i].property;
  for (const ub_unicode_block *block = UB_BLOCKS; block < UB_BLOCKS + UB_BLOCKS_COUNT; block++)
    if (ub_text_equal(ub_text_after(name, 2), ub_text_of(block->name)))
      *property = (ub_unicode_property){0, {block->first, block->last}, 2};
  return property->bound_count > 0;
}

void ub_unicode_list_ranges(ub_heap *heap, ub_indexes *bounds, const ub_unicode_property *property) {
  for (size_t i = 0; i < property->bound_count; i++) ub_vec_push(heap, bounds, property->bounds[i]);
  bool is_inside = false;
  for (size_t i = 0; i < UB_CATEGORIES_COUNT; i++) {
    bool has_property = property->categories >> (UB_CATEGORIES[i] & RUN_VALUE) & 1;
    if (has_property != is_inside) ub_vec_push(heap, bounds, (UB_CATEGORIES[i] >> UB_RUN_VALUE_BITS) - is_inside);
    is_inside = has_property;
  }
  if (is_inside) ub_vec_push(heap, bounds, UB_LAST_CODE);
}

// Letter case

static uint32_t map_case(const ub_case_run *run, uint32_t count, uint32_t code) {
  for (; count > 1; count -= count / 2)
    if (run[count / 2].first <= code) run += count / 2;
  bool is_in_run = code >= run->first && code <= run->last && (code - run->first) % run->stride == 0;
  return is_in_run ? code + (uint32_t)run->shift : code;
}

static uint32_t to_upper(uint32_t code) {
  if (code < 0x80) return code - 'a' < 26 ? code - 0x20 : code;
  return map_case(UB_TO_UPPER, UB_TO_UPPER_COUNT, code);
}

static uint32_t to_lower(uint32_t code) {
  if (code < 0x80) return code - 'A' < 26 ? code + 0x20 : code;
  return map_case(UB_TO_LOWER, UB_TO_LOWER_COUNT, code);
}

uint32_t ub_unicode_fold(uint32_t code) { return to_lower(to_upper(code)); }

size_t ub_unicode_case_variants(uint32_t code, uint32_t variants[UB_MOST_CASE_VARIANTS]) {
  uint32_t folded = ub_unicode_fold(code);
  size_t count = 0;
  variants[count++] = folded;
  variants[count++] = to_upper(folded);
  bool is_ascii_with_no_odd_case = folded < 0x80 && folded != 'i' && folded != 'k' && folded != 's';
  for (size_t i = 0; !is_ascii_with_no_odd_case && i < UB_ODD_CASES_COUNT && count < UB_MOST_CASE_VARIANTS; i++)
    if (ub_unicode_fold(UB_ODD_CASES[i]) == folded) variants[count++] = UB_ODD_CASES[i];
  return count;
}

static const ub_case_expansion *find_expansion(uint32_t code) {
  const ub_case_expansion *found = UB_UPPER_EXPANSIONS;
  for (uint32_t count = UB_UPPER_EXPANSIONS_COUNT; count > 1; count -= count / 2)
    if (found[count / 2].code <= code) found += count / 2;
  return found->code == code ? found : NULL;
}

void ub_unicode_upper(ub_heap *heap, ub_buffer *buffer, ub_text text) {
  for (const char *at = text.at, *end = at + text.length; at < end;) {
    uint32_t code = ub_utf8_next(&at);
    const ub_case_expansion *expansion = code < 0x80 ? NULL : find_expansion(code);
    if (!expansion) add_code(heap, buffer, to_upper(code));
    for (size_t i = 0; expansion && i < UB_COUNT(expansion->upper) && expansion->upper[i]; i++)
      add_code(heap, buffer, expansion->upper[i]);
  }
}

// Whether the nearest character on one side, past any marks and apostrophes, has a case. `step` is 1 or -1.
static bool has_cased_neighbour(ub_text text, const char *at, int step) {
  ub_categories cased =
      categories_named(UB_TEXT("Lu")) | categories_named(UB_TEXT("Ll")) | categories_named(UB_TEXT("Lt"));
  ub_categories passed = categories_named(UB_TEXT("Mn")) | categories_named(UB_TEXT("Me")) |
                         categories_named(UB_TEXT("Cf")) | categories_named(UB_TEXT("Lm")) |
                         categories_named(UB_TEXT("Sk"));
  while (at != (step > 0 ? text.at + text.length : text.at)) {
    if (step < 0)
      while ((*--at & 0xC0) == 0x80 && at > text.at) continue;
    const char *after = at;
    uint32_t code = ub_utf8_next(&after);
    if (step > 0) at = after;
    bool is_in_word = code == '\'' || code == '.' || code == ':' || code == 0xB7 || code == 0x2019;
    if (!is_in_word && !(ub_unicode_category(code) & passed)) return ub_unicode_category(code) & cased;
  }
  return false;
}

void ub_unicode_lower(ub_heap *heap, ub_buffer *buffer, ub_text text) {
  enum { DOTTED_I = 0x130, DOT_ABOVE = 0x307, SIGMA = 0x3A3, FINAL_SIGMA = 0x3C2 };
  for (const char *at = text.at, *end = at + text.length; at < end;) {
    const char *start = at;
    uint32_t code = ub_utf8_next(&at);
    if (code == DOTTED_I) {
      add_code(heap, buffer, 'i');
      code = DOT_ABOVE;
    } else if (code == SIGMA && has_cased_neighbour(text, start, -1) && !has_cased_neighbour(text, at, 1)) {
      code = FINAL_SIGMA;
    }
    add_code(heap, buffer, to_lower(code));
  }
}

// Normalisation. While it is under way, a character is its code below its combining class.

enum { CLASS_SHIFT = 24, CODE = (1 << CLASS_SHIFT) - 1, DECOMPOSED_PLACE = (1 << UB_DECOMPOSED_BITS) - 1 };

// A Hangul syllable is a leading consonant, a vowel, and perhaps a trailing consonant.
enum {
  FIRST_SYLLABLE = 0xAC00,
  FIRST_LEAD = 0x1100,
  FIRST_VOWEL = 0x1161,
  NO_TRAIL = 0x11A7,
  LEADS = 19,
  VOWELS = 21,
  TRAILS = 28,
  SYLLABLES = LEADS * VOWELS * TRAILS
};

static const uint32_t *parts_of(uint32_t index) {
  return UB_DECOMPOSED + (UB_DECOMPOSITIONS[index] & DECOMPOSED_PLACE);
}

// It recurses only as deep as the tables nest, which is a few levels.
static void decompose(ub_heap *heap, ub_indexes *characters, uint32_t code, bool by_compatibility) {
  uint32_t syllable = code - FIRST_SYLLABLE;
  if (syllable < SYLLABLES) {
    ub_vec_push(heap, characters, FIRST_LEAD + syllable / (VOWELS * TRAILS));
    ub_vec_push(heap, characters, FIRST_VOWEL + syllable / TRAILS % VOWELS);
    if (syllable % TRAILS) ub_vec_push(heap, characters, NO_TRAIL + syllable % TRAILS);
    return;
  }
  uint32_t index =
      ub_find_sorted(UB_DECOMPOSITIONS, UB_DECOMPOSITIONS_COUNT, code << UB_DECOMPOSED_BITS | DECOMPOSED_PLACE);
  const uint32_t *part = parts_of(index);
  if (UB_DECOMPOSITIONS[index] >> UB_DECOMPOSED_BITS != code || (*part & 1 && !by_compatibility)) {
    ub_vec_push(heap, characters,
                value_in_runs(UB_COMBINING_CLASSES, UB_COMBINING_CLASSES_COUNT, code) << CLASS_SHIFT | code);
    return;
  }
  const uint32_t *end = index + 1 < UB_DECOMPOSITIONS_COUNT ? parts_of(index + 1) : UB_DECOMPOSED + UB_DECOMPOSED_COUNT;
  for (; part < end; part++) decompose(heap, characters, *part >> 1, by_compatibility);
}

// Puts marks in the order of their classes, by a counting sort.
static void sort_marks(ub_heap *heap, uint32_t *marks, size_t count) {
  size_t places[257] = {0};
  for (size_t i = 0; i < count; i++) places[(marks[i] >> CLASS_SHIFT) + 1]++;
  for (size_t i = 1; i < UB_COUNT(places); i++) places[i] += places[i - 1];
  uint32_t *sorted = ub_heap_resize(heap, NULL, count, sizeof *sorted);
  for (size_t i = 0; i < count; i++) sorted[places[marks[i] >> CLASS_SHIFT]++] = marks[i];
  memcpy(marks, sorted, count * sizeof *marks);
  ub_heap_free(heap, sorted);
}

static void order_marks(ub_heap *heap, uint32_t *characters, size_t count) {
  for (size_t first = 0, end = 0; first < count; first = end + 1) {
    bool is_sorted = true;
    for (end = first; end < count && characters[end] > CODE; end++)
      is_sorted &= end == first || characters[end - 1] >> CLASS_SHIFT <= characters[end] >> CLASS_SHIFT;
    if (!is_sorted) sort_marks(heap, characters + first, end - first);
  }
}

static uint64_t pair_at(uint16_t index) { return (uint64_t)(parts_of(index)[0] >> 1) << 32 | parts_of(index)[1] >> 1; }

// The one character that two make, or 0.
static uint32_t composite_of(uint32_t first, uint32_t second) {
  if (first - FIRST_LEAD < LEADS && second - FIRST_VOWEL < VOWELS)
    return FIRST_SYLLABLE + ((first - FIRST_LEAD) * VOWELS + second - FIRST_VOWEL) * TRAILS;
  if (first - FIRST_SYLLABLE < SYLLABLES && (first - FIRST_SYLLABLE) % TRAILS == 0 &&
      second - NO_TRAIL - 1 < TRAILS - 1)
    return first + second - NO_TRAIL;
  uint64_t wanted = (uint64_t)first << 32 | second;
  const uint16_t *found = UB_COMPOSITIONS;
  for (uint32_t count = UB_COMPOSITIONS_COUNT; count > 1; count -= count / 2)
    if (pair_at(found[count / 2]) <= wanted) found += count / 2;
  return pair_at(*found) == wanted ? UB_DECOMPOSITIONS[*found] >> UB_DECOMPOSED_BITS : 0;
}

// Returns the new count. A character joins the last starter unless one between them has as high a class.
static size_t compose(uint32_t *characters, size_t count) {
  size_t kept = 0, starter = SIZE_MAX;
  for (size_t i = 0; i < count; i++) {
    uint32_t character = characters[i];
    bool is_free =
        starter != SIZE_MAX && (starter + 1 == kept || characters[kept - 1] >> CLASS_SHIFT < character >> CLASS_SHIFT);
    uint32_t composite = is_free && character >= 0x80 ? composite_of(characters[starter], character & CODE) : 0;
    if (composite) {
      characters[starter] = composite;
      continue;
    }
    if (character <= CODE) starter = kept;
    characters[kept++] = character;
  }
  return kept;
}

void ub_unicode_normalise(ub_heap *heap, ub_buffer *buffer, ub_text text, ub_normal_form form) {
  ub_indexes characters = {0};
  for (const char *at = text.at, *end = at + text.length; at < end;) {
    uint32_t code = ub_utf8_next(&at);
    if (code < 0x80)
      ub_vec_push(heap, &characters, code);
    else
      decompose(heap, &characters, code, form == UB_NFKC || form == UB_NFKD);
  }
  order_marks(heap, characters.items, characters.count);
  if (form == UB_NFC || form == UB_NFKC) characters.count = compose(characters.items, characters.count);
  for (size_t i = 0; i < characters.count; i++) add_code(heap, buffer, characters.items[i] & CODE);
  ub_vec_free(heap, &characters);
}
