// Reads a packed grammar for text, as lua/ubnf/grammar/text/pack.lua writes it, and runs the table builder's passes.
#include "table/text/lookaheads.h"

// How much more than limits.automaton_size may go into the terminal machines, whose steps are small.
enum { MODE_EFFORT_FACTOR = 8 };

static uint32_t unpack_slot(ub_unpacker *u, uint32_t flags) {
  ub_slot slot = {.id = ub_unpack_string(u), .flags = flags};
  slot.type = ub_unpack_string(u);
  uint32_t number = ub_unpack_add_slot(u, slot);
  slot.flags |= UB_SLOT_REPEATS;
  ub_unpack_add_slot(u, slot);
  return number;
}

static void set_origin(ub_unpacker *u, uint32_t slot, uint32_t name) {
  u->tables->slots.items[slot].origin = name;
  u->tables->slots.items[slot + UB_LISTED_TWIN].origin = name;
}

static ub_text unpack_some_text(ub_unpacker *u) {
  ub_text text = ub_unpack_text(u);
  if (!text.length) ub_unpack_damaged(u);
  return text;
}

static void unpack_layout(ub_unpacker *u, ub_lr_tables *t) {
  t->skips_blanks = ub_unpack_below(u, 2);
  t->keeps_comments = ub_unpack_below(u, 2);
  t->ignores_case = ub_unpack_below(u, 2);
  t->comment_slot = unpack_slot(u, 0) + UB_LISTED_TWIN;
  t->comment_count = ub_unpack_count(u);
  t->comments = ub_new(u->heap, ub_comment, t->comment_count);
  for (ub_comment *comment = t->comments; comment < t->comments + t->comment_count; comment++) {
    comment->opener = unpack_some_text(u);
    comment->closer = ub_unpack_text(u);
    char first = comment->opener.at[0];
    t->opens_comment[(uint8_t)first] = true;
    if (t->ignores_case && ub_is_letter(first)) t->opens_comment[(uint8_t)first ^ UB_CASE_BIT] = true;
  }
}

static const ub_node *unpack_token(ub_unpacker *u, const ub_lr_tables *t, ub_token *token) {
  u->site = ub_unpack_word(u);
  token->shown = ub_unpack_text(u);
  token->text = unpack_some_text(u);
  token->slot = unpack_slot(u, 0);
  token->is_literal = ub_unpack_below(u, 2);
  if (!token->is_literal) set_origin(u, token->slot, ub_symbols_find(&u->tables->names, token->shown));
  token->blanks = (uint8_t)ub_unpack_below(u, 8);
  token->prefix = ub_unpack_optional(u, t->token_count);
  token->is_reserved = ub_unpack_below(u, 2);
  token->is_recovery = ub_unpack_below(u, 2);
  token->closer = ub_unpack_optional(u, t->token_count);
  token->precedence.level = ub_unpack_word(u);
  token->precedence.is_left = ub_unpack_below(u, 2);
  token->precedence.is_right = ub_unpack_below(u, 2);
  const ub_node *expression = ub_unpack_expression(u, u->set_count);
  if ((!token->is_literal || t->ignores_case) &&
      !ub_regex_build(u->heap, u->work, &token->regex, expression, u->sets, &u->budget))
    ub_unpack_too_large(u);
  return ub_heap_copy(u->scratch, expression, expression->size, sizeof *expression);
}

// Where case is ignored, only the input can tell whether a literal is a word.
static void unpack_word(ub_unpacker *u, ub_lr_tables *t) {
  t->word = ub_unpack_optional(u, t->token_count);
  if (t->word == UB_NONE) return;
  if (t->word == UB_END_TOKEN || t->tokens[t->word].is_literal) ub_unpack_damaged(u);
  const ub_regex *word = &t->tokens[t->word].regex;
  ub_threads threads = {0};
  for (ub_token *token = t->tokens; token < t->tokens + t->token_count; token++) {
    if (!token->is_literal) continue;
    if (!ub_utf8_is_valid(token->text)) ub_unpack_damaged(u);
    if (!word->dfa.rows && !ub_charge(&u->budget, token->text.length * word->nfa.nodes.count / 16))
      ub_unpack_too_large(u);
    token->is_keyword = t->ignores_case || ub_regex_matches(word, token->text, u->scratch, &threads);
  }
}

static void unpack_tokens(ub_lr_builder *b) {
  ub_unpacker *u = b->u;
  ub_lr_tables *t = b->tables;
  t->token_count = ub_unpack_count(u) + 1;
  t->tokens = ub_new(u->heap, ub_token, t->token_count);
  b->expressions = ub_new(u->scratch, const ub_node *, t->token_count);
  t->tokens[UB_END_TOKEN] =
      (ub_token){.shown = UB_TEXT("the end of the input"), .text = UB_TEXT(""), .prefix = UB_NONE, .closer = UB_NONE};
  for (uint32_t i = 1; i < t->token_count; i++) b->expressions[i] = unpack_token(u, t, &t->tokens[i]);
  for (ub_token *token = t->tokens; token < t->tokens + t->token_count; token++) {
    if (token->prefix != UB_NONE && t->tokens[token->prefix].text.length >= token->text.length) ub_unpack_damaged(u);
    if (token->is_reserved && !token->is_literal) ub_unpack_damaged(u);
    if (token->closer != UB_NONE) token->is_bracket = t->tokens[token->closer].is_bracket = true;
    b->has_levels |= token->precedence.level > 0;
  }
  unpack_word(u, t);
}

