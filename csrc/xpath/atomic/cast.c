#include "xpath/atomic/atomic.h"

#include "value/binary.h"

#include <math.h>

static const char BAD_VALUE[] = "FORG0001", BAD_TYPE[] = "XPTY0004";

ub_item ub_qname_item(ub_query *query, ub_text prefix, ub_text local, ub_text uri) {
  ub_buffer_format(&query->heap, ub_begin_text(query), "%t%s%t %t", prefix, prefix.length ? ":" : "", local, uri);
  return ub_text_item(UB_XS_QNAME, ub_end_text(query));
}

ub_text ub_string_of(ub_query *query, ub_item item) {
  if (ub_xs_is_text(item.type)) return ub_item_bytes(item);
  switch (item.type) {
  case UB_XS_NODE: return ub_node_text(query, item);
  case UB_XS_QNAME:
  case UB_XS_NOTATION: return ub_item_qname(item).written;
  case UB_XS_BOOLEAN: return item.units ? UB_TEXT("true") : UB_TEXT("false");
  case UB_XS_HEX:
  case UB_XS_BASE64:
    (item.type == UB_XS_HEX ? ub_hex_encode : ub_base64_encode)(&query->heap, ub_begin_text(query),
                                                                ub_item_bytes(item));
    return ub_end_text(query);
  default: return ub_xs_is_number(item.type) ? ub_number_text(query, item) : ub_temporal_text(query, item);
  }
}

// The strings are all made first, since making one may need the buffer.
ub_text ub_join_strings(ub_query *query, const ub_sequence *items, ub_text separator) {
  if (items->count == 1) return ub_string_of(query, ub_sequence_at(query, items, 0));
  size_t start = query->stack.count;
  ub_charge(query, items->count);
  for (size_t i = 0; i < items->count; i++)
    ub_push(query, ub_string_item(ub_string_of(query, ub_sequence_at(query, items, i))));
  ub_begin_text(query);
  for (size_t i = start; i < query->stack.count; i++) {
    if (i > start) ub_add_text(query, separator);
    ub_add_text(query, ub_item_bytes(query->stack.items[i]));
  }
  query->stack.count = start;
  return ub_end_text(query);
}

// Checks a text against a built-in type of the validator's, and leaves the result in the query's converter.
static bool validates(ub_query *query, ub_text text, ub_xs type) {
  if (!query->builtins[type]) {
    ub_type *made = ub_new(&query->heap, ub_type, 1);
    ub_type_builtin(&query->heap, made, ub_text_of(ub_xs_name(type)));
    ub_type_finish(&query->heap, made, &query->error.message);
    query->builtins[type] = made;
  }
  ub_charge(query, 4 + text.length);
  // The converter's readers may look past the end of a text.
  query->node_text.count = 0;
  ub_buffer_add(&query->heap, &query->node_text, text);
  ub_buffer_pad(&query->heap, &query->node_text);
  text = ub_buffer_text(&query->node_text);
  return ub_utf8_is_valid(text) && ub_convert(&query->converter, query->builtins[type], text);
}

// Gives an integer the type of one of its restrictions.
static const char *restrict_integer(ub_query *query, ub_item integer, ub_xs type, ub_item *result) {
  *result = integer;
  result->type = (uint8_t)type;
  return type <= UB_XS_INTEGER || validates(query, ub_number_text(query, integer), type) ? NULL : BAD_VALUE;
}

static const char *read_real(ub_query *query, ub_text text, ub_xs type, ub_item *result) {
  enum { EVERYDAY_LENGTH = 19, LIBRARY_STEPS = 20 };
  *result = (ub_item){.type = (uint8_t)type};
  if (text.length > EVERYDAY_LENGTH) ub_charge(query, LIBRARY_STEPS + text.length);
  if (!ub_real_read(&result->real, text)) return BAD_VALUE;
  if (type == UB_XS_FLOAT) result->real = (float)result->real;
  return NULL;
}

static const char *read_decimal(ub_query *query, ub_text text, ub_xs type, ub_item *result) {
  ub_decimal digits;
  ub_charge(query, text.length / 2);
  if (!ub_decimal_read(&digits, text, type != UB_XS_DECIMAL)) return BAD_VALUE;
  ub_item number = ub_decimal_item(query, UB_XS_DECIMAL, ub_exact_from_decimal(&query->work, &digits));
  return restrict_integer(query, number, type, result);
}

