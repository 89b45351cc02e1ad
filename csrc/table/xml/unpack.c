// The declarations of a packed XML grammar.
#include "table/xml/unpack.h"

#include "token/xml/namespaces.h"

#include <stdlib.h>

static ub_name unpack_name(ub_xml_unpacker *x) {
  ub_name name = {ub_unpack_string(x->u), 0};
  name.local = ub_unpack_string(x->u);
  return name;
}

static ub_name unpack_declared_name(ub_xml_unpacker *x) {
  ub_name name = unpack_name(x);
  if (!ub_is_ncname(ub_tables_name(x->u->tables, name.local))) ub_unpack_damaged(x->u);
  return name;
}

static void index_name(const ub_unpacker *u, ub_name_index *index, ub_name name, uint32_t value) {
  ub_name_index_add(index, name.ns, ub_tables_name(u->tables, name.local), value);
}

static ub_value_constraint unpack_value_constraint(ub_unpacker *u) {
  ub_text text = ub_unpack_text(u);
  return (ub_value_constraint){text, ub_unpack_bindings(u)};
}

static void unpack_wildcard(ub_xml_unpacker *x, ub_wildcard *wildcard) {
  ub_unpacker *u = x->u;
  wildcard->excludes = ub_unpack_word(u);
  wildcard->dropped = ub_unpack_word(u);
  wildcard->process = ub_unpack_below(u, UB_PROCESS_KINDS);
  wildcard->count = ub_unpack_count(u);
  wildcard->namespaces = ub_new(u->heap, uint32_t, wildcard->count);
  for (uint32_t i = 0; i < wildcard->count; i++) wildcard->namespaces[i] = ub_unpack_string(u);
  ub_sort_indexes(wildcard->namespaces, wildcard->count);
  wildcard->name_count = ub_unpack_count(u);
  if (!wildcard->name_count) return;
  wildcard->names = ub_new(u->heap, ub_name, wildcard->name_count);
  for (uint32_t i = 0; i < wildcard->name_count; i++) wildcard->names[i] = unpack_declared_name(x);
  qsort(wildcard->names, wildcard->name_count, sizeof(ub_name), ub_compare_names);
}

static void check_default(ub_unpacker *u, uint32_t flags, const ub_type *type, ub_value_constraint constraint) {
  bool is_forbidden = type->role == UB_ID && !(u->tables->dialect & UB_XSD_1_1);
  if (!(flags & UB_HAS_DEFAULT) || (!is_forbidden && ub_convert_constraint(&u->converter, type, &constraint))) return;
  const char *kind = flags & UB_FIXED ? "fixed" : "default";
  if (is_forbidden) {
    ub_buffer_format(u->heap, &u->problem_text, "an ID cannot have a %s value", kind);
  } else {
    ub_buffer_format(u->heap, &u->problem_text, "the %s value ", kind);
    ub_convert_explain(&u->converter, &u->problem_text);
  }
  ub_unpack_report(u);
}

static uint32_t name_of_type(const ub_unpacker *u, const ub_type *type) {
  return ub_symbols_find(&u->tables->names, type->name);
}

static void unpack_attribute(ub_xml_unpacker *x, uint32_t index) {
  ub_unpacker *u = x->u;
  ub_attribute *attribute = &x->xml->attributes[index];
  u->site = ub_unpack_word(u);
  attribute->name = unpack_declared_name(x);
  attribute->rule = ub_unpack_string(u);
  attribute->flags = ub_unpack_word(u);
  attribute->value_constraint = unpack_value_constraint(u);
  attribute->type = ub_unpack_type(u);
  attribute->type_name = name_of_type(u, attribute->type);
  attribute->features = attribute->type->features | UB_DECLARATION_FEATURES(attribute->flags) |
                        ub_default_features(attribute->flags, attribute->type) |
                        ub_attribute_name_features(x->xml, attribute->name.local);
  check_default(u, attribute->flags, attribute->type, attribute->value_constraint);
  if (attribute->flags & UB_GLOBAL) index_name(u, &x->xml->global_attributes, attribute->name, index);
}

