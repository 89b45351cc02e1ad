// Explains each conflict with a short input that leads to it, and the two ways to read on.
#include "table/text/lookaheads.h"

enum { LONGEST_EXAMPLE = 40, DEEPEST_EXAMPLE = 200, SEARCH_STEPS = 1 << 24 };

// A point of a split, and whether the conflict's token may follow its rule on the way by which it was reached.
typedef struct {
  uint32_t split, point, follows;
} place;

typedef struct {
  place at;
  uint32_t parent;
  uint32_t symbol; // read on the way here; UB_NONE where a rule was entered
} visit;

typedef struct {
  ub_lr_builder *b;
  uint64_t *lengths;        // for each point, the fewest tokens that end its rule
  const ub_move **shortest; // and the move that they start with; NULL if none is needed
  uint64_t steps;           // left for all searches
  ub_symbols seen;
  UB_VEC(visit) visits;
  ub_buffer *message;
  uint32_t room; // for tokens in the example
} explainer;

static bool shorten(explainer *e, const ub_move *move) {
  uint32_t first_rule = e->b->tables->token_count;
  if (move->symbol < first_rule && e->b->tables->tokens[move->symbol].is_recovery) return false;
  uint64_t length = (move->symbol < first_rule ? 1 : e->lengths[move->symbol - first_rule]) + e->lengths[move->to];
  if (length >= e->lengths[move->from]) return false;
  e->lengths[move->from] = length;
  e->shortest[move->from] = move;
  return true;
}

static void find_shortest(explainer *e) {
  const ub_automaton *a = &e->b->states.automaton;
  e->lengths = ub_new(a->scratch, uint64_t, a->points.count);
  e->shortest = ub_new(a->scratch, const ub_move *, a->points.count);
  for (size_t i = 0; i < a->points.count; i++) e->lengths[i] = a->points.items[i].final ? 0 : UB_NONE;
  for (bool changed = true; changed && ub_charge(&e->steps, a->moves.count / 16 + 1);) {
    changed = false;
    for (size_t i = a->moves.count; i--;) changed |= shorten(e, &a->moves.items[i]);
  }
}

static void add_visit(explainer *e, visit next) {
  ub_heap *work = e->b->u->work;
  if (ub_symbols_add_new(work, &e->seen, ub_bytes_of(&next.at, 1))) ub_vec_push(work, &e->visits, next);
}

static uint32_t edge_of(const ub_machine *machine, uint32_t core, uint32_t symbol) {
  const ub_state *state = &machine->states[core];
  uint32_t low = 0;
  for (uint32_t count = state->symbol_count; count > 1; count -= count / 2)
    if (machine->moves[state->edges[low + count / 2].first_move].symbol <= symbol) low += count / 2;
  return low;
}

static void expand(explainer *e, uint32_t number, uint32_t token) {
  const ub_lr_builder *b = e->b;
  place at = e->visits.items[number].at;
  const ub_split *split = &b->splits.items[at.split];
  for (const ub_move *move = ub_first_move(b->tables, at.point); move < ub_end_move(b->tables, at.point); move++) {
    ub_charge(&e->steps, 1);
    if (move->symbol < b->tables->token_count && b->tables->tokens[move->symbol].is_recovery) continue;
    uint32_t target = split->targets[edge_of(&b->tables->machine, split->core, move->symbol)];
    add_visit(e, (visit){{target, move->to, at.follows}, number, move->symbol});
    if (move->symbol < b->tables->token_count) continue;
    bool follows = ub_bits_has(b->firsts + move->to * b->words, token) || (b->may_end[move->to] && at.follows);
    add_visit(e, (visit){{at.split, move->symbol - b->tables->token_count, follows}, number, UB_NONE});
  }
}

// The visit at which the conflict arises, or UB_NONE.
static uint32_t search(explainer *e, const ub_conflict *conflict) {
  add_visit(e, (visit){.parent = UB_NONE, .symbol = UB_NONE});
  uint32_t nearest = UB_NONE;
  for (uint32_t i = 0; i < e->visits.count && e->steps; i++) {
    place at = e->visits.items[i].at;
    if (at.split == conflict->split && at.point == conflict->points[0]) {
      if (at.follows || conflict->converges) return i;
      nearest = i;
    }
    expand(e, i, conflict->token);
  }
  return nearest;
}

static void say(explainer *e, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  ub_buffer_vformat(e->b->u->heap, e->message, format, arguments);
  va_end(arguments);
}