static const char *read_text(ub_query *query, ub_text text, ub_xs type, ub_item *result) {
  if (type == UB_XS_STRING || type == UB_XS_UNTYPED) {
    *result = ub_text_item(type, text);
    return NULL;
  }
  if (type == UB_XS_QNAME || type == UB_XS_NOTATION) return BAD_TYPE;
  ub_charge_bytes(query, text.length);
  if (ub_xs_is_real(type)) return read_real(query, ub_text_trim(text), type, result);
  if (ub_xs_is_decimal(type)) return read_decimal(query, ub_text_trim(text), type, result);
  if (type >= UB_XS_DURATION) return ub_read_temporal(query, ub_text_trim(text), type, result);
  if (type == UB_XS_BOOLEAN) {
    text = ub_text_trim(text);
    *result = ub_boolean_item(ub_text_is(text, "true") || ub_text_is(text, "1"));
    return result->units || ub_text_is(text, "false") || ub_text_is(text, "0") ? NULL : BAD_VALUE;
  }
  if (!validates(query, text, type)) return BAD_VALUE;
  const ub_atom *atom = query->converter.atoms.items;
  if (ub_xs_is_text(type))
    ub_buffer_add(&query->heap, ub_begin_text(query), atom->text);
  else
    ub_binary_append(&query->heap, ub_begin_text(query), atom);
  *result = ub_text_item(type, ub_end_text(query));
  return NULL;
}

static const char *cast_number(ub_query *query, ub_item number, ub_xs type, ub_item *result) {
  if (type == UB_XS_BOOLEAN) {
    bool is_real = ub_xs_is_real(number.type);
    *result = ub_boolean_item(is_real ? number.real != 0 && !isnan(number.real) : ub_exact_sign(ub_item_exact(number)));
    return NULL;
  }
  if (ub_xs_is_real(type)) {
    double real = ub_number_to_real(query, number);
    *result = (ub_item){.type = (uint8_t)type, .real = type == UB_XS_FLOAT ? (float)real : real};
    return NULL;
  }
  if (!ub_xs_is_decimal(type)) return BAD_TYPE;
  if (ub_xs_is_real(number.type) && !isfinite(number.real)) return "FOCA0002";
  number = ub_number_to_decimal(query, number);
  if (type != UB_XS_DECIMAL) number = ub_round_decimal(query, number, 0, UB_ROUND_TO_ZERO);
  return restrict_integer(query, number, type, result);
}

static bool recasts_temporal(ub_xs from, ub_xs to) {
  if (ub_xs_is_duration(from)) return ub_xs_is_duration(to);
  from = ub_xs_primitive(from);
  return ub_xs_is_date_time(to) && (from == UB_XS_DATE_TIME || (from == UB_XS_DATE && to != UB_XS_TIME));
}

const char *ub_try_cast(ub_query *query, ub_item atom, ub_xs type, ub_item *result) {
  ub_xs from = atom.type;
  *result = atom;
  if (from == type) return NULL;
  if (from <= UB_XS_ENTITY || type <= UB_XS_ENTITY) return read_text(query, ub_string_of(query, atom), type, result);
  if (from == UB_XS_BOOLEAN) return cast_number(query, ub_integer_item(atom.units), type, result);
  if (ub_xs_is_number(from)) return cast_number(query, atom, type, result);
  if ((from == UB_XS_HEX && type == UB_XS_BASE64) || (from == UB_XS_BASE64 && type == UB_XS_HEX)) {
    result->type = (uint8_t)type;
    return NULL;
  }
  if (!recasts_temporal(from, type)) return BAD_TYPE;
  if (type == UB_XS_DATE_TIME_STAMP && atom.zone == UB_NO_ZONE) return BAD_VALUE;
  *result = ub_recast_temporal(query, atom, type);
  return NULL;
}

ub_item ub_cast(ub_query *query, ub_item atom, ub_xs type) {
  ub_item result;
  const char *code = ub_try_cast(query, atom, type, &result);
  if (code == BAD_TYPE)
    ub_fail(query, code, "an xs:%s cannot be cast to xs:%s", ub_xs_name(atom.type), ub_xs_name(type));
  if (code) ub_fail(query, code, "\"%v\" is not an xs:%s", ub_string_of(query, atom), ub_xs_name(type));
  return result;
}
