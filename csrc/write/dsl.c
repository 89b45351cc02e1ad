// The array of an XML document as DSL text.
#include "write/dsl_names.h"
#include "write/spelling.h"
#include "write/writers.h"

enum { MOST_ON_ONE_LINE = 4 }; // members of a record

typedef struct {
  ub_dsl_scope scope;
  const ub_cell *end;
  uint32_t ns;
  bool on_one_line;
} level;

typedef struct {
  ub_output *output;
  const ub_array *array;
  UB_VEC(level) levels;
  ub_speller speller;
  UB_VEC(ub_datum) atoms; // of the value being written
  ub_buffer digits;       // UB_NUMBER_SIZE bytes for each
} writer;

static void put(writer *w, ub_text text) { ub_buffer_add(w->output->heap, &w->output->buffer, text); }
#define put_literal(w, literal) put(w, UB_TEXT(literal))

static bool is_chosen_type(const ub_array *array, const ub_slot *slot) {
  return slot->id == ub_array_slot(array, array->tables->xml->chosen_type_slot)->id;
}

// What was pushed may have any id, and an array where XML allows only a value.
static bool fits_xml(const ub_array *array, const ub_cell *cell, bool is_root) {
  const ub_slot *slot = ub_array_slot_of(array, cell);
  if (slot->flags & (UB_SLOT_TEXT | UB_SLOT_ATTRIBUTE) && (is_root || ub_cell_kind_of(cell) == UB_CELL_ARRAY))
    return false;
  return slot->flags & UB_SLOT_TEXT || is_chosen_type(array, slot) ||
         (slot->name.local &&
          (!(slot->flags & UB_SLOT_PUSHED) || ub_is_ncname(ub_array_name(array, slot->name.local))));
}

const char *ub_dsl_obstacle(const ub_array *array, const ub_cell *cell) {
  if (!array->tables->xml) return "the DSL is for XML documents; it is not supported for other arrays";
  if (cell != array->cells.items || cell->size < 2 || ub_cell_next(cell + 1) != cell + cell->size)
    return "the DSL is for a whole document: an array as parse returns it, with the root as its one entry";
  for (const ub_cell *entry = cell + 1; entry < cell + cell->size;) {
    if (!fits_xml(array, entry, entry == cell + 1))
      return "the DSL cannot hold an entry whose id is not an XML name, or an array as an attribute or as text";
    entry = ub_cell_kind_of(entry) == UB_CELL_ARRAY ? entry + 1 : ub_cell_next(entry);
  }
  return NULL;
}

static void write_namespace(writer *w, uint32_t ns) {
  ub_text uri = ub_array_name(w->array, ns);
  put_literal(w, "{");
  for (size_t i = 0; i < uri.length; i++) {
    uint8_t c = (uint8_t)uri.at[i];
    if (c <= ' ' || c == 0x7F || c == '{' || c == '}' || c == '"' || c == '\\')
      ub_buffer_format(w->output->heap, &w->output->buffer, "\\u00%x", (uint64_t)c);
    else
      put(w, (ub_text){uri.at + i, 1});
  }
  put_literal(w, "}");
}

static ub_datum datum_of(const ub_array *array, const ub_cell *cell, char room[UB_NUMBER_SIZE]) {
  switch (ub_cell_kind_of(cell)) {
  case UB_CELL_BOOLEAN: return (ub_datum){UB_DATUM_BOOLEAN, .integer = cell->integer};
  case UB_CELL_REAL: return (ub_datum){UB_DATUM_REAL, .real = cell->real};
  case UB_CELL_INTEGER:
  case UB_CELL_DECIMAL:
  case UB_CELL_LONG_INTEGER:
  case UB_CELL_LONG_DECIMAL: return (ub_datum){UB_DATUM_DECIMAL, .text = ub_array_print(array, cell, room)};
  case UB_CELL_HEX: return (ub_datum){UB_DATUM_HEX, .text = ub_array_text(array, cell)};
  case UB_CELL_BASE64: return (ub_datum){UB_DATUM_BASE64, .text = ub_array_text(array, cell)};
  case UB_CELL_STRING:
  case UB_CELL_DATE_TIME: return (ub_datum){UB_DATUM_STRING, .text = ub_array_text(array, cell)};
  default: return (ub_datum){UB_DATUM_STRING, .text = UB_TEXT("")};
  }
}

