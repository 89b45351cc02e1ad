// Runs the tests of an XML grammar: those of XSD 1.1's assertions and alternatives.
#ifndef UB_XPATH_JUDGE_H
#define UB_XPATH_JUDGE_H

#include "table/xml/tables.h"
#include "xpath/query.h"

// An attribute that the tests of alternatives see on the elements below its own.
typedef struct {
  uint64_t depth; // of its element
  ub_name name;
  size_t start, length; // of its value
} ub_inherited;

// It must not move once it is open.
typedef struct {
  const ub_tables *tables;
  uint64_t most_steps;               // for one test
  double allowed_steps, spent_steps; // for all together; the caller may raise the first
  bool has_exceeded;                 // a test has passed a limit
  ub_query query;
  ub_node_table nodes;
  ub_item element; // the context of the tests
  bool has_element;
  ub_array tag; // the element that alternatives are asked about, with nothing but its attributes
  UB_VEC(ub_inherited) inherited;
  ub_buffer inherited_text;
} ub_judge;

// Verifies and loads the program of the tables' tests, if they have any. False if it is damaged.
bool ub_judge_load(ub_tables *tables);
// `judge` is zero.
void ub_judge_open(ub_judge *judge, const ub_tables *tables, const ub_limits *limits, ub_host host);
// For when the host has changed since.
void ub_judge_set_host(ub_judge *judge, ub_host host);
void ub_judge_free(ub_judge *judge);

// Makes the element in a cell the context of assertions.
void ub_judge_set_element(ub_judge *judge, const ub_array *array, uint32_t cell);
// Then gives it its $value: the converter's last result, or nothing for NULL.
void ub_judge_set_value(ub_judge *judge, const ub_converter *value);
// A test that raises an error does not hold.
bool ub_judge_holds(ub_judge *judge, const ub_test *test);
// Appends why the last test did not hold: its error, or the values of its operands.
void ub_judge_explain(ub_judge *judge, const ub_test *test, ub_heap *heap, ub_buffer *message);
// Has a converter check assertion facets.
void ub_judge_attach(ub_judge *judge, ub_converter *converter);

// To choose a content, give the element's name, then each of its attributes, and then ask.
void ub_judge_begin_tag(ub_judge *judge, ub_text uri, ub_text local);
void ub_judge_add_attribute(ub_judge *judge, ub_text uri, ub_text local, ub_text value);
const ub_content *ub_judge_choose(ub_judge *judge, const ub_element *element);
// Adds an inheritable attribute of the open element at a depth.
void ub_judge_hand_down(ub_judge *judge, uint64_t depth, ub_name name, ub_text value);
// Forgets those of the elements at that depth and below.
void ub_judge_leave(ub_judge *judge, uint64_t depth);

#endif
