#include "table/states.h"

#include <stdlib.h>

// Adds the starts of the rules that can follow the points from `first` on. Each comes after a point that predicts it.
static void add_closure(ub_state_builder *b, size_t first) {
  ub_automaton *a = &b->automaton;
  uint32_t state = (uint32_t)b->kernel_ends.count + 1;
  for (size_t i = first; i < b->kernel_points.count; i++) {
    const ub_point *point = ub_automaton_explore(a, b->kernel_points.items[i]);
    if (!ub_charge(a->budget, point->move_count / 8 + (i % 8 == 0))) return;
    for (uint32_t j = 0; j < point->move_count; j++) {
      uint32_t rule = a->moves.items[point->first_move + j].symbol - b->first_rule;
      if (rule >= a->body_count || b->predicted_in.items[rule] == state) continue;
      b->predicted_in.items[rule] = state;
      ub_vec_push(a->scratch, &b->kernel_points, rule);
    }
  }
}

static uint32_t add_state(ub_state_builder *b, const ub_indexes *points) {
  for (size_t i = 0; i < points->count; i++) ub_vec_push(b->automaton.scratch, &b->kernel_points, points->items[i]);
  if (b->automaton.body_count > 1) add_closure(b, b->kernel_points.count - points->count);
  ub_vec_push(b->automaton.scratch, &b->kernel_ends, (uint32_t)b->kernel_points.count);
  return (uint32_t)b->kernel_ends.count;
}

// The state of the points in `targets`, plus one.
static uint32_t find_state(ub_state_builder *b) {
  ub_indexes *points = &b->targets;
  ub_sort_indexes(points->items, points->count);
  size_t distinct = 1;
  for (size_t i = 1; i < points->count; i++)
    if (points->items[i] != points->items[distinct - 1]) points->items[distinct++] = points->items[i];
  points->count = distinct;
  uint32_t *known = &b->state_of_point.items[points->items[0]];
  if (distinct > 1) {
    uint32_t number = ub_symbols_add(b->automaton.scratch, &b->larger_kernels, ub_bytes_of(points->items, distinct));
    if (number == b->state_of_larger.count) ub_vec_push(b->automaton.scratch, &b->state_of_larger, 0);
    known = &b->state_of_larger.items[number];
  }
  if (!*known) *known = add_state(b, points);
  return *known;
}

static uint8_t tier_of(const ub_state_builder *b, const ub_move *move) { return b->tiers ? b->tiers[move->leaf] : 0; }

static void note_overlaps(ub_state_builder *b, const ub_move *moves, size_t count) {
  for (size_t i = 1; i < count && ub_charge(b->automaton.budget, 1); i++) {
    const ub_move *move = &moves[i], *first = moves;
    while (tier_of(b, first) != tier_of(b, move) && ub_charge(b->automaton.budget, 1)) first++;
    if (b->conflict.symbol == UB_NONE && b->leaf_classes[first->leaf] != b->leaf_classes[move->leaf])
      b->conflict = (ub_overlap){move->symbol, {first->leaf, move->leaf}};
    for (const ub_move *other = move; b->ambiguity.symbol == UB_NONE && other-- > moves && other->from == move->from;)
      if (other->leaf != move->leaf && tier_of(b, other) == tier_of(b, move) &&
          !ub_moves_exclude(&b->automaton, other, move))
        b->ambiguity = (ub_overlap){move->symbol, {other->leaf, move->leaf}};
  }
}

// Removes the moves from `first` on that yield to one which is certain. With counters, only one point of a state may
// be live, so a move is compared only with those from its own.
static void drop_yielding_moves(ub_state_builder *b, uint32_t first, uint32_t symbol_count) {
  ub_move *moves = b->moves.items;
  uint32_t kept = first;
  for (uint32_t *end = b->places.items; end <= b->places.items + symbol_count; *end++ = kept) {
    while (first < *end) {
      uint32_t next = first;
      uint8_t lowest = UINT8_MAX;
      for (; next < *end && (!b->automaton.width || moves[next].from == moves[first].from); next++)
        if (tier_of(b, &moves[next]) < lowest && ub_move_is_certain(&b->automaton, &moves[next]))
          lowest = tier_of(b, &moves[next]);
      for (; first < next; first++)
        if (tier_of(b, &moves[first]) <= lowest) moves[kept++] = moves[first];
    }
  }
  b->moves.count = kept;
}

