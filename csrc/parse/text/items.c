// Parses that keep no whole result: validate, which builds only to check values, and each.
#include "parse/text/parser.h"

// Whether an entry with that id may start or end a path. One from the root needs all that is around its end.
static bool is_wanted_id(const ub_wanted *wanted, ub_text id) {
  for (const ub_wanted_path *path = wanted->items; path < wanted->items + wanted->count; path++)
    if (path->is_anchored || ub_wanted_step_takes(path->steps.items, (ub_wanted_name){.local = id})) return true;
  return ub_wanted_may_end_in(wanted, id);
}

static bool is_wanted(const ub_lr_parser *x, const ub_array *array, uint32_t slot) {
  if (slot < array->tables->slots.count) return x->wanted_slots[slot];
  return is_wanted_id(&x->run->wanted, ub_array_name(array, ub_array_slot(array, slot)->id));
}

bool ub_lr_last_is_wanted(const ub_lr_parser *x) {
  return is_wanted(x, x->array, ub_array_slot_number(x->array, ub_vec_last(&x->array->cells)));
}

static bool is_grammar_id(const ub_tables *tables, ub_text id) {
  uint32_t name = ub_symbols_find(&tables->names, id);
  for (size_t slot = 0; slot < tables->slots.count; slot++)
    if (tables->slots.items[slot].id == name) return true;
  return false;
}

// Ids that come from the input are looked at only for a name that the grammar does not have.
static bool wants_given_ids(const ub_run *run) {
  for (const ub_wanted_path *path = run->wanted.items; path < run->wanted.items + run->wanted.count; path++) {
    for (const ub_wanted_step *step = path->steps.items; step < path->steps.items + path->steps.count; step++)
      if (path->is_anchored || !step->names.count || !is_grammar_id(run->tables, step->names.items->local)) return true;
  }
  return false;
}

static void find_wanted_slots(ub_lr_parser *x) {
  const ub_tables *tables = x->run->tables;
  x->wanted_slots = ub_new(x->heap, bool, tables->slots.count);
  for (size_t slot = 0; slot < tables->slots.count; slot++)
    x->wanted_slots[slot] = is_wanted_id(&x->run->wanted, ub_tables_name(tables, tables->slots.items[slot].id));
}

static bool may_be_wanted(const ub_lr_parser *x, const ub_rule *rule, bool takes_given_ids) {
  if (!x->wanted_slots || rule->result == UB_GIVES_ENTRIES) return false;
  return x->wanted_slots[rule->slot] || (takes_given_ids && rule->id_child != UB_NONE);
}

void ub_lr_find_needed(ub_lr_parser *x) {
  const ub_lr_tables *t = x->tables;
  bool takes_given_ids = false;
  if (x->run->wanted.count) {
    find_wanted_slots(x);
    takes_given_ids = wants_given_ids(x->run);
  }
  ub_indexes pending = {0};
  x->needed = ub_new(x->heap, bool, t->rule_count);
  x->wanted = ub_new(x->heap, bool, t->rule_count);
  for (uint32_t rule = 0; rule < t->rule_count; rule++) {
    x->wanted[rule] = may_be_wanted(x, &t->rules[rule], takes_given_ids);
    bool may_be_dropped = x->run->array && t->rules[rule].recovery != UB_NONE; // and its items with it
    if (x->wanted[rule] || may_be_dropped || ub_rule_checks(&t->rules[rule])) ub_vec_push(x->heap, &pending, rule);
  }
  while (pending.count) {
    uint32_t number = pending.items[--pending.count];
    if (x->needed[number]) continue;
    x->needed[number] = true;
    const ub_leaf *leaf = t->leaves + t->rules[number].first_leaf;
    for (uint32_t left = t->rules[number].leaf_count; left; left--, leaf++)
      if (leaf->symbol >= t->token_count) ub_vec_push(x->heap, &pending, leaf->symbol - t->token_count);
  }
}

// The lowest frame at which an open rule that is needed began, or the last of the frames.
static size_t first_holder(const ub_lr_parser *x, size_t frames) {
  size_t lowest = frames - 1;
  for (const ub_lr_frame *frame = x->frames.items; frame < x->frames.items + frames; frame++) {
    for (uint32_t i = 0; i < frame->state->kernel_count; i++) {
      uint32_t origin = frame->origins[frame->state->origins[i]];
      if (origin < lowest && x->needed[x->tables->point_rules[frame->state->kernel[i]]]) lowest = origin;
    }
  }
  return lowest;
}

