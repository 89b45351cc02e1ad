// Parses that keep no whole result: validate, which builds only to check values, and each.
#include "parse/text/parser.h"

static bool is_wanted(const ub_lr_parser *x, const ub_array *array, uint32_t slot) {
  return ub_text_equal(ub_array_name(array, ub_array_slot(array, slot)->id), x->run->options.item_name);
}

// Ids that come from the input are looked at only for a name that the grammar does not have.
static bool may_be_wanted(const ub_lr_parser *x, const ub_rule *rule, bool is_known) {
  if (!x->run->options.item_name.length || rule->result == UB_GIVES_ENTRIES) return false;
  return is_known ? is_wanted(x, x->array, rule->slot) : rule->id_child != UB_NONE;
}

void ub_lr_find_needed(ub_lr_parser *x) {
  const ub_lr_tables *t = x->tables;
  bool is_known = false;
  for (uint32_t slot = 0; slot < x->run->tables->slots.count; slot++) is_known |= is_wanted(x, x->array, slot);
  for (uint32_t token = 1; token < t->token_count; token++)
    if (x->run->array && is_wanted(x, x->array, t->tokens[token].slot)) x->wanted_slot = t->tokens[token].slot;
  ub_indexes pending = {0};
  x->needed = ub_new(x->heap, bool, t->rule_count);
  x->wanted = ub_new(x->heap, bool, t->rule_count);
  for (uint32_t rule = 0; rule < t->rule_count; rule++) {
    x->wanted[rule] = may_be_wanted(x, &t->rules[rule], is_known);
    if (x->wanted[rule] || ub_rule_checks(&t->rules[rule])) ub_vec_push(x->heap, &pending, rule);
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
  for (uint32_t end = x->run->options.item_name.length ? x->settled.cell : 1; end > 1;) {
    const ub_cell *cell = &array->cells.items[end - 1];
    bool wanted = is_wanted(x, array, ub_cell_slot(cell));
    if (wanted) ub_vec_push(x->heap, &x->items, end - 1);
    end -= wanted ? ub_lr_span(cell) : 1;
  }
}

static void drop_settled(ub_lr_parser *x) {
  ub_array *array = x->array;
  uint32_t cells = x->settled.cell - 1, bytes = x->settled.pool;
  array->cells.count -= cells;
  array->pool.count -= bytes;
  memmove(array->cells.items + 1, array->cells.items + 1 + cells, (array->cells.count - 1) * sizeof(ub_cell));
  memmove(array->pool.items, array->pool.items + bytes, array->pool.count);
  bool has_own_slots = false;
  for (ub_cell *cell = array->cells.items + 1; cell < array->cells.items + array->cells.count; cell++) {
    if (ub_cell_kind_of(cell) >= UB_CELL_STRING) cell->text.start -= bytes;
    has_own_slots |= ub_cell_slot(cell) >= array->tables->slots.count;
  }
  if (!has_own_slots) {
    ub_symbols_free(&array->heap, &array->names);
    ub_symbols_free(&array->heap, &array->slots);
  }
  for (ub_mark *mark = x->marks.items; mark < x->marks.items + x->frames.count; mark++) {
    mark->cell = mark->cell > cells ? mark->cell - cells : 1;
    mark->pool = mark->pool > bytes ? mark->pool - bytes : 0;
  }
}

bool ub_lr_give_item(ub_lr_parser *x) {
  enum { WORTH_TIDYING = 4096 };
  if (x->items.count) {
    const ub_cell *last = &x->array->cells.items[x->items.items[--x->items.count]];
    ub_array_copy(x->run->array, x->array, last + 1 - ub_lr_span(last), ub_lr_span(last));
    ub_lr_finish(x, x->run->array);
    return x->run->has_item = true;
  }
  if (!x->settled.cell) return false;
  if (x->settled.cell > 1) drop_settled(x);
  x->settled.cell = 0;
  x->tidy_at = 2 * ub_lr_bulk(x) + WORTH_TIDYING;
  return false;
}
