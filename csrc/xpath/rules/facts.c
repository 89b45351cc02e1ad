#include "xpath/rules/facts.h"

#include "array/spelling.h"

// Each field has a bit for each kind of node.
struct ub_name_facts {
  uint8_t occurs;
  uint8_t is_asked;  // a fact asks for its text
  uint8_t is_unread; // the text of one such node is in pieces
};

// False unless the node's text is one cell, as it was written.
static bool read_text(const ub_node_table *table, uint32_t number, ub_text *text) {
  const ub_table_node *nodes = table->nodes.items, *leaf = &nodes[number];
  if (ub_node_kind_of(leaf) == UB_TREE_ELEMENT) {
    const ub_table_node *end = &nodes[leaf->end];
    for (leaf++; leaf < end && ub_node_kind_of(leaf) == UB_TREE_ATTRIBUTE;) leaf++;
    *text = UB_TEXT("");
    if (leaf == end) return true;
    if (leaf + 1 < end || ub_node_kind_of(leaf) != UB_TREE_TEXT) return false;
  }
  const ub_cell *cell = ub_tree_cell(&table->tree, leaf->source);
  if (!ub_array_is_as_written(table->tree.array, cell)) return false;
  *text = ub_array_text(table->tree.array, cell);
  return true;
}

void ub_facts_gather(ub_facts *facts, ub_heap *heap, const ub_plan *plan, const ub_node_table *table) {
  facts->plan = plan;
  facts->array = table->tree.array;
  facts->by_name = ub_new(heap, struct ub_name_facts, ub_array_name_count(facts->array) + 1);
  facts->names = ub_new(heap, uint32_t, plan->facts.count + 1);
  facts->has_word = ub_new(heap, bool, ub_symbols_count(&plan->words) + 1);
  for (uint32_t i = 0; i < plan->facts.count; i++) {
    const ub_fact *fact = &plan->facts.items[i];
    uint32_t name = fact->word == UB_NONE ? UB_NONE : ub_facts_name(facts, i);
    if (name != UB_NONE) facts->by_name[name].is_asked |= (uint8_t)(1U << fact->kind);
  }
  for (uint32_t number = 0; number < table->nodes.count; number++) {
    const ub_table_node *node = &table->nodes.items[number];
    struct ub_name_facts *known = &facts->by_name[ub_node_local(node)];
    uint8_t bit = (uint8_t)(1U << ub_node_kind_of(node));
    ub_text text;
    known->occurs |= bit;
    if (!(known->is_asked & bit)) continue;
    if (read_text(table, number, &text)) {
      uint32_t word = ub_symbols_find(&plan->words, ub_text_trim(text));
      if (word != UB_NONE) facts->has_word[word] = true;
    } else {
      known->is_unread |= bit;
    }
  }
}

static bool is_true(ub_facts *facts, uint32_t number) {
  const ub_fact *fact = &facts->plan->facts.items[number];
  uint32_t name = ub_facts_name(facts, number);
  if (name == UB_NONE || !(facts->by_name[name].occurs >> fact->kind & 1)) return false;
  return fact->word == UB_NONE || facts->has_word[fact->word] || facts->by_name[name].is_unread >> fact->kind & 1;
}

bool ub_facts_meet(ub_facts *facts, uint32_t needs) {
  const uint32_t *at = facts->plan->needs + needs;
  for (uint32_t clauses = *at++; clauses; clauses--) {
    uint32_t count = *at++, i = 0;
    while (i < count && !is_true(facts, at[i])) i++;
    if (i == count) return false;
    at += count;
  }
  return true;
}
