#include "table/automaton.h"

static uint32_t depth_of(const ub_scope *scope) { return scope ? scope->depth : 0; }
static ub_node_place *place_of(const ub_automaton *a, const ub_node *node) { return &a->places.items[node - a->nodes]; }

static uint32_t add_point(ub_automaton *a, const ub_node *matched, const ub_scope *scope) {
  ub_vec_push(a->scratch, &a->points, (ub_point){.scope = scope});
  ub_vec_push(a->scratch, &a->point_nodes, (uint32_t)(matched - a->nodes));
  return (uint32_t)a->points.count - 1;
}

// Scopes that cannot be open together share their words.
static const ub_scope *add_scope(ub_automaton *a, ub_scope scope) {
  scope.offset = scope.outer ? scope.outer->offset + scope.outer->words : 0;
  scope.depth = depth_of(scope.outer) + 1;
  if (scope.offset + scope.words > a->width) a->width = scope.offset + scope.words;
  return ub_heap_copy(a->heap, &scope, 1, sizeof scope);
}

static void place(ub_automaton *a, const ub_node *node, const ub_node *parent, const ub_scope *scope, uint32_t point);

// A body that can match nothing can make up any shortfall, so it has no minimum.
static void place_repeat(ub_automaton *a, const ub_node *node, const ub_scope *scope, uint32_t point) {
  uint64_t min = node[1].nullable ? 0 : node->min;
  if (min > 1 || (node->max > 1 && node->max != UB_UNBOUNDED))
    scope = add_scope(a, (ub_scope){.outer = scope, .words = 2, .member = UB_NONE, .min = min, .max = node->max});
  place(a, node + 1, node, scope, node->max > 1 ? add_point(a, node + 1, scope) : point);
}

// The counter is the number of required members seen, and then a bit for each member.
static void place_any_order(ub_automaton *a, const ub_node *node, const ub_scope *outer) {
  ub_scope member = {.outer = outer};
  uint32_t count = 0, point = UB_NONE;
  ub_each_child (child, node) {
    member.min += node->kind == UB_NODE_ALL && !child->nullable;
    count++;
  }
  member.words = 1 + (count + 63) / 64;
  ub_each_child (child, node) {
    member.required = node->kind == UB_NODE_ALL && !child->nullable;
    const ub_scope *scope = add_scope(a, member);
    if (point == UB_NONE) point = add_point(a, child, scope);
    place(a, child, node, scope, point);
    member.member++;
  }
}

// The counter is the number of members that have come often enough, and then a count for each member.
static void place_interleaved(ub_automaton *a, const ub_node *node, const ub_scope *outer) {
  ub_scope member = {.outer = outer, .words = 1, .interleaves = true};
  uint32_t point = UB_NONE;
  ub_each_child (child, node) {
    member.min += !child->nullable;
    member.words++;
  }
  ub_each_child (child, node) {
    bool repeats = child->kind == UB_NODE_REPEAT;
    member.required = !child->nullable;
    member.least = repeats && member.required ? child->min : member.required;
    member.max = repeats ? child->max : 1;
    const ub_scope *scope = add_scope(a, member);
    if (point == UB_NONE) point = add_point(a, child, scope);
    *place_of(a, child) = (ub_node_place){(uint32_t)(node - a->nodes), point, scope};
    place(a, child + repeats, node, scope, point);
    member.member++;
  }
}

// Nodes after which the same things may come share a point, so a choice of any size has one.
static void place(ub_automaton *a, const ub_node *node, const ub_node *parent, const ub_scope *scope, uint32_t point) {
  *place_of(a, node) = (ub_node_place){parent ? (uint32_t)(parent - a->nodes) : UB_NONE, point, scope};
  if (node->kind == UB_NODE_REPEAT) {
    place_repeat(a, node, scope, point);
  } else if (node->kind == UB_NODE_ALL && node->leaf == UB_INTERLEAVES) {
    place_interleaved(a, node, scope);
  } else if (node->kind == UB_NODE_ALL || node->kind == UB_NODE_SOME) {
    place_any_order(a, node, scope);
  } else {
    ub_each_child (child, node) {
      bool last = node->kind == UB_NODE_CHOICE || child + child->size == node + node->size;
      place(a, child, node, scope, last ? point : add_point(a, child, scope));
    }
  }
}

void ub_automaton_open(ub_automaton *a, const ub_node *bodies, uint32_t count) {
  a->nodes = bodies;
  a->body_count = count;
  a->points.count = a->point_nodes.count = a->moves.count = a->width = 0;
  const ub_node *end = bodies;
  for (uint32_t i = 0; i < count; i++, end += end->size) add_point(a, end, NULL);
  ub_vec_zero(a->scratch, &a->places, (size_t)(end - bodies));
  for (const ub_node *body = bodies; body < end; body += body->size)
    place(a, body, NULL, NULL, add_point(a, body, NULL));
}

typedef ub_move_origin origin;

static bool add_first_of_siblings(ub_automaton *a, origin from, const ub_node *first, const ub_node *parent);

static void add_first(ub_automaton *a, origin from, const ub_node *node);

// Adds the alternatives that have been put off, the latest first, until `left` remain.
static void add_late_branches(ub_automaton *a, size_t left) {
  while (a->late.count > left) {
    ub_late_branches branches = a->late.items[--a->late.count];
    if (branches.first + branches.first->size < branches.end)
      a->late.items[a->late.count++].first += branches.first->size;
    add_first(a, branches.from, branches.first);
  }
}

