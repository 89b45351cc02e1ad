// Queries: a program at work on some documents. This is the evaluator as its callers see it.
#ifndef UB_XPATH_QUERY_H
#define UB_XPATH_QUERY_H

#include "xpath/nodes.h"
#include "xpath/program.h"

#include <setjmp.h>

struct ub_document {
  ub_node_table *table;
  const ub_table_node *nodes;  // the table's
  uint32_t number;             // documents are in this order
  bool is_typed;               // whether a node's value has the type that a schema gave it
  bool has_untyped_root;       // the root's has none all the same, as for an assertion
  const ub_tables *names_from; // if `names` has only names of these tables, which any array of theirs numbers alike
  ub_text uri;                 // may be empty
  ub_text name;                // by which doc first asked for it, or empty
  uint32_t *names;             // by the program's string: the array's number for it plus two, 1 if none, 0 until needed
  struct ub_kept *identifiers[2]; // the nodes that are IDs, and those that are IDREFs, once they have been needed
};

// A sequence that outlives an evaluation, with the texts of its items.
typedef struct ub_kept ub_kept;

typedef struct {
  ub_kept *value;
  const ub_document *document; // these four are what it was last asked for
  uint32_t node;
  uint64_t binding, epoch;
  ub_kept *origins; // of a path: the nodes that it last took long to go on from
  bool finds_any;   // from those
  bool is_busy;     // a definition that is being worked out
} ub_cache;

// A view of a sequence, which need not have been copied to the stack, or even made.
typedef struct {
  enum { UB_ON_STACK, UB_KEPT, UB_RANGE } place;
  size_t count;
  union {
    size_t start; // on the stack
    ub_kept *kept;
    int64_t first; // of a range of integers
  };
} ub_sequence;

typedef struct {
  ub_sequence value;
  uint64_t binding; // no other binding of any variable has the same
} ub_local;

typedef struct {
  ub_item item;
  size_t position, size;
} ub_focus;

typedef struct {
  size_t chunk, used;
} ub_arena_mark;

// It must not move once it is open.
typedef struct ub_query {
  ub_heap heap; // holds all of it
  const ub_program *program;
  int64_t steps_left;
  size_t longest_text; // of any value; the query as a whole may hold ten times as much
  // Gives the document of a URI, or NULL and a reason. It may add a document, and must not evaluate.
  ub_document *(*open)(struct ub_query *query, ub_text uri, ub_buffer *reason);
  void *context; // for `open`
  UB_VEC(ub_item) stack;
  struct {
    const char *code;
    ub_buffer message; // starts with the code, if there is one
    bool is_limit;
  } error;

  // The rest is the evaluator's own.
  jmp_buf escape;
  uintptr_t stack_floor; // of the C stack
  UB_VEC(ub_document *) documents;
  size_t documents_made; // those past `count` are spare
  size_t node_count;     // of all documents
  ub_kept **variables;
  ub_cache *caches; // the program's, and then one for each definition
  ub_kept *retired; // values that may still be in use, until the next evaluation starts
  UB_VEC(ub_local) locals;
  size_t frame; // the first local of the routine under way
  ub_focus current;
  bool has_current;
  uint64_t bindings, evaluations; // so far
  uint64_t epoch;                 // moves on when a variable or the current item changes
  ub_texts chunks;                // of the arena, which holds the texts of items on the stack
  ub_arena_mark arena;
  ub_buffer buffer;    // for a text that is being made
  ub_buffer node_text; // for that of one node
  ub_heap work;        // for one step of long arithmetic
  size_t inner_bytes;  // what inner heaps count into; `heap` has counted them already
  struct ub_pattern_cache *patterns;
  const ub_type *builtins[UB_XS_ANY_ATOMIC]; // made when a cast first needs their facets
  struct {
    const char *builtin; // as an ub_type has it
    ub_xs type;
  } known_types[16];
  ub_converter converter;
  ub_item now; // a node until it is asked for
} ub_query;

// `query` is zero but for its heap's host. Clearing that heap ends it. The caller sets `steps_left`.
void ub_query_open(ub_query *query, const ub_program *program);
// The table must stay as it is until the query is reset or ended.
ub_document *ub_query_add_document(ub_query *query, ub_node_table *table, bool is_typed);
// Forgets the documents, the variables and what was cached of them, and keeps the memory.
void ub_query_reset(ub_query *query);
// Gives a variable a copy of the items.
void ub_query_set(ub_query *query, uint32_t variable, const ub_item *items, size_t count);

// The rest return false after an error, which is in `query->error`. The query can go on being used.

// Gives a variable the typed value that the converter last read.
bool ub_query_set_atoms(ub_query *query, uint32_t variable, const ub_converter *converter);
// Leaves an entry's value on the stack, until the next call. `context` is NULL for no focus.
bool ub_query_evaluate(ub_query *query, uint32_t entry, const ub_item *context);
// Gives its effective boolean value.
bool ub_query_test(ub_query *query, uint32_t entry, const ub_item *context, bool *truth);
// Gives the strings of its items joined by spaces, or under 1.0's conversions that of the first.
bool ub_query_text(ub_query *query, uint32_t entry, const ub_item *context, ub_text *text);

// Empties the stack and calls `work`, which may use all of evaluate.h. `current` is NULL for no focus.
typedef void ub_query_work(ub_query *query, const ub_focus *current, void *context);
bool ub_query_protect(ub_query *query, const ub_focus *current, ub_query_work *work, void *context);

#endif
