// Values that are kept, so that what does not vary in a loop is worked out once.
//
// A CACHED operation says what its value depends on, and the cache holds the value for the last of each that it met.
// A PATH may have a cache too, which is by the nodes that it goes on from: in ../../line those seldom change.
#include "xpath/evaluate.h"

enum {
  CACHE,
  FOCUS,      // an ub_focus_need
  LOCAL,      // the innermost local that it uses, plus one; whenever an outer one is bound anew, so is this
  IS_VOLATILE // whether it uses the current item or a variable of the host
};

enum { KEEPING_STEPS = 16 };

static size_t padded(size_t size) { return (size + 7) & ~(size_t)7; }

static size_t size_to_keep(const ub_item *items, size_t count) {
  size_t size = sizeof(ub_kept) + count * sizeof(ub_item);
  for (size_t i = 0; i < count; i++)
    if (items[i].type != UB_XS_NODE) size += padded(ub_item_extent(items[i]).length);
  return size;
}

ub_kept *ub_keep(ub_query *query, const ub_item *items, size_t count) {
  ub_kept *kept = ub_heap_resize(&query->heap, NULL, size_to_keep(items, count), 1);
  *kept = (ub_kept){.heap = ub_inner_heap(query), .serial = ++query->bindings, .has_only_nodes = true, .count = count};
  char *room = (char *)(kept->items + count);
  for (size_t i = 0; i < count; i++) {
    kept->items[i] = items[i];
    if (items[i].type == UB_XS_NODE) continue;
    kept->has_only_nodes = false;
    ub_text extent = ub_item_extent(items[i]);
    if (extent.at) kept->items[i].at = memcpy(room, extent.at, extent.length);
    room += padded(extent.length);
  }
  return kept;
}

ub_kept *ub_keep_from(ub_query *query, size_t start) {
  size_t count = query->stack.count - start;
  const ub_item *items = count ? query->stack.items + start : NULL;
  size_t size = size_to_keep(items, count);
  ub_charge(query, KEEPING_STEPS + size / sizeof(ub_item));
  ub_need_memory(query, size);
  query->stack.count = start;
  return ub_keep(query, items, count);
}

void ub_retire(ub_query *query, ub_kept *kept) {
  if (!kept) return;
  kept->next_retired = query->retired;
  query->retired = kept;
}

void ub_free_retired(ub_query *query) {
  while (query->retired) {
    ub_kept *kept = query->retired;
    query->retired = kept->next_retired;
    ub_retire(query, kept->total);
    ub_heap_clear(&kept->heap);
    ub_heap_free(&query->heap, kept);
  }
}

static ub_sequence view_kept(ub_kept *kept) { return (ub_sequence){UB_KEPT, kept->count, .kept = kept}; }

static ub_sequence fill(ub_query *query, ub_cache *cache, ub_cache key, const ub_operation *body,
                        const ub_focus *focus) {
  size_t start = query->stack.count;
  ub_arena_mark mark = query->arena;
  ub_evaluate(query, body, focus);
  key.value = ub_keep_from(query, start);
  query->arena = mark;
  ub_retire(query, cache->value);
  *cache = key;
  return view_kept(key.value);
}

// False if the value cannot be cached here, as when the context is no node.
static bool make_key(const ub_query *query, const uint32_t *fields, const ub_focus *focus, ub_cache *key) {
  *key = (ub_cache){.epoch = fields[IS_VOLATILE] ? query->epoch : 0};
  if (fields[LOCAL] > query->locals.count - query->frame) return false;
  if (fields[LOCAL]) key->binding = query->locals.items[query->frame + fields[LOCAL] - 1].binding;
  if (fields[FOCUS] == UB_NEEDS_NO_FOCUS) return true;
  if (!focus || focus->item.type != UB_XS_NODE) return false;
  key->document = focus->item.document;
  if (fields[FOCUS] == UB_NEEDS_PARENT) key->node = ub_node_of(focus->item)->parent;
  if (fields[FOCUS] == UB_NEEDS_ITEM) key->node = focus->item.node;
  return true;
}

ub_sequence ub_view_cached(ub_query *query, const ub_operation *cached, const ub_focus *focus) {
  const uint32_t *fields = cached->fields;
  ub_cache *cache = &query->caches[fields[CACHE]], key;
  if (!make_key(query, fields, focus, &key)) return ub_view_of(query, cached->operands[0], focus);
  bool is_same = key.document == cache->document && key.node == cache->node && key.binding == cache->binding &&
                 key.epoch == cache->epoch;
  if (is_same && cache->value) return view_kept(cache->value);
  bool lasts = fields[FOCUS] <= UB_NEEDS_ROOT && !fields[LOCAL] && !fields[IS_VOLATILE];
  if (is_same || (lasts && !cache->value)) return fill(query, cache, key, cached->operands[0], focus);
  // A value that changes is worth keeping only once it has been asked for twice running.
  ub_retire(query, cache->value);
  *cache = key;
  return ub_view_of(query, cached->operands[0], focus);
}

ub_sequence ub_view_definition(ub_query *query, uint32_t definition) {
  const ub_routine *routine = &query->program->definitions.items[definition];
  ub_cache *cache = &query->caches[query->program->cache_count + definition];
  ub_cache key = {.epoch = routine->detail ? query->epoch : 0};
  if (cache->value && cache->epoch == key.epoch) return view_kept(cache->value);
  if (cache->is_busy) ub_fail(query, "XTDE0640", "a variable is defined in terms of itself");
  ub_focus focus = query->current;
  bool has_focus = routine->detail ? query->has_current : query->documents.count > 0;
  if (has_focus && !routine->detail) focus = (ub_focus){ub_node_item(query->documents.items[0], 0), 1, 1};
  size_t outer_frame = query->frame;
  query->frame = query->locals.count;
  cache->is_busy = true;
  ub_sequence value = fill(query, cache, key, routine->body, has_focus ? &focus : NULL);
  query->frame = outer_frame;
  return value;
}

bool ub_has_origins(ub_query *query, ub_cache *cache, const ub_sequence *origins) {
  if (!cache->origins || cache->origins->count != origins->count) return false;
  uint64_t serial = origins->place == UB_KEPT ? origins->kept->serial : 0;
  if (serial && serial == cache->binding) return true;
  for (size_t i = 0; i < origins->count; i++) {
    ub_item origin = ub_sequence_at(query, origins, i);
    ub_charge(query, 1);
    if (origin.type != UB_XS_NODE || ub_node_rank(origin) != ub_node_rank(cache->origins->items[i])) return false;
  }
  cache->binding = serial;
  return true;
}

void ub_set_origins(ub_query *query, ub_cache *cache, const ub_sequence *origins, bool finds_any, ub_kept *value) {
  size_t start = query->stack.count;
  ub_push_part(query, origins, 0, origins->count);
  ub_kept *kept = ub_keep_from(query, start);
  ub_heap_free(&query->heap, cache->origins); // no view of them is ever given
  ub_retire(query, cache->value);
  *cache = (ub_cache){.value = value, .document = kept->items->document, .origins = kept, .finds_any = finds_any};
}
