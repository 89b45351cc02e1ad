#include "xpath/written_tags.h"

#include "table/xml/tables.h"

enum { DECLARATION = UB_SLOT_MARKUP | UB_SLOT_ATTRIBUTE | UB_SLOT_NAMESPACE };

ub_notes_mark ub_written_tags_mark(ub_written_tags *tags, const ub_tables *tables) {
  if (!tags->notes.tables) ub_array_open(&tags->notes, tables, 0);
  return (ub_notes_mark){tags->notes.cells.count, tags->notes.pool.count};
}

void ub_written_tags_release(ub_written_tags *tags, ub_notes_mark mark) {
  tags->notes.cells.count = mark.cells;
  tags->notes.pool.count = mark.pool;
  if (mark.cells == 1) ub_array_empty(&tags->notes);
}

// Adds the declarations in force that were made at a depth or deeper, the innermost first.
static void add_declarations(ub_array *array, const ub_namespaces *namespaces, size_t depth) {
  const ub_binding *binding = ub_vec_last(&namespaces->bindings);
  for (; binding > namespaces->bindings.items && binding->depth >= depth; binding--) {
    ub_slot slot = {.flags = DECLARATION};
    slot.name.local = ub_array_add_name(array, ub_binding_prefix(namespaces, binding));
    ub_array_add_text(array, ub_array_add_slot(array, slot), UB_CELL_STRING, 0, ub_binding_uri(namespaces, binding));
  }
}

void ub_written_tags_note(ub_written_tags *tags, const ub_xml_scanner *scanner, const ub_xml_name *name) {
  ub_array *notes = &tags->notes;
  ub_array_add(notes, ub_array_add_slot(notes, (ub_slot){.prefix = ub_array_add_name(notes, name->prefix)}),
               UB_CELL_NULL, 0);
  add_declarations(notes, &scanner->namespaces, scanner->depth);
  for (size_t i = 0; i < scanner->attributes.count; i++) {
    const ub_xml_attribute *attribute = &scanner->attributes.items[i];
    if (!attribute->name.prefix.length) continue;
    bool is_xsi = attribute->name.ns == notes->tables->xml->xsi;
    ub_slot slot = {.flags = is_xsi ? UB_SLOT_MARKUP | UB_SLOT_ATTRIBUTE : UB_SLOT_ATTRIBUTE};
    slot.name.ns = ub_array_add_name(notes, attribute->name.uri);
    slot.name.local = ub_array_add_name(notes, attribute->name.local);
    slot.prefix = ub_array_add_name(notes, attribute->name.prefix);
    ub_array_add_text(notes, ub_array_add_slot(notes, slot), UB_CELL_STRING, 0,
                      is_xsi ? attribute->value : UB_TEXT(""));
  }
}

// The notes of one tag; both are NULL if there are none.
typedef struct {
  const ub_cell *first, *end;
} tag_notes;

static tag_notes notes_at(const ub_array *notes, const ub_cell *first) {
  if (!first) return (tag_notes){NULL, NULL};
  const ub_cell *last = notes->cells.items + notes->cells.count;
  if (first >= last) return (tag_notes){NULL, NULL};
  const ub_cell *end = first + 1;
  while (end < last && ub_cell_kind_of(end) != UB_CELL_NULL) end++;
  return (tag_notes){first, end};
}

static ub_text prefix_of(const ub_array *notes, const ub_cell *note) {
  return note ? ub_array_name(notes, ub_array_slot_of(notes, note)->prefix) : UB_TEXT("");
}

// Any prefix that the tag has for the attribute's namespace. Two for one namespace in one tag are not told apart.
static ub_text attribute_prefix(const ub_array *notes, tag_notes tag, ub_text uri) {
  for (const ub_cell *note = tag.first; note && uri.length && note != tag.end; note++)
    if (ub_text_equal(ub_array_name(notes, ub_array_slot_of(notes, note)->name.ns), uri)) return prefix_of(notes, note);
  return UB_TEXT("");
}

