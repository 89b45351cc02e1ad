// Plans: the rules of some Schematron patterns, as lua/ubnf/rules/schematron/plan.lua has compiled them.
// Their queries are entries of a program. Each record is a row of 32-bit words.
#ifndef UB_XPATH_RULES_PLAN_H
#define UB_XPATH_RULES_PLAN_H

#include "array/tree.h"
#include "xpath/program.h"

// Something that may be true of a document: that it has an element "name" or an attribute "@name", in any namespace.
// "name=word" is that it has one whose text is that word, blanks aside.
typedef struct {
  ub_text name;
  ub_tree_node_kind kind;
  uint32_t word; // among the plan's; UB_NONE for any text
} ub_fact;

// One alternative of a rule's context. Matchers are in the order of their rules.
typedef struct {
  uint32_t rule;
  uint32_t kinds; // a bit for each ub_tree_node_kind that can match
  // These three spare the work of `entry` for most nodes. Each may be UB_NONE.
  uint32_t name, parent; // facts: the names that the node and its parent must have
  uint32_t name_test;    // an entry that must be true, and is the same for all nodes of one name
  uint32_t entry;        // true of a node that matches
  uint32_t is_set;       // the entry gives all such nodes instead, in document order
  uint32_t needs;        // for any node to match
} ub_matcher;

// Rules are in the order of their patterns.
typedef struct {
  uint32_t pattern, first_check, check_count;
} ub_plan_rule;

// An assert, or a report.
typedef struct {
  uint32_t entry, is_report;
  uint32_t needs; // for it to find anything
} ub_check;

typedef struct {
  UB_VEC(ub_fact) facts;
  ub_symbols words;
  // At each `needs`: the number of clauses, and then each clause as a count and so many numbers of facts.
  // A document meets the needs if a fact of each clause is true of it.
  const uint32_t *needs;
  const ub_matcher *matchers;
  const ub_plan_rule *rules;
  const ub_check *checks;
  size_t needs_size, matcher_count, rule_count, check_count;
} ub_plan;

void ub_plan_add_fact(ub_plan *plan, ub_heap *heap, ub_text text);
// Whether every number in a plan is that of something in it or in the program.
bool ub_plan_is_sound(const ub_plan *plan, const ub_program *program);

#endif
