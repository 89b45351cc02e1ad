// Lookaheads as precise as LR(1)'s. States with one core are merged only where Pager's test of weak compatibility shows
// that no conflict can come of it, so most grammars get no more states than LALR would give them.
#include "table/text/lookaheads.h"

// Tells whether `to` grew.
static bool add_all(const ub_lr_builder *b, uint64_t *to, const uint64_t *from) {
  uint64_t gained = 0;
  for (size_t i = 0; i < b->words; i++) {
    gained |= from[i] & ~to[i];
    to[i] |= from[i];
  }
  return gained != 0;
}

static uint64_t *set_at(const ub_lr_builder *b, uint64_t *sets, size_t index) { return sets + index * b->words; }
static void charge_on_sets(ub_lr_builder *b, uint64_t count) { ub_lr_charge(b, 1 + count * (b->words + 4) / 128); }

static bool extend_first(ub_lr_builder *b, uint32_t point) {
  const ub_lr_tables *t = b->tables;
  uint64_t *first = set_at(b, b->firsts, point);
  bool grew = false, ends = t->machine.points[point].final;
  for (const ub_move *move = ub_first_move(t, point); move < ub_end_move(t, point); move++) {
    uint32_t rule = move->symbol - t->token_count;
    if (move->symbol < t->token_count) {
      grew |= !ub_bits_has(first, move->symbol);
      ub_bits_add(first, move->symbol);
      continue;
    }
    grew |= add_all(b, first, set_at(b, b->firsts, rule));
    if (!b->may_end[rule]) continue;
    grew |= add_all(b, first, set_at(b, b->firsts, move->to));
    ends |= b->may_end[move->to];
  }
  grew |= ends != b->may_end[point];
  b->may_end[point] = ends;
  return grew;
}

// Passes alternate in direction, so a long chain of rules settles at once whichever way it runs.
static void find_firsts(ub_lr_builder *b) {
  const ub_automaton *a = &b->states.automaton;
  uint32_t count = (uint32_t)a->points.count;
  charge_on_sets(b, (uint64_t)count * 16);
  b->firsts = ub_new(b->u->scratch, uint64_t, count * b->words);
  b->may_end = ub_new(b->u->scratch, bool, count);
  for (bool grew = true, backwards = true; grew; backwards = !backwards) {
    charge_on_sets(b, a->moves.count + count);
    grew = false;
    for (uint32_t i = 0; i < count; i++) grew |= extend_first(b, backwards ? count - 1 - i : i);
  }
  for (uint32_t rule = 0; rule < b->tables->rule_count; rule++) b->tables->rules[rule].nullable = b->may_end[rule];
}

ub_members ub_core_members(const ub_lr_builder *b, uint32_t core) {
  const uint32_t *ends = b->states.kernel_ends.items, first = core ? ends[core - 1] : 0;
  ub_members members = {b->states.kernel_points.items + first, ends[core] - first, 0};
  while (members.kernel_count < members.count && members.points[members.kernel_count] >= b->tables->rule_count)
    members.kernel_count++;
  return members;
}

static uint64_t *closure_set(const ub_lr_builder *b, uint32_t rule, bool if_empty) {
  return set_at(b, b->closure, (size_t)rule * 2 + if_empty);
}

const uint64_t *ub_focus_follow(const ub_lr_builder *b, uint32_t point) {
  return point < b->tables->rule_count ? closure_set(b, point, false) : set_at(b, b->focus->follows, b->places[point]);
}

const uint64_t *ub_focus_reduces_on(const ub_lr_builder *b, uint32_t point) {
  return point < b->tables->rule_count ? closure_set(b, point, true) : ub_focus_follow(b, point);
}

uint8_t ub_focus_origin(const ub_lr_builder *b, uint32_t point) {
  return point < b->tables->rule_count ? UB_SELF : b->focus->origins[b->places[point]];
}

static bool predict(ub_lr_builder *b, const ub_move *move, bool if_empty) {
  uint64_t *follow = closure_set(b, move->symbol - b->tables->token_count, if_empty);
  bool grew = add_all(b, follow, set_at(b, b->firsts, move->to));
  if (b->may_end[move->to])
    grew |= add_all(b, follow, (if_empty ? ub_focus_reduces_on : ub_focus_follow)(b, move->from));
  return grew;
}

