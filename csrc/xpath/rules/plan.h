// Plans: the rules of some Schematron patterns, as lua/ubnf/rules/schematron/plan.lua has compiled them.
// Their queries are entries of a program. Each record is a row of 32-bit words.
#ifndef UB_XPATH_RULES_PLAN_H
#define UB_XPATH_RULES_PLAN_H

#include "xpath/program.h"

// One alternative of a rule's context. Matchers are in the order of their rules.
typedef struct {
  uint32_t rule;
  uint32_t kinds;  // a bit for each ub_tree_node_kind that can match
  uint32_t name;   // one more than the number of the name that a node must have; 0 for any
  uint32_t entry;  // true of a node that matches
  uint32_t is_set; // the entry gives all such nodes instead, in document order
  uint32_t needs;  // for any node to match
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
  const ub_text *names; // local ones; an attribute's starts with @
  // At each `needs`: the number of clauses, and then each clause as a count and so many numbers of names.
  // A document meets the needs if it has a name of each clause.
  const uint32_t *needs;
  const ub_matcher *matchers;
  const ub_plan_rule *rules;
  const ub_check *checks;
  size_t name_count, needs_size, matcher_count, rule_count, check_count;
} ub_plan;

// Whether every number in a plan is that of something in it or in the program.
bool ub_plan_is_sound(const ub_plan *plan, const ub_program *program);

#endif
