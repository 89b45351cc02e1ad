// An array with markup brings its prefixes and declarations, and gets only those that it lacks. For any other the
// serializer makes them up.
#include "write/xml/array.h"

#include "array/spelling.h"
#include "token/xml/namespaces.h"
#include "write/dsl_names.h"
#include "write/spelling.h"

enum { CHUNK_SIZE = 65536 };

typedef struct {
  const ub_cell *end;
  ub_dsl_scope scope; // `content` is NULL if the array has no XML grammar
  uint32_t ns;
  bool indents, has_children;
} level;

typedef struct {
  ub_heap *heap;
  const ub_array *array;
  ub_serializer *out;
  ub_buffer *problem_text;
  UB_VEC(level) levels;
  ub_namespaces declared; // with markup: what has been written
  ub_texts tags;          // with markup: each slot's name with its prefix, once it is needed
  ub_indexes uris;        // without: the serializer's number for each name that is a namespace, plus one
  UB_VEC(const ub_cell *) attributes;
  ub_symbols attribute_names; // of the tags that have pushed attributes, each after its tag's number
  uint32_t checked_tags;
  ub_buffer value;
} writer;

static const ub_slot *slot_of(const writer *w, const ub_cell *cell) { return ub_array_slot_of(w->array, cell); }
static uint32_t flags_of(const writer *w, const ub_cell *cell) { return slot_of(w, cell)->flags; }
static ub_text text_of(const writer *w, uint32_t name) { return ub_array_name(w->array, name); }
static bool has_failed(const writer *w) { return w->problem_text->count > 0; }

static bool is_element(uint32_t flags) { return !(flags & (UB_SLOT_ATTRIBUTE | UB_SLOT_TEXT | UB_SLOT_MARKUP)); }

// An entry that did not come from XML is named by its id.
static ub_text local_of(writer *w, const ub_slot *slot) {
  ub_text local = text_of(w, slot->name.local ? slot->name.local : slot->id);
  bool is_suspect = slot->flags & UB_SLOT_PUSHED || !slot->name.local;
  bool declares = slot->flags & UB_SLOT_ATTRIBUTE && ub_text_is(local, "xmlns");
  if (is_suspect && (declares || !ub_is_ncname(local)) && !has_failed(w))
    ub_buffer_format(w->heap, w->problem_text, "XML cannot hold an entry whose id is \"%v\"", text_of(w, slot->id));
  return local;
}

static void put_text(writer *w, ub_text text) {
  if (!ub_serializer_text(w->out, text) && !has_failed(w)) ub_serializer_explain_text(w->heap, w->problem_text, text);
}

static void declare(writer *w, ub_text prefix, ub_text uri) {
  ub_namespaces_bind(w->heap, &w->declared, prefix, uri, UB_NONE, w->levels.count);
  ub_serializer_declare(w->out, prefix, uri);
}

// Declares a prefix unless it stands for that namespace already, or the element has a declaration of its own for it.
static void need_prefix(writer *w, ub_text prefix, ub_text uri) {
  const ub_binding *binding = ub_namespaces_find(&w->declared, prefix);
  if (!binding && !uri.length) return;
  if (binding && (binding->depth == w->levels.count || ub_text_equal(ub_binding_uri(&w->declared, binding), uri)))
    return;
  declare(w, prefix, uri);
}

static ub_text prefix_of(const writer *w, const ub_slot *slot, uint32_t ns) {
  return text_of(w, ns || slot->flags & UB_SLOT_ANY_PREFIX ? slot->prefix : 0);
}

// Where namespaces were ignored, the input's declarations stand, and only a prefix that had none gets one.
static void need_own_prefix(writer *w, const ub_slot *slot, uint32_t ns) {
  ub_text prefix = prefix_of(w, slot, ns);
  if (!(slot->flags & UB_SLOT_ANY_PREFIX))
    need_prefix(w, prefix, text_of(w, ns));
  else if (prefix.length && !ub_namespaces_find(&w->declared, prefix))
    declare(w, prefix, ns ? text_of(w, ns) : prefix);
}