void ub_split_focus(ub_lr_builder *b, const ub_split *split) {
  const ub_lr_tables *t = b->tables;
  ub_members members = ub_core_members(b, split->core);
  b->focus = split;
  for (uint32_t i = 0; i < members.kernel_count; i++) b->places[members.points[i]] = i;
  for (uint32_t i = members.kernel_count; i < members.count; i++)
    memset(closure_set(b, members.points[i], false), 0, 2 * b->words * sizeof *b->closure);
  for (bool grew = true; grew;) {
    uint64_t moves = 0;
    grew = false;
    for (uint32_t i = 0; i < members.count; i++) {
      for (const ub_move *move = ub_first_move(t, members.points[i]); move < ub_end_move(t, members.points[i]);
           move++) {
        moves++;
        if (move->symbol < t->token_count) continue;
        grew |= predict(b, move, false);
        if (!(t->leaves[move->leaf].flags & UB_SKIPPABLE)) grew |= predict(b, move, true);
      }
    }
    charge_on_sets(b, moves);
  }
}

bool ub_focus_sources(const ub_lr_builder *b, const ub_edge *edge, uint8_t sources[UB_ORIGINS]) {
  const ub_move *moves = b->tables->machine.moves;
  unsigned used = 0, count = 0;
  for (uint32_t i = edge->first_move; i < edge[1].first_move; i++) used |= 1U << ub_focus_origin(b, moves[i].from);
  for (unsigned age = 0; age <= UB_ORIGINS; age++) {
    uint8_t origin = age ? (uint8_t)(age - 1) : UB_SELF;
    if (!(used >> origin & 1)) continue;
    if (count == UB_ORIGINS) return false;
    sources[count++] = origin;
  }
  for (; count && count < UB_ORIGINS; count++) sources[count] = sources[0];
  return true;
}

static bool is_within(const uint64_t *part, const uint64_t *whole, size_t words) {
  for (size_t i = 0; i < words; i++)
    if (part[i] & ~whole[i]) return false;
  return true;
}

// Precedence may end a rule where a token could be taken, which is right only if the token can really follow. So the
// lookaheads are exact for tokens that have one.
static bool agree_on_listed(const ub_lr_builder *b, const ub_split *x, const ub_split *y, uint32_t count) {
  for (size_t i = 0; b->has_levels && i < count * b->words; i++)
    if ((x->follows[i] ^ y->follows[i]) & b->listed[i % b->words]) return false;
  return true;
}

// A merge is safe unless it makes two points share a token that they share in neither state.
static bool may_merge(ub_lr_builder *b, const ub_split *x, const ub_split *y, uint32_t count) {
  charge_on_sets(b, count);
  if (memcmp(x->origins, y->origins, count) != 0 || !agree_on_listed(b, x, y, count)) return false;
  if (is_within(y->follows, x->follows, count * b->words)) return true;
  charge_on_sets(b, (uint64_t)count * count);
  for (uint32_t i = 0; i < count; i++) {
    const uint64_t *xi = set_at(b, x->follows, i), *yi = set_at(b, y->follows, i);
    for (uint32_t j = 0; j < i; j++) {
      const uint64_t *xj = set_at(b, x->follows, j), *yj = set_at(b, y->follows, j);
      if ((ub_sets_meet(b, xi, yj) || ub_sets_meet(b, yi, xj)) && !ub_sets_meet(b, xi, xj) && !ub_sets_meet(b, yi, yj))
        return false;
    }
  }
  return true;
}

typedef struct {
  uint32_t *first_of_core;
  ub_indexes queue;
  ub_split draft; // with room for any kernel
} worklist;

static void enqueue(ub_lr_builder *b, worklist *w, uint32_t split) {
  if (!b->splits.items[split].queued) ub_vec_push(b->u->scratch, &w->queue, split);
  b->splits.items[split].queued = true;
}

static uint32_t add_split(ub_lr_builder *b, worklist *w, uint32_t count) {
  ub_heap *heap = b->u->scratch;
  uint32_t core = w->draft.core, edges = b->tables->machine.states[core].symbol_count;
  ub_lr_charge(b, 4 + edges / 4 + count * b->words / 4);
  ub_split split = {.core = core, .next_of_core = w->first_of_core[core], .number = UB_NONE};
  split.origins = ub_heap_copy(heap, w->draft.origins, count, 1);
  split.follows = ub_heap_copy(heap, w->draft.follows, count * b->words, sizeof(uint64_t));
  split.targets = ub_new(heap, uint32_t, edges);
  w->first_of_core[core] = (uint32_t)b->splits.count;
  ub_vec_push(heap, &b->splits, split);
  enqueue(b, w, w->first_of_core[core]);
  return w->first_of_core[core];
}

