#include "xpath/judge.h"

#include <math.h>

struct ub_test_program {
  ub_program program;
};

enum { VALUE_VARIABLE = 0, MOST_KEPT_NAMES = 256 };

#define MOST_STEPS ((uint64_t)1 << 50)

static bool has_entries(const ub_test *test, uint32_t count) {
  for (uint32_t i = 0; i < test->operand_count; i++)
    if (test->operands[i].entry >= count) return false;
  return test->entry < count;
}

bool ub_judge_load(ub_tables *tables) {
  const ub_xml_tables *xml = tables->xml;
  if (!xml || !xml->test_count) return true;
  struct ub_test_program *loaded = ub_new(&tables->heap, struct ub_test_program, 1);
  if (!ub_program_load(&loaded->program, &tables->heap, xml->packed_tests)) return false;
  for (uint32_t i = 0; i < xml->test_count; i++)
    if (!has_entries(&xml->tests[i], loaded->program.entries.count)) return false;
  tables->test_program = loaded;
  return loaded->program.variable_count > VALUE_VARIABLE;
}

void ub_judge_set_host(ub_judge *judge, ub_host host) {
  judge->query.heap.host = host;
  judge->nodes.heap.host = host;
  judge->tag.heap.host = host;
}

void ub_judge_open(ub_judge *judge, const ub_tables *tables, const ub_limits *limits, ub_host host) {
  judge->tables = tables;
  // Well within 53 bits, so that a double counts every step.
  judge->most_steps = limits->most[UB_LIMIT_RULE_STEPS] < MOST_STEPS ? limits->most[UB_LIMIT_RULE_STEPS] : MOST_STEPS;
  judge->allowed_steps = INFINITY;
  ub_judge_set_host(judge, host);
  ub_query_open(&judge->query, &tables->test_program->program);
}

void ub_judge_free(ub_judge *judge) {
  ub_heap_clear(&judge->query.heap);
  ub_node_table_free(&judge->nodes);
  ub_heap_clear(&judge->tag.heap);
}

static void begin(ub_judge *judge) {
  ub_query_reset(&judge->query);
  judge->query.steps_left = (int64_t)judge->most_steps;
  judge->has_element = false;
}

static void set_context(ub_judge *judge, const ub_array *array, uint32_t cell, bool is_typed) {
  begin(judge);
  ub_node_table_build(&judge->nodes, array, cell);
  judge->spent_steps += (double)judge->nodes.nodes.count;
  judge->element = ub_node_item(ub_query_add_document(&judge->query, &judge->nodes, is_typed), 0);
  judge->element.document->has_untyped_root = true;
  judge->has_element = true;
}

void ub_judge_set_element(ub_judge *judge, const ub_array *array, uint32_t cell) {
  set_context(judge, array, cell, true);
}

void ub_judge_set_value(ub_judge *judge, const ub_converter *value) {
  if (value)
    ub_query_set_atoms(&judge->query, VALUE_VARIABLE, value);
  else
    ub_query_set(&judge->query, VALUE_VARIABLE, &judge->element, 0);
}

static const ub_item *context_of(const ub_judge *judge) { return judge->has_element ? &judge->element : NULL; }

bool ub_judge_holds(ub_judge *judge, const ub_test *test) {
  ub_query *query = &judge->query;
  bool truth = false;
  query->steps_left = (int64_t)judge->most_steps;
  query->error.message.count = 0;
  judge->has_exceeded |= judge->spent_steps > judge->allowed_steps;
  if (judge->has_exceeded) return false;
  bool is_done = ub_query_test(query, test->entry, context_of(judge), &truth);
  judge->spent_steps += (double)judge->most_steps - (double)query->steps_left;
  judge->has_exceeded = !is_done && query->error.is_limit;
  return is_done && truth;
}

void ub_judge_explain(ub_judge *judge, const ub_test *test, ub_heap *heap, ub_buffer *message) {
  ub_query *query = &judge->query;
  if (query->error.message.count) {
    ub_buffer_format(heap, message, ": %t", ub_buffer_text(&query->error.message));
    return;
  }
  const char *separator = ": ";
  for (const ub_test *operand = test->operands; operand < test->operands + test->operand_count; operand++) {
    ub_text text;
    if (!ub_query_evaluate(query, operand->entry, context_of(judge))) continue;
    bool is_absent = query->stack.count == 0;
    if (!ub_query_text(query, operand->entry, context_of(judge), &text)) continue;
    ub_buffer_format(heap, message, is_absent ? "%s%t is absent" : "%s%t is \"%v\"", separator,
                     ub_tables_name(judge->tables, operand->source), text);
    separator = ", ";
  }
}