static ub_written_name name_as_written(writer *w, const ub_cell *cell, uint32_t ns) {
  const ub_slot *slot = slot_of(w, cell);
  ub_text prefix = prefix_of(w, slot, ns);
  if (!prefix.length) return (ub_written_name){UB_AS_WRITTEN, local_of(w, slot)};
  uint32_t number = ub_array_slot_number(w->array, cell);
  while (w->tags.count <= number) ub_vec_push(w->heap, &w->tags, (ub_text){NULL, 0});
  ub_text *tag = &w->tags.items[number];
  if (!tag->at) {
    w->value.count = 0;
    ub_buffer_format(w->heap, &w->value, "%t:%t", prefix, local_of(w, slot));
    *tag = ub_text_copy(w->heap, ub_buffer_text(&w->value));
  }
  return (ub_written_name){UB_AS_WRITTEN, *tag};
}

static ub_written_name name_of(writer *w, const ub_cell *cell, uint32_t ns) {
  if (w->array->has_markup) return name_as_written(w, cell, ns);
  while (w->uris.count <= ns) ub_vec_push(w->heap, &w->uris, 0);
  if (!w->uris.items[ns]) w->uris.items[ns] = ub_serializer_add_uri(w->out, text_of(w, ns)) + 1;
  return (ub_written_name){w->uris.items[ns] - 1, local_of(w, slot_of(w, cell))};
}

// With markup, gives a name that lacks a prefix one of ns1, ns2 and so on. Unless one stands for the namespace already,
// a start tag must be open to declare it.
static ub_written_name made_up_name(writer *w, ub_text uri, ub_text local) {
  bool is_xml = ub_text_is(uri, UB_XML_URI);
  const ub_binding *binding = NULL;
  uint64_t number = 0;
  do {
    w->value.count = 0;
    ub_buffer_format(w->heap, &w->value, is_xml ? "xml" : "ns%u", ++number);
    binding = ub_namespaces_find(&w->declared, ub_buffer_text(&w->value));
  } while (!is_xml && binding && !ub_text_equal(ub_binding_uri(&w->declared, binding), uri));
  need_prefix(w, ub_buffer_text(&w->value), uri);
  ub_buffer_format(w->heap, &w->value, ":%t", local);
  return (ub_written_name){UB_AS_WRITTEN, ub_buffer_text(&w->value)};
}

// Whether an atom is a QName in a namespace whose prefix would not stand for that here. Only pushing can make one.
static bool has_stray_prefix(writer *w, const ub_cell *atom, ub_text *uri, ub_text *local) {
  if (ub_cell_kind_of(atom) != UB_CELL_STRING || ub_array_is_as_written(w->array, atom)) return false;
  if (!ub_split_expanded_name(ub_array_text(w->array, atom), uri, local)) return false;
  w->value.count = 0;
  ub_array_write_text(w->array, atom, w->heap, &w->value);
  ub_text prefix = {w->value.items, w->value.count > local->length ? w->value.count - local->length - 1 : 0};
  const ub_binding *binding = ub_namespaces_find(&w->declared, prefix);
  return !ub_text_equal(binding ? ub_binding_uri(&w->declared, binding) : prefix, *uri); // see ub_xml_find_uri
}

// With markup, gives the stray QNames of a value new prefixes. Tells whether it has any.
static bool declare_stray_names(writer *w, const ub_cell *value) {
  if (ub_cell_kind_of(value) == UB_CELL_ARRAY || flags_of(w, value) & UB_SLOT_DEFAULTED) return false;
  bool has_any = false;
  ub_text uri, local;
  for (const ub_cell *atom = value; atom < ub_cell_next(value); atom++) {
    if (!has_stray_prefix(w, atom, &uri, &local)) continue;
    made_up_name(w, uri, local);
    has_any = true;
  }
  return has_any;
}

