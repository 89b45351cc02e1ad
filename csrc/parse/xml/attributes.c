// The attributes of a start tag: an any-order group that is checked by a mark for each member.
#include "parse/xml/assertions.h"

// The ids of a tag's attributes are compared in pairs up to this many.
enum { FEW_ATTRIBUTES = 8 };

bool ub_xml_is_instruction(const ub_xml *x, const ub_xml_name *name) {
  return name->ns == x->tables->xsi &&
         (ub_text_is(name->local, "type") || ub_text_is(name->local, "nil") ||
          ub_text_is(name->local, "schemaLocation") || ub_text_is(name->local, "noNamespaceSchemaLocation"));
}

static void take_declared(ub_xml *x, const ub_attribute *declared, const ub_xml_attribute *given, uint32_t slot) {
  ub_xml_value value = {declared->type,
                        given ? given->value : declared->value_constraint.text,
                        declared->flags,
                        declared->value_constraint,
                        !given,
                        slot,
                        given ? given->offset : ub_xml_top(x)->offset,
                        &declared->name,
                        ub_xml_string(x, declared->name.local)};
  ub_xml_take_value(x, &value);
  if (declared->flags & UB_INHERITABLE && x->assertions) ub_assertions_hand_down(x, declared->name, value.text);
}

static void take_use(ub_xml *x, const ub_attribute_use *use, const ub_xml_attribute *given) {
  take_declared(x, use->attribute, given, x->building && !(use->flags & UB_USE_DROPPED) ? use->slot : UB_NONE);
}

// Whether an attribute only instructs the parser, and makes no entry. Without a declaration xsi:nil is not obeyed, and
// so is kept like any other.
static bool is_obeyed(const ub_xml *x, const ub_xml_name *name) {
  const ub_frame *frame = ub_xml_top(x);
  if (!frame->content || !ub_xml_is_instruction(x, name)) return false;
  return frame->element || !frame->content->is_table || !ub_text_is(name->local, "nil");
}

static bool has_namesake(const ub_xml *x, const ub_xml_attribute *attribute) {
  const ub_xml_attribute *all = x->scanner.attributes.items;
  if (x->scanner.attributes.count > FEW_ATTRIBUTES)
    return ub_symbols_find(&x->shared_locals, attribute->name.local) != UB_NONE;
  for (const ub_xml_attribute *other = all; other < all + x->scanner.attributes.count; other++)
    if (other != attribute && ub_text_equal(other->name.local, attribute->name.local) && !is_obeyed(x, &other->name))
      return true;
  return false;
}

static void find_shared_locals(ub_xml *x) {
  ub_symbols_free(x->heap, &x->attribute_locals);
  ub_symbols_free(x->heap, &x->shared_locals);
  for (size_t i = 0; i < x->scanner.attributes.count; i++) {
    const ub_xml_name *name = &x->scanner.attributes.items[i].name;
    if (!is_obeyed(x, name) && !ub_symbols_add_new(x->heap, &x->attribute_locals, name->local))
      ub_symbols_add(x->heap, &x->shared_locals, name->local);
  }
}

uint32_t ub_xml_wild_attribute_slot(ub_xml *x, const ub_content *content, const ub_xml_name *name,
                                    const ub_attribute *declared, bool is_shared) {
  ub_slot slot = {.type = x->run->tables->slots.items[x->tables->text_slot].type, .flags = UB_SLOT_ATTRIBUTE};
  if (declared) {
    slot.type = declared->type_name;
    slot.value_type = ub_value_type_number(x->run->tables, declared->type);
  }
  bool is_declared = content && ub_name_index_find(&content->attribute_index, UB_NONE, name->local, true) != UB_NONE;
  return ub_xml_make_slot(x, name, is_declared || is_shared ? UB_ID_QUALIFIED : UB_ID_LOCAL, slot);
}

