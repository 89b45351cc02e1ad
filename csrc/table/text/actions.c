// What each state does on each symbol, and where it cannot tell.
#include "table/text/lookaheads.h"

typedef struct {
  ub_lr_builder *b;
  uint32_t split;
  const ub_action **row; // by symbol; empty between states
  ub_indexes symbols;    // those in it
  ub_indexes tokens;
  UB_VEC(ub_reduction) reductions;
  ub_indexes untaken;       // the tokens whose shift has lost to precedence
  const ub_move **arrivals; // for each point, the first move of the edge at hand that leads to it
  ub_symbols known_conflicts;
  bool *in_doubt;                   // for each rule, whether a conflict may arise while it is open
  UB_VEC(ub_action *) joint_shifts; // those that make several moves
} filler;

// The same two places clash in many states and on many tokens, and are reported once.
static void note_conflict(filler *f, ub_conflict conflict) {
  ub_heap *heap = f->b->u->scratch;
  const uint32_t key[] = {conflict.points[0], conflict.points[1], conflict.move ? conflict.move->leaf : UB_NONE};
  if (f->b->tables->tokens[conflict.token].is_recovery) return; // any reading will do
  conflict.split = f->split;
  if (!conflict.move) f->in_doubt[f->b->tables->point_rules[conflict.points[1]]] = true;
  f->in_doubt[f->b->tables->point_rules[conflict.points[0]]] = true;
  if (f->b->conflicts.count <= UB_MOST_CONFLICTS && ub_symbols_add_new(heap, &f->known_conflicts, ub_bytes_of(key, 3)))
    ub_vec_push(heap, &f->b->conflicts, conflict);
}

static void put(filler *f, uint32_t symbol, const ub_action *action) {
  f->row[symbol] = action;
  ub_vec_push(f->b->u->scratch, &f->symbols, symbol);
}

// Two moves to one point. Tells whether they mean the same, so that either will do.
static bool check_convergence(filler *f, const ub_move *x, const ub_move *y) {
  const ub_lr_builder *b = f->b;
  const ub_leaf *leaves = b->tables->leaves;
  bool same = ub_focus_origin(b, x->from) == ub_focus_origin(b, y->from) &&
              !((leaves[x->leaf].flags ^ leaves[y->leaf].flags) & UB_KEEP);
  if (!same && ub_sets_meet(b, ub_focus_follow(b, x->from), ub_focus_follow(b, y->from)))
    note_conflict(f, (ub_conflict){.points = {x->from, y->from}, .move = y, .converges = true});
  return same;
}

static bool is_plain(filler *f, const ub_move *first, const ub_move *end) {
  const ub_lr_tables *t = f->b->tables;
  bool plain = true,
       may_be_empty = first->symbol >= t->token_count && t->rules[first->symbol - t->token_count].nullable;
  for (const ub_move *move = first; move < end; move++) {
    uint32_t flags = t->leaves[move->leaf].flags;
    plain &=
        !move->scope && !t->machine.points[move->from].scope && !((flags ^ t->leaves[first->leaf].flags) & UB_KEEP);
    plain &= !(may_be_empty && flags & UB_SOFT && end - first > 1);
    if (f->arrivals[move->to])
      plain &= check_convergence(f, f->arrivals[move->to], move);
    else
      f->arrivals[move->to] = move;
  }
  for (const ub_move *move = first; move < end; move++) f->arrivals[move->to] = NULL;
  return plain;
}

static void add_edges(filler *f, const ub_split *split) {
  ub_lr_builder *b = f->b;
  const ub_lr_tables *t = b->tables;
  const ub_state *core = &t->machine.states[split->core];
  for (uint32_t i = 0; i < core->symbol_count; i++) {
    const ub_edge *edge = &core->edges[i];
    ub_action *action = ub_new(b->u->heap, ub_action, 1);
    *action = (ub_action){.target = &t->states[b->splits.items[split->targets[i]].number],
                          .first_move = edge->first_move,
                          .end_move = edge[1].first_move,
                          .keep = t->leaves[edge->leaf].flags & UB_KEEP};
    bool plain = is_plain(f, t->machine.moves + action->first_move, t->machine.moves + action->end_move);
    action->kind = ub_focus_sources(b, edge, action->sources) && plain ? UB_SHIFT : UB_EXPLORE;
    if (action->kind == UB_SHIFT && action->end_move - action->first_move > 1)
      ub_vec_push(b->u->scratch, &f->joint_shifts, action);
    put(f, t->machine.moves[edge->first_move].symbol, action);
  }
}

