// The array of an XML document as DSL text.
#include "export/dsl_names.h"
#include "export/dsl_spelling.h"
#include "export/export.h"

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
  ub_dsl_speller speller;
} writer;

static void put(writer *w, ub_text text) { ub_buffer_add(w->output->heap, &w->output->buffer, text); }
#define put_literal(w, literal) put(w, UB_TEXT(literal))

static bool is_chosen_type(const ub_array *array, const ub_cell *cell) {
  return ub_cell_slot(cell) == array->tables->xml->chosen_type_slot;
}

// An entry that was pushed has only its id to be named by.
static bool has_name(const ub_array *array, const ub_cell *cell) {
  const ub_slot *slot = ub_array_slot_of(array, cell);
  if (slot->name.local || slot->flags & UB_SLOT_TEXT) return true;
  ub_text id = ub_array_name(array, slot->id);
  if (ub_cell_kind_of(cell) == UB_CELL_ARRAY) return ub_is_ncname(id);
  return is_chosen_type(array, cell) || ub_text_is(id, "#text") ||
         ub_is_ncname(ub_text_after(id, id.length && id.at[0] == '@'));
}

const char *ub_dsl_obstacle(const ub_array *array, const ub_cell *cell) {
  if (!array->tables->xml) return "the DSL is for XML documents; it is not supported for other arrays";
  if (cell != array->cells.items || cell->size < 2 || ub_cell_next(cell + 1) != cell + cell->size)
    return "the DSL is for a whole document: an array as parse returns it, with the root as its one entry";
  for (const ub_cell *entry = cell + 1; entry < cell + cell->size;) {
    if (!has_name(array, entry)) return "the DSL cannot hold an entry whose id is not an XML name";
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

static void write_value(writer *w, const ub_cell *cell, const ub_type *type) {
  ub_dsl_write_value(&w->speller, w->output, w->array, cell, type);
}

static void write_attribute(writer *w, const ub_cell *cell, const ub_content *content) {
  const ub_name *name = &ub_array_slot_of(w->array, cell)->name;
  ub_text local = ub_array_name(w->array, name->local);
  const ub_name_entry *bare = ub_dsl_bare_attribute(content, local);
  put_literal(w, "@");
  if (name->ns != (bare ? bare->ns : 0)) write_namespace(w, name->ns);
  put(w, local);
  put_literal(w, " = ");
  write_value(w, cell, ub_dsl_attribute_type(w->array->tables, content, name->ns, local));
}

// What a wildcard matched always has its namespace, so that it cannot be taken for a slip.
static const ub_content *write_element_name(writer *w, const ub_slot *slot) {
  level *parent = ub_vec_last(&w->levels);
  ub_text local = ub_array_name(w->array, slot->name.local ? slot->name.local : slot->id);
  const ub_name_entry *bare = ub_dsl_bare_child(parent->scope.content, local);
  uint32_t bare_ns = bare ? bare->ns : parent->ns, ns = slot->name.local ? slot->name.ns : bare_ns;
  bool may_be_bare = bare || parent->scope.content->kind == UB_ANY_CONTENT || w->levels.count == 1;
  if (!may_be_bare || ns != bare_ns) write_namespace(w, ns);
  put(w, local);
  const ub_content *content = ub_dsl_child_content(w->array->tables, &parent->scope, ns, local), *chosen = NULL;
  bool ambiguous;
  if (slot->flags & UB_SLOT_CHOSEN)
    chosen = ub_dsl_chosen_type(w->array->tables, content, ub_array_name(w->array, slot->type), &ambiguous);
  return chosen ? chosen : content;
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
  uint32_t ns = slot->name.local ? slot->name.ns : ub_vec_last(&w->levels)->ns;
  const ub_content *content = write_element_name(w, slot);
  put(w, ub_text_of(is_root ? "\n" : " = "));
  if (ub_cell_kind_of(cell) == UB_CELL_ARRAY && cell->size > 1) {
    put_literal(w, "{");
    ub_vec_push(w->output->heap, &w->levels,
                (level){{content, 0}, cell + cell->size, ns, !is_root && fits_one_line(cell)});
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
  ub_text id = ub_array_name(w->array, slot->id);
  if (is_chosen_type(w->array, cell) || slot->flags & UB_SLOT_TEXT || (!slot->name.local && !ub_is_ncname(id))) {
    put(w, id);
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

void ub_write_dsl(ub_output *output, const ub_array *array, const ub_cell *cell) {
  writer w = {.output = output, .array = array, .speller.converter.heap = output->heap};
  ub_vec_push(output->heap, &w.levels, (level){.scope.content = array->tables->xml->document});
  put_literal(&w, "// root: ");
  write_element(&w, cell + 1);
  for (const ub_cell *entry = cell + 2; w.levels.count > 1; ub_output_relieve(output)) {
    size_t depth = w.levels.count;
    if (entry == ub_vec_last(&w.levels)->end) {
      separate(&w, depth - 2);
      put(&w, ub_text_of(--w.levels.count > 1 ? "};" : "}"));
      continue;
    }
    separate(&w, depth - 1);
    write_member(&w, entry);
    if (w.levels.count == depth) put_literal(&w, ";");
    entry = w.levels.count > depth ? entry + 1 : ub_cell_next(entry);
  }
}
