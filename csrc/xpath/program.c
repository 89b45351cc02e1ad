// A packed program is a run of 32-bit words, the least byte first:
//   the dialect, and the counts of variables, caches, entries, functions, definitions, strings and operations;
//   each string, as its length and its bytes;
//   each operation, as its code, its fields, its count of operands, and the numbers of those, which come before it;
//   each entry, function and definition, as its body and its detail.
#include "xpath/program.h"

#include "xpath/functions/library.h"

typedef struct {
  ub_program *program;
  ub_heap *heap;
  ub_text rest;
  bool good;
  ub_operation *operations;
} loader;

#define SHAPE(name, least, most, fields) {least, most, fields},
static const struct shape {
  uint32_t least, most;
  const char *fields;
} SHAPES[] = {UB_OPERATIONS(SHAPE)};

static uint32_t take_word(loader *l) {
  l->good &= l->rest.length >= 4;
  if (!l->good) return 0;
  const uint8_t *at = (const uint8_t *)l->rest.at;
  l->rest = ub_text_after(l->rest, 4);
  return at[0] | (uint32_t)at[1] << 8 | (uint32_t)at[2] << 16 | (uint32_t)at[3] << 24;
}

// Gives 0 for a word that is too large.
static uint32_t take_below(loader *l, uint64_t bound) {
  uint32_t word = take_word(l);
  l->good &= word < bound;
  return l->good ? word : 0;
}

// Whatever is counted takes at least a word, so no count asks for much more memory than the program has bytes.
static uint32_t take_count(loader *l) { return take_below(l, l->rest.length / 4 + 1); }

static bool field_is_good(const ub_program *program, char letter, uint32_t value) {
  switch (letter) {
  case 's': return value < program->string_count;
  case 'S': return value < program->string_count || value == UB_NONE;
  case 't': return value > UB_XS_NODE && value < UB_XS_ANY_ATOMIC;
  case 'T': return value < UB_XS_COUNT;
  case 'o': return value <= UB_ANY_ITEMS;
  case 'r': return value <= UB_NE;
  case 'v': return value < program->variable_count;
  case 'c': return value < program->cache_count;
  case 'C': return value < program->cache_count || value == UB_NONE;
  case 'd': return value < program->definitions.count;
  case 'f': return value < program->functions.count;
  case 'x': return value < UB_STEP_AXIS_COUNT;
  case 'k': return value <= UB_TREE_INSTRUCTION;
  default: return true; // any number
  }
}

static bool load_constant(loader *l, ub_operation *operation) {
  ub_xs type = operation->fields[0];
  ub_text text = l->program->strings[operation->fields[1]];
  ub_exact number;
  operation->constant = (ub_item){.type = (uint8_t)type};
  switch (type) {
  case UB_XS_STRING:
  case UB_XS_URI:
  case UB_XS_QNAME: operation->constant = ub_text_item(type, text); return true;
  case UB_XS_DOUBLE: return ub_real_read(&operation->constant.real, text);
  case UB_XS_INTEGER:
  case UB_XS_DECIMAL:
    if (!ub_exact_read(l->heap, &number, text, false) || (type == UB_XS_INTEGER && number.scale)) return false;
    operation->constant = ub_decimal_item_in(ub_heap_take(l->heap, ub_decimal_room(number), 1), type, number);
    return true;
  default: return false;
  }
}

static bool has_good_operators(ub_text operators, uint32_t operand_count) {
  for (size_t i = 0; i < operators.length; i++)
    if ((uint8_t)operators.at[i] > UB_EXACT_REMAINDER) return false;
  return operators.length + 1 == operand_count;
}

static bool finish_operation(loader *l, ub_operation *operation) {
  const ub_text *strings = l->program->strings;
  switch (operation->code) {
  case UB_OP_CONSTANT: return load_constant(l, operation);
  case UB_OP_ARITHMETIC: return has_good_operators(strings[operation->fields[0]], operation->count);
  case UB_OP_BUILTIN:
    operation->function = ub_function_find(strings[operation->fields[0]], strings[operation->fields[1]]);
    return operation->function && ub_function_takes(operation->function, operation->count);
  default: return true;
  }
}

static void load_operation(loader *l, uint32_t number) {
  ub_operation *operation = &l->operations[number];
  operation->code = take_below(l, UB_OPCODE_COUNT);
  const struct shape *shape = &SHAPES[operation->code];
  for (size_t i = 0; shape->fields[i]; i++) {
    operation->fields[i] = take_word(l);
    l->good &= field_is_good(l->program, shape->fields[i], operation->fields[i]);
  }
  operation->count = take_count(l);
  l->good &= operation->count >= shape->least && operation->count <= shape->most;
  if (operation->count) operation->operands = ub_new(l->heap, const ub_operation *, operation->count);
  for (uint32_t i = 0; i < operation->count; i++) operation->operands[i] = &l->operations[take_below(l, number)];
  l->good = l->good && finish_operation(l, operation);
}

static void load_routines(loader *l, ub_routines *routines, uint32_t operation_count) {
  routines->items = ub_new(l->heap, ub_routine, routines->count);
  for (uint32_t i = 0; i < routines->count; i++) {
    routines->items[i].body = &l->operations[take_below(l, operation_count)];
    routines->items[i].detail = take_word(l);
  }
}

bool ub_program_load(ub_program *program, ub_heap *heap, ub_text packed) {
  enum { MOST_VARIABLES = 1 << 20 }; // they take no room in the program
  loader l = {program, heap, ub_text_copy(heap, packed), true, NULL};
  program->dialect = take_below(&l, UB_XPATH_EXACT + 1);
  program->variable_count = take_below(&l, MOST_VARIABLES);
  program->cache_count = take_count(&l);
  program->entries.count = take_count(&l);
  program->functions.count = take_count(&l);
  program->definitions.count = take_count(&l);
  program->string_count = take_count(&l);
  uint32_t operation_count = take_count(&l);
  program->strings = ub_new(heap, ub_text, program->string_count);
  for (uint32_t i = 0; i < program->string_count; i++) {
    uint32_t length = take_word(&l);
    if (!l.good || length > l.rest.length) return false;
    program->strings[i] = (ub_text){l.rest.at, length};
    l.rest = ub_text_after(l.rest, length);
  }
  l.operations = ub_new(heap, ub_operation, operation_count);
  for (uint32_t i = 0; i < operation_count && l.good; i++) load_operation(&l, i);
  load_routines(&l, &program->entries, operation_count);
  load_routines(&l, &program->functions, operation_count);
  load_routines(&l, &program->definitions, operation_count);
  return l.good && !l.rest.length;
}
