// The names that keys stand for where the grammar declares none, and the types that xsi:type names.
#include "write/xml/encoder.h"

#include "base/utf8.h"
#include "token/xml/namespaces.h"
#include "write/dsl_names.h"

static const char NO_NAME[] = "it is not a name; write name or {namespace}name";
static const char NO_NAMESPACE[] = "it needs its namespace; write {namespace}name";

static bool starts_with(ub_text text, ub_text start) {
  return text.length >= start.length && memcmp(text.at, start.at, start.length) == 0;
}

bool ub_encoder_read_name(ub_encoder *e, ub_text text, ub_written_name *name) {
  ub_text uri = UB_TEXT("");
  *name = (ub_written_name){UB_NO_NAMESPACE, text};
  ub_split_expanded_name(text, &uri, &name->local);
  if (!ub_utf8_is_valid(name->local) || !ub_is_ncname(name->local)) return false;
  if (!uri.length) return true;
  name->uri = ub_symbols_find(&e->out.uris, uri);
  if (name->uri != UB_NONE) return true;
  e->speller.text.count = 0;
  if (ub_text_is(uri, UB_XMLNS_URI) || ub_serializer_explain_text(e->heap, &e->speller.text, uri)) return false;
  name->uri = ub_serializer_add_uri(&e->out, uri);
  return true;
}

static ub_name known_name(const ub_encoder *e, ub_written_name name) {
  const ub_symbols *names = &e->tables->names;
  return (ub_name){ub_symbols_find(names, ub_symbols_text(&e->out.uris, name.uri)), ub_symbols_find(names, name.local)};
}

// The namespace that a bare name has under a wildcard, or UB_NONE. Plain data leaves out the namespace of what a
// wildcard matched, so a global declaration of that name tells it, or else the wildcard if it admits only one.
static uint32_t guess_namespace(const ub_wildcard *wildcard, const ub_name_index *globals, ub_text local,
                                bool is_exact) {
  bool admits_none = ub_wildcard_admits(wildcard, 0);
  if (admits_none && is_exact && wildcard->process != UB_STRICT) return 0;
  uint32_t place = ub_name_index_start(globals, local), found = 0, count = 0;
  for (const ub_name_entry *entry; (entry = ub_name_index_next(globals, local, &place));) {
    if (!ub_wildcard_admits(wildcard, entry->ns)) continue;
    if (!entry->ns) return 0;
    found = entry->ns;
    count++;
  }
  if (count == 1 && (wildcard->process != UB_SKIP || !admits_none)) return found;
  if (admits_none) return 0;
  return !wildcard->excludes && wildcard->count == 1 ? wildcard->namespaces[0] : UB_NONE;
}

static void set_namespace(ub_encoder *e, ub_written_name *name, ub_name *known, uint32_t ns) {
  known->ns = ns;
  name->uri = ns ? ub_serializer_add_uri(&e->out, ub_tables_name(e->tables, ns)) : UB_NO_NAMESPACE;
}

// What anyType has, for elements and for attributes.
static const ub_wildcard ANYTHING = {.excludes = true, .process = UB_LAX};

static uint32_t find_admitting_leaf(const ub_plan *plan, ub_name name) {
  uint32_t leaf = plan->first_wildcard;
  while (leaf != UB_NONE && !ub_wildcard_admits_name(plan->content->children[leaf].wildcard, name))
    leaf = plan->leaves[leaf].next;
  return leaf;
}

static uint32_t guess_child_namespace(const ub_encoder *e, const ub_plan *plan, ub_name name, ub_text local,
                                      bool is_exact) {
  const ub_name_index *globals = &e->tables->xml->global_elements;
  if (plan->content->kind == UB_ANY_CONTENT) return guess_namespace(&ANYTHING, globals, local, is_exact);
  uint32_t guess = UB_NONE;
  for (uint32_t leaf = plan->first_wildcard; leaf != UB_NONE; leaf = plan->leaves[leaf].next) {
    const ub_wildcard *wildcard = plan->content->children[leaf].wildcard;
    uint32_t ns = guess_namespace(wildcard, globals, local, is_exact);
    if (guess == UB_NONE || (is_exact && ns == 0 && ub_wildcard_admits_name(wildcard, name))) guess = ns;
  }
  return guess;
}