static void unpack_element(ub_xml_unpacker *x, uint32_t index) {
  ub_unpacker *u = x->u;
  ub_element *element = &x->xml->elements[index];
  x->element_sites[index] = ub_unpack_word(u);
  element->name = unpack_declared_name(x);
  element->rule = ub_unpack_string(u);
  element->flags = ub_unpack_word(u);
  element->value_constraint = unpack_value_constraint(u);
  element->blocked = ub_unpack_word(u);
  element->content = &x->xml->contents[ub_unpack_below(u, x->content_count)];
  element->constraint_count = ub_unpack_count(u);
  element->constraints = ub_new(u->heap, const ub_constraint *, element->constraint_count);
  for (uint32_t i = 0; i < element->constraint_count; i++)
    element->constraints[i] = &x->constraints[ub_unpack_below(u, x->constraint_count)];
  element->features = UB_DECLARATION_FEATURES(element->flags);
  if (element->constraint_count) element->features |= UB_FEATURE_CONSTRAINTS;
  ub_unpack_alternatives(x, element);
  if (element->flags & UB_GLOBAL) index_name(u, &x->xml->global_elements, element->name, index);
}

static void unpack_use(ub_xml_unpacker *x, ub_content *content, uint32_t index) {
  ub_unpacker *u = x->u;
  const ub_attribute *attribute = &x->xml->attributes[ub_unpack_below(u, x->attribute_count)];
  ub_attribute_use *use = &content->attributes[index];
  *use = (ub_attribute_use){ub_tables_name(u->tables, attribute->name.local), attribute->type, attribute, 0,
                            ub_unpack_word(u)};
  use->slot =
      ub_unpack_add_slot(u, (ub_slot){ub_unpack_string(u), attribute->name, attribute->type_name, UB_SLOT_ATTRIBUTE,
                                      ub_value_type_number(u->tables, attribute->type), 0, 0});
  index_name(u, &content->attribute_index, attribute->name, index);
  if (attribute->name.ns == x->xml->xsi) content->features |= UB_FEATURE_UNKNOWN; // such as a required xsi:type
  bool is_required = use->flags & UB_USE_REQUIRED;
  if (!is_required && !(attribute->flags & UB_HAS_DEFAULT)) return;
  // A default that is put in is read as it stands in the grammar, so its prefixes are no concern of the element's.
  if (!is_required)
    content->features |= (attribute->features & ~UB_FEATURE_QNAME_DEFAULT) | UB_USE_FEATURES(use->flags);
  if (index >= UB_MASKED_ATTRIBUTES)
    content->features |= UB_FEATURE_MANY_ATTRIBUTES;
  else
    *(is_required ? &content->required : &content->defaulted) |= (uint64_t)1 << index;
}

static void unpack_uses(ub_xml_unpacker *x, ub_content *content) {
  ub_unpacker *u = x->u;
  uint32_t wildcard = ub_unpack_optional(u, x->wildcard_count);
  content->any_attribute = wildcard == UB_NONE ? NULL : &x->wildcards[wildcard];
  content->attribute_count = ub_unpack_count(u);
  content->is_table = content->kind != UB_SIMPLE || content->attribute_count || content->any_attribute;
  if (!content->attribute_count) return;
  content->attributes = ub_new(u->heap, ub_attribute_use, content->attribute_count);
  ub_name_index_open(u->heap, &content->attribute_index, content->attribute_count);
  for (uint32_t i = 0; i < content->attribute_count; i++) unpack_use(x, content, i);
}

static void unpack_content(ub_xml_unpacker *x, uint32_t index) {
  ub_unpacker *u = x->u;
  ub_xml_tables *xml = x->xml;
  ub_content *content = &xml->contents[index];
  u->site = ub_unpack_word(u);
  content->kind = (uint8_t)ub_unpack_below(u, UB_CONTENT_KINDS);
  content->name = unpack_name(x);
  content->type_name = content->name.local;
  content->rule = ub_unpack_string(u);
  uint32_t base = ub_unpack_optional(u, index);
  content->base = base == UB_NONE ? NULL : &xml->contents[base];
  content->derivation = ub_unpack_word(u);
  content->blocked = ub_unpack_word(u);
  content->is_abstract = ub_unpack_word(u);
  content->features = UB_CONTENT_FEATURE(content->kind) | (content->is_abstract ? UB_FEATURE_ABSTRACT_TYPE : 0);
  content->text_slot = xml->text_slot;
  unpack_uses(x, content);
  ub_unpack_assertions(x, content);
  if (content->name.local) index_name(u, &xml->named_types, content->name, index);
  if (content->kind == UB_ELEMENTS || content->kind == UB_MIXED) ub_unpack_children(x, content);
  if (content->kind != UB_SIMPLE) return;
  content->value = ub_unpack_type(u);
  content->features |= content->value->features;
  content->is_simple_type = ub_unpack_word(u);
  ub_slot text = u->tables->slots.items[xml->text_slot];
  text.type = name_of_type(u, content->value);
  text.value_type = ub_value_type_number(u->tables, content->value);
  if (content->is_table || content->name.local) content->text_slot = ub_unpack_add_slot(u, text);
  if (!content->type_name) content->type_name = text.type;
}

