#include "table/unpack.h"

// Builders recurse over expressions. lua/ubnf/grammar/packer.lua refuses deeper ones with a clear message.
enum { DEEPEST_EXPRESSION = 500 };

_Noreturn void ub_unpack_damaged(ub_unpacker *u) {
  ub_problems_add(u->scratch, u->problems, UB_GRAMMAR, "the packed grammar is damaged");
  longjmp(u->give_up, 1);
}

_Noreturn void ub_unpack_too_large(ub_unpacker *u) {
  ub_problem *problem = ub_problems_add(u->scratch, u->problems, UB_LIMIT, "");
  problem->site = u->site;
  ub_limit_describe(u->scratch, &problem->message, u->limits, UB_LIMIT_AUTOMATON_SIZE);
  longjmp(u->give_up, 1);
}

void ub_unpack_report(ub_unpacker *u) {
  ub_problems_add(u->scratch, u->problems, UB_GRAMMAR, "%t", ub_buffer_text(&u->problem_text))->site = u->site;
  u->problem_text.count = 0;
}

void ub_unpack_forgive(ub_unpacker *u) {
  if (!(u->tables->dialect & UB_LENIENT)) {
    ub_buffer_format(u->heap, &u->problem_text, "%s", UB_LENIENT_HINT);
    ub_unpack_report(u);
    return;
  }
  ub_problems *warnings = &u->tables->warnings;
  if (warnings->count <= u->limits->most[UB_LIMIT_PROBLEMS])
    ub_problems_add(u->heap, warnings, UB_GRAMMAR, "%t", ub_buffer_text(&u->problem_text))->site = u->site;
  u->problem_text.count = 0;
}

static ub_text take(ub_unpacker *u, size_t length) {
  if (length > u->rest.length) ub_unpack_damaged(u);
  ub_text taken = {u->rest.at, length};
  u->rest = ub_text_after(u->rest, length);
  return taken;
}

uint32_t ub_unpack_word(ub_unpacker *u) {
  const uint8_t *at = (const uint8_t *)take(u, 4).at;
  return at[0] | (uint32_t)at[1] << 8 | (uint32_t)at[2] << 16 | (uint32_t)at[3] << 24;
}

uint32_t ub_unpack_below(ub_unpacker *u, size_t limit) {
  uint32_t word = ub_unpack_word(u);
  if (word >= limit) ub_unpack_damaged(u);
  return word;
}

ub_text ub_unpack_bytes(ub_unpacker *u) { return take(u, ub_unpack_word(u)); }
uint32_t ub_unpack_optional(ub_unpacker *u, size_t limit) { return ub_unpack_below(u, limit + 1) - 1; }
uint32_t ub_unpack_count(ub_unpacker *u) { return ub_unpack_below(u, u->rest.length / 4); }
uint32_t ub_unpack_string(ub_unpacker *u) { return ub_unpack_below(u, ub_symbols_count(&u->tables->names)); }
ub_text ub_unpack_text(ub_unpacker *u) { return ub_tables_name(u->tables, ub_unpack_string(u)); }
const ub_bindings *ub_unpack_bindings(ub_unpacker *u) { return &u->bindings[ub_unpack_below(u, u->bindings_count)]; }
const ub_type *ub_unpack_type(ub_unpacker *u) { return &u->tables->types[ub_unpack_below(u, u->tables->type_count)]; }

uint32_t ub_unpack_add_slot(ub_unpacker *u, ub_slot slot) {
  ub_vec_push(u->heap, &u->tables->slots, slot);
  return (uint32_t)u->tables->slots.count - 1;
}

static uint64_t unpack_long(ub_unpacker *u) {
  uint64_t low = ub_unpack_word(u);
  return low | (uint64_t)ub_unpack_word(u) << 32;
}

// Tells whether the node is nullable.
static bool unpack_node(ub_unpacker *u, uint32_t leaf_limit, int depth) {
  size_t index = u->expression.count;
  uint32_t kind = ub_unpack_below(u, depth < DEEPEST_EXPRESSION ? UB_PACKED_NODE_KINDS : 0);
  ub_node node =
      kind == UB_NODE_LAZY_REPEAT ? (ub_node){.kind = UB_NODE_REPEAT, .leaf = UB_LAZY} : (ub_node){.kind = kind};
  if (kind == UB_NODE_INTERLEAVE) node = (ub_node){.kind = UB_NODE_ALL, .leaf = UB_INTERLEAVES};
  ub_vec_push(u->scratch, &u->expression, node);
  if (node.kind == UB_NODE_LEAF) {
    node.leaf = ub_unpack_below(u, leaf_limit);
  } else if (node.kind == UB_NODE_REPEAT) {
    node.min = unpack_long(u);
    node.max = unpack_long(u);
    if (node.min > node.max || node.min > INT64_MAX) ub_unpack_damaged(u);
    node.nullable = unpack_node(u, leaf_limit, depth + 1) || node.min == 0;
  } else {
    uint32_t count = ub_unpack_count(u), nullable = 0;
    for (uint32_t i = 0; i < count; i++) nullable += unpack_node(u, leaf_limit, depth + 1);
    node.nullable = node.kind == UB_NODE_SEQUENCE || node.kind == UB_NODE_ALL ? nullable == count : nullable > 0;
  }
  node.size = (uint32_t)(u->expression.count - index);
  u->expression.items[index] = node;
  return node.nullable;
}