// Only rules for text have readings to prefer.
static void add_first_of_choice(ub_automaton *a, origin from, const ub_node *choice) {
  ub_each_child (child, choice) {
    bool is_enough = child->nullable && a->body_count > 1 && child + child->size < choice + choice->size;
    if (is_enough)
      ub_vec_push(a->scratch, &a->late, (ub_late_branches){from, child + child->size, choice + choice->size});
    add_first(a, from, child);
    if (is_enough) break;
  }
}

static void add_first(ub_automaton *a, origin from, const ub_node *node) {
  size_t late = a->late.count;
  if (!ub_charge(a->budget, node->kind == UB_NODE_LEAF ? a->leaves[node->leaf].count : node->kind != UB_NODE_REPEAT))
    return;
  if (node->kind == UB_NODE_LEAF) {
    const ub_node_place *to = place_of(a, node);
    const ub_leaf_symbols *leaf = &a->leaves[node->leaf];
    ub_move move = {to->scope,
                    from.point,
                    to->point,
                    0,
                    node->leaf,
                    (uint16_t)(depth_of(a->points.items[from.point].scope) - from.kept),
                    (uint16_t)(depth_of(to->scope) - from.counted),
                    (uint32_t)a->moves.count};
    for (uint32_t i = 0; i < leaf->count; i++) {
      move.symbol = leaf->symbols[i];
      ub_vec_push(a->scratch, &a->moves, move);
    }
  } else if (node->kind == UB_NODE_SEQUENCE) {
    add_first_of_siblings(a, from, node + 1, node);
  } else if (node->kind == UB_NODE_CHOICE) {
    add_first_of_choice(a, from, node);
  } else if (node->kind != UB_NODE_REPEAT || node->max > 0) {
    ub_each_child (child, node) add_first(a, from, child);
  }
  if (a->late.count > late && (!node->nullable || node->kind > UB_NODE_CHOICE)) add_late_branches(a, late);
}

// Tells whether all of the siblings from `first` on may be left out.
static bool add_first_of_siblings(ub_automaton *a, origin from, const ub_node *first, const ub_node *parent) {
  for (const ub_node *node = first; node < parent + parent->size && *a->budget; node += node->size) {
    add_first(a, from, node);
    if (!node->nullable) return false;
  }
  return true;
}

// Adds what may follow a node, climbing while its parent may end. Tells whether the body may.
static bool add_follow(ub_automaton *a, uint32_t point, const ub_node *node) {
  while (place_of(a, node)->parent != UB_NONE) {
    const ub_node *parent = a->nodes + place_of(a, node)->parent;
    origin from = {point, depth_of(place_of(a, node)->scope), depth_of(place_of(a, parent)->scope)};
    if (parent->kind == UB_NODE_SEQUENCE) {
      if (!add_first_of_siblings(a, from, node + node->size, parent)) return false;
    } else if (parent->kind == UB_NODE_REPEAT ? parent->max > 1 : parent->kind != UB_NODE_CHOICE) {
      add_first(a, from, parent);
    }
    node = parent;
  }
  return true;
}

static void add_loops(ub_automaton *a, uint32_t point, uint32_t leaf) {
  ub_move loop = {.scope = a->points.items[point].scope, .from = point, .to = point, .leaf = leaf};
  if (!ub_charge(a->budget, a->leaves[leaf].count)) return;
  for (uint32_t i = 0; i < a->leaves[leaf].count; i++) {
    loop.symbol = a->leaves[leaf].symbols[i];
    ub_vec_push(a->scratch, &a->moves, loop);
  }
}

const ub_point *ub_automaton_explore(ub_automaton *a, uint32_t point) {
  ub_point *explored = &a->points.items[point];
  if (explored->explored) return explored;
  explored->explored = true;
  explored->first_move = (uint32_t)a->moves.count;
  const ub_node *node = a->nodes + a->point_nodes.items[point];
  if (point < a->body_count) add_first(a, (origin){.point = point}, node);
  explored->final = point < a->body_count ? node->nullable : add_follow(a, point, node);
  explored->end_rank = (uint32_t)a->moves.count;
  add_late_branches(a, 0);
  if (a->anywhere) add_loops(a, point, a->anywhere - 1);
  explored->move_count = (uint32_t)a->moves.count - explored->first_move;
  return explored;
}

bool ub_moves_exclude(const ub_automaton *automaton, const ub_move *a, const ub_move *b) {
  if (a->leaves == b->leaves) return false;
  const ub_move *inner = a->leaves < b->leaves ? a : b;
  const ub_scope *kept = automaton->points.items[inner->from].scope, *counted = inner->scope;
  for (uint32_t i = 0; i < inner->leaves; i++) kept = kept->outer;
  for (uint32_t i = 1; i < inner->enters; i++) counted = counted->outer;
  if (!inner->enters || counted->depth != kept->depth) return false;
  if (counted->interleaves) return counted->least == counted->max;
  return counted->member == UB_NONE ? counted->min == counted->max : counted->required;
}

bool ub_move_is_certain(const ub_automaton *automaton, const ub_move *move) {
  const ub_scope *kept = automaton->points.items[move->from].scope;
  for (uint32_t i = 0; i < move->leaves; i++, kept = kept->outer)
    if (kept->min > (kept->member == UB_NONE)) return false;
  if (!move->enters || !kept) return true;
  const ub_scope *outermost = move->scope;
  for (uint32_t i = 1; i < move->enters; i++) outermost = outermost->outer;
  return outermost->depth != kept->depth || outermost->max == UB_UNBOUNDED;
}
