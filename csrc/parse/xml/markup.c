#include "parse/xml/markup.h"

#include "array/spelling.h"

// What is built only for an assertion has no markup.
static bool is_kept(const ub_xml *x) { return x->building && !x->is_holding; }

static uint32_t with_flags(ub_array *array, uint32_t slot, uint32_t flags) {
  ub_slot changed = *ub_array_slot(array, slot);
  changed.flags |= flags;
  return ub_array_add_slot(array, changed);
}

static uint32_t with_prefix(const ub_xml *x, uint32_t number, ub_text prefix) {
  ub_array *array = x->run->array;
  if (!prefix.length && !x->run->options.ignore_namespaces) return number;
  ub_slot slot = *ub_array_slot(array, number);
  slot.prefix = ub_array_add_name(array, prefix);
  if (x->run->options.ignore_namespaces) slot.flags |= UB_SLOT_ANY_PREFIX;
  return ub_array_add_slot(array, slot);
}

static void hold(ub_xml *x, ub_slot slot, uint64_t offset, ub_text text) {
  ub_array *array = x->run->array;
  slot.flags |= UB_SLOT_MARKUP;
  ub_array_add_text(array, ub_array_add_slot(array, slot), UB_CELL_STRING, offset, text);
  ub_vec_push(x->heap, &x->markup.waiting, *ub_vec_last(&array->cells));
  array->cells.count--;
}

// Makes a piece of the text that has come since the last markup.
static void hold_piece(ub_xml *x) {
  ub_markup *markup = &x->markup;
  if (markup->text.count == markup->piece_start) return;
  ub_text piece = ub_text_after(ub_buffer_text(&markup->text), markup->piece_start);
  hold(x, *ub_array_slot(x->run->array, x->tables->text_slot), markup->piece_offset, piece);
  markup->piece_start = markup->text.count;
  markup->pieces++;
}

void ub_markup_text(ub_xml *x, const ub_xml_token *token) {
  ub_markup *markup = &x->markup;
  if (!is_kept(x)) return;
  if (markup->text.count == markup->piece_start) markup->piece_offset = token->offset;
  ub_buffer_add(x->heap, &markup->text, token->text);
}

void ub_markup_aside(ub_xml *x, const ub_xml_token *token) {
  if (!is_kept(x)) return;
  hold_piece(x);
  ub_text whole = token->text;
  if (whole.at[1] == '!') {
    hold(x, (ub_slot){.flags = UB_SLOT_COMMENT}, token->offset, (ub_text){whole.at + 4, whole.length - 7});
    return;
  }
  ub_text target = {whole.at + 2, strcspn(whole.at + 2, " \t\r\n?")};
  const char *content = target.at + target.length;
  while (ub_is_blank(*content)) content++;
  ub_slot slot = {.name.local = ub_array_add_name(x->run->array, target), .flags = UB_SLOT_INSTRUCTION};
  hold(x, slot, token->offset, ub_text_between(content, whole.at + whole.length - 2));
}

// Keeps the blanks that a type has taken from a value.
static void keep_blanks(ub_xml *x, ub_cell *cell, ub_text written) {
  ub_array *array = x->run->array;
  if (!ub_array_slot_of(array, cell)->value_type || ub_cell_kind_of(cell) == UB_CELL_NULL) return;
  x->scratch.count = 0;
  ub_array_write_spelling(array, cell, x->heap, &x->scratch);
  if (ub_text_equal(ub_buffer_text(&x->scratch), written)) return;
  *ub_array_offset_field(array, cell) = ub_array_offset(array, cell);
  ub_spelling_keep(array, cell, written);
}

static void append(ub_array *array, const ub_cell *cells, size_t count) {
  for (size_t i = 0; i < count; i++) *ub_array_add(array, 0, UB_CELL_NULL, 0) = cells[i];
}