// Without markup the prefix that a QName was written with means nothing. False if the atom is no QName.
static bool write_qname(writer *w, const ub_cell *atom, bool is_typed) {
  if (ub_cell_kind_of(atom) != UB_CELL_STRING) return false;
  ub_text uri = UB_TEXT(""), local = ub_array_text(w->array, atom);
  bool is_expanded = !ub_array_is_as_written(w->array, atom) && ub_split_expanded_name(local, &uri, &local);
  if (!is_expanded && !(is_typed && ub_is_ncname(local))) return false;
  ub_serializer_name_value(w->out, (ub_written_name){ub_serializer_add_uri(w->out, uri), local});
  return true;
}

static void write_spelling(writer *w, const ub_cell *cell) {
  w->value.count = 0;
  ub_array_write_spelling(w->array, cell, w->heap, &w->value);
  put_text(w, ub_buffer_text(&w->value));
}

static void write_value(writer *w, const ub_cell *cell) {
  ub_cell_kind kind = ub_cell_kind_of(cell);
  uint32_t type = slot_of(w, cell)->value_type;
  if (kind == UB_CELL_ARRAY && !has_failed(w))
    ub_buffer_format(w->heap, w->problem_text, "XML cannot hold an array as an attribute or as text");
  if (kind == UB_CELL_ARRAY || kind == UB_CELL_NULL || flags_of(w, cell) & UB_SLOT_DEFAULTED) return;
  bool is_typed = type && w->array->tables->types[type - 1].features & UB_NAME_PRIMITIVES;
  // A copy from another grammar has lost its type, but a QName with a namespace still has a spelling.
  bool may_rename = is_typed || (!type && (kind == UB_CELL_LIST || ub_cell_spelling(cell) == UB_SPELT_IN_POOL));
  if (!may_rename || (w->array->has_markup && !declare_stray_names(w, cell))) {
    write_spelling(w, cell);
    return;
  }
  const ub_cell *first = cell + (kind == UB_CELL_LIST);
  for (const ub_cell *atom = first; atom < ub_cell_next(cell); atom++) {
    if (atom > first) put_text(w, UB_TEXT(" "));
    ub_text uri, local;
    if (w->array->has_markup && has_stray_prefix(w, atom, &uri, &local))
      put_text(w, made_up_name(w, uri, local).local);
    else if (w->array->has_markup || !write_qname(w, atom, is_typed))
      write_spelling(w, atom);
  }
}

// What was pushed has only a local name, which means what it would in the DSL.
static uint32_t namespace_of(const writer *w, const ub_slot *slot, const ub_content *content, uint32_t otherwise) {
  if (!(slot->flags & UB_SLOT_PUSHED)) return slot->name.ns;
  if (!content) return otherwise;
  ub_text local = text_of(w, slot->name.local);
  const ub_name_entry *bare =
      (slot->flags & UB_SLOT_ATTRIBUTE ? ub_dsl_bare_attribute : ub_dsl_bare_child)(content, local);
  return bare ? bare->ns : otherwise;
}

static void write_attribute(writer *w, const ub_cell *cell) {
  const ub_slot *slot = slot_of(w, cell);
  uint32_t ns = namespace_of(w, slot, ub_vec_last(&w->levels)->scope.content, 0);
  ub_written_name name = name_of(w, cell, ns);
  bool has_prefix = prefix_of(w, slot, ns).length > 0;
  bool lacks_prefix = ns && !has_prefix && !(slot->flags & UB_SLOT_ANY_PREFIX);
  if (w->array->has_markup && has_prefix) need_own_prefix(w, slot, ns);
  if (w->array->has_markup) declare_stray_names(w, cell);
  if (w->array->has_markup && lacks_prefix) name = made_up_name(w, text_of(w, ns), name.local);
  ub_serializer_start_attribute(w->out, name, UB_NONE);
  write_value(w, cell);
  ub_serializer_end_attribute(w->out);
}

static void write_nil(writer *w) {
  ub_written_name name = {UB_XSI_NAMESPACE, UB_TEXT("nil")};
  if (w->array->has_markup) name = made_up_name(w, UB_TEXT(UB_XSI_URI), name.local);
  ub_serializer_start_attribute(w->out, name, UB_NONE);
  put_text(w, UB_TEXT("true"));
  ub_serializer_end_attribute(w->out);
}