// Copies a cell, with its items if it is a list, and gives its slot there. That is left to be set.
static ub_slot copy_cell(ub_array *copy, const ub_array *array, const ub_cell *cell, ub_text prefix) {
  size_t first = copy->cells.count;
  ub_array_copy(copy, array, cell, ub_cell_kind_of(cell) == UB_CELL_LIST ? cell->size : 1);
  ub_slot slot = *ub_array_slot_of(copy, &copy->cells.items[first]);
  slot.flags &= ~(uint32_t)UB_SLOT_HIDDEN;
  slot.prefix = ub_array_add_name(copy, prefix);
  return slot;
}

static void set_slot(ub_array *array, size_t cell, ub_slot slot) {
  ub_array_set_slot(array, &array->cells.items[cell], ub_array_add_slot(array, slot));
}

static void add_markup(ub_written_tags *tags, tag_notes tag, const ub_xml_scanner *root_scanner) {
  for (const ub_cell *note = tag.first; note && note != tag.end; note++) {
    size_t cell = tags->copy.cells.count;
    if (!(ub_array_slot_of(&tags->notes, note)->flags & UB_SLOT_MARKUP)) continue;
    set_slot(&tags->copy, cell, copy_cell(&tags->copy, &tags->notes, note, prefix_of(&tags->notes, note)));
  }
  if (root_scanner) add_declarations(&tags->copy, &root_scanner->namespaces, 0);
}

// An element that is one value becomes a wrapper, as in any array with markup.
static void copy_element(ub_written_tags *tags, const ub_array *array, const ub_cell *cell, tag_notes tag,
                         const ub_xml_scanner *root_scanner) {
  ub_array *copy = &tags->copy;
  size_t own = copy->cells.count;
  ub_slot slot = copy_cell(copy, array, cell, prefix_of(&tags->notes, tag.first));
  if (ub_cell_kind_of(cell) == UB_CELL_ARRAY) {
    set_slot(copy, own, slot);
    add_markup(tags, tag, root_scanner);
    ub_vec_push(&copy->heap, &tags->open, (ub_copied_element){ub_cell_next(cell), own});
    return;
  }
  copy->cells.count = own;
  slot.flags |= UB_SLOT_WRAPPER;
  ub_array_add(copy, ub_array_add_slot(copy, slot), UB_CELL_ARRAY, UB_NONE);
  add_markup(tags, tag, root_scanner);
  ub_slot text = *ub_array_slot(copy, copy->tables->xml->text_slot);
  text.type = slot.type;
  text.value_type = slot.value_type;
  size_t value = copy->cells.count;
  copy_cell(copy, array, cell, UB_TEXT(""));
  set_slot(copy, value, text);
  ub_array_close(copy, own);
}

void ub_written_tags_join(ub_written_tags *tags, const ub_array *array, uint32_t cell, const ub_xml_scanner *scanner,
                          ub_notes_mark mark) {
  ub_array *copy = &tags->copy;
  if (!copy->tables) ub_array_open(copy, array->tables, 0);
  ub_array_empty(copy);
  tags->open.count = 0;
  const ub_cell *root = &array->cells.items[cell];
  tag_notes tag = {NULL, scanner ? tags->notes.cells.items + mark.cells : NULL};
  for (const ub_cell *at = root, *end = ub_cell_next(root); at < end;) {
    const ub_slot *slot = ub_array_slot_of(array, at);
    bool is_attribute = slot->flags & UB_SLOT_ATTRIBUTE;
    bool is_kept = !(slot->flags & UB_SLOT_MARKUP) && !(is_attribute && slot->name.ns == array->tables->xml->xsi);
    if (is_kept && slot->flags & (UB_SLOT_ATTRIBUTE | UB_SLOT_TEXT)) {
      size_t own = copy->cells.count;
      ub_text prefix = attribute_prefix(&tags->notes, tag, ub_array_name(array, slot->name.ns));
      set_slot(copy, own, copy_cell(copy, array, at, prefix));
    } else if (is_kept) {
      tag = notes_at(&tags->notes, tag.end);
      copy_element(tags, array, at, tag, at == root ? scanner : NULL);
    }
    at = ub_cell_kind_of(at) == UB_CELL_ARRAY ? at + 1 : ub_cell_next(at);
    for (; tags->open.count && ub_vec_last(&tags->open)->end == at; tags->open.count--)
      ub_array_close(copy, ub_vec_last(&tags->open)->copy);
  }
  ub_array_close(copy, 0);
  copy->has_markup = true;
}
