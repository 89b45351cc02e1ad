#include "write/xml/order.h"

#include <string.h>

// The budget is in visits to nodes and shares.
enum { PASSES_IN_BUDGET = 4096, LEAST_BUDGET = 4000000, ROUNDS_BEFORE_SEARCH = 8 };

static uint64_t smaller(uint64_t a, uint64_t b) { return a < b ? a : b; }
static uint64_t larger(uint64_t a, uint64_t b) { return a > b ? a : b; }
static uint64_t minus(uint64_t a, uint64_t b) { return a > b ? a - b : 0; }
static uint64_t times(uint64_t a, uint64_t b) { return a && b > UB_PLENTY / a ? UB_PLENTY : a * b; }

static bool is_empty(ub_range range) { return range.least > range.most; }
static ub_range both(ub_range a, ub_range b) { return (ub_range){larger(a.least, b.least), smaller(a.most, b.most)}; }
static ub_range sum(ub_range a, ub_range b) { return (ub_range){a.least + b.least, a.most + b.most}; }

// What one term of a sum can be, if the sum is to be within `goal`.
static ub_range narrow_term(ub_range term, ub_range terms, ub_range goal) {
  return both(term, (ub_range){minus(goal.least, terms.most - term.most), minus(goal.most, terms.least - term.least)});
}

static bool charge(ub_orderer *o, uint64_t cost) {
  o->budget = minus(o->budget, cost);
  return o->budget > 0;
}

static ub_node_count *count_of(const ub_orderer *o, const ub_node *node) { return &o->counts.items[node - o->nodes]; }

// A body that can match nothing makes up any shortfall.
static uint64_t fewest_passes(const ub_node *repeat) { return repeat[1].nullable ? 0 : repeat->min; }

static ub_range sum_of_children(const ub_orderer *o, const ub_node *node) {
  ub_range total = {0, 0};
  ub_each_child (child, node) total = sum(total, count_of(o, child)->matches);
  return total;
}

static ub_range matches_of_repeat(const ub_node *repeat, ub_range passes) {
  ub_range matches = {0, fewest_passes(repeat) ? passes.most / repeat->min : UB_PLENTY};
  if (passes.least) matches.least = repeat->max ? (passes.least - 1) / repeat->max + 1 : UB_PLENTY + 1;
  return matches;
}

static ub_range matches_from_below(const ub_orderer *o, const ub_node *node) {
  ub_range matches = {0, UB_PLENTY};
  if (node->kind == UB_NODE_LEAF) return both(matches, o->leaves.items[node->leaf]);
  if (node->kind == UB_NODE_CHOICE) return both(matches, sum_of_children(o, node));
  if (node->kind == UB_NODE_REPEAT) return matches_of_repeat(node, count_of(o, node + 1)->matches);
  ub_each_child (child, node) matches = both(matches, count_of(o, child)->matches);
  return matches;
}

static bool count_upwards(ub_orderer *o) {
  memset(o->leaves.items, 0, o->leaves.count * sizeof *o->leaves.items);
  for (const ub_share *share = o->shares.items; share < o->shares.items + o->shares.count; share++)
    o->leaves.items[share->leaf] = sum(o->leaves.items[share->leaf], share->taken);
  for (size_t i = o->nodes->size; i--;) {
    o->counts.items[i].matches = matches_from_below(o, o->nodes + i);
    if (is_empty(o->counts.items[i].matches)) return false;
  }
  return true;
}

static bool narrow_share(ub_share *share, ub_range taken, bool *changed) {
  *changed |= taken.least != share->taken.least || taken.most != share->taken.most;
  share->taken = taken;
  return !is_empty(taken);
}

