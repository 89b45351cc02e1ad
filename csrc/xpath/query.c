#include "xpath/query.h"

#include "xpath/atomic/atomic.h"

enum {
  C_STACK_BYTES = 400 * 1024,
  FIRST_CHUNK = 1024,
  LONGEST_TEXT = 100000000,
  TEXTS_HELD = 10,   // of the longest length
  BYTES_A_NODE = 64, // that a query may hold besides
  LEAST_MEMORY = 1 << 28
};

static _Noreturn void escape(ub_query *query, const char *code) {
  query->error.code = code;
  query->error.is_limit = !*code;
  longjmp(query->escape, 1);
}

_Noreturn void ub_fail(ub_query *query, const char *code, const char *format, ...) {
  va_list arguments;
  query->error.message.count = 0;
  ub_buffer_format(&query->heap, &query->error.message, "%s: ", code);
  va_start(arguments, format);
  ub_buffer_vformat(&query->heap, &query->error.message, format, arguments);
  va_end(arguments);
  escape(query, code);
}

_Noreturn void ub_exceed(ub_query *query, const char *format, ...) {
  va_list arguments;
  query->error.message.count = 0;
  va_start(arguments, format);
  ub_buffer_vformat(&query->heap, &query->error.message, format, arguments);
  va_end(arguments);
  escape(query, "");
}

_Noreturn void ub_exceed_steps(ub_query *query) {
  query->steps_left = -1;
  ub_exceed(query, "the expression takes too many steps (limits.rule_steps)");
}

void ub_need_memory(ub_query *query, size_t bytes) {
  double most = (double)query->longest_text * TEXTS_HELD + (double)query->node_count * BYTES_A_NODE;
  if (most < LEAST_MEMORY) most = LEAST_MEMORY;
  if ((double)query->heap.size + (double)bytes > most)
    ub_exceed(query, "the expression holds more than %u bytes (limits.value_length, times ten)", (uint64_t)most);
}

void ub_need_length(ub_query *query, size_t length) {
  uint64_t most = query->longest_text < UINT32_MAX ? query->longest_text : UINT32_MAX;
  if (length > most) ub_exceed(query, "a string is longer than %u bytes (limits.value_length)", most);
}

static void *resize_in_outer(void *outer, void *block, size_t old_size, size_t new_size) {
  (void)old_size;
  if (new_size) return ub_heap_resize(outer, block, new_size, 1);
  ub_heap_free(outer, block);
  return NULL;
}

static void fail_in_outer(void *outer) { ub_heap_fail(outer); }

ub_heap ub_inner_heap(ub_query *query) {
  ub_heap *outer = &query->heap;
  return (ub_heap){.host = {resize_in_outer, outer, fail_in_outer, outer, outer->host.seed, &query->inner_bytes}};
}

// Each chunk is at least twice as large as the one before, so they are few.
void *ub_arena_take(ub_query *query, size_t size) {
  ub_arena_mark *arena = &query->arena;
  size = (size + 7) & ~(size_t)7;
  for (;; *arena = (ub_arena_mark){arena->chunk + 1, 0}) {
    if (arena->chunk == query->chunks.count) {
      size_t length = size + (arena->chunk ? 2 * ub_vec_last(&query->chunks)->length : FIRST_CHUNK);
      ub_need_memory(query, length);
      const char *chunk = ub_heap_resize(&query->heap, NULL, length, 1);
      ub_vec_push(&query->heap, &query->chunks, (ub_text){chunk, length});
    }
    ub_text chunk = query->chunks.items[arena->chunk];
    if (size > chunk.length - arena->used) continue;
    arena->used += size;
    return (char *)chunk.at + arena->used - size;
  }
}

ub_text ub_arena_copy(ub_query *query, ub_text text) {
  if (!text.length) return UB_TEXT("");
  ub_need_length(query, text.length);
  ub_charge_bytes(query, text.length);
  return (ub_text){memcpy(ub_arena_take(query, text.length), text.at, text.length), text.length};
}

void ub_add_text(ub_query *query, ub_text text) {
  ub_need_length(query, query->buffer.count + text.length);
  ub_buffer_add(&query->heap, &query->buffer, text);
}

void ub_grow_stack(ub_query *query) {
  ub_need_memory(query, query->stack.capacity / 2 * sizeof(ub_item));
  ub_vec_reserve(&query->heap, &query->stack, 1);
}

void ub_push_part(ub_query *query, const ub_sequence *sequence, size_t from, size_t to) {
  ub_charge(query, to - from);
  for (size_t i = from; i < to; i++) ub_push(query, ub_sequence_at(query, sequence, i));
}

static size_t cache_count(const ub_program *program) {
  return (size_t)program->cache_count + program->definitions.count;
}

void ub_query_open(ub_query *query, const ub_program *program) {
  query->program = program;
  query->longest_text = LONGEST_TEXT;
  query->work = ub_inner_heap(query);
  query->converter.heap = &query->heap;
  query->epoch = 1;
  query->variables = ub_new(&query->heap, ub_kept *, program->variable_count);
  query->caches = ub_new(&query->heap, ub_cache, cache_count(program));
}