// Whether the start tag has its own attribute of xsi, as that of an element which was parsed with markup does.
static bool has_xsi(const writer *w, ub_text local) {
  for (size_t i = 0; i < w->attributes.count; i++) {
    const ub_slot *slot = slot_of(w, w->attributes.items[i]);
    if (ub_text_equal(text_of(w, slot->name.local), local) && ub_text_is(text_of(w, slot->name.ns), UB_XSI_URI))
      return true;
  }
  return false;
}

// For an element that has come from an array without markup into one with it.
static void write_type_with_markup(writer *w, ub_text uri, ub_text local) {
  const ub_binding *default_binding = ub_namespaces_find(&w->declared, UB_TEXT(""));
  if (!uri.length && default_binding && default_binding->uri_length && !has_failed(w))
    ub_buffer_format(w->heap, w->problem_text, "XML cannot name the type %v under a default namespace", local);
  if (uri.length) made_up_name(w, uri, local);
  ub_serializer_start_attribute(w->out, made_up_name(w, UB_TEXT(UB_XSI_URI), UB_TEXT("type")), UB_NONE);
  put_text(w, uri.length ? made_up_name(w, uri, local).local : local);
  ub_serializer_end_attribute(w->out);
}

// Without markup only the local name of a chosen type is kept.
static void write_chosen_type(writer *w, const ub_slot *slot) {
  level *own = ub_vec_last(&w->levels);
  if (!(slot->flags & UB_SLOT_CHOSEN) || !own->scope.content) return;
  bool is_ambiguous = false;
  ub_text local = text_of(w, slot->type);
  const ub_content *chosen = ub_dsl_chosen_type(w->array->tables, own->scope.content, local, &is_ambiguous);
  if (chosen) own->scope.content = chosen;
  if (!chosen || has_xsi(w, UB_TEXT("type"))) return;
  if (is_ambiguous && !has_failed(w))
    ub_buffer_format(w->heap, w->problem_text, "several types are called %v; parse with lossless to keep which", local);
  if (w->array->has_markup) {
    write_type_with_markup(w, text_of(w, chosen->name.ns), local);
    return;
  }
  ub_serializer_start_attribute(w->out, (ub_written_name){UB_XSI_NAMESPACE, UB_TEXT("type")}, UB_NONE);
  ub_serializer_name_value(w->out,
                           (ub_written_name){ub_serializer_add_uri(w->out, text_of(w, chosen->name.ns)), local});
  ub_serializer_end_attribute(w->out);
}

static bool is_chosen_type(const writer *w, const ub_slot *slot) {
  const ub_xml_tables *xml = w->array->tables->xml;
  return xml && !(slot->flags & UB_SLOT_PUSHED) && slot->id == ub_array_slot(w->array, xml->chosen_type_slot)->id;
}

// Those that are only markup come last in the array, so with markup they are put back in the order of the input.
static void add_attribute(writer *w, const ub_cell *cell) {
  ub_vec_push(w->heap, &w->attributes, cell);
  const ub_cell **all = w->attributes.items;
  uint32_t offset = ub_array_offset(w->array, cell);
  size_t place = w->attributes.count - 1;
  for (; flags_of(w, cell) & UB_SLOT_MARKUP && place && ub_array_offset(w->array, all[place - 1]) > offset; place--)
    all[place] = all[place - 1];
  all[place] = cell;
}

// Writes the declarations and collects the attributes. Gives the element's first text that is data, or else itself.
static const ub_cell *survey(writer *w, const ub_cell *element, level *own, bool *is_nil) {
  const ub_cell *value = element;
  ub_each_entry (entry, element) {
    const ub_slot *slot = slot_of(w, entry);
    if (slot->flags & UB_SLOT_NAMESPACE) {
      (slot->flags & UB_SLOT_PUSHED ? need_prefix : declare)(w, text_of(w, slot->name.local),
                                                             ub_array_text(w->array, entry));
    } else if (slot->flags & UB_SLOT_ATTRIBUTE) {
      if (!(slot->flags & (UB_SLOT_HIDDEN | UB_SLOT_DEFAULTED)) && !is_chosen_type(w, slot)) add_attribute(w, entry);
    } else if (slot->flags & UB_SLOT_TEXT) {
      *is_nil |= ub_cell_kind_of(entry) == UB_CELL_NULL;
      if (slot->flags & UB_SLOT_MARKUP) continue;
      own->indents = false;
      if (value == element) value = entry;
    }
  }
  return value;
}

