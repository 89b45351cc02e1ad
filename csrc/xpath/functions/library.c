#include "xpath/functions/library.h"

const ub_library UB_LIBRARIES[] = {
    {"fn", UB_STRING_FUNCTIONS},         {"fn", UB_NUMBER_FUNCTIONS},
    {"fn", UB_SEQUENCE_FUNCTIONS},       {"fn", UB_NODE_FUNCTIONS},
    {"fn", UB_PATTERN_FUNCTIONS},        {"fn", UB_DATE_FUNCTIONS},
    {"fn", UB_NAME_FUNCTIONS},           {"xslt", UB_XSLT_FUNCTIONS},
    {"checkxml", UB_CHECKXML_FUNCTIONS}, {NULL, NULL},
};

const ub_function *ub_function_find(ub_text library, ub_text name) {
  for (const ub_library *table = UB_LIBRARIES; table->name; table++) {
    if (!ub_text_equal(library, ub_text_of(table->name))) continue;
    for (const ub_function *function = table->functions; function->name; function++)
      if (ub_text_equal(name, ub_text_of(function->name))) return function;
  }
  return NULL;
}

size_t ub_function_most(const ub_function *function) {
  if (function->flags & UB_IS_VARIADIC) return UINT32_MAX;
  size_t most = 0;
  while (most < UB_MOST_PARAMETERS && function->parameters[most].occurs) most++;
  return most;
}

bool ub_function_takes(const ub_function *function, size_t count) {
  return count >= function->least && count <= ub_function_most(function);
}

ub_text ub_unicode_argument(ub_query *query, const ub_call *call, size_t i) {
  ub_text text = ub_text_argument(query, call, i);
  if (!ub_utf8_is_valid(text)) ub_fail(query, "FOCH0001", "\"%v\" is not UTF-8", text);
  return text;
}

// The commonest arguments are one item of the very type, and one untyped node for a string.
UB_INLINE ub_sequence argument(ub_query *query, const ub_operation *operation, size_t i, ub_parameter parameter,
                               const ub_focus *focus) {
  ub_sequence value = ub_view_of(query, operation->operands[i], focus);
  if (value.count == 1) {
    ub_item item = ub_sequence_at(query, &value, 0);
    if (item.type == parameter.type || parameter.type == UB_XS_ITEM) return value;
    if (item.type == UB_XS_NODE && parameter.type == UB_XS_STRING && !item.document->is_typed) {
      ub_push_string(query, ub_node_text(query, item));
      return ub_stack_from(query, query->stack.count - 1);
    }
  }
  return ub_convert_sequence(query, &value, parameter.type, parameter.occurs, operation->function->name);
}

// Under 1.0's conversions a node is its text as written, where XPath 2.0 would take its typed value.
static ub_sequence gather(ub_query *query, const ub_operation *operation, const ub_focus *focus) {
  size_t start = query->stack.count;
  ub_parameter parameter = operation->function->parameters[0];
  if (query->program->dialect != UB_XPATH_2) parameter.type = UB_XS_STRING;
  for (size_t i = 0; i < operation->count; i++) {
    size_t before = query->stack.count;
    ub_sequence value = argument(query, operation, i, parameter, focus);
    size_t result = query->stack.count;
    ub_push_part(query, &value, 0, value.count);
    ub_drop_below(query, before, result);
  }
  return ub_stack_from(query, start);
}

ub_sequence ub_call_builtin(ub_query *query, const ub_operation *operation, const ub_focus *focus) {
  const ub_function *function = operation->function;
  size_t start = query->stack.count;
  ub_sequence range = {UB_ON_STACK, 0, .start = 0};
  ub_call call;
  call.range = &range;
  call.variant = function->variant;
  call.count = function->flags & UB_IS_VARIADIC ? 1 : operation->count;
  if (function->flags & UB_IS_VARIADIC)
    call.arguments[0] = gather(query, operation, focus);
  else
    for (size_t i = 0; i < call.count; i++)
      call.arguments[i] = argument(query, operation, i, function->parameters[i], focus);
  if (function->flags & UB_TAKES_COLLATION && call.count == ub_function_most(function)) {
    ub_text collation = ub_text_argument(query, &call, call.count - 1);
    if (!ub_text_is(collation, UB_CODEPOINT_COLLATION))
      ub_fail(query, "FOCH0002", "the collation \"%v\" is not supported; only that of code points is", collation);
  }
  size_t result = query->stack.count;
  ub_charge(query, 2);
  function->body(query, &call);
  ub_drop_below(query, start, result);
  return range.count ? range : ub_stack_from(query, start);
}
