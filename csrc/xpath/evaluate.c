// The operations, by recursion over their trees. A check of the C stack bounds the depth.
#include "xpath/evaluate.h"

#include "xpath/atomic/atomic.h"
#include "xpath/functions/library.h"

#include <math.h>

// Keeps what an operation needs off the frames of the recursion.
#define APART static __attribute__((noinline))

UB_INLINE void enter(ub_query *query) {
  ub_charge(query, 1);
  if (UB_UNLIKELY((uintptr_t)__builtin_frame_address(0) < query->stack_floor))
    ub_exceed(query, "the expression nests or recurses too deeply");
}

static const ub_focus *need_focus(ub_query *query, const ub_focus *focus) {
  if (!focus) ub_fail(query, "XPDY0002", "there is no context item here");
  return focus;
}

ub_item ub_context_node(ub_query *query, const ub_focus *focus) {
  ub_item item = need_focus(query, focus)->item;
  if (item.type != UB_XS_NODE)
    ub_fail(query, "XPTY0020", "a step needs a node as its context, not an xs:%s", ub_xs_name(item.type));
  return item;
}

static ub_item root_of(ub_query *query, const ub_focus *focus) {
  ub_item root = ub_node_item(ub_context_node(query, focus).document, 0);
  if (ub_node_kind_of(ub_node_of(root)) != UB_TREE_ROOT)
    ub_fail(query, "XPDY0050", "/ needs a document, but this tree has an element at its root");
  return root;
}

bool ub_truth_of(ub_query *query, const ub_sequence *sequence) {
  if (!sequence->count) return false;
  ub_item first = ub_sequence_at(query, sequence, 0);
  if (first.type == UB_XS_NODE) return true;
  if (sequence->count > 1) ub_fail(query, "FORG0006", "several atomic values are neither true nor false");
  if (first.type == UB_XS_BOOLEAN) return first.units != 0;
  if (ub_xs_is_text(first.type)) return first.length > 0;
  if (ub_xs_is_real(first.type)) return first.real != 0 && !isnan(first.real);
  if (ub_xs_is_decimal(first.type)) return ub_exact_sign(ub_item_exact(first)) != 0;
  ub_fail(query, "FORG0006", "an xs:%s is neither true nor false", ub_xs_name(first.type));
}

// Gives an operand's one atomic value, or false if it has none.
UB_INLINE bool atom_of(ub_query *query, const ub_operation *operand, const ub_focus *focus, const char *user,
                       ub_item *atom) {
  if (operand->code == UB_OP_CONSTANT) {
    *atom = operand->constant;
    return true;
  }
  size_t start = query->stack.count;
  ub_sequence value = ub_view_of(query, operand, focus);
  if (value.count == 1 && ub_atomize_one(query, ub_sequence_at(query, &value, 0), atom)) {
    query->stack.count = start;
    return true;
  }
  value = ub_convert_sequence(query, &value, UB_XS_ANY_ATOMIC, UB_OPTIONAL_ITEM, user);
  if (value.count) *atom = ub_sequence_at(query, &value, 0);
  query->stack.count = start;
  return value.count > 0;
}

static bool arithmetic_operand(ub_query *query, const ub_operation *operand, const ub_focus *focus, ub_item *atom) {
  if (query->program->dialect == UB_XPATH_2) {
    if (!atom_of(query, operand, focus, "arithmetic", atom)) return false;
    if (atom->type == UB_XS_UNTYPED) *atom = ub_cast(query, *atom, UB_XS_DOUBLE);
    return true;
  }
  size_t start = query->stack.count;
  ub_sequence value = ub_view_of(query, operand, focus);
  *atom = value.count ? ub_sequence_at(query, &value, 0) : ub_double_item(NAN);
  if (atom->type < UB_XS_DURATION) *atom = ub_compatible_number(query, *atom);
  query->stack.count = start;
  return true;
}

APART void calculate(ub_query *query, const ub_operation *operation, const ub_focus *focus) {
  const char *operators = query->program->strings[operation->fields[0]].at;
  ub_item total, term;
  if (!arithmetic_operand(query, operation->operands[0], focus, &total)) return;
  for (uint32_t i = 1; i < operation->count; i++) {
    ub_charge(query, 1);
    if (!arithmetic_operand(query, operation->operands[i], focus, &term)) return;
    total = ub_calculate(query, (ub_exact_operation)operators[i - 1], total, term);
  }
  ub_push(query, total);
}

APART void apply_sign(ub_query *query, const ub_operation *operation, const ub_focus *focus) {
  ub_item number;
  if (!arithmetic_operand(query, operation->operands[0], focus, &number)) return;
  if (!ub_xs_is_number(number.type))
    ub_fail(query, "XPTY0004", "a sign needs a number, not an xs:%s", ub_xs_name(number.type));
  ub_push(query, operation->fields[0] ? ub_negate(query, number) : number);
}