// Moves the cells from `first` on, which are one value or none, to `data`.
static void take_data(ub_xml *x, size_t first) {
  ub_array *array = x->run->array;
  x->markup.data.count = 0;
  for (size_t i = first; i < array->cells.count; i++) ub_vec_push(x->heap, &x->markup.data, array->cells.items[i]);
  array->cells.count = first;
}

// Puts what waits into the array. The value in `data` takes the place of the text, if that is in one piece.
static void merge(ub_xml *x) {
  ub_markup *markup = &x->markup;
  ub_array *array = x->run->array;
  hold_piece(x);
  bool has_data = markup->data.count > 0;
  if (has_data && markup->pieces > 1)
    ub_array_set_slot(array, markup->data.items,
                      with_flags(array, ub_array_slot_number(array, markup->data.items), UB_SLOT_HIDDEN));
  for (size_t i = 0; i < markup->waiting.count; i++) {
    const ub_cell *cell = &markup->waiting.items[i];
    bool is_first_piece = has_data && ub_array_slot_of(array, cell)->flags & UB_SLOT_TEXT;
    if (is_first_piece) {
      append(array, markup->data.items, markup->data.count);
      has_data = false;
    }
    if (!is_first_piece || markup->pieces > 1) append(array, cell, 1);
  }
  if (has_data) append(array, markup->data.items, markup->data.count);
}

// Completes the stretch between two tags. The general code has made the cells from `first` on of its text.
static void settle(ub_xml *x, size_t first) {
  ub_markup *markup = &x->markup;
  ub_array *array = x->run->array;
  bool has_data = first < array->cells.count;
  if (has_data && markup->text.count) keep_blanks(x, &array->cells.items[first], ub_buffer_text(&markup->text));
  if (markup->waiting.count || !has_data) {
    take_data(x, first);
    merge(x);
  }
  markup->waiting.count = markup->text.count = markup->piece_start = markup->pieces = 0;
}

static void hold_declarations(ub_xml *x, uint64_t offset) {
  const ub_namespaces *namespaces = &x->scanner.namespaces;
  const ub_binding *last = ub_vec_last(&namespaces->bindings);
  const ub_binding *binding = last;
  while (binding->depth == x->scanner.depth) binding--;
  for (binding++; binding <= last; binding++) {
    ub_slot slot = {.flags = UB_SLOT_ATTRIBUTE | UB_SLOT_NAMESPACE};
    slot.name.local = ub_array_add_name(x->run->array, ub_binding_prefix(namespaces, binding));
    hold(x, slot, offset, ub_binding_uri(namespaces, binding));
  }
}

static void hold_attribute(ub_xml *x, const ub_xml_attribute *attribute) {
  ub_array *array = x->run->array;
  ub_slot slot = {.flags = UB_SLOT_ATTRIBUTE};
  slot.name.ns = ub_array_add_name(array, attribute->name.uri);
  slot.name.local = ub_array_add_name(array, attribute->name.local);
  slot.prefix = ub_array_add_name(array, attribute->name.prefix);
  hold(x, slot, attribute->offset, attribute->value);
}

static bool is_cell_of(const ub_array *array, size_t index, const ub_xml_attribute *attribute) {
  if (index >= array->cells.count) return false;
  const ub_cell *cell = &array->cells.items[index];
  return ub_array_offset(array, cell) == (uint32_t)attribute->offset &&
         ub_text_equal(ub_array_name(array, ub_array_slot_of(array, cell)->name.local), attribute->name.local);
}

// Hides @xsi:type if that is the cell, and returns the first cell that is not.
static size_t hide_chosen_type(ub_xml *x, size_t index) {
  ub_array *array = x->run->array;
  uint32_t slot = x->tables->chosen_type_slot;
  if (index >= array->cells.count || ub_cell_slot(&array->cells.items[index]) != slot) return index;
  ub_array_set_slot(array, &array->cells.items[index], with_flags(array, slot, UB_SLOT_HIDDEN));
  return index + 1;
}

static void mark_defaulted(ub_array *array, size_t index) {
  uint32_t slot = with_flags(array, ub_array_slot_number(array, &array->cells.items[index]), UB_SLOT_DEFAULTED);
  ub_array_set_slot(array, &array->cells.items[index], slot);
}

