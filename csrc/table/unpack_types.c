// The simple types of a packed grammar. A type refers only to those before it.
#include "table/unpack.h"

// A conversion recurses through unions, and may try each member.
enum { HEAVIEST_TYPE = 1000 };

static void unpack_pattern(ub_unpacker *u, ub_type *type, ub_text source) {
  ub_pattern *pattern = ub_new(u->heap, ub_pattern, 1);
  pattern->source = source;
  if (!ub_regex_build(u->heap, u->work, &pattern->regex, ub_unpack_expression(u, u->set_count), u->sets, &u->budget))
    ub_unpack_too_large(u);
  ub_type_add_pattern(type, pattern);
}

static void unpack_assertion(ub_unpacker *u, ub_type *type, ub_text source) {
  ub_type_assertion *assertion = ub_new(u->heap, ub_type_assertion, 1);
  assertion->test = ub_unpack_below(u, UB_NONE);
  assertion->source = source;
  ub_type_add_assertion(type, assertion);
  if (assertion->test >= u->tests_needed) u->tests_needed = assertion->test + 1;
  if (!u->is_text) return;
  ub_buffer_format(u->heap, &u->problem_text, "Assertion is not supported in a grammar for text");
  ub_unpack_report(u);
}

static void unpack_restriction(ub_unpacker *u, ub_type *type) {
  uint32_t site = u->site;
  ub_type_derive(type, ub_unpack_type(u));
  for (uint32_t left = ub_unpack_count(u); left; left--) {
    u->site = ub_unpack_word(u);
    ub_facet facet = ub_unpack_below(u, UB_FACET_COUNT);
    ub_text value = ub_unpack_text(u);
    u->converter.find_uri = ub_bindings_find_uri;
    u->converter.context = (void *)ub_unpack_bindings(u);
    u->converter.widens = false;
    if (facet == UB_PATTERN)
      unpack_pattern(u, type, value);
    else if (facet == UB_ASSERTION)
      unpack_assertion(u, type, value);
    else if (!ub_type_restrict(&u->converter, type, facet, value, &u->problem_text))
      (u->converter.widens && u->is_xml ? ub_unpack_forgive : ub_unpack_report)(u);
  }
  u->site = site;
}

static bool holds_list(const ub_type *type) {
  for (uint32_t i = 0; i < type->member_count; i++)
    if (holds_list(type->members[i])) return true;
  return type->primitive == UB_LIST;
}

static void unpack_list(ub_unpacker *u, ub_type *type) {
  ub_type_list(type, ub_unpack_type(u));
  if (!holds_list(type->item)) return;
  ub_buffer_format(u->heap, &u->problem_text, "the items of a list cannot be lists themselves");
  ub_unpack_report(u);
}

static void unpack_union(ub_unpacker *u, ub_type *type) {
  uint32_t count = ub_unpack_count(u);
  const ub_type **members = ub_new(u->heap, const ub_type *, count);
  for (uint32_t i = 0; i < count; i++) members[i] = ub_unpack_type(u);
  ub_type_union(type, members, count);
}

static void unpack_type(ub_unpacker *u, ub_type *type) {
  u->site = ub_unpack_word(u);
  ub_text name = ub_unpack_text(u);
  switch (ub_unpack_below(u, UB_VARIETIES)) {
  case UB_VARIETY_BUILTIN:
    if (!ub_type_builtin(u->heap, type, name)) ub_unpack_damaged(u);
    break;
  case UB_VARIETY_RESTRICTION: unpack_restriction(u, type); break;
  case UB_VARIETY_LIST: unpack_list(u, type); break;
  default: unpack_union(u, type);
  }
  type->name = name;
  type->is_xsd_1_1 = u->tables->dialect & UB_XSD_1_1;
  if (type->weight > HEAVIEST_TYPE) {
    ub_problems_add(u->scratch, u->problems, UB_LIMIT, "a union of more than %u types in all is not supported",
                    (uint64_t)HEAVIEST_TYPE - 1)
        ->site = u->site;
    longjmp(u->give_up, 1);
  }
  // A base's contradiction has been reported, so only a type that adds facets can have a new one.
  if (!ub_type_finish(u->heap, type, &u->problem_text) && type->own & ~(1U << UB_PATTERN)) ub_unpack_report(u);
  u->problem_text.count = 0;
}

void ub_unpack_types(ub_unpacker *u) {
  uint32_t count = ub_unpack_count(u);
  u->tables->types = ub_new(u->heap, ub_type, count);
  for (; u->tables->type_count < count; u->tables->type_count++)
    unpack_type(u, &u->tables->types[u->tables->type_count]);
}