ub_document *ub_query_add_document(ub_query *query, ub_node_table *table, bool is_typed) {
  size_t string_count = query->program->string_count;
  if (query->documents.count == query->documents_made) {
    ub_document *made = ub_new(&query->heap, ub_document, 1);
    made->names = ub_new(&query->heap, uint32_t, string_count);
    ub_vec_push(&query->heap, &query->documents, made);
    query->documents_made++;
  } else {
    const ub_document *spare = query->documents.items[query->documents.count++];
    if (spare->names_from != table->tree.array->tables) memset(spare->names, 0, string_count * sizeof(uint32_t));
  }
  ub_document *document = *ub_vec_last(&query->documents);
  *document = (ub_document){.table = table,
                            .nodes = table->nodes.items,
                            .number = (uint32_t)query->documents.count - 1,
                            .is_typed = is_typed,
                            .names_from = table->tree.array->tables,
                            .uri = UB_TEXT(""),
                            .name = UB_TEXT(""),
                            .names = document->names};
  query->node_count += table->nodes.count;
  return document;
}

// Such as a list of codes. Through a definition or a function, any value might depend on a document.
static bool is_constant(const ub_query *query, const ub_cache *cache) {
  bool has_routines = query->program->definitions.count || query->program->functions.count || query->open;
  return !has_routines && !cache->document && !cache->binding && !cache->epoch;
}

void ub_query_reset(ub_query *query) {
  for (size_t i = 0; i < cache_count(query->program); i++) {
    if (is_constant(query, &query->caches[i])) continue;
    ub_retire(query, query->caches[i].value);
    ub_retire(query, query->caches[i].origins);
    query->caches[i] = (ub_cache){0};
  }
  for (size_t i = 0; i < query->program->variable_count; i++) {
    ub_retire(query, query->variables[i]);
    query->variables[i] = NULL;
  }
  for (size_t i = 0; i < query->documents.count; i++) {
    ub_retire(query, query->documents.items[i]->identifiers[0]);
    ub_retire(query, query->documents.items[i]->identifiers[1]);
  }
  query->documents.count = 0;
  query->node_count = 0;
  query->has_current = false;
}

void ub_query_set(ub_query *query, uint32_t variable, const ub_item *items, size_t count) {
  ub_kept *kept = ub_keep(query, items, count);
  ub_retire(query, query->variables[variable]);
  query->variables[variable] = kept;
  query->epoch++;
}

static bool is_same_node(ub_item a, ub_item b) {
  return a.type == UB_XS_NODE && b.type == UB_XS_NODE && a.document == b.document && a.node == b.node;
}

bool ub_query_protect(ub_query *query, const ub_focus *current, ub_query_work *work, void *context) {
  if (query->retired) ub_free_retired(query);
  query->epoch += !current || !query->has_current || !is_same_node(current->item, query->current.item);
  query->evaluations++;
  query->has_current = current != NULL;
  if (current) query->current = *current;
  query->stack.count = query->locals.count = query->frame = 0;
  query->arena = (ub_arena_mark){0, 0};
  query->stack_floor = (uintptr_t)__builtin_frame_address(0) - C_STACK_BYTES;
  if (setjmp(query->escape)) {
    for (size_t i = query->program->cache_count; i < cache_count(query->program); i++) query->caches[i].is_busy = false;
    query->stack.count = 0;
    return false;
  }
  work(query, current, context);
  return true;
}

typedef struct {
  uint32_t number; // of the entry or the variable
  const ub_converter *converter;
  bool truth;
  ub_text text;
} request;

static bool serve(ub_query *query, const ub_item *context, ub_query_work *work, request *asked) {
  if (!context) return ub_query_protect(query, NULL, work, asked);
  return ub_query_protect(query, &(ub_focus){*context, 1, 1}, work, asked);
}

static const ub_operation *body_of(const ub_query *query, const request *asked) {
  return query->program->entries.items[asked->number].body;
}

static void set_atoms(ub_query *query, const ub_focus *focus, void *context) {
  const request *asked = context;
  (void)focus;
  for (size_t i = 0; i < asked->converter->atoms.count; i++)
    ub_push(query, ub_item_of_atom(query, &asked->converter->atoms.items[i]));
  ub_query_set(query, asked->number, query->stack.items, query->stack.count);
}

static void evaluate(ub_query *query, const ub_focus *focus, void *context) {
  ub_evaluate(query, body_of(query, context), focus);
}

static void test(ub_query *query, const ub_focus *focus, void *context) {
  request *asked = context;
  asked->truth = ub_test(query, body_of(query, asked), focus);
}

static void make_text(ub_query *query, const ub_focus *focus, void *context) {
  request *asked = context;
  ub_sequence value = ub_view_of(query, body_of(query, asked), focus);
  if (query->program->dialect != UB_XPATH_2 && value.count > 1) value.count = 1;
  asked->text = ub_join_strings(query, &value, UB_TEXT(" "));
}

bool ub_query_set_atoms(ub_query *query, uint32_t variable, const ub_converter *converter) {
  return serve(query, NULL, set_atoms, &(request){.number = variable, .converter = converter});
}

bool ub_query_evaluate(ub_query *query, uint32_t entry, const ub_item *context) {
  return serve(query, context, evaluate, &(request){.number = entry});
}

bool ub_query_test(ub_query *query, uint32_t entry, const ub_item *context, bool *truth) {
  request asked = {.number = entry};
  bool is_done = serve(query, context, test, &asked);
  *truth = asked.truth;
  return is_done;
}

bool ub_query_text(ub_query *query, uint32_t entry, const ub_item *context, ub_text *text) {
  request asked = {.number = entry, .text = UB_TEXT("")};
  bool is_done = serve(query, context, make_text, &asked);
  *text = asked.text;
  return is_done;
}