// Two attributes of one element must not get the same key, so one with a prefix gives way.
static uint32_t undeclared_slot(ub_xml *x, const ub_xml_attribute *attribute, const ub_attribute *declared) {
  const ub_content *content = ub_xml_top(x)->content;
  if (!x->building || (content && content->any_attribute && content->any_attribute->dropped)) return UB_NONE;
  bool is_shared = attribute->name.prefix.length && has_namesake(x, attribute);
  return ub_xml_wild_attribute_slot(x, content, &attribute->name, declared, is_shared);
}

static void take_undeclared(ub_xml *x, const ub_xml_attribute *attribute) {
  uint32_t slot = undeclared_slot(x, attribute, NULL);
  if (slot != UB_NONE) ub_array_add_text(x->run->array, slot, UB_CELL_STRING, attribute->offset, attribute->value);
  if (!(ub_xml_top(x)->flags & UB_FRAME_WATCHED)) return;
  ub_name name = {attribute->name.ns, ub_symbols_find(&x->run->tables->names, attribute->name.local)};
  ub_keys_take_field(x, &name, UB_FIELD_COMPLEX, attribute->value);
}

static ub_problem *report(ub_xml *x, const ub_xml_attribute *attribute, const char *format) {
  ub_problem *problem =
      ub_xml_invalid_at(x, attribute->offset, format, attribute->name.raw, ub_frame_local(ub_xml_top(x)));
  ub_buffer_format(x->heap, &problem->path, "/@%t", attribute->name.local);
  ub_xml_set_found(x, problem, attribute->name.local);
  return problem;
}

// Returns the declaration that a wildcard found, or NULL.
static const ub_attribute *take_wild(ub_xml *x, const ub_xml_attribute *attribute, ub_process process) {
  uint32_t global = process == UB_SKIP ? UB_NONE
                                       : ub_name_index_find(&x->tables->global_attributes, attribute->name.ns,
                                                            attribute->name.local, false);
  if (global == UB_NONE) {
    if (process == UB_STRICT)
      report(x, attribute, "attribute %v must be declared to be allowed on %v, but the schema has none of that name");
    take_undeclared(x, attribute);
    return NULL;
  }
  const ub_attribute *declared = &x->tables->attributes[global];
  take_declared(x, declared, attribute, undeclared_slot(x, attribute, declared));
  return declared;
}

enum { ABSENT, GIVEN, MISSPELT };

// If it looks like a slip for a required attribute, that one is not reported as missing as well.
static void refuse(ub_xml *x, const ub_content *content, const ub_xml_attribute *attribute) {
  ub_problem *problem = report(x, attribute, "attribute %v is not allowed on %v");
  uint32_t meant = UB_NONE, least = UB_NONE;
  for (uint32_t i = 0; i < content->attribute_count && problem != &x->run->overflow; i++) {
    if (x->given.items[i] == GIVEN) continue;
    ub_problem_expect(x->heap, problem, content->attributes[i].local);
    uint32_t distance = ub_xml_name_distance(x, &attribute->name, content->attributes[i].attribute->name);
    if (distance >= least) continue;
    least = distance;
    meant = i;
  }
  if (least) ub_problem_list_expected(x->heap, problem);
  if (meant == UB_NONE) return;
  ub_xml_hint_name(x, problem, &attribute->name, content->attributes[meant].attribute->name);
  x->given.items[meant] = MISSPELT;
}

static void take_absent(ub_xml *x, const ub_attribute_use *use, bool excused) {
  if (!(use->flags & UB_USE_REQUIRED)) {
    if (use->attribute->flags & UB_HAS_DEFAULT && use->attribute->name.ns != x->tables->xsi) take_use(x, use, NULL);
    return;
  }
  ub_keys_take_field(x, &use->attribute->name, UB_FIELD_BAD, UB_TEXT(""));
  if (excused) return;
  ub_problem *problem =
      ub_xml_invalid(x, "element %v lacks the required attribute %v", ub_frame_local(ub_xml_top(x)), use->local);
  ub_vec_push(x->heap, &problem->expected, use->local);
}

static bool declares_id(const ub_content *content) {
  for (uint32_t i = 0; i < content->attribute_count; i++)
    if (content->attributes[i].type->role == UB_ID) return true;
  return false;
}