void ub_lr_settle(ub_lr_parser *x, size_t frames) {
  const ub_array *array = x->array;
  if (!x->needed) ub_lr_find_needed(x);
  ub_lr_mark(x, &x->marks.items[frames - 1], x->offset);
  x->settled = x->marks.items[first_holder(x, frames)];
  for (uint32_t end = x->run->wanted.count ? x->settled.cell : 1; end > 1;) {
    const ub_cell *cell = &array->cells.items[end - 1];
    bool wanted = is_wanted(x, array, ub_array_slot_number(array, cell));
    if (wanted) ub_vec_push(x->heap, &x->items, end - 1);
    end -= wanted ? ub_lr_span(cell) : 1;
  }
}

static void drop_settled(ub_lr_parser *x) {
  ub_array *array = x->array;
  uint32_t cells = x->settled.cell - 1, bytes = x->settled.pool;
  array->cells.count -= cells;
  memmove(array->cells.items + 1, array->cells.items + 1 + cells, (array->cells.count - 1) * sizeof(ub_cell));
  ub_array_drop_pool(array, bytes);
  for (ub_mark *mark = x->marks.items; mark < x->marks.items + x->frames.count; mark++) {
    mark->cell = mark->cell > cells ? mark->cell - cells : 1;
    mark->pool = mark->pool > bytes ? mark->pool - bytes : 0;
  }
}

static ub_wanted_name open_name(const void *parser, size_t depth) {
  const ub_lr_parser *x = parser;
  const ub_array *array = x->run->array;
  const ub_cell *cell = &array->cells.items[x->open_entries.items[depth - 1]];
  return (ub_wanted_name){.local = ub_array_name(array, ub_array_slot_of(array, cell)->id)};
}

static bool ends_a_path(const ub_lr_parser *x) {
  const ub_wanted *wanted = &x->run->wanted;
  for (size_t i = 0; i < wanted->count; i++)
    if (ub_wanted_path_leads_to(&wanted->items[i], open_name, x, x->open_entries.count)) return true;
  return false;
}

// Picks the outermost ends of paths from the entry in the run's array.
static void pick_items(ub_lr_parser *x) {
  const ub_array *array = x->run->array;
  const ub_cell *cells = array->cells.items;
  ub_indexes *open = &x->open_entries;
  open->count = 0;
  for (uint32_t at = 1; at < array->cells.count;) {
    while (open->count && ub_cell_next(cells + *ub_vec_last(open)) <= cells + at) open->count--;
    ub_vec_push(x->heap, open, at);
    bool is_item = ends_a_path(x);
    uint32_t line = ub_array_offset(array, cells + at);
    if (is_item) ub_vec_push(x->heap, &x->run->items, (ub_wanted_item){at, {line == UB_NONE ? 0 : line, 0}});
    bool enters = !is_item && ub_cell_kind_of(cells + at) == UB_CELL_ARRAY;
    at = enters ? at + 1 : (uint32_t)(ub_cell_next(cells + at) - cells);
  }
}

// A pause costs more than a small item does, so several are handed over at once.
static bool is_batch_full(const ub_run *run) {
  enum { BATCH_CELLS = 512, BATCH_BYTES = 16384 };
  return run->array->cells.count > BATCH_CELLS || run->array->pool.count > BATCH_BYTES ||
         (run->problems.count && !run->options.tolerant);
}

void ub_lr_hand_over(ub_lr_parser *x) {
  if (!x->run->wanted.count || x->run->array->cells.count == 1) return;
  ub_lr_finish(x, x->run->array);
  pick_items(x);
  x->run->has_item = true;
}

bool ub_lr_gather_items(ub_lr_parser *x) {
  enum { WORTH_TIDYING = 4096 };
  ub_array *batch = x->run->array;
  while (x->items.count) {
    size_t place = batch->cells.count;
    const ub_cell *last = &x->array->cells.items[x->items.items[--x->items.count]];
    const ub_cell *first = last + 1 - ub_lr_span(last);
    ub_array_copy(batch, x->array, first, ub_lr_span(last));
    for (uint32_t i = 0; i < ub_lr_span(last); i++)
      ub_array_set_offset(batch, &batch->cells.items[place + i], ub_array_offset(x->array, first + i));
    if (!x->run->problems.count) x->run->good_cells = batch->cells.count;
    if (is_batch_full(x->run)) return true;
  }
  if (!x->settled.cell) return false;
  if (x->settled.cell > 1) drop_settled(x);
  x->settled.cell = 0;
  x->tidy_at = 2 * ub_lr_bulk(x) + WORTH_TIDYING;
  if (ub_lr_slot_bulk(x) <= x->tidy_slots_at) return false;
  ub_array_drop_unused_slots(x->array);
  x->tidy_slots_at = 2 * ub_lr_slot_bulk(x) + x->tidy_at;
  return false;
}