static bool range_bound(ub_query *query, const ub_operation *operand, const ub_focus *focus, ub_item *bound) {
  size_t start = query->stack.count;
  ub_sequence value = ub_view_of(query, operand, focus);
  value = ub_convert_sequence(query, &value, UB_XS_INTEGER, UB_OPTIONAL_ITEM, "to");
  if (value.count) *bound = ub_sequence_at(query, &value, 0);
  query->stack.count = start;
  return value.count > 0;
}

APART ub_sequence view_range(ub_query *query, const ub_operation *range, const ub_focus *focus) {
  size_t start = query->stack.count;
  ub_item first, last;
  if (!range_bound(query, range->operands[0], focus, &first) || !range_bound(query, range->operands[1], focus, &last) ||
      ub_compare_numbers(query, first, last) == UB_GREATER)
    return ub_stack_from(query, start);
  ub_item span = ub_calculate(query, UB_EXACT_SUBTRACT, last, first);
  if (span.scale || (uint64_t)span.units >= SIZE_MAX / 2) ub_exceed(query, "a range has too many items to count");
  if (!first.scale && !last.scale) return (ub_sequence){UB_RANGE, (size_t)span.units + 1, .first = first.units};
  for (int64_t i = 0; i <= span.units; i++)
    ub_push(query, ub_calculate(query, UB_EXACT_ADD, first, ub_integer_item(i)));
  return ub_stack_from(query, start);
}

static ub_sequence view_local(ub_query *query, uint32_t number) {
  if (number >= query->locals.count - query->frame) ub_fail(query, "XPST0008", "a variable is not in scope");
  return query->locals.items[query->frame + number].value;
}

static ub_sequence view_variable(ub_query *query, uint32_t number) {
  ub_kept *value = query->variables[number];
  if (!value) ub_fail(query, "XPDY0002", "a variable has no value");
  return (ub_sequence){UB_KEPT, value->count, .kept = value};
}

ub_sequence ub_view_of(ub_query *query, const ub_operation *operation, const ub_focus *focus) {
  size_t start = query->stack.count;
  switch (operation->code) {
  case UB_OP_STEP: ub_take_step(query, operation, ub_context_node(query, focus), SIZE_MAX); break;
  case UB_OP_CONSTANT: ub_push(query, operation->constant); break;
  case UB_OP_LOCAL: return view_local(query, operation->fields[0]);
  case UB_OP_VARIABLE: return view_variable(query, operation->fields[0]);
  case UB_OP_DEFINITION: enter(query); return ub_view_definition(query, operation->fields[0]);
  case UB_OP_CACHED: enter(query); return ub_view_cached(query, operation, focus);
  case UB_OP_BUILTIN: enter(query); return ub_call_builtin(query, operation, focus);
  case UB_OP_PATH:
  case UB_OP_EACH: enter(query); return ub_view_path(query, operation, focus);
  case UB_OP_RANGE: enter(query); return view_range(query, operation, focus);
  default: ub_evaluate(query, operation, focus);
  }
  return ub_stack_from(query, start);
}

APART void push_view(ub_query *query, const ub_operation *operation, const ub_focus *focus) {
  size_t start = query->stack.count;
  ub_sequence value = ub_view_of(query, operation, focus);
  if (query->stack.count == start) ub_push_part(query, &value, 0, value.count);
}

static void bind(ub_query *query, ub_sequence value) {
  ub_vec_push(&query->heap, &query->locals, (ub_local){value, ++query->bindings});
}

// Runs a for, a some or an every. Gives the verdict of the last two.
APART bool iterate(ub_query *query, const ub_operation *loop, const ub_focus *focus) {
  size_t start = query->stack.count;
  ub_sequence items = ub_view_of(query, loop->operands[0], focus);
  size_t place = query->stack.count;
  bool usual = loop->code == UB_OP_EVERY, verdict = usual;
  ub_push(query, ub_boolean_item(false));
  for (size_t i = 0; i < items.count && verdict == usual; i++) {
    query->stack.items[place] = ub_sequence_at(query, &items, i);
    bind(query, (ub_sequence){UB_ON_STACK, 1, .start = place});
    if (loop->code == UB_OP_FOR)
      ub_evaluate(query, loop->operands[1], focus);
    else
      verdict = ub_test(query, loop->operands[1], focus);
    query->locals.count--;
  }
  ub_drop_below(query, start, place + 1);
  return verdict;
}

APART void let(ub_query *query, const ub_operation *operation, const ub_focus *focus) {
  size_t start = query->stack.count;
  bind(query, ub_view_of(query, operation->operands[0], focus));
  for (uint32_t i = 1; i < operation->count; i++) {
    size_t result = query->stack.count;
    ub_evaluate(query, operation->operands[i], focus);
    query->locals.count--;
    ub_drop_below(query, start, result);
    if (i + 1 < operation->count) bind(query, ub_stack_from(query, start));
  }
}