static int compare_ranks(const void *first, const void *second) {
  const ub_move *a = first, *b = second;
  if (a->rank != b->rank) return a->rank < b->rank ? -1 : 1;
  return (a->leaf > b->leaf) - (a->leaf < b->leaf);
}

static void sort_by_preference(const ub_state_builder *b, ub_move *moves, size_t count) {
  for (size_t i = 0; i < count; i++) moves[i].rank = b->preferences[moves[i].leaf];
  qsort(moves, count, sizeof *moves, compare_ranks);
}

// Explores the state's points, and finds the band of symbols that they have moves on.
static ub_draft_state survey(ub_state_builder *b, size_t first, size_t end) {
  ub_draft_state state = {.first_edge = (uint32_t)b->edges.count, .first_symbol = UB_NONE};
  uint32_t last_symbol = 0;
  for (size_t i = first; i < end; i++) {
    const ub_point *point = ub_automaton_explore(&b->automaton, b->kernel_points.items[i]);
    state.final |= point->final;
    for (uint32_t j = 0; j < point->move_count; j++) {
      uint32_t symbol = b->automaton.moves.items[point->first_move + j].symbol;
      if (symbol < state.first_symbol) state.first_symbol = symbol;
      if (symbol > last_symbol) last_symbol = symbol;
    }
  }
  state.symbol_count = state.first_symbol == UB_NONE ? 0 : last_symbol - state.first_symbol + 1;
  return state;
}

// Gives each symbol that the state's points use an edge, and tells how many there are.
static uint32_t number_edges(ub_state_builder *b, size_t first, size_t end) {
  const ub_automaton *a = &b->automaton;
  ub_indexes *symbols = &b->symbols;
  symbols->count = 0;
  for (size_t i = first; i < end; i++) {
    const ub_point *point = &a->points.items[b->kernel_points.items[i]];
    for (uint32_t j = 0; j < point->move_count; j++) {
      uint32_t symbol = a->moves.items[point->first_move + j].symbol, *edge = &b->edge_of_symbol.items[symbol];
      if (*edge < symbols->count && symbols->items[*edge] == symbol) continue;
      *edge = (uint32_t)symbols->count;
      ub_vec_push(a->scratch, symbols, symbol);
    }
  }
  ub_sort_indexes(symbols->items, symbols->count);
  for (uint32_t i = 0; i < symbols->count; i++) b->edge_of_symbol.items[symbols->items[i]] = i;
  return (uint32_t)symbols->count;
}

// Appends the moves of the state's points, sorted by symbol. `places` then tells where those of each symbol end.
static void sort_moves(ub_state_builder *b, const ub_draft_state *state, size_t first, size_t end) {
  const ub_automaton *a = &b->automaton;
  ub_vec_zero(a->scratch, &b->places, state->symbol_count + 1);
  uint32_t *places = b->places.items;
  const uint32_t *edges = a->body_count > 1 ? b->edge_of_symbol.items : NULL;
  for (size_t i = first; i < end; i++) {
    const ub_point *point = &a->points.items[b->kernel_points.items[i]];
    for (uint32_t j = 0; j < point->move_count; j++) {
      uint32_t symbol = a->moves.items[point->first_move + j].symbol;
      places[(edges ? edges[symbol] : symbol - state->first_symbol) + 1]++;
    }
  }
  places[0] = (uint32_t)b->moves.count;
  for (uint32_t i = 0; i < state->symbol_count; i++) places[i + 1] += places[i];
  ub_vec_reserve(a->scratch, &b->moves, places[state->symbol_count] - b->moves.count);
  b->moves.count = places[state->symbol_count];
  for (size_t i = first; i < end; i++) {
    const ub_point *point = &a->points.items[b->kernel_points.items[i]];
    for (uint32_t j = 0; j < point->move_count; j++) {
      const ub_move *move = &a->moves.items[point->first_move + j];
      b->moves.items[places[edges ? edges[move->symbol] : move->symbol - state->first_symbol]++] = *move;
    }
  }
}

