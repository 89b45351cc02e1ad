// General comparisons and joins. Where one side is long, and all values are of one sort, it is hashed.
#include "xpath/atomic/atomic.h"

#include <math.h>

enum {
  SHORTEST_HASHED = 6, // of a sequence that is kept anyway
  FEWEST_PAIRS = 1000, // of two that are not
  HASHING_STEPS = 8
};

// A primitive type, in which all texts are strings, or one of these two.
typedef unsigned key_sort;
enum { NO_KEYS = UB_XS_NODE, MIXED_KEYS = UB_XS_ANY_ATOMIC };

typedef struct {
  uint32_t item, next; // the next posting of the same key, or UB_NONE
} posting;

typedef struct ub_key_index {
  struct ub_key_index *next;
  const ub_operation *key;
  key_sort sort;
  ub_symbols keys;
  ub_indexes firsts; // by key: its first posting
  UB_VEC(posting) postings;
} key_index;

// As keys, these stand for the text of an item, and for the double that XPath 1.0 makes of it.
static const ub_operation BY_TEXT = {.code = UB_OP_CONSTANT}, BY_NUMBER = {.code = UB_OP_CAST};

static void push_conversion(ub_query *query, const ub_operation *key, ub_item item) {
  if (key == &BY_TEXT) {
    ub_push(query, ub_string_item(ub_string_of(query, item)));
    return;
  }
  double real = ub_number_to_real(query, ub_compatible_number(query, item));
  if (!isnan(real)) ub_push(query, ub_double_item(real));
}

// Gives bytes that are equal for two items of one sort exactly when the items are.
static key_sort key_of(ub_query *query, ub_item item, ub_text *key) {
  ub_item atom;
  ub_charge(query, HASHING_STEPS);
  if (!ub_atomize_one(query, item, &atom)) return MIXED_KEYS;
  key_sort sort = ub_xs_is_text(atom.type) ? UB_XS_STRING : ub_xs_primitive(atom.type);
  if (ub_xs_is_real(sort)) {
    if (isnan(atom.real)) return MIXED_KEYS;
    double real = atom.real + 0.0; // which drops the sign of a zero
    *key = ub_arena_copy(query, ub_bytes_of(&real, 1));
    return sort;
  }
  if (sort == UB_XS_QNAME || sort == UB_XS_NOTATION || ub_xs_is_duration(sort)) return MIXED_KEYS;
  if (ub_xs_is_date_time(sort)) {
    atom = ub_instant_of(query, atom);
    atom.type = UB_XS_DECIMAL;
  }
  *key = ub_string_of(query, atom);
  ub_charge_bytes(query, key->length);
  return sort;
}

static void post(ub_query *query, ub_kept *kept, key_index *index, ub_item value, uint32_t item) {
  ub_text text;
  key_sort sort = key_of(query, value, &text);
  index->sort = index->sort == NO_KEYS || index->sort == sort ? sort : MIXED_KEYS;
  if (index->sort == MIXED_KEYS) return;
  ub_need_memory(query, text.length);
  uint32_t key = ub_symbols_add(&kept->heap, &index->keys, text);
  if (key == index->firsts.count) ub_vec_push(&kept->heap, &index->firsts, UB_NONE);
  ub_vec_push(&kept->heap, &index->postings, (posting){item, index->firsts.items[key]});
  index->firsts.items[key] = (uint32_t)index->postings.count - 1;
}

static const key_index *index_of(ub_query *query, ub_kept *kept, const ub_operation *key) {
  for (const key_index *index = kept->indexes; index; index = index->next)
    if (index->key == key) return index;
  key_index *index = ub_new(&kept->heap, key_index, 1);
  index->key = key;
  size_t start = query->stack.count;
  ub_arena_mark mark = query->arena;
  for (uint32_t item = (uint32_t)kept->count; item-- > 0 && index->sort != MIXED_KEYS;) {
    if (key == &BY_TEXT || key == &BY_NUMBER)
      push_conversion(query, key, kept->items[item]);
    else if (key)
      ub_evaluate(query, key, &(ub_focus){kept->items[item], item + 1, kept->count});
    else
      ub_push(query, kept->items[item]);
    for (size_t i = start; i < query->stack.count; i++) post(query, kept, index, query->stack.items[i], item);
    query->stack.count = start;
    query->arena = mark;
  }
  index->next = kept->indexes;
  kept->indexes = index;
  return index;
}