static bool can_start(const ub_lr_builder *b, const ub_move *move, uint32_t token) {
  uint32_t rule = move->symbol - b->tables->token_count;
  if (move->symbol < b->tables->token_count) return move->symbol == token;
  return b->may_end[rule] || ub_bits_has(b->firsts + rule * b->words, token);
}

// Whether the counts let a rule either end at a point or take the token, and never both, as in a{4}.
static bool is_settled_by_counts(ub_lr_builder *b, ub_members members, uint32_t point, uint32_t token) {
  const ub_scope *scope = b->tables->machine.points[point].scope;
  if (!scope) return false;
  ub_move ending = {.from = point, .leaves = (uint16_t)scope->depth};
  for (uint32_t i = 0; i < members.kernel_count; i++) {
    ub_lr_charge(b, b->tables->machine.points[members.points[i]].move_count / 16);
    for (const ub_move *move = ub_first_move(b->tables, members.points[i]);
         move < ub_end_move(b->tables, members.points[i]); move++)
      if (can_start(b, move, token) && !(move->from == point && ub_moves_exclude(&b->states.automaton, move, &ending)))
        return false;
  }
  return true;
}

// A reduction clashes with the action in the row.
static void add_clash(filler *f, ub_members members, const ub_reduction *reduction, uint32_t token) {
  ub_lr_builder *b = f->b;
  uint32_t point = reduction->point;
  ub_lr_charge(b, 1 + f->reductions.count / 16);
  ub_action *action = ub_heap_copy(b->u->heap, f->row[token], 1, sizeof *action);
  action->kind = UB_EXPLORE;
  f->row[token] = action;
  if (action->target && !is_settled_by_counts(b, members, point, token))
    note_conflict(
        f, (ub_conflict){.token = token, .points = {point}, .move = &b->tables->machine.moves[action->first_move]});
  for (const ub_reduction *other = f->reductions.items; other < reduction; other++) {
    if (!ub_bits_has(other->tokens, token)) continue;
    note_conflict(f, (ub_conflict){.token = token, .points = {point, other->point}});
    break;
  }
}

// Finds the tokens before which a final point is reduced, once precedence has had its say. The row holds only shifts.
static void list_reduction(filler *f, ub_members members, uint32_t point) {
  ub_lr_builder *b = f->b;
  uint64_t *tokens = ub_heap_copy(b->u->heap, ub_focus_reduces_on(b, point), b->words, sizeof *tokens);
  ub_lr_charge(b, 1 + b->words / 4);
  ub_vec_push(b->u->scratch, &f->reductions, (ub_reduction){point, tokens});
  for (uint32_t word = 0; word < b->words; word++) {
    for (uint64_t bits = tokens[word] & b->listed[word]; bits; bits &= bits - 1) {
      uint32_t token = word * 64 + (uint32_t)__builtin_ctzll(bits);
      if (!f->row[token] || is_settled_by_counts(b, members, point, token)) continue;
      ub_settlement way = ub_precedence_settle(b, point, token);
      if (way == UB_TAKES_TOKEN || way == UB_DOES_NEITHER) tokens[word] &= ~((uint64_t)1 << token % 64);
      if (way == UB_ENDS_RULE || way == UB_DOES_NEITHER) ub_vec_push(b->u->scratch, &f->untaken, token);
    }
  }
}

static void drop_untaken(filler *f) {
  while (f->untaken.count) f->row[f->untaken.items[--f->untaken.count]] = NULL;
  size_t kept = 0;
  for (size_t i = 0; i < f->symbols.count; i++)
    if (f->row[f->symbols.items[i]]) f->symbols.items[kept++] = f->symbols.items[i];
  f->symbols.count = kept;
}

static void add_reduction(filler *f, ub_members members, const ub_reduction *reduction) {
  ub_lr_builder *b = f->b;
  uint32_t point = reduction->point;
  const uint64_t *tokens = reduction->tokens;
  ub_action *action = ub_new(b->u->heap, ub_action, 1);
  *action = (ub_action){.kind = b->tables->machine.points[point].scope ? UB_EXPLORE : UB_REDUCE,
                        .rule = b->tables->point_rules[point],
                        .sources = {ub_focus_origin(b, point)}};
  for (uint32_t word = 0; word < b->words; word++) {
    for (uint64_t bits = tokens[word]; bits; bits &= bits - 1) {
      uint32_t token = word * 64 + (uint32_t)__builtin_ctzll(bits);
      if (f->row[token])
        add_clash(f, members, reduction, token);
      else
        put(f, token, action);
    }
  }
}

