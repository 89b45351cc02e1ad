// Subset construction over classes of characters, and patterns on top of it.
#include "base/sorted.h"
#include "base/symbols.h"
#include "token/regex/regex.h"

enum { PATTERN_EFFORT = 1 << 18 };

typedef struct {
  ub_heap *scratch;
  const ub_nfa *nfa;
  uint64_t effort;
  ub_symbols sets;    // the numbers of the sets in use
  ub_indexes firsts;  // of the stretches
  ub_indexes classes; // for each stretch
  ub_indexes samples; // for each class, one of its codes
  ub_symbols states;  // each a list of NFA nodes, sorted unless their order matters
  ub_indexes rows;
  ub_threads threads;
} builder;

static bool charge(builder *b, uint64_t steps) {
  b->effort -= steps < b->effort ? steps : b->effort;
  return b->effort > 0;
}

static const ub_charset *set_in_use(const builder *b, uint32_t i) {
  uint32_t number = 0;
  memcpy(&number, ub_symbols_text(&b->sets, i).at, sizeof number);
  return &b->nfa->sets[number];
}

static bool cut_stretches(builder *b) {
  for (size_t i = 0; i < b->nfa->nodes.count; i++) {
    const ub_nfa_node *node = &b->nfa->nodes.items[i];
    if (node->kind == UB_NFA_CHAR) ub_symbols_add(b->scratch, &b->sets, ub_bytes_of(&node->other, 1));
  }
  ub_vec_push(b->scratch, &b->firsts, 0);
  for (uint32_t i = 0; i < ub_symbols_count(&b->sets); i++) {
    const ub_charset *set = set_in_use(b, i);
    if (!charge(b, set->count)) return false;
    for (uint32_t j = 0; j < set->count; j++) ub_vec_push(b->scratch, &b->firsts, set->bounds[j] + j % 2);
  }
  ub_sort_indexes(b->firsts.items, b->firsts.count);
  size_t kept = 1;
  for (size_t i = 1; i < b->firsts.count; i++)
    if (b->firsts.items[i] != b->firsts.items[kept - 1]) b->firsts.items[kept++] = b->firsts.items[i];
  b->firsts.count = kept;
  return true;
}

// Each set splits the classes it overlaps. A class numbered `first_new` or more was made by this set.
static bool split_classes(builder *b, const ub_charset *set, ub_indexes *successors) {
  uint32_t first_new = (uint32_t)successors->count;
  for (uint32_t j = 0; j < set->count; j += 2) {
    size_t i = ub_find_sorted(b->firsts.items, (uint32_t)b->firsts.count, set->bounds[j]);
    for (; i < b->firsts.count && b->firsts.items[i] <= set->bounds[j + 1]; i++) {
      uint32_t old = b->classes.items[i];
      if (!charge(b, 1)) return false;
      if (successors->items[old] < first_new) {
        successors->items[old] = (uint32_t)successors->count;
        ub_vec_push(b->scratch, successors, 0);
      }
      b->classes.items[i] = successors->items[old];
    }
  }
  return true;
}

static bool find_classes(builder *b) {
  ub_indexes numbers = {0};
  ub_vec_push(b->scratch, &numbers, 0);
  ub_vec_zero(b->scratch, &b->classes, b->firsts.count);
  for (uint32_t i = 0; i < ub_symbols_count(&b->sets); i++)
    if (!split_classes(b, set_in_use(b, i), &numbers)) return false;
  memset(numbers.items, 0xFF, numbers.count * sizeof *numbers.items);
  for (size_t i = 0; i < b->firsts.count; i++) {
    uint32_t *number = &numbers.items[b->classes.items[i]];
    if (*number == UB_NONE) {
      *number = (uint32_t)b->samples.count;
      ub_vec_push(b->scratch, &b->samples, b->firsts.items[i]);
    }
    b->classes.items[i] = *number;
  }
  return b->samples.count < UINT16_MAX;
}

static uint32_t state_of_threads(builder *b) {
  ub_indexes *now = &b->threads.now;
  if (!now->count && b->states.buckets) return 0;
  if (!b->nfa->has_lazy) ub_sort_indexes(now->items, now->count);
  return ub_symbols_add(b->scratch, &b->states, ub_bytes_of(now->items, now->count)) * (uint32_t)(b->samples.count + 1);
}