static void unpack_result(ub_unpacker *u, ub_rule *rule) {
  rule->slot = unpack_slot(u, ub_unpack_below(u, 2) ? UB_SLOT_LIST : 0);
  rule->result = (uint8_t)ub_unpack_below(u, UB_RESULTS);
  if (rule->result != UB_GIVES_ENTRIES) set_origin(u, rule->slot, rule->name);
  rule->flags = (uint8_t)ub_unpack_below(u, (size_t)UB_READS_CELLS * 2);
  rule->id_child = ub_unpack_optional(u, ub_symbols_count(&u->tables->names));
  rule->value = ub_unpack_string(u);
  uint32_t type = ub_unpack_optional(u, u->tables->type_count);
  rule->type = type == UB_NONE ? NULL : &u->tables->types[type];
  rule->static_count = ub_unpack_count(u);
  ub_static_entry *statics = ub_new(u->heap, ub_static_entry, rule->static_count);
  for (uint32_t i = 0; i < rule->static_count; i++) {
    statics[i].slot = unpack_slot(u, 0);
    statics[i].text = ub_unpack_string(u);
  }
  rule->statics = statics;
  rule->is_ordered = ub_unpack_word(u);
  rule->list_count = ub_unpack_count(u);
  uint32_t *lists = ub_new(u->heap, uint32_t, rule->list_count);
  for (uint32_t i = 0; i < rule->list_count; i++) lists[i] = ub_unpack_string(u);
  ub_sort_indexes(lists, rule->list_count);
  rule->lists = lists;
}

static void unpack_recovery(ub_unpacker *u, const ub_lr_tables *t, ub_rule *rule) {
  rule->recovery = ub_unpack_optional(u, t->token_count);
  rule->separator = ub_unpack_optional(u, t->token_count);
  rule->is_terminated = ub_unpack_below(u, 2);
  if (rule->recovery != UB_NONE && !t->tokens[rule->recovery].is_recovery) ub_unpack_damaged(u);
}

// Rule 0 is the start rule and the end of the input. Neither it nor the end is used anywhere else.
static void unpack_leaves(ub_unpacker *u, ub_lr_tables *t, uint32_t rule) {
  t->rules[rule].first_leaf = rule ? t->rules[rule - 1].first_leaf + t->rules[rule - 1].leaf_count : 0;
  uint32_t first = t->rules[rule].first_leaf;
  t->rules[rule].leaf_count = ub_unpack_below(u, (size_t)t->leaf_count - first + 1);
  for (uint32_t i = first; i < first + t->rules[rule].leaf_count; i++) {
    ub_leaf *leaf = &t->leaves[i];
    *leaf = (ub_leaf){.symbol = ub_unpack_below(u, (size_t)t->token_count + t->rule_count), .rule = rule};
    leaf->flags = ub_unpack_word(u);
    leaf->site = ub_unpack_word(u);
    leaf->level = ub_unpack_word(u);
    if (leaf->symbol == t->token_count || (leaf->symbol == UB_END_TOKEN) != (rule == 0 && i == 1)) ub_unpack_damaged(u);
  }
}

static void unpack_body(ub_unpacker *u, const ub_rule *rule, ub_expression *bodies) {
  const ub_node *body = ub_unpack_expression(u, rule->leaf_count);
  for (const ub_node *node = body; node < body + body->size; node++) {
    ub_vec_push(u->scratch, bodies, *node);
    if (node->kind == UB_NODE_LEAF) ub_vec_last(bodies)->leaf += rule->first_leaf;
  }
}

static const ub_node *unpack_rules(ub_unpacker *u, ub_lr_tables *t) {
  static const ub_node ROOT[] = {{.kind = UB_NODE_SEQUENCE, .size = 3},
                                 {.kind = UB_NODE_LEAF, .size = 1},
                                 {.kind = UB_NODE_LEAF, .size = 1, .leaf = 1}};
  ub_expression bodies = {0};
  for (size_t i = 0; i < UB_COUNT(ROOT); i++) ub_vec_push(u->scratch, &bodies, ROOT[i]);
  t->rule_count = ub_unpack_count(u);
  t->leaf_count = ub_unpack_count(u);
  t->rules = ub_new(u->heap, ub_rule, t->rule_count);
  t->leaves = ub_new(u->heap, ub_leaf, t->leaf_count);
  ub_indexes recovering = {0};
  for (uint32_t i = 0; i < t->rule_count; i++) {
    t->rules[i].name = ub_unpack_string(u);
    unpack_result(u, &t->rules[i]);
    t->rules[i].level = ub_unpack_word(u);
    unpack_recovery(u, t, &t->rules[i]);
    if (t->rules[i].recovery != UB_NONE) ub_vec_push(u->heap, &recovering, i);
    unpack_leaves(u, t, i);
    if (i) unpack_body(u, &t->rules[i], &bodies);
    t->checks_values |= ub_rule_checks(&t->rules[i]);
  }
  if (t->rule_count < 2 || t->rules[0].leaf_count != 2) ub_unpack_damaged(u);
  t->recovering = recovering.items;
  t->recovering_count = (uint32_t)recovering.count;
  u->site = t->leaves[0].site;
  return bodies.items;
}

