// What the parts of the evaluator share. All of it is for use under ub_query_protect, since any of it may fail.
//
// An operation pushes its value on the query's stack. Its texts are in the arena, or somewhere that lasts longer.
#ifndef UB_XPATH_EVALUATE_H
#define UB_XPATH_EVALUATE_H

#include "xpath/query.h"

// query.c: errors, limits and memory
// -----------------------------------------------------------------------------------

// Ends the evaluation with a W3C error code. The format is one of ub_buffer_format.
_Noreturn void ub_fail(ub_query *query, const char *code, const char *format, ...);
_Noreturn void ub_exceed(ub_query *query, const char *format, ...);
_Noreturn void ub_exceed_steps(ub_query *query);

// A step is an operation, a node or an item that is looked at, or this many bytes.
enum { UB_BYTES_A_STEP = 8 };

UB_INLINE void ub_charge(ub_query *query, uint64_t steps) {
  if (UB_UNLIKELY(__builtin_sub_overflow(query->steps_left, steps, &query->steps_left) || query->steps_left < 0))
    ub_exceed_steps(query);
}
UB_INLINE void ub_charge_bytes(ub_query *query, size_t bytes) { ub_charge(query, bytes / UB_BYTES_A_STEP); }

// Fails unless the query may hold so many more bytes.
void ub_need_memory(ub_query *query, size_t bytes);
// Fails if a text of that length is too long.
void ub_need_length(ub_query *query, size_t length);
// An empty heap whose blocks are the query's, so that it needs no clearing at the end.
ub_heap ub_inner_heap(ub_query *query);
// Room in the arena, aligned to eight bytes. Setting `query->arena` back to an earlier value frees it.
void *ub_arena_take(ub_query *query, size_t size);
ub_text ub_arena_copy(ub_query *query, ub_text text);

// Making a text: begin, add its parts, and end, which moves it to the arena. One is made at a time.
static inline ub_buffer *ub_begin_text(ub_query *query) {
  query->buffer.count = 0;
  return &query->buffer;
}
void ub_add_text(ub_query *query, ub_text text);
static inline ub_text ub_end_text(ub_query *query) { return ub_arena_copy(query, ub_buffer_text(&query->buffer)); }

void ub_grow_stack(ub_query *query);

UB_INLINE void ub_push(ub_query *query, ub_item item) {
  if (UB_UNLIKELY(query->stack.count == query->stack.capacity)) ub_grow_stack(query);
  query->stack.items[query->stack.count++] = item;
}

// Drops the items from `start` up to `kept`, and moves those above them down.
UB_INLINE void ub_drop_below(ub_query *query, size_t start, size_t kept) {
  ub_item *items = query->stack.items;
  size_t count = query->stack.count - kept;
  for (size_t i = 0; start < kept && i < count; i++) items[start + i] = items[kept + i];
  query->stack.count = start + count;
}

// Sequences
// ------------------------------------------------------------------------------------------------------------

struct ub_kept {
  ub_kept *next_retired;
  ub_heap heap; // for the indexes
  struct ub_key_index *indexes;
  const ub_item *extremes[2]; // the least and the greatest, once they are known
  ub_kept *total;             // their sum, once it is known
  uint64_t serial;            // no other has the same
  bool has_only_nodes;
  size_t count;
  ub_item items[]; // and then their texts
};

UB_INLINE ub_item ub_sequence_at(const ub_query *query, const ub_sequence *sequence, size_t i) {
  if (sequence->place == UB_ON_STACK) return query->stack.items[sequence->start + i];
  return sequence->place == UB_KEPT ? sequence->kept->items[i] : ub_integer_item(sequence->first + (int64_t)i);
}

// The items from `start` to the top of the stack.
static inline ub_sequence ub_stack_from(const ub_query *query, size_t start) {
  return (ub_sequence){UB_ON_STACK, query->stack.count - start, .start = start};
}

// Pushes the items from `from` up to but not including `to`.
void ub_push_part(ub_query *query, const ub_sequence *sequence, size_t from, size_t to);

// evaluate.c
// -----------------------------------------------------------------------------------------------------------