static ub_draft_edge make_edge(ub_state_builder *b, uint32_t first_move, uint32_t end) {
  if (first_move == end) return (ub_draft_edge){0, 0, first_move};
  ub_move *moves = &b->moves.items[first_move];
  uint32_t target = end - first_move == 1 ? b->state_of_point.items[moves->to] : 0;
  if (!target) {
    b->targets.count = 0;
    for (uint32_t i = 0; i < end - first_move; i++) ub_vec_push(b->automaton.scratch, &b->targets, moves[i].to);
    if (b->leaf_classes) note_overlaps(b, moves, end - first_move);
    if (b->preferences) sort_by_preference(b, moves, end - first_move);
    target = find_state(b);
  }
  return (ub_draft_edge){target, moves->leaf, first_move};
}

static bool keeps_moves(const ub_automaton *a) { return a->width || a->body_count > 1; }

static void build_state(ub_state_builder *b, size_t number) {
  size_t first = number ? b->kernel_ends.items[number - 1] : 0, end = b->kernel_ends.items[number];
  ub_draft_state state = survey(b, first, end);
  bool has_rules = b->automaton.body_count > 1;
  if (has_rules) state.symbol_count = number_edges(b, first, end);
  if (!ub_charge(b->automaton.budget, state.symbol_count / 4 + (has_rules ? 4 : (end - first) * 4))) return;
  if (!keeps_moves(&b->automaton)) b->moves.count = 0;
  uint32_t first_move = (uint32_t)b->moves.count;
  sort_moves(b, &state, first, end);
  if (end - first > 1 || has_rules) ub_charge(b->automaton.budget, b->moves.count - first_move);
  if (b->tiers) drop_yielding_moves(b, first_move, state.symbol_count);
  for (uint32_t i = 0; i <= state.symbol_count; i++) {
    ub_draft_edge edge = make_edge(b, first_move, b->places.items[i]);
    ub_vec_push(b->automaton.scratch, &b->edges, edge);
    first_move = b->places.items[i];
  }
  ub_vec_push(b->automaton.scratch, &b->states, state);
}

static void pack(const ub_state_builder *b, ub_machine *machine) {
  const ub_automaton *a = &b->automaton;
  ub_state *states = ub_new(a->heap, ub_state, b->states.count);
  ub_edge *edges = ub_new(a->heap, ub_edge, b->edges.count);
  for (size_t i = 0; i < b->edges.count; i++) {
    const ub_draft_edge *edge = &b->edges.items[i];
    edges[i] = (ub_edge){edge->target ? &states[edge->target - 1] : NULL, edge->leaf, edge->first_move};
  }
  for (uint32_t i = 0; i < b->states.count; i++) {
    const ub_draft_state *state = &b->states.items[i];
    states[i] = (ub_state){&edges[state->first_edge], state->first_symbol, state->symbol_count, i, state->final};
  }
  *machine = (ub_machine){.states = states, .state_count = (uint32_t)b->states.count, .width = a->width};
  if (!keeps_moves(a)) return;
  machine->tiers = b->tiers;
  machine->points = ub_heap_copy(a->heap, a->points.items, a->points.count, sizeof(ub_point));
  machine->moves = ub_heap_copy(a->heap, b->moves.items, b->moves.count, sizeof(ub_move));
}

bool ub_states_build_opened(ub_state_builder *b, ub_machine *machine) {
  ub_automaton *a = &b->automaton;
  uint32_t count = a->body_count;
  if (count > 1) {
    ub_vec_zero(a->scratch, &b->predicted_in, count);
    ub_vec_zero(a->scratch, &b->edge_of_symbol, (size_t)b->first_rule + count);
  }
  b->kernel_points.count = b->kernel_ends.count = b->state_of_larger.count = 0;
  b->states.count = b->edges.count = b->moves.count = 0;
  b->ambiguity.symbol = b->conflict.symbol = UB_NONE;
  ub_symbols_free(a->scratch, &b->larger_kernels);
  ub_vec_zero(a->scratch, &b->state_of_point, a->points.count);
  ub_vec_zero(a->scratch, &b->targets, 1);
  find_state(b);
  for (size_t number = 0; number < b->kernel_ends.count && *a->budget; number++) build_state(b, number);
  if (!*a->budget) return false;
  // Without an ambiguity only one point of a state is ever live, so leaves from different points never meet.
  if (b->ambiguity.symbol == UB_NONE) b->conflict.symbol = UB_NONE;
  pack(b, machine);
  return true;
}
