// The axes, over a table of nodes.
#include "xpath/evaluate.h"

enum {
  SHORT_WALK = 48 // past so many nodes, an index by name is quicker than walking
};

enum { AXIS, KIND, LOCAL, NAMESPACE, POSITION }; // the fields of a step

typedef struct {
  ub_query *query;
  ub_document *document;
  const ub_table_node *nodes;
  const ub_operation *condition; // may be NULL
  uint32_t key, key_mask, ns, ns_mask;
  size_t to_skip, to_take; // of the nodes that pass
  size_t visited;          // and not yet charged
} search;

uint32_t ub_document_name(const ub_query *query, ub_document *document, uint32_t string) {
  uint32_t *name = &document->names[string];
  if (UB_LIKELY(*name)) return *name - 2;
  const ub_array *array = document->table->tree.array;
  *name = ub_array_find_name(array, query->program->strings[string]) + 2;
  if (*name - 2 >= ub_symbols_count(&array->tables->names)) document->names_from = NULL;
  return *name - 2;
}

// Each of these returns whether the search wants more.

static bool take(search *s, uint32_t node) {
  ub_item item = ub_node_item(s->document, node);
  if (s->condition && !ub_test(s->query, s->condition, &(ub_focus){item, 1, 1})) return true;
  if (s->to_skip) {
    s->to_skip--;
    return true;
  }
  ub_push(s->query, item);
  return --s->to_take > 0;
}

UB_INLINE bool offer(search *s, uint32_t node) {
  s->visited++;
  if ((s->nodes[node].key & s->key_mask) != s->key || (s->nodes[node].ns & s->ns_mask) != s->ns) return true;
  return take(s, node);
}

UB_INLINE bool is_attribute(const search *s, uint32_t node) {
  return ub_node_kind_of(&s->nodes[node]) == UB_TREE_ATTRIBUTE;
}

UB_INLINE bool offer_content(search *s, uint32_t node) {
  if (!is_attribute(s, node)) return offer(s, node);
  s->visited++;
  return true;
}

static bool seeks_named_elements(const search *s) {
  return s->key_mask == UINT32_MAX && (s->key & UB_NODE_KIND_MASK) == UB_TREE_ELEMENT;
}

// A condition reads the nodes and cells of each element in turn, and in a large document would wait for memory at
// every one. So those of a later element are asked for early.
static void fetch_ahead(const search *s, uint32_t node) {
  enum { CACHE_LINE = 64, MOST_NODES = 64 };
  const ub_tree *tree = &s->document->table->tree;
  const ub_table_node *first = &s->nodes[node];
  size_t count = first->end - node < MOST_NODES ? first->end - node : MOST_NODES;
  const char *cells = (const char *)ub_tree_cell(tree, first->source);
  for (size_t at = 0; at < count * sizeof *first; at += CACHE_LINE) __builtin_prefetch((const char *)first + at);
  for (size_t at = 0; at < count * sizeof(ub_cell); at += CACHE_LINE) __builtin_prefetch(cells + at);
}

static void offer_list(search *s, ub_node_list list, size_t i) {
  for (; i < list.count; i++) {
    if (i + 8 < list.count) __builtin_prefetch(&s->nodes[list.nodes[i + 8]]);
    if (i + 2 < list.count && s->condition) fetch_ahead(s, list.nodes[i + 2]);
    if (!offer(s, list.nodes[i])) return;
  }
}

// The children of `parent` from `node` on. Among many, the index finds those of a name.
UB_INLINE void offer_children(search *s, uint32_t parent, uint32_t node) {
  size_t walked = 0;
  for (uint32_t end = s->nodes[parent].end; node < end; node = s->nodes[node].end) {
    if (++walked == SHORT_WALK && seeks_named_elements(s)) {
      ub_node_list named = ub_node_table_children(s->document->table, s->key >> UB_NODE_KIND_BITS, parent);
      offer_list(s, named, ub_node_list_seek(named, node));
      return;
    }
    if (!offer_content(s, node)) return;
  }
}

static void offer_range(search *s, uint32_t node, uint32_t end) {
  if (end - node > SHORT_WALK && seeks_named_elements(s)) {
    ub_node_list named = ub_node_table_named(s->document->table, s->key >> UB_NODE_KIND_BITS, node, end);
    offer_list(s, named, 0);
  } else {
    while (node < end && offer_content(s, node)) node++;
  }
}

static void offer_all_attributes(search *s, uint32_t node, uint32_t end) {
  s->visited += end - node;
  while (node < end && (!is_attribute(s, node) || offer(s, node))) node++;
}

