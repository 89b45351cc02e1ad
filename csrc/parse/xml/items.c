// The elements and attributes that `each` wants.
//
// The general code decides at each start tag whether to build. The fast path cannot, so between items it builds all
// that it can take of the window, as a batch, and the items are picked from the cells afterwards.
#include "parse/xml/xml.h"

// The tables do not have every namespace, so the name's prefix is looked up as it stood at that depth.
static ub_text uri_at(const ub_xml *x, size_t depth) {
  const ub_frame *frame = &x->frames.items[depth];
  if (ub_frame_name(frame).ns != UB_NONE) return ub_xml_string(x, ub_frame_name(frame).ns);
  size_t local_length = ub_frame_local(frame).length;
  ub_text prefix = {frame->tag.at, local_length < frame->tag.length ? frame->tag.length - local_length - 1 : 0};
  const ub_namespaces *namespaces = &x->scanner.namespaces;
  const ub_binding *binding = ub_namespaces_find(namespaces, prefix);
  while (binding && (binding->depth > depth || !ub_text_equal(ub_binding_prefix(namespaces, binding), prefix)))
    binding = binding->older == UB_NONE ? NULL : &namespaces->bindings.items[binding->older];
  return binding ? ub_binding_uri(namespaces, binding) : prefix;
}

static ub_wanted_name name_of_slot(const ub_array *array, const ub_slot *slot) {
  return (ub_wanted_name){ub_array_name(array, slot->name.ns), ub_array_name(array, slot->name.local)};
}

// The elements around a place: the outer frames, and then the cells of a batch.
typedef struct {
  const ub_xml *x;
  size_t frames, cells;
} ancestry;

static ub_wanted_name name_at(const void *context, size_t depth) {
  const ancestry *around = context;
  const ub_xml *x = around->x;
  if (depth <= around->frames) return (ub_wanted_name){uri_at(x, depth), ub_frame_local(&x->frames.items[depth])};
  const ub_array *array = x->run->array;
  const ub_cell *cell = &array->cells.items[x->batch.open.items[depth - around->frames - 1]];
  return name_of_slot(array, ub_array_slot_of(array, cell));
}

static bool leads_here(const ancestry *around, const ub_wanted_path *path) {
  return ub_wanted_path_leads_to(path, name_at, around, around->frames + around->cells);
}

static bool is_wanted(const ancestry *around, bool for_attributes) {
  const ub_wanted *wanted = &around->x->run->wanted;
  for (size_t i = 0; i < wanted->count; i++)
    if ((wanted->items[i].attribute != NULL) == for_attributes && leads_here(around, &wanted->items[i])) return true;
  return false;
}

bool ub_xml_is_wanted(const ub_xml *x, bool for_attributes) {
  return is_wanted(&(ancestry){x, x->frames.count - 1, 0}, for_attributes);
}

bool ub_xml_is_in_item(const ub_xml *x, size_t depth) {
  for (; depth && !(x->frames.items[depth].flags & UB_FRAME_BATCH); depth--)
    if (is_wanted(&(ancestry){x, depth, 0}, false)) return true;
  return false;
}

static bool is_wanted_attribute(const ancestry *around, const ub_slot *slot) {
  const ub_wanted *wanted = &around->x->run->wanted;
  for (const ub_wanted_path *path = wanted->items; path < wanted->items + wanted->count; path++)
    if (path->attribute && ub_wanted_step_takes(path->attribute, name_of_slot(around->x->run->array, slot)) &&
        leads_here(around, path))
      return true;
  return false;
}

static void add_item(ub_xml *x, const ub_cell *cell) {
  ub_run *run = x->run;
  uint32_t index = (uint32_t)(cell - run->array->cells.items);
  ub_vec_push(x->heap, &run->items, (ub_wanted_item){index, ub_run_locate(run, ub_array_offset(run->array, cell))});
}

// All of them are built, defaults too, and then the wanted ones are picked.
void ub_xml_give_attributes(ub_xml *x) {
  ub_run *run = x->run;
  x->building = true;
  const ub_frame *frame = ub_xml_top(x);
  if (frame->content && (frame->content->is_table || run->options.lossless) && ub_xml_find_xsi(x, "type"))
    ub_xml_add_chosen_type(x, ub_xml_string(x, frame->content->name.ns), ub_xml_string(x, frame->content->name.local),
                           frame->offset);
  ub_xml_attributes(x);
  x->building = false;
  ub_array_close(run->array, 0);
  ub_each_entry (entry, run->array->cells.items)
    if (is_wanted_attribute(&(ancestry){x, x->frames.count - 1, 0}, ub_array_slot_of(run->array, entry)))
      add_item(x, entry);
  run->has_item = true;
}

