// Precedence, which settles conflicts between ending a rule and taking a token, as in yacc.
//
// A match has the level of the last listed literal that it took. So each point is split by the levels with which it can
// be reached, and a state knows the level of every match that may end in it.
#include "table/text/lookaheads.h"

typedef struct {
  ub_lr_builder *b;
  ub_symbols keys;     // a point and a level
  ub_indexes variants; // for each key, the point that stands for both
  ub_indexes pending;
} splitter;

static uint32_t add_variant(splitter *s, uint32_t point, uint32_t level) {
  ub_automaton *a = &s->b->states.automaton;
  ub_point variant = {.scope = a->points.items[point].scope};
  uint32_t node = a->point_nodes.items[point];
  ub_lr_charge(s->b, 2);
  ub_vec_push(a->scratch, &a->points, variant);
  ub_vec_push(a->scratch, &a->point_nodes, node);
  ub_vec_push(a->scratch, &s->b->point_levels, level);
  return (uint32_t)a->points.count - 1;
}

static uint32_t variant_of(splitter *s, uint32_t point, uint32_t level) {
  ub_heap *heap = s->b->u->scratch;
  const uint32_t key[] = {point, level};
  uint32_t number = ub_symbols_add(heap, &s->keys, ub_bytes_of(key, 2));
  if (number == s->variants.count) {
    uint32_t variant = level ? add_variant(s, point, level) : point;
    ub_vec_push(heap, &s->variants, variant);
    ub_vec_push(heap, &s->pending, variant);
  }
  return s->variants.items[number];
}

void ub_precedence_split_points(ub_lr_builder *b) {
  ub_automaton *a = &b->states.automaton;
  const ub_lr_tables *t = b->tables;
  splitter s = {.b = b};
  ub_vec_zero(a->scratch, &b->point_levels, a->points.count);
  if (!b->has_levels) return;
  for (uint32_t rule = 0; rule < t->rule_count; rule++) ub_vec_push(a->scratch, &s.pending, rule);
  while (s.pending.count) {
    uint32_t from = s.pending.items[--s.pending.count];
    ub_point point = *ub_automaton_explore(a, from);
    ub_lr_charge(b, 1);
    for (uint32_t i = 0; i < point.move_count; i++) {
      ub_move *move = &a->moves.items[point.first_move + i];
      uint32_t level = t->leaves[move->leaf].level;
      move->to = variant_of(&s, move->to, level ? level : b->point_levels.items[from]);
    }
  }
}

ub_settlement ub_precedence_settle(const ub_lr_builder *b, uint32_t point, uint32_t token) {
  const ub_precedence *of_token = &b->tables->tokens[token].precedence;
  uint32_t level = b->tables->rules[b->tables->point_rules[point]].level;
  if (!level) level = b->point_levels.items[point];
  if (!level || !of_token->level) return UB_UNSETTLED;
  if (level != of_token->level) return level > of_token->level ? UB_ENDS_RULE : UB_TAKES_TOKEN;
  if (of_token->is_left) return UB_ENDS_RULE;
  return of_token->is_right ? UB_TAKES_TOKEN : UB_DOES_NEITHER;
}