// A row that would be mostly empty is kept as a list.
static void keep_actions(filler *f, ub_lr_state *state) {
  enum { SMALL_BAND = 256 };
  ub_heap *heap = f->b->u->heap;
  const uint32_t *symbols = f->symbols.items, count = (uint32_t)f->symbols.count;
  uint32_t band = count ? symbols[count - 1] - symbols[0] + 1 : 0;
  if (count && band <= SMALL_BAND + count * 2) {
    state->first_symbol = symbols[0];
    state->symbol_count = band;
    state->actions = ub_heap_copy(heap, f->row + symbols[0], band, sizeof *f->row);
  } else {
    const ub_action **actions = ub_new(heap, const ub_action *, count);
    for (uint32_t i = 0; i < count; i++) actions[i] = f->row[symbols[i]];
    state->actions = actions;
    state->listed = ub_heap_copy(heap, symbols, count, sizeof *symbols);
    state->listed_count = count;
  }
  ub_lr_charge(f->b, (state->symbol_count + count) / 16);
}

static void keep_row(filler *f, ub_lr_state *state) {
  ub_lr_builder *b = f->b;
  ub_sort_indexes(f->symbols.items, f->symbols.count);
  keep_actions(f, state);
  f->tokens.count = 0;
  ub_vec_reserve(b->u->scratch, &f->tokens, 1);
  for (size_t i = 0; i < f->symbols.count; i++) {
    uint32_t symbol = f->symbols.items[i];
    if (symbol != UB_END_TOKEN && symbol < b->tables->token_count && !b->tables->tokens[symbol].is_recovery)
      ub_vec_push(b->u->scratch, &f->tokens, symbol);
    f->row[symbol] = NULL;
  }
  state->mode = ub_mode_of(b, &f->tokens);
}

static void fill_state(filler *f, ub_lr_state *state) {
  ub_lr_builder *b = f->b;
  const ub_split *split = &b->splits.items[f->split];
  ub_members members = ub_core_members(b, split->core);
  ub_split_focus(b, split);
  f->symbols.count = 0;
  f->reductions.count = 0;
  add_edges(f, split);
  for (uint32_t i = 0; i < members.count; i++)
    if (b->tables->machine.points[members.points[i]].final) list_reduction(f, members, members.points[i]);
  drop_untaken(f);
  for (size_t i = 0; i < f->reductions.count; i++) add_reduction(f, members, &f->reductions.items[i]);
  keep_row(f, state);
  state->kernel_count = members.kernel_count;
  state->kernel = ub_heap_copy(b->u->heap, members.points, members.kernel_count, sizeof *members.points);
  state->origins = ub_heap_copy(b->u->heap, split->origins, members.kernel_count, 1);
  state->reduction_count = (uint32_t)f->reductions.count;
  state->reductions = ub_heap_copy(b->u->heap, f->reductions.items, f->reductions.count, sizeof(ub_reduction));
}

// A frame forgets by which moves its readings came, and the choice between two that both succeed depends on that. So
// where a conflict may follow, readings part on the forks.
static void part_rivals(filler *f) {
  const ub_lr_tables *t = f->b->tables;
  for (bool grew = true, backwards = true; grew; backwards = !backwards) {
    ub_lr_charge(f->b, t->leaf_count / 64);
    grew = false;
    for (uint32_t i = 0; i < t->leaf_count; i++) {
      const ub_leaf *leaf = &t->leaves[backwards ? t->leaf_count - 1 - i : i];
      if (leaf->symbol >= t->token_count && f->in_doubt[leaf->symbol - t->token_count] && !f->in_doubt[leaf->rule])
        grew = f->in_doubt[leaf->rule] = true;
    }
  }
  for (size_t i = 0; i < f->joint_shifts.count; i++) {
    ub_action *action = f->joint_shifts.items[i];
    for (uint32_t move = action->first_move; move < action->end_move; move++)
      if (f->in_doubt[t->point_rules[t->machine.moves[move].to]]) action->kind = UB_EXPLORE;
  }
}

void ub_actions_build(ub_lr_builder *b) {
  ub_lr_tables *t = b->tables;
  filler f = {.b = b,
              .row = ub_new(b->u->scratch, const ub_action *, (size_t)t->token_count + t->rule_count),
              .in_doubt = ub_new(b->u->scratch, bool, t->rule_count),
              .arrivals = ub_new(b->u->scratch, const ub_move *, b->states.automaton.points.count)};
  t->state_count = (uint32_t)b->order.count;
  t->states = ub_new(b->u->heap, ub_lr_state, t->state_count);
  for (uint32_t i = 0; i < t->state_count; i++) {
    f.split = b->order.items[i];
    fill_state(&f, &t->states[i]);
  }
  part_rivals(&f);
}