// In all of these `focus` is NULL where there is none.
void ub_evaluate(ub_query *query, const ub_operation *operation, const ub_focus *focus);
// Gives the value without copying it, where it can. It may push items, which the caller pops when it is done.
ub_sequence ub_view_of(ub_query *query, const ub_operation *operation, const ub_focus *focus);
// The effective boolean value.
bool ub_test(ub_query *query, const ub_operation *operation, const ub_focus *focus);
bool ub_truth_of(ub_query *query, const ub_sequence *sequence);
// The context item, which must be a node.
ub_item ub_context_node(ub_query *query, const ub_focus *focus);

// steps.c and paths.c
// --------------------------------------------------------------------------------------------------

// The array's number for one of the program's strings, or UB_NONE if the document has no such name.
uint32_t ub_document_name(const ub_query *query, ub_document *document, uint32_t string);
// Pushes the nodes of a step from a node, in document order. It may stop once it has `most`.
void ub_take_step(ub_query *query, const ub_operation *step, ub_item node, size_t most);
// For a PATH or an EACH.
ub_sequence ub_view_path(ub_query *query, const ub_operation *path, const ub_focus *focus);
// Whether the value has any item. It stops at the first where it can.
bool ub_exists(ub_query *query, const ub_operation *operation, const ub_focus *focus);
// Pushes the items of which a predicate holds.
void ub_filter(ub_query *query, const ub_sequence *base, const ub_operation *predicate, bool from_end);
// For a UNION, an INTERSECT or an EXCEPT.
void ub_combine_nodes(ub_query *query, const ub_operation *operation, const ub_focus *focus);
// Puts the nodes from `start` up in document order, each once.
void ub_sort_nodes(ub_query *query, size_t start);

static inline const ub_table_node *ub_node_of(ub_item node) { return &node.document->nodes[node.node]; }
static inline uint64_t ub_node_rank(ub_item node) { return (uint64_t)node.document->number << 32 | node.node; }

// caches.c
// -------------------------------------------------------------------------------------------------------------

// A copy of some items, which the caller frees or retires.
ub_kept *ub_keep(ub_query *query, const ub_item *items, size_t count);
// The same of the items from `start` up, which it pops. This is charged.
ub_kept *ub_keep_from(ub_query *query, size_t start);
// Frees a value, or NULL, once the evaluation is over.
void ub_retire(ub_query *query, ub_kept *kept);
void ub_free_retired(ub_query *query);
ub_sequence ub_view_cached(ub_query *query, const ub_operation *cached, const ub_focus *focus);
ub_sequence ub_view_definition(ub_query *query, uint32_t definition);
// Whether the cache of a path is for these origins.
bool ub_has_origins(ub_query *query, ub_cache *cache, const ub_sequence *origins);
// Makes it so, for some nodes. `value` is what the path gives from them, or NULL.
void ub_set_origins(ub_query *query, ub_cache *cache, const ub_sequence *origins, bool finds_any, ub_kept *value);

// joins.c
// --------------------------------------------------------------------------------------------------------------

// A general comparison of two sequences.
bool ub_compare_sequences(ub_query *query, ub_relation relation, const ub_sequence *a, const ub_sequence *b);
void ub_join(ub_query *query, const ub_operation *join, const ub_focus *focus);
// Pushes the items of a kept value of which `key` equals an item of `probes`, by hashing; a NULL key is the item
// itself. False, with nothing pushed, if the values are not of a sort that can be hashed.
bool ub_look_up(ub_query *query, ub_kept *kept, const ub_operation *key, const ub_sequence *probes);

// sequence_types.c
// -----------------------------------------------------------------------------------------------------

// Whether a sequence has the type of an INSTANCE, a TREAT or a CONVERT.
bool ub_has_type(ub_query *query, const ub_operation *operation, const ub_sequence *sequence);
// Applies the function conversion rules, and checks the result. `user` names what needs it, for an error.
ub_sequence ub_convert_sequence(ub_query *query, const ub_sequence *sequence, ub_xs type, ub_occurs occurs,
                                const char *user);
// Fails with the words that a sequence is not of a type.
_Noreturn void ub_fail_type(ub_query *query, const char *code, const char *user, const ub_sequence *sequence,
                            ub_xs type, ub_occurs occurs);

#endif