static void check_element_default(ub_unpacker *u, const ub_element *element) {
  const ub_content *content = element->content;
  if (content->kind == UB_SIMPLE) {
    check_default(u, element->flags, content->value, element->value_constraint);
  } else if (element->flags & UB_HAS_DEFAULT && content->kind != UB_ANY_CONTENT &&
             (content->kind != UB_MIXED || !content->machine.states->final)) {
    ub_buffer_format(u->heap, &u->problem_text,
                     "a default or fixed value needs simple content, or mixed content that may be empty");
    ub_unpack_report(u);
  }
}

// What depends on the child's own content has to wait until all have been read.
static void finish_child(ub_xml_unpacker *x, ub_child *child) {
  const ub_element *element = child->element;
  const ub_content *content = child->content;
  if (!element) return;
  ub_slot *slot = &x->u->tables->slots.items[child->slot];
  slot->type = content->type_name;
  slot->value_type = ub_value_type_number(x->u->tables, content->value);
  slot->origin = (uint32_t)(content - x->xml->contents) + 1;
  slot->flags |= ub_content_slot_flags(content);
}

static uint32_t needed_name(ub_unpacker *u, const char *name) {
  uint32_t number = ub_symbols_find(&u->tables->names, ub_text_of(name));
  if (number == UB_NONE) ub_unpack_damaged(u);
  return number;
}

static void allocate(ub_xml_unpacker *x) {
  ub_unpacker *u = x->u;
  ub_xml_tables *xml = x->xml;
  x->wildcards = ub_new(u->heap, ub_wildcard, x->wildcard_count = ub_unpack_count(u));
  x->constraints = ub_new(u->heap, ub_constraint, x->constraint_count = ub_unpack_count(u));
  xml->attributes = ub_new(u->heap, ub_attribute, x->attribute_count = ub_unpack_count(u));
  xml->elements = ub_new(u->heap, ub_element, x->element_count = ub_unpack_count(u));
  xml->contents = ub_new(u->heap, ub_content, x->content_count = ub_unpack_count(u));
  xml->content_count = x->content_count;
  xml->element_count = x->element_count;
  x->element_sites = ub_new(u->scratch, uint32_t, x->element_count);
  ub_name_index_open(u->heap, &xml->global_attributes, x->attribute_count);
  ub_name_index_open(u->heap, &xml->global_elements, x->element_count);
  ub_name_index_open(u->heap, &xml->named_types, x->content_count);
  xml->xsi = needed_name(u, UB_XSI_URI);
  xml->text_slot = ub_unpack_add_slot(
      u, (ub_slot){.id = needed_name(u, "#text"), .type = needed_name(u, "string"), .flags = UB_SLOT_TEXT});
  ub_slot chosen = {.id = needed_name(u, "@xsi:type"),
                    .name = {xml->xsi, needed_name(u, "type")},
                    .type = needed_name(u, "string"),
                    .flags = UB_SLOT_ATTRIBUTE};
  xml->chosen_type_slot = ub_unpack_add_slot(u, chosen);
}

void ub_unpack_xml(ub_unpacker *u) {
  ub_xml_tables *xml = ub_new(u->heap, ub_xml_tables, 1);
  u->tables->xml = xml;
  ub_xml_unpacker x = {.u = u,
                       .xml = xml,
                       .strict = ub_unpack_word(u),
                       .states.automaton = {.heap = u->heap, .scratch = u->scratch, .budget = &u->budget}};
  allocate(&x);
  for (uint32_t i = 0; i < x.wildcard_count; i++) unpack_wildcard(&x, &x.wildcards[i]);
  ub_unpack_tests(&x);
  ub_unpack_constraints(&x);
  for (uint32_t i = 0; i < x.attribute_count; i++) unpack_attribute(&x, i);
  for (uint32_t i = 0; i < x.element_count; i++) unpack_element(&x, i);
  for (uint32_t i = 0; i < x.content_count; i++) unpack_content(&x, i);
  xml->document = &xml->contents[ub_unpack_below(u, x.content_count)];
  xml->any_type = &xml->contents[0];
  if (xml->document->kind != UB_ELEMENTS || xml->any_type->kind != UB_ANY_CONTENT) ub_unpack_damaged(u);
  for (uint32_t i = 0; i < x.element_count; i++) {
    u->site = x.element_sites[i];
    check_element_default(u, &xml->elements[i]);
  }
  for (ub_content *content = xml->contents; content < xml->contents + x.content_count; content++)
    for (uint32_t i = 0; i < content->child_count; i++) finish_child(&x, &content->children[i]);
}