// Whether an element has xml:space="preserve", so that blanks count in all that it holds.
static bool preserves_blanks(const writer *w, const ub_cell *element) {
  if (ub_cell_kind_of(element) != UB_CELL_ARRAY) return false;
  ub_each_entry (entry, element) {
    const ub_slot *slot = slot_of(w, entry);
    if (is_element(slot->flags)) break;
    if (slot->flags & UB_SLOT_ATTRIBUTE && ub_text_is(text_of(w, slot->name.local), "space") &&
        ub_text_is(text_of(w, slot->name.ns), UB_XML_URI))
      return ub_cell_kind_of(entry) == UB_CELL_STRING && ub_text_is(ub_array_text(w->array, entry), "preserve");
  }
  return false;
}

static void open_element(writer *w, const ub_cell *cell) {
  const ub_slot *slot = slot_of(w, cell);
  level *parent = ub_vec_last(&w->levels);
  level own = {.end = ub_cell_next(cell), .ns = namespace_of(w, slot, parent->scope.content, parent->ns)};
  own.indents = parent->indents && !(slot->flags & (UB_SLOT_MIXED | UB_SLOT_WRAPPER)) && !preserves_blanks(w, cell);
  if (parent->scope.content)
    own.scope.content = ub_dsl_child_content(w->array->tables, &parent->scope, own.ns, local_of(w, slot));
  if (own.scope.content && own.scope.content->kind <= UB_SIMPLE) own.indents = false;
  if (w->array->has_markup && slot->flags & UB_SLOT_UNDECLARED) own.indents = false; // all its text counts
  ub_vec_push(w->heap, &w->levels, own);
  ub_serializer_start_element(w->out, name_of(w, cell, own.ns));
}

// An array may repeat an id, but a tag may not repeat an attribute. Only pushing can make it do so.
static void refuse_repeated_attributes(writer *w) {
  bool has_pushed = false;
  for (size_t i = 0; i < w->attributes.count; i++)
    has_pushed |= (flags_of(w, w->attributes.items[i]) & UB_SLOT_PUSHED) != 0;
  for (size_t i = 0; has_pushed && i < w->attributes.count && !has_failed(w); i++) {
    const ub_slot *slot = slot_of(w, w->attributes.items[i]);
    uint32_t ns = namespace_of(w, slot, ub_vec_last(&w->levels)->scope.content, 0);
    uint32_t key[] = {w->checked_tags, ns, slot->name.local ? slot->name.local : slot->id};
    if (!ub_symbols_add_new(w->heap, &w->attribute_names, ub_bytes_of(key, 3)))
      ub_buffer_format(w->heap, w->problem_text, "XML cannot hold the attribute %v twice", text_of(w, key[2]));
  }
  w->checked_tags += has_pushed;
}

static void fill_start_tag(writer *w, const ub_cell *cell) {
  const ub_slot *slot = slot_of(w, cell);
  level *own = ub_vec_last(&w->levels);
  bool is_nil = ub_cell_kind_of(cell) == UB_CELL_NULL;
  w->attributes.count = 0;
  const ub_cell *value = ub_cell_kind_of(cell) == UB_CELL_ARRAY ? survey(w, cell, own, &is_nil) : cell;
  if (w->array->has_markup) need_own_prefix(w, slot, own->ns);
  write_chosen_type(w, slot);
  refuse_repeated_attributes(w);
  for (size_t i = 0; i < w->attributes.count; i++) write_attribute(w, w->attributes.items[i]);
  if (is_nil && !has_xsi(w, UB_TEXT("nil"))) write_nil(w);
  if (w->array->has_markup) declare_stray_names(w, value);
}

static void close_element(writer *w) {
  const level *own = ub_vec_last(&w->levels);
  if (own->indents && own->has_children) ub_serializer_line(w->out, w->levels.count - 2);
  ub_serializer_end_element(w->out);
  ub_namespaces_leave(&w->declared, w->levels.count--);
}