// The attributes that are data have made the cells from `index` on, in their order. The others are markup, unless
// the grammar drops them.
static void note_attributes(ub_xml *x, size_t index) {
  ub_array *array = x->run->array;
  for (size_t i = 0; i < x->scanner.attributes.count; i++) {
    const ub_xml_attribute *attribute = &x->scanner.attributes.items[i];
    index = hide_chosen_type(x, index);
    if (!is_cell_of(array, index, attribute)) {
      if (!ub_xml_drops_attribute(x, &attribute->name)) hold_attribute(x, attribute);
      continue;
    }
    ub_cell *cell = &array->cells.items[index];
    ub_array_set_slot(array, cell, with_prefix(x, ub_array_slot_number(array, cell), attribute->name.prefix));
    keep_blanks(x, cell, attribute->value);
    index = (size_t)(ub_cell_next(&array->cells.items[index]) - array->cells.items);
  }
  for (index = hide_chosen_type(x, index); index < array->cells.count; index++) mark_defaulted(array, index);
}

void ub_markup_start(ub_xml *x, const ub_xml_token *token) {
  ub_array *array = x->run->array;
  size_t first = array->cells.count;
  ub_xml_flush_text(x);
  if (is_kept(x)) settle(x, first);
  ub_xml_start(x, token);
  ub_frame *frame = ub_xml_top(x);
  if (frame->content) frame->flags &= ~(uint32_t)UB_FRAME_FAST;
  if (!is_kept(x)) return;
  frame->slot = with_prefix(x, frame->slot, token->name.prefix);
  if (frame->cell != UB_NONE) ub_array_set_slot(array, &array->cells.items[frame->cell], frame->slot);
  if (token->binds) hold_declarations(x, token->offset);
  note_attributes(x, frame->cell == UB_NONE ? array->cells.count : frame->cell + 1);
}

// Turns an element that is one value, at the end of the array, into an array that holds the value as its text.
static void wrap(ub_xml *x, size_t own) {
  ub_array *array = x->run->array;
  take_data(x, own);
  ub_cell *value = x->markup.data.items;
  uint32_t wrapper = with_flags(array, ub_array_slot_number(array, value), UB_SLOT_WRAPPER);
  ub_array_add(array, wrapper, UB_CELL_ARRAY, ub_array_offset(array, value));
  ub_slot text = *ub_array_slot(array, x->tables->text_slot);
  text.flags |= ub_array_slot(array, wrapper)->flags & UB_SLOT_DEFAULTED;
  text.type = ub_array_slot(array, wrapper)->type;
  text.value_type = ub_array_slot(array, wrapper)->value_type;
  ub_array_set_slot(array, value, ub_array_add_slot(array, text));
  append(array, value, x->markup.data.count);
}

void ub_markup_end(ub_xml *x, uint64_t offset) {
  ub_array *array = x->run->array;
  bool is_built = is_kept(x);
  size_t first = array->cells.count;
  size_t own = ub_xml_top(x)->cell == UB_NONE ? first : ub_xml_top(x)->cell;
  const ub_element *element = ub_xml_top(x)->element;
  bool is_defaulted = element && element->flags & UB_HAS_DEFAULT && !x->markup.text.count;
  ub_xml_end(x, offset);
  if (!is_built) return;
  size_t value = ub_cell_kind_of(&array->cells.items[own]) == UB_CELL_ARRAY ? first : own;
  if (is_defaulted && value < array->cells.count) mark_defaulted(array, value);
  if (ub_cell_kind_of(&array->cells.items[own]) != UB_CELL_ARRAY) {
    if (!x->markup.waiting.count) {
      settle(x, own);
      return;
    }
    wrap(x, own);
    first = own + 1;
  }
  settle(x, first);
  ub_array_close(array, own);
}

void ub_markup_finish(ub_xml *x) {
  if (is_kept(x)) settle(x, x->run->array->cells.count);
}