static void build_machine(ub_lr_builder *b, const ub_node *bodies) {
  ub_unpacker *u = b->u;
  ub_lr_tables *t = b->tables;
  ub_leaf_symbols *leaves = ub_new(u->scratch, ub_leaf_symbols, t->leaf_count);
  for (uint32_t i = 0; i < t->leaf_count; i++) leaves[i] = (ub_leaf_symbols){&t->leaves[i].symbol, 1};
  ub_automaton *a = &b->states.automaton;
  *a = (ub_automaton){.heap = u->heap, .scratch = u->scratch, .budget = &u->budget, .leaves = leaves};
  b->states.first_rule = t->token_count;
  ub_automaton_open(a, bodies, t->rule_count);
  ub_precedence_split_points(b);
  if (!ub_states_build_opened(&b->states, &t->machine)) ub_unpack_too_large(u);
  t->move_count = (uint32_t)b->states.moves.count;
  t->point_moves = ub_heap_copy(u->heap, a->moves.items, a->moves.count, sizeof(ub_move));
  t->point_rules = ub_new(u->heap, uint32_t, a->points.count);
  for (uint32_t rule = 0; rule < t->rule_count; rule++) t->point_rules[rule] = rule;
  for (size_t i = 0; i < a->moves.count; i++)
    t->point_rules[t->point_moves[i].to] = t->leaves[t->point_moves[i].leaf].rule;
}

static void find_corners(ub_lr_builder *b) {
  ub_lr_tables *t = b->tables;
  size_t words = ub_bits_size(t->rule_count);
  ub_lr_charge(b, words * t->rule_count / 4);
  t->corners = ub_new(b->u->heap, uint64_t, words * t->rule_count);
  ub_indexes pending = {0};
  for (uint32_t rule = 0; rule < t->rule_count; rule++) {
    uint64_t *corners = t->corners + rule * words, steps = 0;
    ub_vec_push(b->u->scratch, &pending, rule);
    for (; pending.count; steps++) {
      uint32_t first = pending.items[--pending.count];
      if (ub_bits_has(corners, first)) continue;
      ub_bits_add(corners, first);
      for (const ub_move *move = ub_first_move(t, first); move < ub_end_move(t, first); move++)
        if (move->symbol >= t->token_count) ub_vec_push(b->u->scratch, &pending, move->symbol - t->token_count);
    }
    ub_lr_charge(b, steps / 32);
  }
}

// A rule is left-recursive if it can start with itself, perhaps after rules that match nothing.
static void find_left_recursion(ub_lr_builder *b) {
  ub_lr_tables *t = b->tables;
  ub_heap *heap = b->u->scratch;
  uint32_t *seen_from = ub_new(heap, uint32_t, b->states.automaton.points.count);
  ub_indexes pending = {0};
  for (uint32_t rule = 1; rule < t->rule_count; rule++) {
    uint64_t steps = 0;
    ub_vec_push(heap, &pending, rule);
    while (pending.count) {
      uint32_t point = pending.items[--pending.count];
      if (seen_from[point] == rule) continue;
      seen_from[point] = rule;
      for (const ub_move *move = ub_first_move(t, point); move < ub_end_move(t, point); move++, steps++) {
        if (move->symbol < t->token_count) continue;
        uint32_t first = move->symbol - t->token_count;
        t->rules[rule].is_left_recursive |= first == rule;
        ub_vec_push(heap, &pending, first);
        if (t->rules[first].nullable) ub_vec_push(heap, &pending, move->to);
      }
    }
    ub_lr_charge(b, steps / 32);
  }
}

void ub_unpack_text_grammar(ub_unpacker *u) {
  ub_lr_builder b = {.u = u, .tables = ub_new(u->heap, ub_lr_tables, 1), .mode_effort = u->budget * MODE_EFFORT_FACTOR};
  u->tables->text = b.tables;
  unpack_layout(u, b.tables);
  unpack_tokens(&b);
  build_machine(&b, unpack_rules(u, b.tables));
  find_corners(&b);
  ub_lookaheads_build(&b);
  ub_actions_build(&b);
  if (b.conflicts.count) find_left_recursion(&b);
  ub_conflicts_report(&b);
}
