// Sequence types: matching them, and the conversions that a function's argument goes through.
#include "xpath/atomic/atomic.h"

// All items of a range have one type, so one stands for them.
static size_t count_to_check(const ub_sequence *sequence) { return sequence->place == UB_RANGE ? 1 : sequence->count; }

// The first item that is not of the type, or the count.
static size_t first_stranger(ub_query *query, const ub_sequence *sequence, ub_xs type) {
  if (type == UB_XS_ITEM) return sequence->count;
  ub_charge(query, count_to_check(sequence));
  for (size_t i = 0; i < count_to_check(sequence); i++) {
    ub_xs found = ub_sequence_at(query, sequence, i).type;
    if (found != type && !ub_xs_derives(found, type)) return i;
  }
  return sequence->count;
}

bool ub_has_type(ub_query *query, const ub_operation *operation, const ub_sequence *sequence) {
  if (!ub_occurs_allows(operation->fields[1], sequence->count)) return false;
  if (first_stranger(query, sequence, operation->fields[0]) < sequence->count) return false;
  for (size_t i = 0; operation->count > 1 && i < sequence->count; i++)
    if (!ub_test(query, operation->operands[1], &(ub_focus){ub_sequence_at(query, sequence, i), 1, 1})) return false;
  return true;
}

static const char *words_for(ub_occurs occurs) {
  switch (occurs) {
  case UB_NO_ITEMS: return "no";
  case UB_ONE_ITEM: return "exactly one";
  case UB_OPTIONAL_ITEM: return "at most one";
  default: return "at least one";
  }
}

_Noreturn void ub_fail_type(ub_query *query, const char *code, const char *user, const ub_sequence *sequence,
                            ub_xs type, ub_occurs occurs) {
  if (!ub_occurs_allows(occurs, sequence->count))
    ub_fail(query, code, "%s needs %s item, but got %u", user, words_for(occurs), (uint64_t)sequence->count);
  size_t stranger = first_stranger(query, sequence, type);
  if (stranger == sequence->count) ub_fail(query, code, "%s needs a node of another kind or name", user);
  ub_xs found = ub_sequence_at(query, sequence, stranger).type;
  ub_fail(query, code, "%s needs %s%s, but got %s%s", user, type == UB_XS_NODE ? "" : "xs:", ub_xs_name(type),
          found == UB_XS_NODE ? "" : "xs:", ub_xs_name(found));
}

static ub_item promoted(ub_query *query, ub_item atom, ub_xs type) {
  if (type == UB_XS_STRING && (atom.type == UB_XS_UNTYPED || atom.type == UB_XS_URI))
    return ub_string_item(ub_item_bytes(atom));
  if (atom.type == UB_XS_UNTYPED && type != UB_XS_ANY_ATOMIC)
    return ub_cast(query, atom, type == UB_XS_NUMERIC ? UB_XS_DOUBLE : type);
  bool widens = type == UB_XS_DOUBLE ? ub_xs_is_number(atom.type) : type == UB_XS_FLOAT && ub_xs_is_decimal(atom.type);
  return widens ? ub_cast(query, atom, type) : atom;
}

// Under XPath 1.0's conversions, where one item is wanted the first is taken, and anything is a string or a number.
static ub_sequence compatible(ub_query *query, ub_sequence sequence, ub_xs type) {
  size_t start = query->stack.count;
  if (sequence.count > 1) sequence.count = 1;
  ub_item item = sequence.count ? ub_sequence_at(query, &sequence, 0) : ub_string_item(UB_TEXT(""));
  int64_t integer = 0;
  if (type == UB_XS_STRING) {
    ub_push(query, ub_string_item(ub_string_of(query, item)));
  } else if (type == UB_XS_DOUBLE || type == UB_XS_NUMERIC) {
    ub_push(query, ub_compatible_number(query, item));
  } else if (type == UB_XS_INTEGER && ub_xs_is_number(item.type) && ub_number_to_integer(query, item, &integer)) {
    ub_push(query, ub_integer_item(integer));
  } else {
    return sequence;
  }
  return ub_stack_from(query, start);
}

ub_sequence ub_convert_sequence(ub_query *query, const ub_sequence *sequence, ub_xs type, ub_occurs occurs,
                                const char *user) {
  ub_sequence value = *sequence;
  if (query->program->dialect != UB_XPATH_2 && !ub_occurs_allows(occurs, 2)) value = compatible(query, value, type);
  bool has_strangers = first_stranger(query, &value, type) < value.count;
  if (has_strangers && type != UB_XS_NODE) {
    size_t start = query->stack.count;
    for (size_t i = 0; i < value.count; i++) ub_push_atoms(query, ub_sequence_at(query, &value, i));
    value = ub_stack_from(query, start);
    for (size_t i = start; i < query->stack.count; i++) {
      ub_item atom = promoted(query, query->stack.items[i], type);
      query->stack.items[i] = atom;
    }
    has_strangers = first_stranger(query, &value, type) < value.count;
  }
  if (has_strangers || !ub_occurs_allows(occurs, value.count))
    ub_fail_type(query, "XPTY0004", user, &value, type, occurs);
  return value;
}