// The arguments wait in the arena until all are known, since one may bind locals of its own.
APART void call(ub_query *query, const ub_operation *operation, const ub_focus *focus) {
  size_t start = query->stack.count, outer_frame = query->frame;
  ub_sequence *arguments = ub_arena_take(query, operation->count * sizeof *arguments);
  ub_charge(query, 2 * (uint64_t)operation->count);
  for (uint32_t i = 0; i < operation->count; i++) arguments[i] = ub_view_of(query, operation->operands[i], focus);
  query->frame = query->locals.count;
  for (uint32_t i = 0; i < operation->count; i++) bind(query, arguments[i]);
  size_t result = query->stack.count;
  ub_evaluate(query, query->program->functions.items[operation->fields[0]].body, NULL);
  query->locals.count = query->frame;
  query->frame = outer_frame;
  ub_drop_below(query, start, result);
}

APART void filter(ub_query *query, const ub_operation *operation, const ub_focus *focus) {
  size_t start = query->stack.count;
  ub_sequence base = ub_view_of(query, operation->operands[0], focus);
  size_t result = query->stack.count;
  ub_filter(query, &base, operation->operands[1], operation->fields[0] != 0);
  ub_drop_below(query, start, result);
}

APART void count(ub_query *query, const ub_operation *operation, const ub_focus *focus) {
  size_t start = query->stack.count, found = ub_view_of(query, operation->operands[0], focus).count;
  query->stack.count = start;
  ub_push(query, ub_integer_item((int64_t)found));
}

// For a TREAT or a CONVERT.
APART void check_type(ub_query *query, const ub_operation *operation, const ub_focus *focus) {
  size_t start = query->stack.count;
  ub_xs type = operation->fields[0];
  ub_occurs occurs = operation->fields[1];
  bool treats = operation->code == UB_OP_TREAT;
  const char *user = treats ? "treat as" : "the declared type";
  ub_sequence value = ub_view_of(query, operation->operands[0], focus);
  if (!treats) value = ub_convert_sequence(query, &value, type, occurs, user);
  if (!ub_has_type(query, operation, &value))
    ub_fail_type(query, treats ? "XPDY0050" : "XPTY0004", user, &value, type, occurs);
  size_t result = query->stack.count;
  ub_push_part(query, &value, 0, value.count);
  ub_drop_below(query, start, result);
}

APART void cast(ub_query *query, const ub_operation *operation, const ub_focus *focus) {
  ub_xs type = operation->fields[0];
  ub_item atom;
  if (atom_of(query, operation->operands[0], focus, "a cast", &atom))
    ub_push(query, ub_cast(query, atom, type));
  else if (!ub_occurs_allows(operation->fields[1], 0))
    ub_fail(query, "XPTY0004", "an empty sequence cannot be cast to xs:%s", ub_xs_name(type));
}

APART bool is_castable(ub_query *query, const ub_operation *operation, const ub_focus *focus) {
  ub_sequence value = ub_view_of(query, operation->operands[0], focus);
  value = ub_atomize(query, &value);
  if (value.count != 1) return ub_occurs_allows(operation->fields[1] & UB_OPTIONAL_ITEM, value.count);
  ub_item result;
  return !ub_try_cast(query, ub_sequence_at(query, &value, 0), operation->fields[0], &result);
}

APART void compare_values(ub_query *query, const ub_operation *operation, const ub_focus *focus) {
  ub_item a, b;
  if (atom_of(query, operation->operands[0], focus, "a value comparison", &a) &&
      atom_of(query, operation->operands[1], focus, "a value comparison", &b))
    ub_push(query, ub_boolean_item(ub_compare_values(query, operation->fields[0], a, b)));
}

APART void compare_nodes(ub_query *query, const ub_operation *operation, const ub_focus *focus) {
  size_t start = query->stack.count;
  uint64_t ranks[2];
  for (size_t side = 0; side < 2; side++) {
    ub_sequence value = ub_view_of(query, operation->operands[side], focus);
    value = ub_convert_sequence(query, &value, UB_XS_NODE, UB_OPTIONAL_ITEM, "a node comparison");
    if (value.count) ranks[side] = ub_node_rank(ub_sequence_at(query, &value, 0));
    query->stack.count = start;
    if (!value.count) return;
  }
  ub_push(query, ub_boolean_item(ub_relation_holds(operation->fields[0], ub_order_of(ranks[0], ranks[1]))));
}

APART bool compare_generally(ub_query *query, const ub_operation *operation, const ub_focus *focus) {
  ub_sequence a = ub_view_of(query, operation->operands[0], focus);
  ub_sequence b = ub_view_of(query, operation->operands[1], focus);
  return ub_compare_sequences(query, operation->fields[0], &a, &b);
}