static void write_aside(writer *w, const ub_cell *cell) {
  const ub_slot *slot = slot_of(w, cell);
  ub_text text = ub_array_text(w->array, cell);
  ub_buffer *to = ub_serializer_raw(w->out);
  if (slot->flags & UB_SLOT_COMMENT)
    ub_buffer_format(w->heap, to, "<!--%t-->", text);
  else
    ub_buffer_format(w->heap, to, text.length ? "<?%t %t?>" : "<?%t%t?>", text_of(w, slot->name.local), text);
}

// Gives the cell to go on with.
static const ub_cell *write_element(writer *w, const ub_cell *cell) {
  fill_start_tag(w, cell);
  if (ub_cell_kind_of(cell) == UB_CELL_ARRAY) return cell + 1;
  write_value(w, cell);
  return ub_cell_next(cell);
}

static const ub_cell *write_entry(writer *w, const ub_cell *cell) {
  level *parent = ub_vec_last(&w->levels);
  uint32_t flags = flags_of(w, cell);
  bool is_outside = w->levels.count == 1;
  if (flags & (UB_SLOT_ATTRIBUTE | UB_SLOT_HIDDEN)) return ub_cell_next(cell);
  if (flags & UB_SLOT_TEXT) {
    if (!parent->indents && !is_outside) write_value(w, cell);
    return ub_cell_next(cell);
  }
  if (is_outside ? parent->has_children : parent->indents) ub_serializer_line(w->out, w->levels.count - 1);
  parent->has_children = true;
  if (flags & UB_SLOT_MARKUP) {
    write_aside(w, cell);
    return cell + 1;
  }
  open_element(w, cell);
  return write_element(w, cell);
}

// Marks each prefix that a value seems to use. No schema need say that it is a QName, or an XPath expression.
static void mark_prefixes_in(writer *w, const ub_cell *value, bool *is_used) {
  w->value.count = 0;
  ub_array_write_spelling(w->array, value, w->heap, &w->value);
  ub_text text = ub_buffer_text(&w->value);
  for (size_t i = 0, start = 0; i < text.length; i++) {
    uint8_t c = (uint8_t)text.at[i];
    if (c >= 0x80 || (i == start ? UB_NAME_CLASSES[c] & UB_STARTS_NCNAME : UB_NAME_CLASSES[c])) continue;
    uint32_t name = UB_NONE;
    if (c == ':' && i > start) name = ub_array_find_name(w->array, (ub_text){text.at + start, i - start});
    if (name != UB_NONE) is_used[name] = true;
    start = i + 1;
  }
}

static bool may_use_default(const writer *w, const ub_slot *slot) {
  if (is_element(slot->flags) && !slot->prefix && (slot->name.ns || slot->flags & UB_SLOT_ANY_PREFIX)) return true;
  if (slot->flags & UB_SLOT_CHOSEN) return true;
  return slot->value_type && w->array->tables->types[slot->value_type - 1].features & UB_NAME_PRIMITIVES;
}

// For each name of the array, whether the element uses it as a prefix. The empty name is the default namespace's.
static bool *find_used_prefixes(writer *w, const ub_cell *element) {
  bool *is_used = ub_new(w->heap, bool, ub_array_name_count(w->array));
  for (const ub_cell *cell = element; cell < ub_cell_next(element);) {
    const ub_slot *slot = slot_of(w, cell);
    ub_cell_kind kind = ub_cell_kind_of(cell);
    if (slot->prefix) is_used[slot->prefix] = true;
    is_used[0] |= may_use_default(w, slot);
    bool may_name = kind == UB_CELL_STRING || kind == UB_CELL_LIST;
    if (may_name && !(slot->flags & (UB_SLOT_NAMESPACE | UB_SLOT_COMMENT))) mark_prefixes_in(w, cell, is_used);
    cell = kind == UB_CELL_ARRAY ? cell + 1 : ub_cell_next(cell);
  }
  return is_used;
}

