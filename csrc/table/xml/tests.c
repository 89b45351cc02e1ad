// The tests of a packed grammar, and the assertions and alternatives that have them.
#include "table/xml/unpack.h"

static void unpack_test(ub_unpacker *u, ub_test *test) {
  test->source = ub_unpack_string(u);
  test->entry = ub_unpack_word(u);
}

void ub_unpack_tests(ub_xml_unpacker *x) {
  ub_unpacker *u = x->u;
  ub_xml_tables *xml = x->xml;
  xml->test_count = ub_unpack_count(u);
  if (xml->test_count < u->tests_needed) ub_unpack_damaged(u);
  if (!xml->test_count) return;
  xml->tests = ub_new(u->heap, ub_test, xml->test_count);
  for (ub_test *test = xml->tests; test < xml->tests + xml->test_count; test++) {
    unpack_test(u, test);
    test->operand_count = ub_unpack_count(u);
    test->operands = ub_new(u->heap, ub_test, test->operand_count);
    for (uint32_t i = 0; i < test->operand_count; i++) unpack_test(u, &test->operands[i]);
  }
  xml->packed_tests = ub_text_copy(u->heap, ub_unpack_bytes(u));
}

void ub_unpack_assertions(ub_xml_unpacker *x, ub_content *content) {
  ub_unpacker *u = x->u;
  if (!x->xml->test_count) return;
  content->assertion_count = ub_unpack_count(u);
  if (!content->assertion_count) return;
  content->asserts_at_start = ub_unpack_word(u) && content->is_table;
  content->asserts_on_tags = ub_unpack_word(u);
  content->asserts_on_value = ub_unpack_word(u);
  content->features |= UB_FEATURE_ASSERTIONS;
  if (content->asserts_on_tags || (content->asserts_on_value && content->kind == UB_SIMPLE))
    content->features |= UB_FEATURE_TESTS;
  content->assertions = ub_new(u->heap, const ub_test *, content->assertion_count);
  for (uint32_t i = 0; i < content->assertion_count; i++)
    content->assertions[i] = &x->xml->tests[ub_unpack_below(u, x->xml->test_count)];
}

void ub_unpack_alternatives(ub_xml_unpacker *x, ub_element *element) {
  ub_unpacker *u = x->u;
  if (!x->xml->test_count) return;
  element->alternative_count = ub_unpack_count(u);
  if (!element->alternative_count) return;
  element->features |= UB_FEATURE_TESTS;
  element->alternatives = ub_new(u->heap, ub_alternative, element->alternative_count);
  for (uint32_t i = 0; i < element->alternative_count; i++) {
    uint32_t test = ub_unpack_optional(u, x->xml->test_count);
    element->alternatives[i].test = test == UB_NONE ? NULL : &x->xml->tests[test];
    element->alternatives[i].content = &x->xml->contents[ub_unpack_below(u, x->content_count)];
  }
}
