// The terminal machine of each set of tokens that some state can use.
#include "table/text/lookaheads.h"

// A DFA only saves time: without one, the parser tries the mode's tokens one by one.
enum { MODE_EFFORT = 1 << 21 };

static bool has_shorter_literal(const ub_lr_tables *t, const uint64_t *usable, uint32_t token) {
  while ((token = t->tokens[token].prefix) != UB_NONE)
    if (ub_bits_has(usable, token)) return true;
  return false;
}

static void build_dfa(ub_lr_builder *b, ub_mode *mode, uint64_t *effort) {
  const ub_lr_tables *t = b->tables;
  ub_heap *work = b->u->work;
  uint64_t *usable = ub_new(work, uint64_t, b->words);
  for (uint32_t i = 0; i < mode->token_count; i++) ub_bits_add(usable, mode->tokens[i]);
  ub_nfa nfa = {.sets = b->u->sets};
  uint32_t *starts = ub_new(work, uint32_t, mode->token_count);
  for (uint32_t i = 0; i < mode->token_count; i++) {
    uint32_t token = mode->tokens[i];
    if (!t->tokens[token].is_literal && !t->tokens[token].regex.dfa.rows) return;
    starts[i] =
        ub_nfa_add(work, &nfa, b->expressions[token], token * 2 + has_shorter_literal(t, usable, token), effort);
    if (starts[i] == UB_NONE) return;
  }
  ub_dfa_build(b->u->heap, work, &mode->dfa, &nfa, starts, mode->token_count, effort);
}

const ub_mode *ub_mode_of(ub_lr_builder *b, const ub_indexes *tokens) {
  ub_unpacker *u = b->u;
  uint32_t number = ub_symbols_add(u->scratch, &b->mode_keys, ub_bytes_of(tokens->items, tokens->count));
  if (number < b->modes.count) return b->modes.items[number];
  ub_mode *mode = ub_new(u->heap, ub_mode, 1);
  mode->tokens = ub_heap_copy(u->heap, tokens->items, tokens->count, sizeof *tokens->items);
  mode->token_count = (uint32_t)tokens->count;
  for (size_t i = 0; i < tokens->count; i++) mode->blanks |= b->tables->tokens[tokens->items[i]].blanks;
  uint64_t allowed = b->mode_effort < MODE_EFFORT ? b->mode_effort : MODE_EFFORT, effort = allowed;
  if (tokens->count && allowed) build_dfa(b, mode, &effort);
  b->mode_effort -= allowed - effort;
  ub_heap_clear(u->work);
  ub_vec_push(u->scratch, &b->modes, mode);
  return mode;
}