static const ub_style *find_styles(writer *w, const ub_cell *first, size_t count, const ub_type *type) {
  if (!type || !ub_spelling_matters(type)) return NULL;
  ub_vec_zero(w->output->heap, &w->atoms, count);
  ub_vec_zero(w->output->heap, &w->digits, count * UB_NUMBER_SIZE);
  for (size_t i = 0; i < count; i++)
    w->atoms.items[i] = datum_of(w->array, first + i, w->digits.items + i * UB_NUMBER_SIZE);
  return ub_spelling_find(&w->speller, type, w->atoms.items, count);
}

// A value is written as in JSON, unless its type would not read that back. `type` is NULL if it has no declaration.
static void write_value(writer *w, const ub_cell *cell, const ub_type *type) {
  bool is_list = ub_cell_kind_of(cell) == UB_CELL_LIST;
  const ub_cell *first = cell + is_list;
  size_t count = (size_t)(ub_cell_next(cell) - first);
  const ub_style *styles = find_styles(w, first, count, type);
  if (is_list) put_literal(w, "[");
  for (size_t i = 0; i < count; i++) {
    if (i) put_literal(w, ", ");
    const ub_datum *atom = styles ? &w->atoms.items[i] : NULL;
    if (!atom || styles[i].is_usual || atom->kind == UB_DATUM_STRING || atom->kind == UB_DATUM_BASE64) {
      ub_write_json_value(w->output, w->array, first + i);
      continue;
    }
    ub_text quote = ub_text_of(atom->kind == UB_DATUM_HEX ? "\"" : "");
    put(w, quote);
    ub_spell(&w->speller, &w->output->buffer, atom, &styles[i]);
    put(w, quote);
  }
  if (is_list) put_literal(w, "]");
}

// What was pushed has only a local name, which means what it would in the DSL.
static uint32_t namespace_of(const ub_slot *slot, uint32_t bare_ns) {
  return slot->flags & UB_SLOT_PUSHED ? bare_ns : slot->name.ns;
}

static void write_attribute(writer *w, const ub_cell *cell, const ub_content *content) {
  const ub_slot *slot = ub_array_slot_of(w->array, cell);
  ub_text local = ub_array_name(w->array, slot->name.local);
  const ub_name_entry *bare = ub_dsl_bare_attribute(content, local);
  put_literal(w, "@");
  uint32_t bare_ns = bare ? bare->ns : 0, ns = namespace_of(slot, bare_ns);
  if (ns != bare_ns) write_namespace(w, ns);
  put(w, local);
  put_literal(w, " = ");
  write_value(w, cell, ub_dsl_attribute_type(w->array->tables, content, ns, local));
}

// What a wildcard matched always has its namespace, so that it cannot be taken for a slip.
static level write_element_name(writer *w, const ub_slot *slot) {
  level *parent = ub_vec_last(&w->levels);
  ub_text local = ub_array_name(w->array, slot->name.local);
  const ub_name_entry *bare = ub_dsl_bare_child(parent->scope.content, local);
  uint32_t bare_ns = bare ? bare->ns : parent->ns, ns = namespace_of(slot, bare_ns);
  bool may_be_bare = bare || parent->scope.content->kind == UB_ANY_CONTENT || w->levels.count == 1;
  if (!may_be_bare || ns != bare_ns) write_namespace(w, ns);
  put(w, local);
  const ub_content *content = ub_dsl_child_content(w->array->tables, &parent->scope, ns, local), *chosen = NULL;
  bool ambiguous;
  if (slot->flags & UB_SLOT_CHOSEN)
    chosen = ub_dsl_chosen_type(w->array->tables, content, ub_array_name(w->array, slot->type), &ambiguous);
  return (level){.scope.content = chosen ? chosen : content, .ns = ns};
}