// For an INSTANCE, and for whatever is no test by nature.
APART bool test_value(ub_query *query, const ub_operation *operation, const ub_focus *focus) {
  bool is_instance = operation->code == UB_OP_INSTANCE;
  ub_sequence value = ub_view_of(query, is_instance ? operation->operands[0] : operation, focus);
  return is_instance ? ub_has_type(query, operation, &value) : ub_truth_of(query, &value);
}

UB_INLINE bool decide(ub_query *query, const ub_operation *operation, const ub_focus *focus) {
  const ub_operation **operands = operation->operands;
  switch (operation->code) {
  case UB_OP_OR:
    for (uint32_t i = 0; i < operation->count; i++)
      if (ub_test(query, operands[i], focus)) return true;
    return false;
  case UB_OP_AND:
    for (uint32_t i = 0; i < operation->count; i++)
      if (!ub_test(query, operands[i], focus)) return false;
    return true;
  case UB_OP_NOT: return !ub_test(query, operands[0], focus);
  case UB_OP_EXISTS: return ub_exists(query, operands[0], focus);
  case UB_OP_STEP: return ub_exists(query, operation, focus);
  case UB_OP_PATH: return (operands[1]->code == UB_OP_STEP ? ub_exists : test_value)(query, operation, focus);
  case UB_OP_SOME:
  case UB_OP_EVERY: return iterate(query, operation, focus);
  case UB_OP_GENERAL_COMPARISON: return compare_generally(query, operation, focus);
  case UB_OP_CASTABLE: return is_castable(query, operation, focus);
  case UB_OP_ANNOTATED: return ub_is_annotated(query, ub_context_node(query, focus), operation->fields[0]);
  default: return test_value(query, operation, focus);
  }
}

bool ub_test(ub_query *query, const ub_operation *operation, const ub_focus *focus) {
  size_t start = query->stack.count;
  ub_arena_mark mark = query->arena;
  enter(query);
  bool truth = decide(query, operation, focus);
  query->stack.count = start;
  query->arena = mark;
  return truth;
}

void ub_evaluate(ub_query *query, const ub_operation *operation, const ub_focus *focus) {
  const ub_operation **operands = operation->operands;
  enter(query);
  switch (operation->code) {
  case UB_OP_CONSTANT: ub_push(query, operation->constant); break;
  case UB_OP_SEQUENCE:
    for (uint32_t i = 0; i < operation->count; i++) ub_evaluate(query, operands[i], focus);
    break;
  case UB_OP_CONTEXT: ub_push(query, need_focus(query, focus)->item); break;
  case UB_OP_ROOT: ub_push(query, root_of(query, focus)); break;
  case UB_OP_CURRENT: ub_push(query, need_focus(query, query->has_current ? &query->current : NULL)->item); break;
  case UB_OP_POSITION: ub_push(query, ub_integer_item((int64_t)need_focus(query, focus)->position)); break;
  case UB_OP_LAST: ub_push(query, ub_integer_item((int64_t)need_focus(query, focus)->size)); break;
  case UB_OP_LOCAL:
  case UB_OP_VARIABLE:
  case UB_OP_DEFINITION:
  case UB_OP_CACHED:
  case UB_OP_BUILTIN:
  case UB_OP_PATH:
  case UB_OP_EACH:
  case UB_OP_RANGE: push_view(query, operation, focus); break;
  case UB_OP_CALL: call(query, operation, focus); break;
  case UB_OP_STEP: ub_take_step(query, operation, ub_context_node(query, focus), SIZE_MAX); break;
  case UB_OP_FILTER: filter(query, operation, focus); break;
  case UB_OP_JOIN: ub_join(query, operation, focus); break;
  case UB_OP_UNION:
  case UB_OP_INTERSECT:
  case UB_OP_EXCEPT: ub_combine_nodes(query, operation, focus); break;
  case UB_OP_SIGN: apply_sign(query, operation, focus); break;
  case UB_OP_ARITHMETIC: calculate(query, operation, focus); break;
  case UB_OP_COUNT: count(query, operation, focus); break;
  case UB_OP_IF: ub_evaluate(query, operands[ub_test(query, operands[0], focus) ? 1 : 2], focus); break;
  case UB_OP_FOR: iterate(query, operation, focus); break;
  case UB_OP_LET: let(query, operation, focus); break;
  case UB_OP_TREAT:
  case UB_OP_CONVERT: check_type(query, operation, focus); break;
  case UB_OP_CAST: cast(query, operation, focus); break;
  case UB_OP_VALUE_COMPARISON: compare_values(query, operation, focus); break;
  case UB_OP_NODE_COMPARISON: compare_nodes(query, operation, focus); break;
  default: ub_push(query, ub_boolean_item(ub_test(query, operation, focus)));
  }
}