// The split that takes the draft: the one that took it before, if it still can. Split 0 is no edge's target.
static uint32_t settle_draft(ub_lr_builder *b, worklist *w, uint32_t before) {
  uint32_t count = ub_core_members(b, w->draft.core).kernel_count, found = before;
  if (!found || !may_merge(b, &b->splits.items[found], &w->draft, count))
    for (found = w->first_of_core[w->draft.core]; found && !may_merge(b, &b->splits.items[found], &w->draft, count);)
      found = b->splits.items[found].next_of_core;
  if (!found) return add_split(b, w, count);
  for (uint32_t i = 0; i < count; i++)
    if (add_all(b, set_at(b, b->splits.items[found].follows, i), set_at(b, w->draft.follows, i))) enqueue(b, w, found);
  return found;
}

static void draft_target(ub_lr_builder *b, ub_split *draft, const ub_edge *edge) {
  draft->core = edge->target->number;
  ub_members members = ub_core_members(b, draft->core);
  memset(draft->follows, 0, members.kernel_count * b->words * sizeof *draft->follows);
  uint8_t sources[UB_ORIGINS] = {0};
  bool fits = ub_focus_sources(b, edge, sources);
  for (uint32_t i = edge->first_move; i < edge[1].first_move; i++) {
    const ub_move *move = &b->tables->machine.moves[i];
    uint32_t place = ub_find_sorted(members.points, members.kernel_count, move->to);
    add_all(b, set_at(b, draft->follows, place), ub_focus_follow(b, move->from));
    uint8_t origin = 0;
    while (fits && origin + 1 < UB_ORIGINS && sources[origin] != ub_focus_origin(b, move->from)) origin++;
    draft->origins[place] = origin;
  }
}

static void follow_edges(ub_lr_builder *b, worklist *w, uint32_t number) {
  b->splits.items[number].queued = false;
  ub_split split = b->splits.items[number];
  const ub_state *core = &b->tables->machine.states[split.core];
  ub_split_focus(b, &split);
  ub_lr_charge(b, core->symbol_count / 16);
  for (uint32_t i = 0; i < core->symbol_count; i++) {
    draft_target(b, &w->draft, &core->edges[i]);
    split.targets[i] = settle_draft(b, w, split.targets[i]);
  }
  b->focus = NULL;
}

static void number_splits(ub_lr_builder *b) {
  b->splits.items[0].number = 0;
  ub_vec_push(b->u->scratch, &b->order, 0);
  for (size_t i = 0; i < b->order.count; i++) {
    const ub_split *split = &b->splits.items[b->order.items[i]];
    for (uint32_t j = 0; j < b->tables->machine.states[split->core].symbol_count; j++) {
      ub_split *target = &b->splits.items[split->targets[j]];
      if (target->number != UB_NONE) continue;
      target->number = (uint32_t)b->order.count;
      ub_vec_push(b->u->scratch, &b->order, split->targets[j]);
    }
  }
}

void ub_lookaheads_build(ub_lr_builder *b) {
  ub_heap *heap = b->u->scratch;
  size_t points = b->states.automaton.points.count;
  b->words = ub_bits_size(b->tables->token_count);
  b->listed = ub_new(heap, uint64_t, b->words);
  for (uint32_t token = 0; token < b->tables->token_count; token++)
    if (b->tables->tokens[token].precedence.level) ub_bits_add(b->listed, token);
  find_firsts(b);
  b->places = ub_new(heap, uint32_t, points);
  b->closure = ub_new(heap, uint64_t, b->words * 2 * b->tables->rule_count);
  worklist w = {
      .first_of_core = ub_new(heap, uint32_t, b->tables->machine.state_count),
      .draft = {.origins = ub_new(heap, uint8_t, points), .follows = ub_new(heap, uint64_t, points * b->words)}};
  add_split(b, &w, 0);
  for (size_t i = 0; i < w.queue.count; i++) follow_edges(b, &w, w.queue.items[i]);
  number_splits(b);
}
