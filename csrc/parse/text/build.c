// Makes the entries of tokens and rules.
#include "parse/text/parser.h"

void ub_lr_add_comments(ub_lr_parser *x, uint64_t from, uint64_t to) {
  for (size_t length = 1; from < to; from += length) {
    if (ub_lr_find_comment(x, from, &length) == UB_TOOK)
      ub_lr_add_token(x, x->tables->comment_slot, UB_KEEP_CELLS, from, from + length);
    else
      length = 1;
  }
}

static uint32_t id_of(const ub_array *array, uint32_t cell) {
  return ub_array_slot_of(array, &array->cells.items[cell])->id;
}

// The last cell of the first entry with an id since a mark, or UB_NONE.
static uint32_t find_child(const ub_array *array, const ub_mark *start, uint32_t id) {
  uint32_t found = UB_NONE;
  for (uint32_t end = (uint32_t)array->cells.count; end > start->cell; end -= ub_lr_span(&array->cells.items[end - 1]))
    if (id_of(array, end - 1) == id) found = end - 1;
  return found;
}

// Removes the cells from `first` up to `end`.
static void cut(ub_array *array, uint32_t first, uint32_t end) {
  ub_cell *cells = array->cells.items;
  if (first == end) return;
  memmove(cells + first, cells + end, (array->cells.count - end) * sizeof *cells);
  array->cells.count -= end - first;
}

// Takes out the child that names the rule's entry, and gives the name.
static uint32_t take_id(ub_array *array, const ub_rule *rule, const ub_mark *start) {
  uint32_t child = find_child(array, start, rule->id_child);
  if (child == UB_NONE) return UB_NONE;
  char room[UB_NUMBER_SIZE];
  const ub_cell *cell = &array->cells.items[child];
  ub_text text = ub_array_print(array, cell, room);
  if (ub_cell_kind_of(cell) >= UB_CELL_HEX) text = UB_TEXT("");
  uint32_t id = ub_array_add_name(array, text);
  cut(array, child + 1 - ub_lr_span(cell), child + 1);
  return id;
}

// The slot of a rule's entry, which may have its id from the input, and its value from a child.
static uint32_t slot_of(ub_array *array, const ub_rule *rule, uint32_t id, const ub_cell *child) {
  const ub_slot *own = ub_array_slot(array, rule->slot), *value = child ? ub_array_slot_of(array, child) : own;
  ub_slot slot = {.id = id == UB_NONE ? own->id : id, .type = value->type, .flags = value->flags & UB_SLOT_LIST};
  slot.origin = own->origin;
  if (id != UB_NONE) slot.flags |= UB_SLOT_NAMED;
  return slot.type == own->type && slot.flags == own->flags ? rule->slot : ub_array_add_slot(array, slot);
}

static void add_statics(ub_lr_parser *x, const ub_rule *rule) {
  for (const ub_static_entry *entry = rule->statics; entry < rule->statics + rule->static_count; entry++)
    ub_array_add_text(x->array, entry->slot, UB_CELL_STRING, UB_NONE, ub_tables_name(x->run->tables, entry->text));
}

static ub_text join_cells(ub_lr_parser *x, const ub_cell *first, const ub_cell *end) {
  char room[UB_NUMBER_SIZE];
  x->key.count = 0;
  for (const ub_cell *cell = first; cell < end; cell++)
    if (ub_cell_kind_of(cell) < UB_CELL_HEX && ub_cell_slot(cell) != x->tables->comment_slot)
      ub_buffer_add(x->heap, &x->key, ub_array_print(x->array, cell, room));
  return ub_buffer_text(&x->key);
}

// The slot of a rule that gives its child, with the rules that gave that child before its own name.
static uint32_t slot_with_lineage(ub_lr_parser *x, uint32_t number, const ub_cell *child, const ub_mark *start) {
  ub_slot slot = *ub_array_slot(x->array, number);
  x->key.count = 0;
  ub_buffer_format(x->heap, &x->key, "%t %t", ub_array_name(x->array, ub_array_slot_of(x->array, child)->origin),
                   ub_array_name(x->array, slot.origin));
  ub_lr_count_made(x, x->key.count, start);
  slot.origin = ub_array_add_name(x->array, ub_buffer_text(&x->key));
  return ub_array_add_slot(x->array, slot);
}

static void give_child(ub_lr_parser *x, const ub_rule *rule, uint32_t id, const ub_mark *start) {
  ub_array *array = x->array;
  uint32_t child = rule->result == UB_GIVES_NULL ? UB_NONE : find_child(array, start, rule->value);
  if (child == UB_NONE) {
    array->cells.count = start->cell;
    ub_array_add(array, slot_of(array, rule, id, NULL), UB_CELL_NULL, start->offset);
    return;
  }
  const ub_cell *cell = &array->cells.items[child];
  uint32_t first = child + 1 - ub_lr_span(cell);
  if (rule->type || rule->flags & (UB_UNQUOTE | UB_UNESCAPE)) {
    ub_lr_add_value(x, rule, slot_of(array, rule, id, NULL), start,
                    join_cells(x, array->cells.items + first, cell + 1));
    return;
  }
  uint32_t slot = slot_of(array, rule, id, cell);
  if (x->run->options.converts) slot = slot_with_lineage(x, slot, cell, start);
  ub_array_set_slot(array, &array->cells.items[child], slot);
  ub_array_set_offset(array, &array->cells.items[child], (uint32_t)start->offset);
  array->cells.count = child + 1;
  cut(array, start->cell, first);
}