static bool holds_for_atoms(void *context, uint32_t test, const ub_converter *converter, size_t first) {
  ub_judge *judge = context;
  ub_converter own = *converter;
  own.atoms.items += first;
  own.atoms.count -= first;
  begin(judge);
  return ub_query_set_atoms(&judge->query, VALUE_VARIABLE, &own) &&
         ub_judge_holds(judge, &judge->tables->xml->tests[test]);
}

void ub_judge_attach(ub_judge *judge, ub_converter *converter) {
  converter->holds = holds_for_atoms;
  converter->judge = judge;
}

// Alternatives

enum { TAG_CELL = 1 };

static uint32_t untyped_slot(ub_array *tag, ub_name name, uint32_t flags) {
  return ub_array_add_slot(tag, (ub_slot){.id = name.local, .name = name, .flags = flags});
}

static ub_name name_in(ub_array *tag, ub_text uri, ub_text local) {
  ub_name name = {ub_array_add_name(tag, uri), 0};
  name.local = ub_array_add_name(tag, local);
  return name;
}

void ub_judge_begin_tag(ub_judge *judge, ub_text uri, ub_text local) {
  ub_array *tag = &judge->tag;
  if (!tag->tables) ub_array_open(tag, judge->tables, 0);
  if (ub_symbols_count(&tag->slots) > MOST_KEPT_NAMES) ub_array_empty(tag);
  tag->cells.count = TAG_CELL;
  tag->pool.count = 0;
  ub_array_add(tag, untyped_slot(tag, name_in(tag, uri, local), UB_SLOT_UNDECLARED), UB_CELL_ARRAY, 0);
}

void ub_judge_add_attribute(ub_judge *judge, ub_text uri, ub_text local, ub_text value) {
  ub_array *tag = &judge->tag;
  ub_array_add_text(tag, untyped_slot(tag, name_in(tag, uri, local), UB_SLOT_ATTRIBUTE), UB_CELL_STRING, 0, value);
}

// Of the attributes of one name, the element's own counts, and else the nearest.
static void add_inherited(ub_judge *judge) {
  ub_array *tag = &judge->tag;
  judge->spent_steps += (double)judge->inherited.count;
  for (size_t i = judge->inherited.count; i--;) {
    const ub_inherited *inherited = &judge->inherited.items[i];
    uint32_t slot = untyped_slot(tag, inherited->name, UB_SLOT_ATTRIBUTE);
    size_t cell = TAG_CELL + 1;
    while (cell < tag->cells.count && ub_array_slot_number(tag, &tag->cells.items[cell]) != slot) cell++;
    judge->spent_steps += (double)cell / 8;
    if (cell < tag->cells.count) continue;
    ub_text value = {judge->inherited_text.items + inherited->start, inherited->length};
    ub_array_add_text(tag, slot, UB_CELL_STRING, 0, value);
  }
}

const ub_content *ub_judge_choose(ub_judge *judge, const ub_element *element) {
  add_inherited(judge);
  ub_array_close(&judge->tag, TAG_CELL);
  ub_array_close(&judge->tag, 0);
  set_context(judge, &judge->tag, TAG_CELL, false);
  for (uint32_t i = 0; i < element->alternative_count; i++) {
    const ub_alternative *alternative = &element->alternatives[i];
    if (!alternative->test || ub_judge_holds(judge, alternative->test)) return alternative->content;
  }
  return element->content;
}

void ub_judge_hand_down(ub_judge *judge, uint64_t depth, ub_name name, ub_text value) {
  ub_heap *heap = &judge->tag.heap;
  ub_vec_push(heap, &judge->inherited, (ub_inherited){depth, name, judge->inherited_text.count, value.length});
  ub_vec_reserve(heap, &judge->inherited_text, 1);
  ub_buffer_add(heap, &judge->inherited_text, value);
}

void ub_judge_leave(ub_judge *judge, uint64_t depth) {
  for (; judge->inherited.count && ub_vec_last(&judge->inherited)->depth >= depth; judge->inherited.count--)
    judge->inherited_text.count = ub_vec_last(&judge->inherited)->start;
}
