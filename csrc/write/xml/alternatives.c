// XSD 1.1's alternatives: the attributes in the data choose the type that the rest of an element is written as.
#include "write/xml/encoder.h"

static void add_atom(ub_encoder *e, const ub_datum *atom, const ub_style *style) {
  if (atom->kind == UB_DATUM_STRING)
    ub_buffer_add(e->heap, &e->attribute_text, atom->text);
  else if (ub_datum_is_atom(atom))
    ub_spell(&e->speller, &e->attribute_text, atom, style);
}

// The text that an attribute will have. `type` is NULL if it is not known yet.
static ub_text text_of(ub_encoder *e, const ub_type *type, ub_datum value) {
  ub_vec_reserve(e->heap, &e->attribute_text, 1);
  e->attribute_text.count = 0;
  if (value.kind != UB_DATUM_LIST) {
    bool has_styles = value.kind < UB_DATUM_STRING;
    add_atom(e, &value, has_styles ? ub_spelling_find(&e->speller, type, &value, 1) : NULL);
    return ub_buffer_text(&e->attribute_text);
  }
  uint32_t held = e->data->held;
  for (ub_datum item; e->data->read_item(e->data, &value, &item, false) == UB_ITEM_READ;) {
    if (e->attribute_text.count) ub_vec_push(e->heap, &e->attribute_text, ' ');
    add_atom(e, &item, NULL);
    e->data->release(e->data, held);
  }
  return ub_buffer_text(&e->attribute_text);
}

static const ub_attribute *find_in(const ub_encoder *e, const ub_content *content, ub_text key) {
  for (uint32_t i = 0; i < content->attribute_count; i++)
    if (ub_text_equal(ub_slot_key(e->tables, content->attributes[i].slot), key))
      return content->attributes[i].attribute;
  return NULL;
}

// The key of an attribute may lack its namespace, which any type that the element can have may tell.
static void add_attribute(ub_encoder *e, const ub_element *element, const ub_field *field) {
  const ub_attribute *declared = find_in(e, element->content, field->key);
  for (uint32_t i = 0; !declared && i < element->alternative_count; i++)
    declared = find_in(e, element->alternatives[i].content, field->key);
  ub_text uri = UB_TEXT("");
  ub_text local = ub_text_after(field->key, 1);
  if (declared) {
    uri = ub_tables_name(e->tables, declared->name.ns);
    local = ub_tables_name(e->tables, declared->name.local);
  } else {
    ub_split_expanded_name(local, &uri, &local);
  }
  ub_judge_add_attribute(&e->judge, uri, local, text_of(e, declared ? declared->type : NULL, field->value));
}

const ub_content *ub_encoder_choose_alternative(ub_encoder *e, const ub_target *target, size_t first) {
  const ub_element *element = target->element;
  if (!element || !element->alternative_count) return target->content;
  ub_judge_begin_tag(&e->judge, ub_tables_name(e->tables, element->name.ns), target->name.local);
  for (size_t i = first; i < e->fields.count; i++) {
    const ub_field *field = &e->fields.items[i];
    if (field->key.at && field->key.length && field->key.at[0] == '@') add_attribute(e, element, field);
  }
  return ub_judge_choose(&e->judge, element);
}

void ub_encoder_hand_down(ub_encoder *e, const ub_attribute *attribute, const ub_datum *value) {
  ub_judge_hand_down(&e->judge, e->levels.count - 1, attribute->name, text_of(e, attribute->type, *value));
}

void ub_encoder_hand_down_defaults(ub_encoder *e, const ub_content *content) {
  for (uint32_t i = 0; i < content->attribute_count; i++) {
    const ub_attribute *attribute = content->attributes[i].attribute;
    if (attribute->flags & UB_INHERITABLE && attribute->flags & UB_HAS_DEFAULT)
      ub_judge_hand_down(&e->judge, e->levels.count - 1, attribute->name, attribute->value_constraint.text);
  }
}