static bool fits_one_line(const ub_cell *record) {
  size_t count = 0;
  ub_each_entry (entry, record)
    if (ub_cell_kind_of(entry) == UB_CELL_ARRAY || ++count > MOST_ON_ONE_LINE) return false;
  return true;
}

static void write_element(writer *w, const ub_cell *cell) {
  const ub_slot *slot = ub_array_slot_of(w->array, cell);
  bool is_root = w->levels.count == 1;
  level opened = write_element_name(w, slot);
  const ub_content *content = opened.scope.content;
  put(w, ub_text_of(is_root ? "\n" : " = "));
  if (ub_cell_kind_of(cell) == UB_CELL_ARRAY && cell->size > 1) {
    put_literal(w, "{");
    opened.end = cell + cell->size;
    opened.on_one_line = !is_root && fits_one_line(cell);
    ub_vec_push(w->output->heap, &w->levels, opened);
  } else if (ub_cell_kind_of(cell) == UB_CELL_ARRAY) {
    put_literal(w, "{}");
  } else if (slot->flags & UB_SLOT_CHOSEN) {
    put_literal(w, "{ @xsi:type = ");
    ub_write_json_string(w->output, ub_array_name(w->array, slot->type));
    put_literal(w, "; #text = ");
    write_value(w, cell, ub_dsl_value_type(content));
    put_literal(w, "; }");
  } else {
    write_value(w, cell, ub_dsl_value_type(content));
  }
}

static void write_member(writer *w, const ub_cell *cell) {
  const ub_slot *slot = ub_array_slot_of(w->array, cell);
  const ub_content *content = ub_vec_last(&w->levels)->scope.content;
  if (is_chosen_type(w->array, slot) || slot->flags & UB_SLOT_TEXT) {
    put(w, ub_array_name(w->array, slot->id));
    put_literal(w, " = ");
    write_value(w, cell, slot->flags & UB_SLOT_TEXT ? ub_dsl_value_type(content) : NULL);
  } else if (slot->flags & UB_SLOT_ATTRIBUTE) {
    write_attribute(w, cell, content);
  } else {
    write_element(w, cell);
  }
}

static void separate(writer *w, size_t depth) {
  bool on_one_line = ub_vec_last(&w->levels)->on_one_line;
  put(w, ub_text_of(on_one_line ? " " : "\n"));
  if (!on_one_line) ub_write_indent(w->output, depth);
}

static bool is_attribute(const writer *w, const ub_cell *cell) {
  return ub_array_slot_of(w->array, cell)->flags & UB_SLOT_ATTRIBUTE;
}

// They must come first, even if they were pushed after the children.
static void write_attributes(writer *w, const ub_cell *record) {
  ub_each_entry (entry, record) {
    if (!is_attribute(w, entry)) continue;
    separate(w, w->levels.count - 1);
    write_member(w, entry);
    put_literal(w, ";");
  }
}

// Gives the cell to go on with.
static const ub_cell *write_child(writer *w, const ub_cell *entry) {
  size_t depth = w->levels.count;
  if (depth > 1) separate(w, depth - 1);
  write_member(w, entry);
  if (w->levels.count > depth) {
    write_attributes(w, entry);
    return entry + 1;
  }
  if (depth > 1) put_literal(w, ";");
  return ub_cell_next(entry);
}

void ub_write_dsl(ub_output *output, const ub_array *array, const ub_cell *cell) {
  writer w = {.output = output, .array = array, .speller.converter.heap = output->heap};
  ub_vec_push(output->heap, &w.levels, (level){.scope.content = array->tables->xml->document});
  put_literal(&w, "// root: ");
  for (const ub_cell *entry = write_child(&w, cell + 1); w.levels.count > 1; ub_output_relieve(output)) {
    if (entry == ub_vec_last(&w.levels)->end) {
      separate(&w, w.levels.count - 2);
      put(&w, ub_text_of(--w.levels.count > 1 ? "};" : "}"));
    } else {
      entry = is_attribute(&w, entry) ? ub_cell_next(entry) : write_child(&w, entry);
    }
  }
}