static void say_symbol(explainer *e, uint32_t symbol, int depth) {
  const ub_lr_tables *t = e->b->tables;
  if (!e->room) return;
  if (symbol < t->token_count) {
    say(e, --e->room ? " %v" : " ...", t->tokens[symbol].text);
  } else if (depth < DEEPEST_EXAMPLE && e->lengths[symbol - t->token_count]) {
    for (const ub_move *move = e->shortest[symbol - t->token_count]; move && ub_charge(&e->steps, 1);
         move = e->shortest[move->to])
      say_symbol(e, move->symbol, depth + 1);
  }
}

// Writes the input up to a visit, from the start or from where the visit's rule began.
static void say_path(explainer *e, uint32_t last, bool whole) {
  ub_indexes symbols = {0};
  for (uint32_t i = last; i != UB_NONE && (whole || e->visits.items[i].symbol != UB_NONE);
       i = e->visits.items[i].parent)
    if (e->visits.items[i].symbol != UB_NONE) ub_vec_push(e->b->u->work, &symbols, e->visits.items[i].symbol);
  for (e->room = LONGEST_EXAMPLE; symbols.count;) say_symbol(e, symbols.items[--symbols.count], 0);
}

static ub_text rule_name(const explainer *e, uint32_t point) {
  const ub_lr_tables *t = e->b->tables;
  return ub_tables_name(e->b->u->tables, t->rules[t->point_rules[point]].name);
}

static void say_readings(explainer *e, const ub_conflict *conflict, uint32_t found) {
  const ub_lr_tables *t = e->b->tables;
  if (conflict->converges) {
    say(e, "what follows the mark may belong to either of two places in <%v>, or to two nested uses of it",
        rule_name(e, conflict->points[0]));
    return;
  }
  say(e, "one reading ends <%v> at the mark, as [", rule_name(e, conflict->points[0]));
  say_path(e, found, false);
  if (!conflict->move)
    say(e, " ], and the other ends <%v> there", rule_name(e, conflict->points[1]));
  else if (conflict->token == UB_END_TOKEN)
    say(e, " ], and the other ends the input there");
  else
    say(e, " ], and the other goes on with %t in <%v>", t->tokens[conflict->token].shown,
        rule_name(e, conflict->move->from));
}

// A leaf of the rule that the conflict's first point is in: the one just read, if there is one.
static uint32_t site_of(const explainer *e, const ub_conflict *conflict) {
  const ub_automaton *a = &e->b->states.automaton;
  const ub_lr_tables *t = e->b->tables;
  if (conflict->converges) return t->leaves[conflict->move->leaf].site;
  uint32_t point = conflict->points[0], symbol = point < t->rule_count ? t->token_count + point : UB_NONE;
  const ub_node *node = a->nodes + a->point_nodes.items[point];
  for (uint32_t i = 0; symbol == UB_NONE && i < node->size; i++)
    if (node[i].kind == UB_NODE_LEAF) return t->leaves[node[i].leaf].site;
  for (uint32_t i = 0; i < t->leaf_count; i++)
    if (t->leaves[i].symbol == symbol) return t->leaves[i].site;
  return t->leaves[0].site;
}

static void explain(explainer *e, const ub_conflict *conflict) {
  ub_unpacker *u = e->b->u;
  ub_problem *warning = ub_problems_add(u->heap, &u->tables->warnings, UB_GRAMMAR, "conflict in the input [");
  warning->site = site_of(e, conflict);
  e->message = &warning->message;
  uint32_t found = search(e, conflict);
  if (found == UB_NONE) say(e, " ...");
  say_path(e, found, true);
  say(e, " \u2022");
  e->room = LONGEST_EXAMPLE;
  uint32_t next = conflict->converges ? conflict->move->symbol : conflict->token;
  if (next != UB_END_TOKEN) say_symbol(e, next, 0);
  say(e, " ]: ");
  say_readings(e, conflict, found);
  say(e, "; the parser follows both");
  ub_heap_clear(u->work);
  memset(&e->seen, 0, sizeof e->seen);
  memset(&e->visits, 0, sizeof e->visits);
}

void ub_conflicts_report(ub_lr_builder *b) {
  if (!b->conflicts.count) return;
  explainer e = {.b = b, .steps = SEARCH_STEPS};
  find_shortest(&e);
  for (size_t i = 0; i < b->conflicts.count && i < UB_MOST_CONFLICTS; i++) explain(&e, &b->conflicts.items[i]);
  if (b->conflicts.count > UB_MOST_CONFLICTS)
    ub_problems_add(b->u->heap, &b->u->tables->warnings, UB_GRAMMAR,
                    "there are more than %u conflicts, and the rest are not shown", (uint64_t)UB_MOST_CONFLICTS)
        ->site = b->tables->leaves[0].site;
}