static void load_threads(builder *b, uint32_t state) {
  ub_text nodes = ub_symbols_text(&b->states, state);
  ub_vec_zero(b->scratch, &b->threads.now, nodes.length / sizeof(uint32_t));
  memcpy(b->threads.now.items, nodes.at, nodes.length);
}

static bool fill_rows(builder *b) {
  for (uint32_t state = 0; state < ub_symbols_count(&b->states); state++) {
    load_threads(b, state);
    ub_vec_push(b->scratch, &b->rows, ub_threads_accepted(&b->threads, b->nfa));
    for (size_t i = 0; i < b->samples.count; i++) {
      load_threads(b, state);
      b->threads.visited = 0;
      ub_threads_step(b->scratch, &b->threads, b->nfa, b->samples.items[i]);
      if (!charge(b, 1 + b->threads.before.count + b->threads.visited)) return false;
      if ((ub_symbols_count(&b->states) + 1) * (uint64_t)(b->samples.count + 1) >= UINT32_MAX) return false;
      ub_vec_push(b->scratch, &b->rows, state_of_threads(b));
    }
  }
  return true;
}

static void keep(ub_heap *heap, ub_dfa *dfa, const builder *b) {
  uint16_t *columns = ub_new(heap, uint16_t, b->classes.count);
  for (size_t i = 0; i < b->classes.count; i++) columns[i] = (uint16_t)(b->classes.items[i] + 1);
  dfa->columns = columns;
  dfa->firsts = ub_heap_copy(heap, b->firsts.items, b->firsts.count, sizeof *b->firsts.items);
  dfa->stretch_count = (uint32_t)b->firsts.count;
  dfa->rows = ub_heap_copy(heap, b->rows.items, b->rows.count, sizeof *b->rows.items);
  dfa->row_size = (uint32_t)b->samples.count + 1;
  dfa->state_count = ub_symbols_count(&b->states);
  for (uint32_t code = 0; code < UB_COUNT(dfa->ascii); code++) dfa->ascii[code] = (uint16_t)ub_dfa_column(dfa, code);
}

bool ub_dfa_build(ub_heap *heap, ub_heap *scratch, ub_dfa *dfa, const ub_nfa *nfa, const uint32_t *starts,
                  size_t start_count, uint64_t *effort) {
  builder b = {.scratch = scratch, .nfa = nfa, .effort = *effort};
  bool built = cut_stretches(&b) && find_classes(&b);
  if (built) {
    ub_threads_begin(scratch, &b.threads, nfa);
    state_of_threads(&b);
    for (size_t i = 0; i < start_count; i++) ub_threads_add(scratch, &b.threads, nfa, starts[i]);
    dfa->start = state_of_threads(&b);
    built = fill_rows(&b);
  }
  if (built) keep(heap, dfa, &b);
  *effort = b.effort;
  return built;
}

uint32_t ub_dfa_column(const ub_dfa *dfa, uint32_t code) {
  return dfa->columns[ub_find_sorted(dfa->firsts, dfa->stretch_count, code)];
}

bool ub_regex_build(ub_heap *heap, ub_heap *scratch, ub_regex *regex, const ub_node *expression, const ub_charset *sets,
                    uint64_t *budget) {
  *regex = (ub_regex){.nfa.sets = sets};
  regex->start = ub_nfa_add(heap, &regex->nfa, expression, 0, budget);
  if (regex->start == UB_NONE) return false;
  // A DFA only saves time, so it takes a small share of the budget and never exhausts it.
  uint64_t allowed = *budget / 4 < PATTERN_EFFORT ? *budget / 4 : PATTERN_EFFORT, effort = allowed;
  if (ub_dfa_build(heap, scratch, &regex->dfa, &regex->nfa, &regex->start, 1, &effort))
    ub_vec_free(heap, &regex->nfa.nodes);
  *budget -= (allowed - effort) / 16;
  ub_heap_clear(scratch);
  return true;
}

bool ub_regex_matches(const ub_regex *regex, ub_text text, ub_heap *heap, ub_threads *threads) {
  if (regex->dfa.rows) return ub_dfa_matches(&regex->dfa, text);
  ub_threads_begin(heap, threads, &regex->nfa);
  ub_threads_add(heap, threads, &regex->nfa, regex->start);
  for (const char *at = text.at; at < text.at + text.length && threads->now.count;)
    ub_threads_step(heap, threads, &regex->nfa, ub_utf8_next(&at));
  return ub_threads_accepted(threads, &regex->nfa) != UB_NONE;
}
