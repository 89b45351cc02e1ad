// Programs: XPath expressions as lua/ubnf/xpath has planned and packed them. Nothing changes one once it is loaded.
#ifndef UB_XPATH_PROGRAM_H
#define UB_XPATH_PROGRAM_H

#include "xpath/item.h"

typedef enum {
  UB_XPATH_2,
  UB_XPATH_1,    // 1.0's conversions, with doubles
  UB_XPATH_EXACT // 1.0's conversions, with exact numbers
} ub_dialect;

// Each operation: its name, its fewest and most operands, and a letter for each of its fields that says what it may
// hold. program.c explains the letters.
#define UB_OPERATIONS(X)                                                                                               \
  X(CONSTANT, 0, 0, "ts") /* its type and its text */                                                                  \
  X(SEQUENCE, 0, UB_NONE, "")                                                                                          \
  X(CONTEXT, 0, 0, "")                                                                                                 \
  X(ROOT, 0, 0, "")                                                                                                    \
  X(CURRENT, 0, 0, "")                                                                                                 \
  X(POSITION, 0, 0, "")                                                                                                \
  X(LAST, 0, 0, "")                                                                                                    \
  X(LOCAL, 0, 0, "n") /* counted from the first that its entry or function binds */                                    \
  X(VARIABLE, 0, 0, "v")                                                                                               \
  X(DEFINITION, 0, 0, "d")                                                                                             \
  X(BUILTIN, 0, UB_NONE, "ss") /* its library and its name */                                                          \
  X(CALL, 0, UB_NONE, "f")                                                                                             \
  X(STEP, 0, 1, "xkSSn")  /* axis, kind, local name, namespace, position or 0; the operand is a condition */           \
  X(PATH, 2, 2, "C")      /* the cache of its value by its origins, or none */                                         \
  X(EACH, 2, 2, "")       /* a path that neither sorts nor checks */                                                   \
  X(FILTER, 2, 2, "n")    /* whether positions count from the end */                                                   \
  X(JOIN, 4, 4, "")       /* base[condition], where the condition is key = probe */                                    \
  X(ANNOTATED, 0, 0, "T") /* whether the context node has that type */                                                 \
  X(UNION, 2, UB_NONE, "")                                                                                             \
  X(INTERSECT, 2, 2, "")                                                                                               \
  X(EXCEPT, 2, 2, "")                                                                                                  \
  X(RANGE, 2, 2, "")                                                                                                   \
  X(SIGN, 1, 1, "n")             /* whether it negates */                                                              \
  X(ARITHMETIC, 2, UB_NONE, "s") /* an ub_exact_operation for each operand after the first */                          \
  X(COUNT, 1, 1, "")                                                                                                   \
  X(IF, 3, 3, "")                                                                                                      \
  X(FOR, 2, 2, "")                                                                                                     \
  X(LET, 2, UB_NONE, "") /* binds the value of each operand for the next */                                            \
  X(TREAT, 1, 2, "To")   /* a sequence type; a second operand tests each node */                                       \
  X(CONVERT, 1, 2, "To")                                                                                               \
  X(CAST, 1, 1, "to")                                                                                                  \
  X(CACHED, 1, 1, "cnnn") /* the cache, and what its value depends on: see caches.c */                                 \
  X(VALUE_COMPARISON, 2, 2, "r")                                                                                       \
  X(NODE_COMPARISON, 2, 2, "r")                                                                                        \
  X(GENERAL_COMPARISON, 2, 2, "r")                                                                                     \
  X(OR, 0, UB_NONE, "")                                                                                                \
  X(AND, 0, UB_NONE, "")                                                                                               \
  X(NOT, 1, 1, "")                                                                                                     \
  X(EXISTS, 1, 1, "")                                                                                                  \
  X(SOME, 2, 2, "")                                                                                                    \
  X(EVERY, 2, 2, "")                                                                                                   \
  X(INSTANCE, 1, 2, "To")                                                                                              \
  X(CASTABLE, 1, 1, "to")

#define UB_OPCODE(name, least, most, fields) UB_OP_##name,
typedef enum { UB_OPERATIONS(UB_OPCODE) UB_OPCODE_COUNT } ub_opcode;

typedef enum {
  UB_STEP_SELF,
  UB_STEP_CHILD,
  UB_STEP_ATTRIBUTE,
  UB_STEP_DESCENDANT,
  UB_STEP_DESCENDANT_OR_SELF,
  UB_STEP_DESCENDANT_ATTRIBUTE, // descendant-or-self::node()/attribute::
  UB_STEP_FOLLOWING,
  UB_STEP_FOLLOWING_SIBLING,
  UB_STEP_PARENT, // the reverse axes
  UB_STEP_ANCESTOR,
  UB_STEP_ANCESTOR_OR_SELF,
  UB_STEP_PRECEDING,
  UB_STEP_PRECEDING_SIBLING,
  UB_STEP_AXIS_COUNT
} ub_step_axis;

// A bit for each ub_order in which it holds.
typedef enum { UB_LT = 1, UB_EQ = 2, UB_LE = 3, UB_GT = 4, UB_GE = 6, UB_NE = 13 } ub_relation;

static inline bool ub_relation_holds(ub_relation relation, ub_order order) { return relation >> (order + 1) & 1; }

// A bit for each length that a sequence type allows: none, one, and more.
typedef enum { UB_NO_ITEMS = 1, UB_ONE_ITEM = 2, UB_OPTIONAL_ITEM = 3, UB_SOME_ITEMS = 6, UB_ANY_ITEMS = 7 } ub_occurs;

static inline bool ub_occurs_allows(unsigned occurs, size_t count) { return occurs >> (count < 2 ? count : 2) & 1; }

// How much of the focus a cached value depends on.
typedef enum { UB_NEEDS_NO_FOCUS, UB_NEEDS_ROOT, UB_NEEDS_PARENT, UB_NEEDS_ITEM } ub_focus_need;

enum { UB_MOST_FIELDS = 5 };

typedef struct ub_operation {
  ub_opcode code;
  uint32_t count;
  const struct ub_operation **operands;
  uint32_t fields[UB_MOST_FIELDS];
  union {
    ub_item constant;
    const struct ub_function *function;
  };
} ub_operation;

// An entry, a user's function or a definition.
typedef struct {
  const ub_operation *body;
  uint32_t detail; // of a function, its arity; of a definition, whether its focus is the current item
} ub_routine;

typedef struct {
  ub_routine *items;
  uint32_t count;
} ub_routines;

typedef struct {
  ub_dialect dialect;
  ub_text *strings;
  uint32_t string_count, variable_count, cache_count;
  ub_routines entries, functions, definitions;
} ub_program;

// Verifies a packed program, which may be damaged in any way, and loads it into the heap. False if it is damaged.
bool ub_program_load(ub_program *program, ub_heap *heap, ub_text packed);

#endif