const ub_node *ub_unpack_expression(ub_unpacker *u, uint32_t leaf_limit) {
  u->expression.count = 0;
  unpack_node(u, leaf_limit, 0);
  return u->expression.items;
}

static void unpack_strings(ub_unpacker *u) {
  ub_symbols_add(u->heap, &u->tables->names, UB_TEXT(""));
  for (uint32_t left = ub_unpack_count(u); left; left--) {
    ub_text text = ub_unpack_bytes(u);
    if (!ub_utf8_is_valid(text) || !ub_symbols_add_new(u->heap, &u->tables->names, text)) ub_unpack_damaged(u);
  }
}

static void unpack_sets(ub_unpacker *u) {
  u->set_count = ub_unpack_count(u);
  u->sets = ub_new(u->heap, ub_charset, u->set_count);
  for (ub_charset *set = u->sets; set < u->sets + u->set_count; set++) {
    uint32_t count = ub_unpack_count(u), *bounds = ub_new(u->heap, uint32_t, count);
    for (uint32_t i = 0; i < count; i++) {
      bounds[i] = ub_unpack_below(u, UB_LAST_CODE + 1);
      if (count % 2 || (i && bounds[i] < bounds[i - 1] + (i % 2 == 0))) ub_unpack_damaged(u);
    }
    *set = (ub_charset){bounds, count};
  }
}

static void unpack_all_bindings(ub_unpacker *u) {
  u->bindings_count = ub_unpack_count(u);
  u->bindings = ub_new(u->heap, ub_bindings, u->bindings_count);
  for (ub_bindings *bindings = u->bindings; bindings < u->bindings + u->bindings_count; bindings++) {
    uint32_t count = ub_unpack_count(u);
    bindings->names = &u->tables->names;
    ub_name_index_open(u->heap, &bindings->prefixes, count);
    for (; count; count--) {
      ub_text prefix = ub_unpack_text(u);
      if (ub_name_index_find(&bindings->prefixes, 0, prefix, false) != UB_NONE) ub_unpack_damaged(u);
      ub_name_index_add(&bindings->prefixes, 0, prefix, ub_unpack_string(u));
    }
  }
}

static void unpack(ub_unpacker *u) {
  uint32_t input = ub_unpack_below(u, UB_INPUT_KINDS);
  u->is_xml = input == UB_XML_INPUT;
  u->is_text = input == UB_TEXT_INPUT;
  u->tables->dialect = ub_unpack_word(u);
  if (input == UB_NO_INPUT && u->tables->dialect) u->is_xml = true;
  unpack_strings(u);
  ub_unpack_add_slot(u, (ub_slot){0}); // UB_OUTERMOST_SLOT
  unpack_sets(u);
  unpack_all_bindings(u);
  ub_unpack_types(u);
  if (input == UB_XML_INPUT) ub_unpack_xml(u);
  if (input == UB_TEXT_INPUT) ub_unpack_text_grammar(u);
  if (u->rest.length) ub_unpack_damaged(u);
}

void ub_tables_build(ub_tables *tables, ub_text packed, const ub_limits *limits, ub_heap *scratch, ub_heap *work,
                     ub_problems *problems) {
  // Moves and edges are numbered in 32 bits, and a step of the budget can make several.
  uint64_t most =
      limits->most[UB_LIMIT_AUTOMATON_SIZE] < UINT32_MAX / 8 ? limits->most[UB_LIMIT_AUTOMATON_SIZE] : UINT32_MAX / 8;
  ub_unpacker unpacker = {.rest = packed,
                          .tables = tables,
                          .heap = &tables->heap,
                          .scratch = scratch,
                          .work = work,
                          .limits = limits,
                          .budget = most + 1,
                          .problems = problems,
                          .converter.heap = &tables->heap};
  if (!setjmp(unpacker.give_up)) unpack(&unpacker);
  ub_heap_clear(work);
}