static void make_entry(ub_lr_parser *x, const ub_rule *rule, const ub_mark *start) {
  ub_array *array = x->array;
  uint32_t id = rule->id_child == UB_NONE ? UB_NONE : take_id(array, rule, start);
  if (rule->result >= UB_GIVES_CHILD) {
    give_child(x, rule, id, start);
    return;
  }
  uint32_t slot = id == UB_NONE ? rule->slot : slot_of(array, rule, id, NULL);
  if (rule->result == UB_GIVES_ARRAY) {
    uint64_t size = (uint64_t)(rule - x->tables->rules) << 32 | (array->cells.count + 1 - start->cell);
    ub_array_add(array, slot, UB_CELL_ARRAY, start->offset)->size = size;
  } else if (rule->result == UB_GIVES_CONSTANT) {
    ub_lr_add_value(x, rule, slot, start, ub_tables_name(x->run->tables, rule->value));
  } else if (rule->flags & UB_READS_CELLS) {
    ub_lr_add_value(x, rule, slot, start,
                    join_cells(x, array->cells.items + start->cell, array->cells.items + array->cells.count));
  } else {
    ub_lr_add_value(x, rule, slot, start, ub_text_after(ub_buffer_text(&x->joined), start->joined));
  }
}

// Whether `each` may want the entry of a rule that has just ended. The input may have given it a wanted id.
static bool may_give_item(const ub_lr_parser *x, uint32_t rule) {
  if (x->wanted[rule]) return true;
  return x->needed[rule] && x->tables->rules[rule].id_child != UB_NONE && ub_lr_last_is_wanted(x);
}

void ub_lr_reduce(ub_lr_parser *x, uint32_t number, const ub_mark *start, unsigned keep) {
  const ub_rule *rule = &x->tables->rules[number];
  if (UB_UNLIKELY(x->recovery.drops_entry)) {
    x->recovery.drops_entry = false;
    return;
  }
  if (rule->static_count) add_statics(x, rule);
  if (rule->result != UB_GIVES_ENTRIES && (keep & UB_KEEP_CELLS || ub_rule_checks(rule)) &&
      (!x->needed || x->needed[number]))
    make_entry(x, rule, start);
  if (x->wanted_slots && keep & UB_KEEP_CELLS && may_give_item(x, number))
    ub_lr_note_wanted(x, ub_lr_mark_position(x, start));
  if (!(keep & UB_KEEP_TEXT)) x->joined.count = start->joined;
  if (keep & UB_KEEP_CELLS) return;
  x->array->cells.count = start->cell;
  x->array->pool.count = start->pool;
}

// Only now is it known in which rule's array an entry has come to rest, and so whether it is one of a list.
UB_INLINE void settle_slot(ub_array *array, const ub_rule *parent, ub_cell *cell) {
  if (!parent || !parent->list_count) return;
  ub_slot slot = *ub_array_slot_of(array, cell);
  if (slot.flags & ~(uint32_t)UB_SLOT_LIST ||
      parent->lists[ub_find_sorted(parent->lists, parent->list_count, slot.id)] != slot.id)
    return;
  slot.flags |= UB_SLOT_REPEATS;
  uint32_t number = ub_array_slot_number(array, cell);
  number = number < array->tables->slots.count ? number + UB_LISTED_TWIN : ub_array_add_slot(array, slot);
  ub_array_set_slot(array, cell, number);
}

// A comment that is kept may come anywhere.
static void mark_ordered(const ub_lr_parser *x, ub_array *array, const ub_rule *rule, ub_cell *cell) {
  if (!rule->is_ordered && !(x->tables->keeps_comments && rule->result == UB_GIVES_ARRAY)) return;
  ub_slot slot = *ub_array_slot_of(array, cell);
  slot.flags |= UB_SLOT_ORDERED;
  ub_array_set_slot(array, cell, ub_array_add_slot(array, slot));
}

// Going backwards, each cell moves up by the number of arrays around it, so this needs no second copy.
void ub_lr_finish(ub_lr_parser *x, ub_array *array) {
  ub_cell *cells = array->cells.items;
  const ub_rule *parent = x->tables->rules;
  size_t written = array->cells.count, first = 0;
  x->open_arrays.count = 0;
  if (array->lossless) mark_ordered(x, array, x->tables->rules, cells);
  for (size_t read = written; read-- > 1;) {
    ub_cell cell = cells[read];
    settle_slot(array, parent, &cell);
    if (ub_cell_kind_of(&cell) > UB_CELL_LIST) {
      cells[--written] = cell;
    } else {
      ub_vec_push(x->heap, &x->open_arrays, (ub_open_array){cell, parent, first});
      parent = ub_cell_kind_of(&cell) == UB_CELL_LIST ? NULL : &x->tables->rules[cell.size >> 32];
      first = read + 1 - ub_lr_span(&cell);
      if (array->lossless && parent) mark_ordered(x, array, parent, &ub_vec_last(&x->open_arrays)->cell);
    }
    while (read == first) {
      const ub_open_array *open = &x->open_arrays.items[--x->open_arrays.count];
      cells[--written] = open->cell;
      cells[written].size = ub_lr_span(&open->cell);
      parent = open->parent;
      first = open->first;
    }
  }
  ub_array_close(array, 0);
}