static void offer_ancestors(search *s, uint32_t node) {
  while (node != UB_NONE && offer(s, node)) node = s->nodes[node].parent;
}

static void offer_preceding(search *s, uint32_t start) {
  if (start > SHORT_WALK && seeks_named_elements(s)) {
    ub_node_list named = ub_node_table_named(s->document->table, s->key >> UB_NODE_KIND_BITS, 0, start);
    for (size_t i = named.count; i-- > 0; s->visited++)
      if (s->nodes[named.nodes[i]].end <= start && !offer(s, named.nodes[i])) return;
    return;
  }
  for (uint32_t node = start; node-- > 0; s->visited++)
    if (s->nodes[node].end <= start && !offer_content(s, node)) return;
}

// The node before a sibling is the last thing inside the sibling before, so that is found by climbing.
static void offer_preceding_siblings(search *s, uint32_t node) {
  uint32_t parent = s->nodes[node].parent;
  for (size_t walked = 0; node - 1 > parent; walked++) {
    if (walked == SHORT_WALK && seeks_named_elements(s)) {
      ub_node_list named = ub_node_table_children(s->document->table, s->key >> UB_NODE_KIND_BITS, parent);
      for (size_t i = ub_node_list_seek(named, node); i > 0 && offer(s, named.nodes[i - 1]);) i--;
      return;
    }
    for (node--; s->nodes[node].parent != parent; s->visited++) node = s->nodes[node].parent;
    if (is_attribute(s, node) || !offer(s, node)) return;
  }
}

UB_INLINE void walk(search *s, ub_step_axis axis, uint32_t node) {
  uint32_t end = s->nodes[node].end, parent = s->nodes[node].parent;
  switch (axis) {
  case UB_STEP_SELF: offer(s, node); break;
  case UB_STEP_CHILD: offer_children(s, node, node + 1); break;
  case UB_STEP_ATTRIBUTE:
    for (uint32_t at = node + 1; at < end && is_attribute(s, at) && offer(s, at);) at++;
    break;
  case UB_STEP_DESCENDANT: offer_range(s, node + 1, end); break;
  case UB_STEP_DESCENDANT_OR_SELF:
    if (offer(s, node)) offer_range(s, node + 1, end);
    break;
  case UB_STEP_DESCENDANT_ATTRIBUTE: offer_all_attributes(s, node + 1, end); break;
  case UB_STEP_FOLLOWING: offer_range(s, end, s->nodes[0].end); break;
  case UB_STEP_FOLLOWING_SIBLING:
    if (node && !is_attribute(s, node)) offer_children(s, parent, end);
    break;
  case UB_STEP_PARENT:
    if (node) offer(s, parent);
    break;
  case UB_STEP_ANCESTOR: offer_ancestors(s, parent); break;
  case UB_STEP_ANCESTOR_OR_SELF: offer_ancestors(s, node); break;
  case UB_STEP_PRECEDING: offer_preceding(s, node); break;
  default:
    if (node) offer_preceding_siblings(s, node);
  }
}

static void reverse_from(ub_query *query, size_t start) {
  ub_item *items = query->stack.items;
  for (size_t low = start, high = query->stack.count; low + 1 < high; low++, high--) {
    ub_item swapped = items[low];
    items[low] = items[high - 1];
    items[high - 1] = swapped;
  }
}

void ub_take_step(ub_query *query, const ub_operation *step, ub_item node, size_t most) {
  const uint32_t *fields = step->fields;
  ub_document *document = node.document;
  search s = {.query = query, .document = document, .nodes = document->nodes, .key = fields[KIND], .to_take = most};
  ub_charge(query, 1);
  if (fields[KIND] != UB_TREE_ANY) s.key_mask = UB_NODE_KIND_MASK;
  if (fields[LOCAL] != UB_NONE) {
    uint32_t local = ub_document_name(query, document, fields[LOCAL]);
    if (local == UB_NONE) return;
    s.key = ub_node_key(local, fields[KIND]);
    s.key_mask = UINT32_MAX;
  }
  if (fields[NAMESPACE] != UB_NONE) {
    s.ns = ub_document_name(query, document, fields[NAMESPACE]);
    s.ns_mask = UINT32_MAX;
  }
  if (step->count) s.condition = step->operands[0];
  if (fields[POSITION]) {
    s.to_skip = fields[POSITION] - 1;
    s.to_take = 1;
  }
  size_t start = query->stack.count;
  walk(&s, fields[AXIS], node.node);
  ub_charge(query, s.visited);
  if (fields[AXIS] > UB_STEP_PARENT) reverse_from(query, start);
}