// Whether some path ends in the local name of an element's slot. For the tables' slots that is worked out once.
static bool may_be_wanted(ub_xml *x, uint32_t slot) {
  enum { UNKNOWN, NO, YES };
  const ub_array *array = x->run->array;
  char *known = slot < x->batch.verdicts.count ? &x->batch.verdicts.items[slot] : NULL;
  if (known && *known != UNKNOWN) return *known == YES;
  bool may = ub_wanted_may_end_in(&x->run->wanted, ub_array_name(array, ub_array_slot(array, slot)->name.local));
  if (known) *known = may ? YES : NO;
  return may;
}

// Picks the items of a batch that began in the frame at depth `top`. Returns the depth of one that is still open, or 0.
static size_t pick_items(ub_xml *x, size_t top) {
  const ub_array *array = x->run->array;
  const ub_cell *cells = array->cells.items;
  ub_indexes *open = &x->batch.open;
  open->count = 0;
  for (uint32_t at = 1; at < array->cells.count;) {
    while (open->count && ub_cell_next(cells + *ub_vec_last(open)) <= cells + at) open->count--;
    const ub_slot *slot = ub_array_slot_of(array, cells + at);
    uint32_t next = (uint32_t)(ub_cell_next(cells + at) - cells);
    if (slot->flags & UB_SLOT_ATTRIBUTE && is_wanted_attribute(&(ancestry){x, top, open->count}, slot))
      add_item(x, cells + at);
    if (!(slot->flags & (UB_SLOT_ATTRIBUTE | UB_SLOT_TEXT))) {
      ub_vec_push(x->heap, open, at);
      size_t depth = top + open->count;
      x->batch.last_depth = depth;
      x->batch.last_cell = at;
      bool is_item = may_be_wanted(x, ub_array_slot_number(array, cells + at)) &&
                     is_wanted(&(ancestry){x, top, open->count}, false);
      if (is_item && depth < x->frames.count && x->frames.items[depth].cell == at) return depth;
      if (is_item) add_item(x, cells + at);
      if (!is_item && ub_cell_kind_of(cells + at) == UB_CELL_ARRAY) next = at + 1;
    }
    at = next;
  }
  return 0;
}

// Makes the frames that a batch has left open as the general code would have: only an item, and what is in it, is
// built.
static void settle_frames(ub_xml *x, size_t top, size_t item_depth) {
  for (size_t depth = top; depth < (item_depth ? item_depth : x->frames.count); depth++) {
    x->frames.items[depth].cell = UB_NONE;
    x->frames.items[depth].flags &= ~(uint32_t)(UB_FRAME_BATCH | UB_FRAME_HOLDS_BREAKS);
  }
  x->building = item_depth != 0;
  x->in_item = x->building;
  if (!item_depth) return;
  ub_frame *frame = &x->frames.items[item_depth];
  frame->flags |= UB_FRAME_ITEM;
  x->item = (ub_wanted_item){frame->cell, ub_xml_frame_position(x, frame)};
}

void ub_xml_drop_cells(ub_xml *x) {
  ub_array_empty(x->run->array);
  x->cache->stamp++; // the array's slots have gone
  x->layout.breaks.count = 0;
  x->layout.text.count = 0;
}

bool ub_xml_take_batch(ub_xml *x) {
  ub_run *run = x->run;
  size_t top = x->frames.count - 1;
  size_t problems = run->problems.count;
  if (!x->batch.verdicts.count) ub_vec_zero(x->heap, &x->batch.verdicts, run->tables->slots.count);
  x->frames.items[top].flags |= UB_FRAME_BATCH;
  x->building = true;
  x->most_fast_problems = problems;
  bool waits = x->fast_path(x);
  x->most_fast_problems = SIZE_MAX;
  for (size_t depth = top + 1; depth < x->frames.count; depth++)
    ub_array_close(run->array, x->frames.items[depth].cell);
  settle_frames(x, top, pick_items(x, top));
  // The fast path stops after the tag that has a problem. That is of the last element, or the end of one around it.
  bool is_last_bad = run->problems.count > problems && x->batch.last_depth <= x->frames.count;
  if (run->items.count && !problems) run->good_cells = is_last_bad ? x->batch.last_cell : run->array->cells.count;
  run->has_item = run->items.count > 0;
  if (!run->has_item && !x->in_item && run->array->cells.count > 1) ub_xml_drop_cells(x);
  return waits;
}