bool ub_xml_admits_attribute(const ub_xml *x, const ub_content *content, const ub_xml_name *name, ub_process *process) {
  const ub_wildcard *wildcard = content->any_attribute;
  *process = wildcard ? wildcard->process : UB_LAX;
  if (content->kind == UB_ANY_CONTENT) return true;
  if (!wildcard || x->run->options.ignore_namespaces) return wildcard;
  uint32_t local = wildcard->name_count ? ub_symbols_find(&x->run->tables->names, name->local) : UB_NONE;
  return ub_wildcard_admits_name(wildcard, (ub_name){name->ns, local});
}

bool ub_xml_drops_attribute(const ub_xml *x, const ub_xml_name *name) {
  const ub_content *content = ub_xml_top(x)->content;
  if (!content || ub_xml_is_instruction(x, name)) return false;
  bool anywhere = x->run->options.ignore_namespaces;
  uint32_t use = ub_name_index_find(&content->attribute_index, name->ns, name->local, anywhere);
  if (use != UB_NONE) return content->attributes[use].flags & UB_USE_DROPPED;
  return content->any_attribute && content->any_attribute->dropped;
}

static void take_checked(ub_xml *x, const ub_content *content) {
  ub_process process = UB_LAX;
  bool anywhere = x->run->options.ignore_namespaces, has_wild_id = false;
  ub_vec_zero(x->heap, &x->given, content->attribute_count);
  for (size_t i = 0; i < x->scanner.attributes.count && !x->run->stopped; i++) {
    const ub_xml_attribute *attribute = &x->scanner.attributes.items[i];
    uint32_t use = ub_name_index_find(&content->attribute_index, attribute->name.ns, attribute->name.local, anywhere);
    if (ub_xml_is_instruction(x, &attribute->name)) {
      if (!is_obeyed(x, &attribute->name)) take_undeclared(x, attribute);
      if (use == UB_NONE || content->attributes[use].attribute->name.ns != x->tables->xsi) continue;
      x->given.items[use] = GIVEN;
      take_declared(x, content->attributes[use].attribute, attribute, UB_NONE);
    } else if (use != UB_NONE && x->given.items[use] != GIVEN) {
      x->given.items[use] = GIVEN;
      take_use(x, &content->attributes[use], attribute);
    } else if (ub_xml_admits_attribute(x, content, &attribute->name, &process)) {
      const ub_attribute *declared = take_wild(x, attribute, process);
      if (!declared || declared->type->role != UB_ID || declared->type->is_xsd_1_1) continue;
      if (has_wild_id || declares_id(content)) report(x, attribute, "attribute %v is a second ID attribute of %v");
      has_wild_id = true;
    } else {
      refuse(x, content, attribute);
    }
  }
  for (uint32_t i = 0; i < content->attribute_count; i++)
    if (x->given.items[i] != GIVEN) take_absent(x, &content->attributes[i], x->given.items[i] == MISSPELT);
}

// In content that is not checked, lossless data still gives the name that xsi:type stands for, and not its prefix.
static bool take_type_name(ub_xml *x, const ub_xml_attribute *attribute) {
  if (!x->run->options.lossless || attribute->name.ns != x->tables->xsi || !ub_text_is(attribute->name.local, "type"))
    return false;
  ub_text prefix;
  ub_text local;
  ub_text uri = UB_TEXT("");
  if (!ub_split_qname(ub_text_trim(attribute->value), &prefix, &local)) return false;
  if (!ub_xml_find_uri(x, prefix, &uri) && prefix.length) return false;
  ub_xml_add_chosen_type(x, uri, local, attribute->offset);
  return true;
}

void ub_xml_attributes(ub_xml *x) {
  const ub_content *content = ub_xml_top(x)->content;
  const ub_xml_attribute *all = x->scanner.attributes.items;
  size_t count = x->scanner.attributes.count;
  if (x->building && count > FEW_ATTRIBUTES) find_shared_locals(x);
  if (content) take_checked(x, content);
  for (size_t i = 0; !content && x->building && i < count; i++)
    if (!take_type_name(x, &all[i])) take_undeclared(x, &all[i]);
}
