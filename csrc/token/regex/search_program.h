// A pattern as search_read.c compiles it, for search.c to run.
#ifndef UB_TOKEN_REGEX_SEARCH_PROGRAM_H
#define UB_TOKEN_REGEX_SEARCH_PROGRAM_H

#include "token/regex/search.h"
#include "token/unicode/unicode.h"

typedef enum {
  UB_TAKE_CHARACTER, // `value`, which is folded if case is ignored
  UB_TAKE_CLASS,     // the class numbered `value`
  UB_TAKE_GROUP,     // again the text of the group numbered `value`
  UB_AT_START,
  UB_AT_END,
  UB_TRY_NEXT, // go on, and if that fails, jump; `value` numbers it among the choices
  UB_TRY_JUMP, // the other way round
  UB_JUMP,
  UB_NOTE_PLACE,    // in the register `value`
  UB_NEED_PROGRESS, // fail if that register has this place
  UB_MATCH
} ub_search_operation;

typedef struct {
  ub_search_operation operation;
  uint32_t value;
  int32_t jump; // counted from this instruction, so that a part of a program can be copied
} ub_search_instruction;

typedef enum { UB_IN_RANGE, UB_IN_PROPERTY, UB_IN_NAME_START, UB_IN_NAME } ub_class_test;

typedef struct {
  ub_class_test test;
  bool negated;
  ub_unicode_property property; // a range has its bounds here
} ub_class_item;

typedef struct {
  uint32_t first_item, item_count;
  uint32_t subtracted; // a class, or UB_NONE
  uint32_t cost;       // in steps, of a character that is not ASCII
  bool negated;
  uint64_t ascii[2]; // the answers for those that are
} ub_search_class;

// What to do when the way now taken fails: go on from an instruction at a place, or give a register its old place back.
typedef struct {
  size_t place;
  uint32_t number;
  bool is_register;
} ub_search_return;

struct ub_searcher {
  ub_heap *heap;
  bool ignores_case, has_lines, has_back_references;
  UB_VEC(ub_search_instruction) program;
  UB_VEC(ub_search_class) classes;
  UB_VEC(ub_class_item) items;
  uint32_t group_count, choice_count;
  UB_VEC(size_t) registers; // the start and end of each group from 0, and then those of UB_NEED_PROGRESS
  UB_VEC(ub_search_return) returns;
  UB_VEC(uint64_t) tried; // a bit for each choice at each place from `tried_from` on
  size_t tried_from;
};

// Works out whether a class has a character, without its table of ASCII.
bool ub_search_class_has(const ub_searcher *searcher, const ub_search_class *set, uint32_t code);

#endif
