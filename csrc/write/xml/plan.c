#include "write/xml/plan.h"

typedef struct {
  ub_serializer *out;
  const ub_tables *tables;
  ub_plan *plan;
  uint32_t last_ns, last_uri; // neighbours mostly share a namespace
} planner;

static ub_written_name written_name(planner *p, ub_name name) {
  if (name.ns != p->last_ns) p->last_uri = ub_serializer_add_uri(p->out, ub_tables_name(p->tables, name.ns));
  p->last_ns = name.ns;
  return (ub_written_name){p->last_uri, ub_tables_name(p->tables, name.local)};
}

static void mark_leaves(ub_plan *plan, const ub_node *node, bool is_repeated, bool alternates) {
  if (node->kind == UB_NODE_LEAF) {
    ub_leaf_plan *leaf = &plan->leaves[node->leaf];
    leaf->in_particle = true;
    leaf->alternates |= alternates;
    plan->needs_search |= alternates;
    return;
  }
  bool is_group = node->kind != UB_NODE_REPEAT && node->kind != UB_NODE_CHOICE;
  if (is_group && node->size > 1 && node[1].size + 1 < node->size) alternates = is_repeated;
  if (node->kind == UB_NODE_REPEAT && node->max > 1) is_repeated = true;
  ub_each_child (child, node) mark_leaves(plan, child, is_repeated, alternates);
}

// `last_leaves` has, for the first leaf of each key, the last so far.
static void add_element(planner *p, uint32_t leaf, uint32_t *last_leaves) {
  ub_plan *plan = p->plan;
  const ub_child *children = plan->content->children;
  ub_text key = ub_slot_key(p->tables, children[leaf].slot);
  plan->leaves[leaf].name = written_name(p, children[leaf].element->name);
  uint32_t rank = ub_name_index_find(&plan->ranks, 0, key, false);
  if (rank == UB_NONE || rank < UB_RANK_LEAVES) {
    if (rank == UB_NONE) ub_name_index_add(&plan->ranks, 0, key, UB_RANK_LEAVES + leaf);
    last_leaves[leaf] = leaf;
    return;
  }
  uint32_t first = rank - UB_RANK_LEAVES;
  plan->leaves[last_leaves[first]].next = leaf;
  last_leaves[first] = leaf;
  plan->needs_search = true;
  plan->needs_machine |= children[first].element != children[leaf].element;
}

static void add_leaves(planner *p) {
  ub_plan *plan = p->plan;
  const ub_content *content = plan->content;
  uint32_t *last_leaves = ub_new(p->out->heap, uint32_t, content->child_count);
  uint32_t *wildcard_link = &plan->first_wildcard;
  plan->leaves = ub_new(p->out->heap, ub_leaf_plan, content->child_count);
  for (uint32_t leaf = 0; leaf < content->child_count; leaf++) {
    plan->leaves[leaf].next = UB_NONE;
    if (content->children[leaf].element) {
      add_element(p, leaf, last_leaves);
      continue;
    }
    plan->needs_machine = true;
    plan->needs_search |= plan->first_wildcard != UB_NONE;
    *wildcard_link = leaf;
    wildcard_link = &plan->leaves[leaf].next;
  }
  mark_leaves(plan, content->particle, false, false);
}

const ub_plan *ub_plan_make(ub_serializer *out, const ub_tables *tables, const ub_content *content) {
  ub_plan *plan = ub_new(out->heap, ub_plan, 1);
  planner p = {out, tables, plan, 0, UB_NO_NAMESPACE};
  plan->content = content;
  plan->first_wildcard = UB_NONE;
  ub_name_index_open(out->heap, &plan->ranks, (size_t)content->attribute_count + content->child_count + 2);
  if (content != tables->xml->document) {
    ub_name_index_add(&plan->ranks, 0, UB_TEXT("#text"), UB_RANK_TEXT);
    ub_name_index_add(&plan->ranks, 0, UB_TEXT("#content"), UB_RANK_CONTENT);
  }
  plan->attributes = ub_new(out->heap, ub_written_name, content->attribute_count);
  for (uint32_t i = 0; i < content->attribute_count; i++) {
    const ub_attribute_use *use = &content->attributes[i];
    plan->attributes[i] = written_name(&p, use->attribute->name);
    ub_name_index_add(&plan->ranks, 0, ub_slot_key(tables, use->slot), UB_RANK_ATTRIBUTES + i);
  }
  if (content->particle) add_leaves(&p);
  return plan;
}