static bool narrow_children(ub_orderer *o, const ub_node *node, bool *changed) {
  ub_range own = count_of(o, node)->matches;
  if (is_empty(own)) return false;
  if (node->kind == UB_NODE_LEAF) {
    for (uint32_t i = o->first_shares.items[node->leaf]; i != UB_NONE; i = o->shares.items[i].next) {
      ub_share *share = &o->shares.items[i];
      if (!narrow_share(share, narrow_term(share->taken, o->leaves.items[node->leaf], own), changed)) return false;
    }
    return true;
  }
  if (node->kind == UB_NODE_REPEAT) own = (ub_range){times(own.least, fewest_passes(node)), times(own.most, node->max)};
  ub_range terms = sum_of_children(o, node);
  ub_each_child (child, node) {
    ub_range *matches = &count_of(o, child)->matches;
    *matches = node->kind == UB_NODE_CHOICE ? narrow_term(*matches, terms, own) : both(*matches, own);
  }
  return true;
}

static bool count_downwards(ub_orderer *o, bool *changed) {
  o->counts.items->matches = both(o->counts.items->matches, (ub_range){1, 1});
  for (size_t i = 0; i < o->nodes->size; i++)
    if (!narrow_children(o, o->nodes + i, changed)) return false;
  return true;
}

// The shares of a key must add up to its total.
static bool narrow_by_keys(ub_orderer *o, bool *changed) {
  ub_share *end = o->shares.items + o->shares.count;
  for (ub_share *first = o->shares.items, *after = first; first < end; first = after) {
    ub_range terms = {0, 0};
    for (; after < end && after->key == first->key; after++) terms = sum(terms, after->taken);
    if (is_empty(both(terms, first->total))) return false;
    for (ub_share *share = first; share < after; share++)
      if (!narrow_share(share, narrow_term(share->taken, terms, share->total), changed)) return false;
  }
  return true;
}

static ub_share *first_undecided(const ub_orderer *o) {
  for (ub_share *share = o->shares.items; share < o->shares.items + o->shares.count; share++)
    if (share->taken.least < share->taken.most) return share;
  return NULL;
}

// Narrows the shares to what the expression allows. False if it allows nothing.
static bool propagate(ub_orderer *o) {
  bool changed = true;
  for (int round = 0; changed && (round < ROUNDS_BEFORE_SEARCH || !first_undecided(o)); round++) {
    changed = false;
    if (!charge(o, o->nodes->size + o->shares.count)) return false;
    if (!narrow_by_keys(o, &changed) || !count_upwards(o) || !count_downwards(o, &changed)) return false;
  }
  return true;
}

// Keeps the shares as they are, but for one, to try later.
static void put_off(ub_orderer *o, ub_share *share, ub_range taken) {
  enum { COST_OF_MEMORY = 8 };
  if (is_empty(taken) || !charge(o, COST_OF_MEMORY * o->shares.count)) return;
  share->taken = taken;
  for (size_t i = 0; i < o->shares.count; i++) ub_vec_push(o->heap, &o->untried, o->shares.items[i].taken);
}

// A share takes all it can. One of a generator, whose length is unknown, is counted as taking as few as it can.
static void guess(ub_orderer *o, ub_share *share) {
  ub_range range = share->taken;
  uint64_t chosen = share->total.most == UB_PLENTY ? range.least : range.most;
  ub_range rest = chosen == range.most ? (ub_range){range.least, chosen - 1} : (ub_range){chosen + 1, range.most};
  uint64_t middle = rest.least + (rest.most - rest.least) / 2;
  put_off(o, share, (ub_range){rest.least, middle});
  put_off(o, share, (ub_range){middle + 1, rest.most});
  share->taken = (ub_range){chosen, chosen};
}

static bool search(ub_orderer *o) {
  o->untried.count = 0;
  while (o->budget) {
    if (propagate(o)) {
      ub_share *share = first_undecided(o);
      if (!share) return true;
      guess(o, share);
      continue;
    }
    if (!o->untried.count) return false;
    o->untried.count -= o->shares.count;
    for (size_t i = 0; i < o->shares.count; i++) o->shares.items[i].taken = o->untried.items[o->untried.count + i];
  }
  return false;
}