// Gives the first posting of a probe, or UB_NONE. False if the probe is not of the index's sort.
static bool probe(ub_query *query, const key_index *index, ub_item item, uint32_t *first) {
  ub_text text;
  if (index->sort == MIXED_KEYS || index->sort == NO_KEYS || key_of(query, item, &text) != index->sort) return false;
  uint32_t key = ub_symbols_find(&index->keys, text);
  *first = key == UB_NONE ? UB_NONE : index->firsts.items[key];
  return true;
}

// The numbers of the items are gathered as nodes of one document, which can be sorted.
bool ub_look_up(ub_query *query, ub_kept *kept, const ub_operation *key, const ub_sequence *probes) {
  const key_index *index = index_of(query, kept, key);
  if (index->sort == MIXED_KEYS) return false;
  ub_document numbers = {0};
  size_t start = query->stack.count;
  for (size_t i = 0; i < probes->count; i++) {
    uint32_t at = UB_NONE;
    if (!probe(query, index, ub_sequence_at(query, probes, i), &at)) {
      query->stack.count = start;
      return false;
    }
    for (; at != UB_NONE; at = index->postings.items[at].next) {
      ub_charge(query, 1);
      ub_push(query, ub_node_item(&numbers, index->postings.items[at].item));
    }
  }
  ub_sort_nodes(query, start);
  for (size_t i = start; i < query->stack.count; i++) query->stack.items[i] = kept->items[query->stack.items[i].node];
  return true;
}

void ub_join(ub_query *query, const ub_operation *join, const ub_focus *focus) {
  enum { BASE, CONDITION, KEY, PROBE };
  size_t start = query->stack.count;
  ub_sequence base = ub_view_of(query, join->operands[BASE], focus), probes = {0};
  bool hashes = base.place == UB_KEPT && base.count >= SHORTEST_HASHED;
  if (hashes) probes = ub_view_of(query, join->operands[PROBE], focus);
  size_t result = query->stack.count;
  if (!hashes || !ub_look_up(query, base.kept, join->operands[KEY], &probes))
    ub_filter(query, &base, join->operands[CONDITION], false);
  ub_drop_below(query, start, result);
}

static ub_relation mirrored(ub_relation relation) {
  return (relation & ~(UB_LT | UB_GT)) | (relation & UB_LT ? UB_GT : 0) | (relation & UB_GT ? UB_LT : 0);
}

// An order needs only the ends of a range, and an equality only the nearest integer.
static bool compare_with_range(ub_query *query, ub_relation relation, ub_item item, const ub_sequence *range) {
  ub_item first = ub_sequence_at(query, range, 0), last = ub_sequence_at(query, range, range->count - 1);
  if (relation != UB_EQ)
    return ub_compare_items(query, relation, item, first) || ub_compare_items(query, relation, item, last);
  int64_t integer = 0;
  return ub_number_to_integer(query, item, &integer) && integer >= first.units && integer <= last.units;
}

static bool compare_with_each(ub_query *query, ub_relation relation, ub_item item, const ub_sequence *others) {
  if (others->place == UB_RANGE && ub_xs_is_number(item.type)) return compare_with_range(query, relation, item, others);
  ub_item atom;
  if (others->count > 1 && query->program->dialect == UB_XPATH_2 && ub_atomize_one(query, item, &atom)) item = atom;
  for (size_t i = 0; i < others->count; i++) {
    ub_arena_mark mark = query->arena;
    if (ub_compare_items(query, relation, item, ub_sequence_at(query, others, i))) return true;
    query->arena = mark;
  }
  return false;
}

// The longer side as a kept value, if it is worth looking at as a whole.
static ub_kept *kept_for(ub_query *query, const ub_sequence *shorter, const ub_sequence *longer) {
  if (longer->place == UB_KEPT && longer->count >= SHORTEST_HASHED) return longer->kept;
  if (longer->place == UB_RANGE || shorter->count < SHORTEST_HASHED || longer->count < FEWEST_PAIRS / shorter->count)
    return NULL;
  size_t start = query->stack.count;
  ub_push_part(query, longer, 0, longer->count);
  ub_kept *kept = ub_keep_from(query, start);
  ub_retire(query, kept);
  return kept;
}

static bool is_one_boolean(const ub_query *query, const ub_sequence *value) {
  return value->count == 1 && ub_sequence_at(query, value, 0).type == UB_XS_BOOLEAN;
}

