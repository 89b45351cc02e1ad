// The terminal machine of each set of tokens that some state can use.
#include "table/text/lookaheads.h"

// A DFA only saves time: without one, the parser tries the mode's tokens one by one.
enum { MODE_EFFORT = 1 << 21 };

static bool has_shorter_literal(const ub_lr_tables *t, const uint64_t *usable, uint32_t token) {
  while ((token = t->tokens[token].prefix) != UB_NONE)
    if (ub_bits_has(usable, token)) return true;
  return false;
}

// Adds the tokens that are not usable, but rule out one that is: a longer word does a keyword, and a reserved word does
// the word.
static void add_rivals(ub_lr_builder *b, const uint64_t *usable, ub_indexes *tokens) {
  const ub_lr_tables *t = b->tables;
  if (t->word == UB_NONE) return;
  if (ub_bits_has(usable, t->word)) {
    ub_lr_charge(b, t->token_count / 16);
    for (uint32_t token = 1; token < t->token_count; token++)
      if (t->tokens[token].is_reserved && !ub_bits_has(usable, token)) ub_vec_push(b->u->work, tokens, token);
    return;
  }
  bool has_keyword = false;
  for (size_t i = 0; i < tokens->count; i++) has_keyword |= t->tokens[tokens->items[i]].is_keyword;
  if (has_keyword) ub_vec_push(b->u->work, tokens, t->word);
}

static void build_dfa(ub_lr_builder *b, ub_mode *mode, uint64_t *effort) {
  const ub_lr_tables *t = b->tables;
  ub_heap *work = b->u->work;
  uint64_t *usable = ub_new(work, uint64_t, b->words);
  ub_indexes tokens = {0};
  for (uint32_t i = 0; i < mode->token_count; i++) {
    ub_bits_add(usable, mode->tokens[i]);
    ub_vec_push(work, &tokens, mode->tokens[i]);
  }
  add_rivals(b, usable, &tokens);
  ub_nfa nfa = {.sets = b->u->sets};
  uint32_t *starts = ub_new(work, uint32_t, tokens.count);
  for (size_t i = 0; i < tokens.count; i++) {
    uint32_t token = tokens.items[i];
    if (!t->tokens[token].is_literal && !t->tokens[token].regex.dfa.rows) return;
    starts[i] =
        ub_nfa_add(work, &nfa, b->expressions[token], token * 2 + has_shorter_literal(t, usable, token), effort);
    if (starts[i] == UB_NONE) return;
  }
  ub_dfa_build(b->u->heap, work, &mode->dfa, &nfa, starts, tokens.count, effort);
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