// Declares what an inner element uses of the declarations around it, unless one nearer to it has the same prefix.
static void inherit_declarations(writer *w, const ub_cell *element, const uint32_t *path, size_t depth) {
  bool *is_used = find_used_prefixes(w, element);
  for (size_t i = depth; i > 0; i--) {
    const ub_cell *around = &w->array->cells.items[path[i]];
    if (ub_cell_kind_of(around) != UB_CELL_ARRAY) continue;
    ub_each_entry (entry, around) {
      const ub_slot *slot = slot_of(w, entry);
      if (is_element(slot->flags)) break;
      if (!(slot->flags & UB_SLOT_NAMESPACE) || !is_used[slot->name.local]) continue;
      is_used[slot->name.local] = false;
      if (i < depth && entry->text.length) declare(w, text_of(w, slot->name.local), ub_array_text(w->array, entry));
    }
  }
}

// Gives the first cell inside it.
static const ub_cell *start_inner_element(writer *w, const ub_xml_request *request) {
  level *outside = w->levels.items;
  size_t depth = 1;
  for (; &w->array->cells.items[request->path[depth]] != request->cell; depth++) {
    const ub_slot *slot = slot_of(w, &w->array->cells.items[request->path[depth]]);
    outside->indents &= !preserves_blanks(w, &w->array->cells.items[request->path[depth]]);
    outside->ns = namespace_of(w, slot, outside->scope.content, outside->ns);
    if (!outside->scope.content) continue;
    ub_text local = text_of(w, slot->name.local);
    const ub_content *content = ub_dsl_child_content(w->array->tables, &outside->scope, outside->ns, local),
                     *chosen = NULL;
    bool is_ambiguous = false;
    if (slot->flags & UB_SLOT_CHOSEN)
      chosen = ub_dsl_chosen_type(w->array->tables, content, text_of(w, slot->type), &is_ambiguous);
    outside->scope = (ub_dsl_scope){.content = chosen ? chosen : content};
  }
  open_element(w, request->cell);
  if (w->array->has_markup) inherit_declarations(w, request->cell, request->path, depth);
  return write_element(w, request->cell);
}

static bool is_document(const writer *w, const ub_cell *cell) {
  size_t roots = 0;
  ub_each_entry (entry, cell) {
    if (flags_of(w, entry) & UB_SLOT_MARKUP) continue;
    if (!is_element(flags_of(w, entry))) return false;
    roots++;
  }
  return roots == 1;
}

bool ub_write_xml(ub_output *output, ub_serializer *out, const ub_xml_request *request, ub_buffer *problem_text) {
  const ub_array *array = request->array;
  writer w = {.heap = output->heap, .array = array, .out = out, .problem_text = problem_text};
  const ub_cell *cell = request->cell;
  bool is_whole = cell == array->cells.items;
  if (is_whole ? !is_document(&w, cell) : !is_element(flags_of(&w, cell))) {
    ub_buffer_format(w.heap, problem_text, "XML needs an element, or an array that has one as its only entry");
    return false;
  }
  level outside = {.end = ub_cell_next(cell), .indents = request->indents};
  if (array->tables->xml) outside.scope.content = array->tables->xml->document;
  ub_vec_push(w.heap, &w.levels, outside);
  ub_namespaces_bind(w.heap, &w.declared, UB_TEXT("xml"), UB_TEXT(UB_XML_URI), UB_NONE, 0);
  if (is_whole) ub_buffer_add(w.heap, &out->text, UB_TEXT(UB_XML_DECLARATION));
  cell = is_whole ? cell + 1 : start_inner_element(&w, request);
  while (!has_failed(&w) && (w.levels.count > 1 || cell != outside.end)) {
    if (cell == ub_vec_last(&w.levels)->end)
      close_element(&w);
    else
      cell = write_entry(&w, cell);
    if (out->text.count < CHUNK_SIZE || out->in_tag) continue;
    ub_put_text(output, ub_serializer_release(out));
    ub_output_relieve(output);
  }
  ub_put_text(output, ub_serializer_release(out));
  if (is_whole) ub_put(output, '\n');
  return !has_failed(&w);
}