const char *ub_encoder_wild_child(ub_encoder *e, const ub_level *level, ub_text key, bool is_exact, ub_target *target,
                                  uint32_t *leaf) {
  const ub_plan *plan = level->plan;
  bool takes_any = plan->content->kind == UB_ANY_CONTENT;
  if (!key.at || (!takes_any && plan->first_wildcard == UB_NONE)) return "";
  key = ub_text_after(key, starts_with(key, UB_TEXT("*{")));
  *target = (ub_target){0};
  *leaf = 0;
  if (!ub_encoder_read_name(e, key, &target->name)) return NO_NAME;
  if (level->is_skipped) return NULL;
  target->known = known_name(e, target->name);
  if (key.at[0] != '{') {
    uint32_t ns = guess_child_namespace(e, plan, target->known, key, is_exact);
    if (ns == UB_NONE) return NO_NAMESPACE;
    set_namespace(e, &target->name, &target->known, ns);
  }
  if (!takes_any) *leaf = find_admitting_leaf(plan, target->known);
  return *leaf == UB_NONE ? "no wildcard there admits that name" : NULL;
}

static bool read_attribute_name(ub_encoder *e, ub_text text, ub_written_name *name) {
  bool is_xml = starts_with(text, UB_TEXT("xml:")), has_prefix = is_xml || starts_with(text, UB_TEXT("xsi:"));
  if (!ub_encoder_read_name(e, ub_text_after(text, has_prefix ? 4 : 0), name)) return false;
  if (!has_prefix) return true;
  name->uri = is_xml ? UB_XML_NAMESPACE : UB_XSI_NAMESPACE;
  return text.at[4] != '{';
}

const char *ub_encoder_wild_attribute(ub_encoder *e, const ub_level *level, ub_text key, ub_written_name *name,
                                      const ub_attribute **declared) {
  const ub_content *content = level->plan->content;
  const ub_xml_tables *xml = e->tables->xml;
  const ub_wildcard *wildcard = content->kind == UB_ANY_CONTENT ? &ANYTHING : content->any_attribute;
  ub_text text = ub_text_after(key, 1);
  *declared = NULL;
  if (ub_text_is(text, "xmlns") || ub_text_is(text, "{}xmlns") || starts_with(text, UB_TEXT("xmlns:")))
    return "namespaces are declared as needed; write {namespace}name, or give the option prefixes";
  if (!read_attribute_name(e, text, name)) return wildcard ? NO_NAME : "";
  if (level->is_skipped) return NULL;
  ub_name known = known_name(e, *name);
  uint32_t use = UB_NONE;
  if (content->attribute_count) use = ub_name_index_find(&content->attribute_index, known.ns, name->local, false);
  if (use != UB_NONE) *declared = content->attributes[use].attribute;
  if (use != UB_NONE || name->uri == UB_XSI_NAMESPACE) return NULL;
  if (!wildcard) return "";
  if (name->local.at == text.at) {
    uint32_t ns = guess_namespace(wildcard, &xml->global_attributes, text, true);
    if (ns == UB_NONE) return NO_NAMESPACE;
    set_namespace(e, name, &known, ns);
  }
  uint32_t global = ub_name_index_find(&xml->global_attributes, known.ns, name->local, false);
  if (global != UB_NONE && wildcard->process != UB_SKIP) *declared = &xml->attributes[global];
  return NULL;
}

static const ub_content *find_type(const ub_encoder *e, uint32_t ns, ub_text local) {
  uint32_t index = ub_name_index_find(&e->tables->xml->named_types, ns, local, false);
  return index == UB_NONE ? NULL : &e->tables->xml->contents[index];
}

// Plain data has only the local name of a type.
static const ub_content *find_bare_type(ub_encoder *e, const ub_content *declared, const ub_datum *value) {
  bool is_ambiguous = false;
  const ub_content *chosen = ub_dsl_chosen_type(e->tables, declared, value->text, &is_ambiguous);
  const ub_content *exact = find_type(e, 0, value->text);
  if (exact && (is_ambiguous || declared->kind == UB_ANY_CONTENT)) return exact;
  if (is_ambiguous)
    ub_encoder_refuse_value(e, value, "several types are called %v; write \"{namespace}%v\"", value->text, value->text);
  return chosen;
}

const ub_content *ub_encoder_choose_type(ub_encoder *e, const ub_content *declared, const ub_datum *value) {
  const ub_content *chosen = NULL;
  ub_written_name name;
  ub_serializer_start_attribute(&e->out, (ub_written_name){UB_XSI_NAMESPACE, UB_TEXT("type")}, value->place);
  if (value->kind == UB_DATUM_STRING && ub_encoder_read_name(e, value->text, &name)) {
    ub_name known = known_name(e, name);
    if (declared && value->text.at[0] == '{') chosen = find_type(e, known.ns, name.local);
    if (declared && value->text.at[0] != '{') chosen = find_bare_type(e, declared, value);
    if (chosen) set_namespace(e, &name, &known, chosen->name.ns);
    ub_serializer_name_value(&e->out, name);
  } else if (declared) {
    ub_encoder_refuse_value(e, value, "@xsi:type must be the name of a type, as name or {namespace}name");
  } else {
    ub_encoder_write_value(e, NULL, value);
  }
  ub_serializer_end_attribute(&e->out);
  return chosen;
}
