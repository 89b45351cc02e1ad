// The values of attributes and simple elements.
#include "parse/xml/assertions.h"

bool ub_xml_find_uri(void *xml, ub_text prefix, ub_text *uri) {
  const ub_xml *x = xml;
  const ub_binding *binding = ub_namespaces_find(&x->scanner.namespaces, prefix);
  if (binding)
    *uri = ub_binding_uri(&x->scanner.namespaces, binding);
  else if (x->run->options.ignore_namespaces)
    *uri = prefix;
  return binding || x->run->options.ignore_namespaces;
}

uint32_t ub_xml_make_slot(ub_xml *x, const ub_xml_name *name, ub_id_form form, ub_slot slot) {
  ub_array *array = x->run->array;
  uint32_t flags = slot.flags;
  slot.name = (ub_name){name->ns, ub_array_add_name(array, name->local)};
  if (array->has_markup) slot.prefix = ub_array_add_name(array, name->prefix);
  if (name->ns == UB_NONE) slot.name.ns = ub_array_add_name(array, name->uri);
  slot.id = slot.name.local;
  if (form == UB_ID_LOCAL && x->run->options.lossless && name->uri.length) form = UB_ID_QUALIFIED;
  x->layout.may_be_kept |= flags & UB_SLOT_ATTRIBUTE && ub_text_is(name->local, "space");
  if (form != UB_ID_LOCAL || flags & UB_SLOT_ATTRIBUTE) {
    x->scratch.count = 0;
    if (flags & UB_SLOT_ATTRIBUTE) ub_vec_push(x->heap, &x->scratch, '@');
    if (form != UB_ID_LOCAL)
      ub_buffer_format(x->heap, &x->scratch, form == UB_ID_STARRED ? "*{%t}" : "{%t}", name->uri);
    ub_buffer_add(x->heap, &x->scratch, name->local);
    slot.id = ub_array_add_name(array, ub_buffer_text(&x->scratch));
  }
  return ub_array_add_slot(array, slot);
}

void ub_xml_add_chosen_type(ub_xml *x, ub_text uri, ub_text local, uint64_t offset) {
  x->scratch.count = 0;
  if (x->run->options.lossless && uri.length) ub_buffer_format(x->heap, &x->scratch, "{%t}", uri);
  ub_buffer_add(x->heap, &x->scratch, local);
  ub_array_add_text(x->run->array, x->tables->chosen_type_slot, UB_CELL_STRING, offset, ub_buffer_text(&x->scratch));
}

static ub_position position_of(ub_xml *x, const ub_xml_value *value) {
  return value->attribute ? ub_intake_locate(&x->run->intake, value->offset) : ub_xml_frame_position(x, ub_xml_top(x));
}

static ub_problem *report(ub_xml *x, const ub_xml_value *value) {
  ub_problem *problem = ub_run_report(x->run, UB_INVALID, position_of(x, value),
                                      "%s %v: ", value->attribute ? "attribute" : "element", value->local);
  if (value->attribute) ub_buffer_format(x->heap, &problem->path, "/@%t", value->local);
  ub_xml_set_found(x, problem, value->is_default ? value->value_constraint.text : value->text);
  if (value->type->name.length) ub_vec_push(x->heap, &problem->expected, value->type->name);
  return problem;
}

// Leaves the converter with the document's value.
static bool convert(ub_xml *x, const ub_xml_value *value) {
  ub_converter *converter = &x->run->converter;
  bool compared = value->flags & UB_FIXED && !value->is_default;
  x->scratch.count = 0;
  bool has_key = compared && ub_convert_constraint(&x->run->converter, value->type, &value->value_constraint);
  if (has_key) ub_convert_key(converter, &x->scratch);
  if (!(value->is_default ? ub_convert_constraint(&x->run->converter, value->type, &value->value_constraint)
                          : ub_convert(converter, value->type, value->text))) {
    ub_problem *problem = report(x, value);
    if (problem != &x->run->overflow) ub_convert_explain(converter, &problem->message);
    return false;
  }
  if (!compared) return true;
  converter->key.count = 0;
  ub_convert_key(converter, &converter->key);
  if (has_key && ub_text_equal(ub_buffer_text(&x->scratch), ub_buffer_text(&converter->key))) return true;
  ub_buffer_format(x->heap, &report(x, value)->message, "\"%v\" is not the fixed value \"%v\"", value->text,
                   value->value_constraint.text);
  return false;
}

// False if the ID is taken. In XSD 1.1 one element may have it twice, and an element's value identifies its parent.
static bool claim_id(ub_xml *x, const ub_xml_value *value, const ub_atom *atom) {
  if (!atom->type->is_xsd_1_1) return ub_keys_add_id(x, atom->text);
  const ub_frame *owner = ub_xml_top(x) - !value->attribute;
  if (owner == x->frames.items) return true;
  if (!ub_keys_add_id(x, atom->text))
    return x->id_owners.items[ub_symbols_find(&x->keys.ids, atom->text)] == owner->offset;
  ub_vec_push(x->heap, &x->id_owners, owner->offset);
  return true;
}

static void apply_roles(ub_xml *x, const ub_xml_value *value) {
  const ub_converter *converter = &x->run->converter;
  for (size_t i = 0; i < converter->atoms.count && !x->run->stopped; i++) {
    const ub_atom *atom = &converter->atoms.items[i];
    if (atom->type->role == UB_IDREF && !ub_keys_has_id(x, atom->text))
      ub_keys_await_id(x, atom->text, position_of(x, value), value->attribute ? value->local : UB_TEXT(""));
    else if (atom->type->role == UB_ID && !claim_id(x, value, atom))
      ub_buffer_format(x->heap, &report(x, value)->message, "the ID \"%v\" has been used already", atom->text);
    else if (atom->type->role == UB_ENTITY && !ub_xml_is_unparsed_entity(&x->scanner, atom->text))
      ub_buffer_format(x->heap, &report(x, value)->message, "\"%v\" is not an unparsed entity of the document's DTD",
                       atom->text);
  }
}

void ub_xml_apply_value(ub_xml *x, const ub_xml_value *value) {
  apply_roles(x, value);
  ub_keys_take_field(x, value->attribute, UB_FIELD_TYPED, value->text);
}

void ub_xml_take_value(ub_xml *x, const ub_xml_value *value) {
  bool good = convert(x, value);
  if (x->assertions) ub_assertions_check_limit(x);
  if (good) apply_roles(x, value);
  if (value->slot != UB_NONE && good)
    ub_array_add_value(x->run->array, value->slot, value->offset, &x->run->converter);
  else if (value->slot != UB_NONE)
    ub_array_add_text(x->run->array, value->slot, UB_CELL_STRING, value->offset, value->text);
  ub_keys_take_field(x, value->attribute, good ? UB_FIELD_TYPED : UB_FIELD_BAD,
                     value->is_default ? value->value_constraint.text : value->text);
}