// XPath 1.0 compares a boolean with the truth of the other side, but orders it with a number or a string as a number.
static ub_item beside_boolean(ub_query *query, ub_relation relation, const ub_sequence *value) {
  bool is_order = relation != UB_EQ && relation != UB_NE;
  if (is_order && value->count == 1 && ub_sequence_at(query, value, 0).type != UB_XS_NODE)
    return ub_sequence_at(query, value, 0);
  return ub_boolean_item(ub_truth_of(query, value));
}

// Under XPath 1.0's conversions, a node is below some of a set exactly when it is below the greatest.
static const ub_item *extreme_of(ub_query *query, ub_kept *kept, bool is_greatest) {
  if (kept->extremes[is_greatest]) return kept->extremes[is_greatest];
  const ub_item *best = kept->items;
  for (const ub_item *item = best + 1; item < kept->items + kept->count; item++)
    if (ub_compare_items(query, is_greatest ? UB_GT : UB_LT, *item, *best) ||
        !ub_compare_items(query, UB_LE, *best, *best))
      best = item;
  return kept->extremes[is_greatest] = best;
}

// Whether an item equals one of those that have the same key, which is BY_TEXT or BY_NUMBER.
static bool equals_one_alike(ub_query *query, ub_item item, ub_kept *kept, const ub_operation *key) {
  const key_index *index = index_of(query, kept, key);
  size_t start = query->stack.count;
  uint32_t at = UB_NONE;
  push_conversion(query, key, item);
  if (query->stack.count > start) probe(query, index, query->stack.items[start], &at);
  query->stack.count = start;
  for (; at != UB_NONE; at = index->postings.items[at].next)
    if (ub_compare_items(query, UB_EQ, item, kept->items[index->postings.items[at].item])) return true;
  return false;
}

// Under XPath 1.0's conversions values of different sorts may be equal. Most often they are then written alike, and
// where one side is a number they are that or the same number.
static bool equals_any_node(ub_query *query, ub_item item, ub_kept *nodes, key_sort sort) {
  if (equals_one_alike(query, item, nodes, &BY_TEXT)) return true;
  ub_item atom;
  bool is_number = ub_atomize_one(query, item, &atom) && ub_xs_is_number(atom.type);
  bool meets_numbers = ub_xs_is_number(sort) && (item.type == UB_XS_NODE || ub_xs_is_text(item.type));
  if (is_number || meets_numbers) return equals_one_alike(query, item, nodes, &BY_NUMBER);
  ub_sequence all = {UB_KEPT, nodes->count, .kept = nodes};
  return compare_with_each(query, UB_EQ, item, &all);
}

bool ub_compare_sequences(ub_query *query, ub_relation relation, const ub_sequence *a, const ub_sequence *b) {
  if (query->program->dialect != UB_XPATH_2 && (is_one_boolean(query, a) || is_one_boolean(query, b)))
    return ub_compare_items(query, relation, beside_boolean(query, relation, a), beside_boolean(query, relation, b));
  if (a->count == 1 && b->count == 1)
    return ub_compare_items(query, relation, ub_sequence_at(query, a, 0), ub_sequence_at(query, b, 0));
  if (a->count > b->count) {
    const ub_sequence *longer = a;
    a = b;
    b = longer;
    relation = mirrored(relation);
  }
  if (!a->count) return false;
  ub_kept *kept = kept_for(query, a, b);
  bool is_order = relation != UB_EQ && relation != UB_NE;
  const key_index *index = kept && !is_order ? index_of(query, kept, NULL) : NULL;
  bool converts_nodes = kept && query->program->dialect != UB_XPATH_2 && kept->has_only_nodes;
  for (size_t i = 0; i < a->count; i++) {
    ub_item item = ub_sequence_at(query, a, i);
    uint32_t first = UB_NONE;
    bool holds = false;
    ub_charge(query, 1);
    if (index && probe(query, index, item, &first))
      holds = relation == UB_EQ ? first != UB_NONE : first == UB_NONE || index->firsts.count > 1;
    else if (converts_nodes && is_order)
      holds = ub_compare_items(query, relation, item, *extreme_of(query, kept, relation & UB_LT));
    else if (converts_nodes && relation == UB_EQ)
      holds = equals_any_node(query, item, kept, index->sort);
    else
      holds = compare_with_each(query, relation, item, b);
    if (holds) return true;
  }
  return false;
}
