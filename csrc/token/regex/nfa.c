// Thompson's construction, and matching by stepping all threads at once.
#include "base/sorted.h"
#include "token/regex/regex.h"

typedef struct {
  ub_heap *heap;
  ub_nfa *nfa;
  uint64_t budget;
  ub_indexes children; // of the sequences being built
  ub_indexes lazy;     // the splits of lazy repeats
} builder;

static uint32_t add_node(builder *b, ub_nfa_kind kind, uint32_t next, uint32_t other) {
  ub_vec_push(b->heap, &b->nfa->nodes, (ub_nfa_node){kind, next, other, 0});
  return (uint32_t)b->nfa->nodes.count - 1;
}

static uint32_t build(builder *b, const ub_node *node, uint32_t next);

static uint32_t build_sequence(builder *b, const ub_node *node, uint32_t next) {
  size_t first = b->children.count;
  ub_each_child (child, node) ub_vec_push(b->heap, &b->children, (uint32_t)(child - node));
  while (b->children.count > first) next = build(b, node + b->children.items[--b->children.count], next);
  return next;
}

static uint32_t build_choice(builder *b, const ub_node *node, uint32_t next) {
  uint32_t start = UB_NONE;
  ub_each_child (child, node) {
    uint32_t way = build(b, child, next);
    start = start == UB_NONE ? way : add_node(b, UB_NFA_SPLIT, start, way);
  }
  return start == UB_NONE ? add_node(b, UB_NFA_DEAD, 0, 0) : start;
}

// Makes a split lead to another pass or out of the repeat, with the preferred way first.
static uint32_t join_branches(builder *b, const ub_node *repeat, uint32_t split, uint32_t again, uint32_t out) {
  bool lazy = repeat->leaf == UB_LAZY;
  b->nfa->nodes.items[split].next = lazy ? out : again;
  b->nfa->nodes.items[split].other = lazy ? again : out;
  if (lazy) ub_vec_push(b->heap, &b->lazy, split);
  return split;
}

// Optional copies nest, as in x(x(x)?)?, so that few threads are alive at once.
static uint32_t build_repeat(builder *b, const ub_node *node, uint32_t next) {
  const ub_node *body = node + 1;
  uint64_t min = body->nullable ? 0 : node->min;
  uint32_t start = next;
  if (body->kind == UB_NODE_SEQUENCE && body->size == 1) return next;
  if (node->max == UB_UNBOUNDED) {
    uint32_t loop = add_node(b, UB_NFA_SPLIT, 0, 0), again = build(b, body, loop);
    join_branches(b, node, loop, again, next);
    start = min ? again : loop;
    min -= min > 0;
  } else {
    for (uint64_t i = min; i < node->max && b->budget; i++) {
      uint32_t again = build(b, body, start);
      start = join_branches(b, node, add_node(b, UB_NFA_SPLIT, 0, 0), again, next);
    }
  }
  for (; min && b->budget; min--) start = build(b, body, start);
  return start;
}

// Builds back to front: returns the node from which a match of `node` leads to `next`.
static uint32_t build(builder *b, const ub_node *node, uint32_t next) {
  if (!b->budget) return next;
  b->budget--;
  switch (node->kind) {
  case UB_NODE_LEAF: return add_node(b, UB_NFA_CHAR, next, node->leaf);
  case UB_NODE_SEQUENCE: return build_sequence(b, node, next);
  case UB_NODE_REPEAT: return build_repeat(b, node, next);
  default: return build_choice(b, node, next);
  }
}

static void mark_lazy_nodes(builder *b, uint32_t accepted) {
  b->nfa->has_lazy |= b->lazy.count > 0;
  while (b->lazy.count) {
    ub_nfa_node *node = &b->nfa->nodes.items[b->lazy.items[--b->lazy.count]];
    if (node->yields_to || node->kind > UB_NFA_SPLIT) continue;
    node->yields_to = accepted + 1;
    ub_vec_push(b->heap, &b->lazy, node->next);
    if (node->kind == UB_NFA_SPLIT) ub_vec_push(b->heap, &b->lazy, node->other);
  }
}

uint32_t ub_nfa_add(ub_heap *heap, ub_nfa *nfa, const ub_node *expression, uint32_t accepted, uint64_t *budget) {
  builder b = {heap, nfa, *budget, {0}, {0}};
  uint32_t start = build(&b, expression, add_node(&b, UB_NFA_ACCEPT, 0, accepted));
  mark_lazy_nodes(&b, accepted);
  ub_vec_free(heap, &b.children);
  ub_vec_free(heap, &b.lazy);
  *budget = b.budget;
  return b.budget ? start : UB_NONE;
}

void ub_threads_begin(ub_heap *heap, ub_threads *threads, const ub_nfa *nfa) {
  if (threads->marks.count < nfa->nodes.count || threads->round == UINT32_MAX) {
    ub_vec_zero(heap, &threads->marks, nfa->nodes.count);
    threads->round = 0;
  }
  threads->round++;
  threads->matched = UB_NONE;
  ub_indexes spare = threads->before;
  threads->before = threads->now;
  threads->now = spare;
  threads->now.count = 0;
}

void ub_threads_add(ub_heap *heap, ub_threads *threads, const ub_nfa *nfa, uint32_t node) {
  ub_vec_push(heap, &threads->pending, node);
  while (threads->pending.count) {
    node = threads->pending.items[--threads->pending.count];
    threads->visited++;
    if (threads->marks.items[node] == threads->round) continue;
    threads->marks.items[node] = threads->round;
    const ub_nfa_node *at = &nfa->nodes.items[node];
    if (at->kind == UB_NFA_SPLIT) {
      ub_vec_push(heap, &threads->pending, at->other);
      ub_vec_push(heap, &threads->pending, at->next);
    } else if (at->kind != UB_NFA_DEAD && at->yields_to != threads->matched) {
      if (at->kind == UB_NFA_ACCEPT) threads->matched = at->other + 1;
      ub_vec_push(heap, &threads->now, node);
    }
  }
}

static bool contains(const ub_charset *set, uint32_t code) {
  uint32_t place = ub_find_sorted(set->bounds, set->count, code);
  return set->count && (place % 2 ? set->bounds[place] == code : set->bounds[place] <= code);
}

void ub_threads_step(ub_heap *heap, ub_threads *threads, const ub_nfa *nfa, uint32_t code) {
  ub_threads_begin(heap, threads, nfa);
  for (size_t i = 0; i < threads->before.count; i++) {
    const ub_nfa_node *node = &nfa->nodes.items[threads->before.items[i]];
    if (node->kind == UB_NFA_CHAR && contains(&nfa->sets[node->other], code))
      ub_threads_add(heap, threads, nfa, node->next);
  }
}

uint32_t ub_threads_accepted(const ub_threads *threads, const ub_nfa *nfa) {
  uint32_t accepted = UB_NONE;
  for (size_t i = 0; i < threads->now.count; i++) {
    const ub_nfa_node *node = &nfa->nodes.items[threads->now.items[i]];
    if (node->kind == UB_NFA_ACCEPT && node->other < accepted) accepted = node->other;
  }
  return accepted;
}