// Settles how often each child of a node is matched in all, given the node's own number.
static void settle_children(ub_orderer *o, const ub_node *node) {
  ub_node_count *own = count_of(o, node);
  own->cursor = node->kind == UB_NODE_LEAF ? o->first_shares.items[node->leaf] : 1;
  uint64_t spare = minus(own->left, sum_of_children(o, node).least);
  ub_each_child (child, node) {
    ub_node_count *count = count_of(o, child);
    if (node->kind == UB_NODE_REPEAT) {
      count->left = larger(count->matches.least, times(own->left, fewest_passes(node)));
    } else if (node->kind == UB_NODE_CHOICE) {
      uint64_t extra = smaller(spare, count->matches.most - count->matches.least);
      count->left = count->matches.least + extra;
      spare -= extra;
    } else {
      count->left = own->left;
    }
  }
}

static void write_leaf(ub_orderer *o, const ub_node *leaf, uint64_t wanted) {
  ub_node_count *own = count_of(o, leaf);
  own->left -= wanted;
  while (wanted && own->cursor != UB_NONE) {
    ub_share *share = &o->shares.items[own->cursor];
    uint64_t count = smaller(wanted, share->taken.least);
    if (count) ub_vec_push(o->heap, o->order, (ub_stretch){share->key, share->leaf, count});
    wanted -= count;
    share->taken.least -= count;
    if (!share->taken.least) own->cursor = share->next;
  }
}

// Writes the next `wanted` matches of a node.
static void write_matches(ub_orderer *o, const ub_node *node, uint64_t wanted) {
  if (node->kind == UB_NODE_LEAF) {
    write_leaf(o, node, wanted);
    return;
  }
  ub_node_count *own = count_of(o, node);
  for (; wanted && charge(o, 1); wanted--) {
    own->left--;
    if (node->kind == UB_NODE_REPEAT) {
      uint64_t owed_later = times(own->left, fewest_passes(node));
      write_matches(o, node + 1, smaller(node->max, minus(count_of(o, node + 1)->left, owed_later)));
    } else if (node->kind == UB_NODE_CHOICE) {
      while (own->cursor < node->size && !count_of(o, node + own->cursor)->left) own->cursor += node[own->cursor].size;
      if (own->cursor < node->size) write_matches(o, node + own->cursor, 1);
    } else {
      ub_each_child (child, node) write_matches(o, child, 1);
    }
  }
}

// Links the shares of each leaf, and gives the number of children that are known to be there.
static uint64_t link_shares(ub_orderer *o, uint32_t leaf_count) {
  uint64_t children = 0;
  ub_vec_zero(o->heap, &o->first_shares, leaf_count);
  memset(o->first_shares.items, 0xFF, leaf_count * sizeof *o->first_shares.items);
  for (size_t i = o->shares.count; i--;) {
    ub_share *share = &o->shares.items[i];
    share->taken = (ub_range){0, share->total.most};
    share->next = o->first_shares.items[share->leaf];
    o->first_shares.items[share->leaf] = (uint32_t)i;
    children += share->total.least;
  }
  return children;
}

ub_order_result ub_order_find(ub_orderer *o, const ub_node *expression, uint32_t leaf_count, ub_stretches *order) {
  o->nodes = expression;
  o->order = order;
  ub_vec_zero(o->heap, &o->counts, expression->size);
  ub_vec_zero(o->heap, &o->leaves, leaf_count);
  uint64_t children = link_shares(o, leaf_count);
  o->budget = LEAST_BUDGET + (uint64_t)PASSES_IN_BUDGET * expression->size + 64 * o->shares.count;
  if (!search(o)) return o->budget ? UB_ORDER_NONE : UB_ORDER_TOO_HARD;
  count_upwards(o);
  o->counts.items->left = 1;
  for (size_t i = 0; i < expression->size; i++) settle_children(o, expression + i);
  o->budget = LEAST_BUDGET + (children + 1) * expression->size;
  write_matches(o, expression, 1);
  return o->budget ? UB_ORDER_FOUND : UB_ORDER_TOO_HARD;
}
