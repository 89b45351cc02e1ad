// A start tag: which declaration and type the element has, and the frame and cell that it opens.
#include "parse/xml/assertions.h"
#include "parse/xml/fast/fast.h"
#include "parse/xml/siblings.h"

const ub_xml_attribute *ub_xml_find_xsi(const ub_xml *x, const char *local) {
  if (x->run->options.ignore_xsi) return NULL;
  for (size_t i = 0; i < x->scanner.attributes.count; i++) {
    const ub_xml_attribute *attribute = &x->scanner.attributes.items[i];
    if (attribute->name.ns == x->tables->xsi && ub_text_equal(attribute->name.local, ub_text_of(local)))
      return attribute;
  }
  return NULL;
}

// With namespaces ignored, any name or wildcard that may come now will do.
static uint32_t find_symbol_anywhere(const ub_frame *parent, const ub_xml_name *name, uint32_t exact) {
  const ub_content *content = parent->content;
  uint32_t place = ub_name_index_start(&content->symbols, name->local), found = exact;
  for (const ub_name_entry *entry; (entry = ub_name_index_next(&content->symbols, name->local, &place));) {
    if (ub_state_edge(parent->state, entry->index)) return entry->index;
    if (found >= content->name_count) found = entry->index;
  }
  if (ub_state_edge(parent->state, exact)) return exact;
  for (uint32_t symbol = content->name_count; found >= content->name_count && symbol < content->symbol_count; symbol++)
    if (ub_state_edge(parent->state, symbol)) return symbol;
  return found;
}

uint32_t ub_xml_find_symbol(const ub_xml *x, const ub_frame *parent, const ub_xml_name *name) {
  uint32_t symbol = ub_name_index_find(&parent->content->symbols, name->ns, name->local, false);
  if (symbol != UB_NONE && ub_state_edge(parent->state, symbol)) return symbol;
  if (symbol == UB_NONE) symbol = ub_content_other_symbol(parent->content, name->ns);
  return x->run->options.ignore_namespaces ? find_symbol_anywhere(parent, name, symbol) : symbol;
}

static void refuse_child(ub_xml *x, ub_frame *parent, const ub_xml_token *token) {
  if (parent->flags & UB_FRAME_SPOILED) return;
  parent->flags |= UB_FRAME_SPOILED;
  const char *reason = parent->flags & UB_FRAME_NIL        ? "is nil"
                       : parent->content->kind == UB_EMPTY ? "must be empty"
                                                           : "may hold only text";
  ub_problem *problem = ub_xml_invalid_at(x, token->offset, "element %v is not expected here: %v %s", token->name.local,
                                          ub_frame_local(parent), reason);
  ub_buffer_format(x->heap, &problem->path, "/%t", token->name.local);
  ub_xml_set_found(x, problem, token->name.local);
}

// Steps the parent's machine, and fills in what that tells of the frame. False if the element has no place there.
static bool match(ub_xml *x, const ub_xml_token *token, ub_frame *frame, ub_process *process) {
  ub_frame *parent = ub_xml_top(x);
  if (!parent->content) return true;
  uint8_t kind = parent->content->kind;
  if (parent->flags & UB_FRAME_NIL || kind <= UB_SIMPLE) {
    refuse_child(x, parent, token);
    return false;
  }
  *process = UB_LAX;
  if (kind == UB_ANY_CONTENT) return true;
  uint32_t symbol = ub_xml_find_symbol(x, parent, &token->name);
  frame->child = ub_xml_shift(x, parent, symbol);
  if (!frame->child) frame->child = ub_xml_recover(x, token, symbol);
  if (!frame->child) return false;
  frame->element = frame->child->element;
  if (frame->child->wildcard) *process = frame->child->wildcard->process;
  x->ordinals.items[parent->ordinals + frame->child->ordinal]++;
  return true;
}

// In XSD 1.1 a member cannot stand in for a union that facets have narrowed.
static bool is_member(const ub_type *type, const ub_type *of) {
  if (of->is_xsd_1_1 && of->facets) return false;
  for (uint32_t i = 0; i < of->member_count; i++)
    if (of->members[i] == type || is_member(type, of->members[i])) return true;
  return false;
}

// The derivation methods between two types, or UB_NONE if the one does not come from the other.
static uint32_t derivation(const ub_content *type, const ub_content *from) {
  uint32_t methods = 0;
  for (; type; methods |= type->derivation, type = type->base) {
    if (type == from) return methods;
    if (type->is_simple_type && from->is_simple_type && is_member(type->value, from->value))
      return methods | UB_BY_RESTRICTION;
  }
  return from->kind == UB_ANY_CONTENT && !from->base ? methods | UB_BY_RESTRICTION : UB_NONE;
}

// The type that a value of xsi:type names, or NULL. `name` is left empty if the value is no name.
static const ub_content *find_type(ub_xml *x, ub_text value, ub_xml_name *name) {
  name->uri = UB_TEXT("");
  if (!ub_split_qname(value, &name->prefix, &name->local) ||
      !(ub_xml_find_uri(x, name->prefix, &name->uri) || !name->prefix.length)) {
    name->local = UB_TEXT("");
    return NULL;
  }
  uint32_t ns = ub_symbols_find(&x->run->tables->names, name->uri);
  uint32_t index = ub_name_index_find(&x->tables->named_types, ns, name->local, x->run->options.ignore_namespaces);
  return index == UB_NONE ? NULL : &x->tables->contents[index];
}

const ub_content *ub_xml_find_substitute(ub_xml *x, const ub_element *element, const ub_content *declared,
                                         ub_text value) {
  ub_xml_name name;
  const ub_content *chosen = find_type(x, ub_text_trim(value), &name);
  uint32_t methods = chosen ? derivation(chosen, declared) : UB_NONE;
  uint32_t blocked = declared->blocked | (element ? element->blocked : 0);
  return methods == UB_NONE || methods & blocked ? NULL : chosen;
}

// Reads the content as the type that xsi:type names, if that is allowed.
static void choose_type(ub_xml *x, ub_frame *frame, const ub_xml_attribute *attribute) {
  const ub_content *declared = frame->content;
  frame->content = ub_xml_find_substitute(x, frame->element, declared, attribute->value);
  if (frame->content) return;
  ub_xml_name written;
  ub_text name = ub_text_trim(attribute->value);
  const ub_content *chosen = find_type(x, name, &written);
  bool resolved = written.local.length;
  uint32_t methods = chosen ? derivation(chosen, declared) : UB_NONE;
  // Which type was meant is unknown, so the content of one that is refused is not checked.
  if (methods != UB_NONE) frame->content = chosen;
  const char *reason = !resolved            ? "is not a name with a declared prefix"
                       : !chosen            ? "names no type of the schema"
                       : methods == UB_NONE ? "does not derive from the element's type"
                                            : "is blocked as a substitute for the element's type";
  ub_problem *problem = ub_xml_invalid_at(x, attribute->offset, "xsi:type \"%v\" %s", name, reason);
  if (chosen) ub_buffer_format(x->heap, &problem->message, " %v", ub_xml_string(x, declared->type_name));
  uint32_t index =
      resolved && !chosen ? ub_name_index_find(&x->tables->named_types, UB_NONE, written.local, true) : UB_NONE;
  if (index != UB_NONE) ub_xml_hint_name(x, problem, &written, x->tables->contents[index].name);
  ub_xml_set_found(x, problem, name);
}

static void read_nil(ub_xml *x, ub_frame *frame, const ub_xml_attribute *attribute) {
  ub_text value = ub_text_trim(attribute->value);
  bool nil = ub_text_is(value, "true") || ub_text_is(value, "1");
  if (!nil && !ub_text_is(value, "false") && !ub_text_is(value, "0"))
    ub_xml_invalid_at(x, attribute->offset, "xsi:nil must be true or false, not \"%v\"", value);
  else if (frame->element && !(frame->element->flags & UB_NILLABLE))
    ub_xml_invalid_at(x, attribute->offset, "element %v is not nillable, so it may not have xsi:nil",
                      ub_frame_local(frame));
  else if (frame->element && nil && frame->element->flags & UB_FIXED)
    ub_xml_invalid_at(x, attribute->offset, "element %v has a fixed value, so it cannot be nil", ub_frame_local(frame));
  if (nil && frame->element) frame->flags |= UB_FRAME_NIL;
}

static void hint_global(ub_xml *x, ub_problem *problem, const ub_xml_name *name) {
  const ub_element *nearest = NULL;
  uint32_t least = UB_NONE;
  for (const ub_element *element = x->tables->elements; element < x->tables->elements + x->tables->element_count;
       element++) {
    uint32_t distance = element->flags & UB_GLOBAL ? ub_xml_name_distance(x, name, element->name) : UB_NONE;
    if (distance >= least) continue;
    least = distance;
    nearest = element;
  }
  if (nearest) ub_xml_hint_name(x, problem, name, nearest->name);
}

const ub_element *ub_xml_find_global(const ub_xml *x, const ub_xml_name *name) {
  uint32_t index =
      ub_name_index_find(&x->tables->global_elements, name->ns, name->local, x->run->options.ignore_namespaces);
  return index == UB_NONE ? NULL : &x->tables->elements[index];
}

const ub_element *ub_xml_find_namesake(const ub_xml *x, const ub_content *content, const ub_xml_name *name) {
  for (; content && x->run->tables->dialect & UB_XSD_1_1; content = content->base) {
    uint32_t symbol =
        content->child_count ? ub_name_index_find(&content->symbols, name->ns, name->local, false) : UB_NONE;
    for (uint32_t i = 0; symbol != UB_NONE && i < content->child_count; i++) {
      const ub_element *element = content->children[i].element;
      if (element && !ub_compare_names(&element->name, &content->symbol_names[symbol])) return element;
    }
  }
  return NULL;
}

// One name has one type in a content, even where a wildcard takes it (element declarations consistent).
static void check_against_namesake(ub_xml *x, const ub_frame *frame, const ub_xml_name *name) {
  const ub_element *namesake = ub_xml_find_namesake(x, frame[-1].content, name);
  if (!namesake || derivation(frame->content, namesake->content) != UB_NONE) return;
  ub_xml_invalid(x, "element %v has a type here that does not derive from the one that %v declares for it", name->local,
                 ub_frame_local(frame - 1));
}

// Tells whether xsi:type chose the content.
static bool assess(ub_xml *x, ub_frame *frame, const ub_xml_name *name, ub_process process) {
  if (!frame->element) frame->element = ub_xml_find_global(x, name);
  frame->content = frame->element ? frame->element->content : x->tables->any_type;
  if (frame->element && frame->element->alternative_count) frame->content = ub_assertions_choose(x, name);
  const ub_xml_attribute *type = ub_xml_find_xsi(x, "type"), *nil = ub_xml_find_xsi(x, "nil");
  if (frame->element && frame->element->flags & UB_ABSTRACT) {
    ub_xml_invalid(x, "element %v is abstract: use an element that substitutes for it", name->local);
  } else if (!frame->element && !type && process == UB_STRICT) {
    ub_problem *problem = ub_xml_invalid(
        x, "element %v must be declared to come here, but the schema has none of that name in ", name->local);
    ub_xml_write_namespace(x, &problem->message, name->uri);
    if (problem != &x->run->overflow) hint_global(x, problem, name);
    ub_xml_set_found(x, problem, name->local);
  }
  if (type) choose_type(x, frame, type);
  if (frame->content && frame->content->is_abstract && !(frame->element && frame->element->flags & UB_ABSTRACT)) {
    ub_xml_invalid(x, "element %v has the abstract type %v: name a type derived from it with xsi:type", name->local,
                   ub_xml_string(x, frame->content->type_name));
    frame->content = NULL;
  }
  const ub_type *value = frame->content ? frame->content->value : NULL;
  if (value && value->primitive == UB_UNION && !value->member_count) {
    ub_xml_invalid(x, "element %v has the type error here, which nothing fits", name->local);
    frame->content = NULL;
  }
  if (frame->content && frame->child && frame->child->wildcard && (frame->element || type))
    check_against_namesake(x, frame, name);
  if (nil && frame->content) read_nil(x, frame, nil);
  return type && frame->content;
}

bool ub_xml_repeats(const ub_xml *x, const ub_frame *parent, const ub_frame *frame) {
  return parent > x->frames.items && (!frame->child || !frame->element || frame->child->flags & UB_USE_REPEATS);
}

// What a wildcard matched must not take the key of a declared child, whose shape is fixed.
static ub_id_form free_id_form(const ub_content *around, const ub_xml_name *name) {
  if (!around || !around->symbols.entries) return UB_ID_LOCAL;
  uint32_t place = ub_name_index_start(&around->symbols, name->local), namesakes = 0;
  bool is_declared = false;
  for (const ub_name_entry *entry; (entry = ub_name_index_next(&around->symbols, name->local, &place));) {
    if (entry->index >= around->declared_count) continue;
    is_declared |= entry->ns == name->ns;
    namesakes++;
  }
  return namesakes > 1 && is_declared && name->uri.length ? UB_ID_STARRED : namesakes ? UB_ID_QUALIFIED : UB_ID_LOCAL;
}

bool ub_xml_key_is_taken(const ub_xml *x, const ub_child *child) {
  const ub_content *document = x->tables->document;
  if (!x->run->options.lossless || x->frames.count > 2) return false;
  const ub_slot *slots = x->run->tables->slots.items;
  bool is_taken = false;
  for (const ub_child *root = document->children; root < document->children + document->child_count; root++) {
    if (root == child) return is_taken;
    is_taken |= root->element && slots[root->slot].id == slots[child->slot].id;
  }
  return false;
}

uint32_t ub_xml_element_slot(ub_xml *x, const ub_frame *parent, const ub_frame *frame, const ub_xml_name *name,
                             bool chosen) {
  const ub_content *content = frame->content;
  bool declared_here = frame->child && frame->child->element;
  bool needs_full_key = declared_here && ub_xml_key_is_taken(x, frame->child);
  if (declared_here && !needs_full_key && !chosen && content == frame->child->content) return frame->child->slot;
  uint32_t flags = ub_content_slot_flags(content) | (chosen ? UB_SLOT_CHOSEN : 0);
  uint32_t type = content ? content->type_name : ub_array_slot(x->run->array, x->tables->text_slot)->type;
  uint32_t value_type = ub_value_type_number(x->run->tables, content ? content->value : NULL);
  uint32_t origin = content ? (uint32_t)(content - x->tables->contents) + 1 : 0;
  if (declared_here && !needs_full_key) {
    ub_slot slot = *ub_array_slot(x->run->array, frame->child->slot);
    return ub_array_add_slot(x->run->array, (ub_slot){slot.id, slot.name, type, flags | (slot.flags & UB_SLOT_REPEATS),
                                                      value_type, 0, origin});
  }
  if (ub_xml_repeats(x, parent, frame)) flags |= UB_SLOT_REPEATS;
  return ub_xml_make_slot(x, name, needs_full_key ? UB_ID_QUALIFIED : free_id_form(parent->content, name),
                          (ub_slot){.type = type, .flags = flags, .value_type = value_type, .origin = origin});
}

static void keep_bindings(ub_xml *x, uint64_t offset) {
  ub_array *array = x->run->array;
  const ub_namespaces *namespaces = &x->scanner.namespaces;
  for (const ub_binding *binding = ub_vec_last(&namespaces->bindings); binding->depth == x->scanner.depth; binding--) {
    x->scratch.count = 0;
    ub_buffer_format(x->heap, &x->scratch, "xmlns:%t", ub_binding_prefix(namespaces, binding));
    uint32_t slot = ub_array_add_slot(
        array, (ub_slot){.id = ub_array_add_name(array, ub_buffer_text(&x->scratch)), .flags = UB_SLOT_ATTRIBUTE});
    ub_array_add_text(array, slot, UB_CELL_STRING, offset, ub_binding_uri(namespaces, binding));
  }
}

static void open_cell(ub_xml *x, ub_frame *frame, const ub_xml_token *token, bool chosen) {
  ub_array *array = x->run->array;
  frame->slot = ub_xml_element_slot(x, frame - 1, frame, &token->name, chosen);
  if (frame->content && !frame->content->is_table && !(chosen && x->run->options.lossless)) return;
  frame->cell = (uint32_t)array->cells.count;
  ub_array_add(array, frame->slot, UB_CELL_ARRAY, token->offset);
  if (x->run->options.keep_bindings && token->binds) keep_bindings(x, token->offset);
  if (chosen)
    ub_xml_add_chosen_type(x, ub_xml_string(x, frame->content->name.ns), ub_xml_string(x, frame->content->name.local),
                           token->offset);
}

static void open_machine(ub_xml *x, ub_frame *frame) {
  const ub_content *content = frame->content;
  frame->state = content->machine.states;
  for (uint32_t i = 0; i < content->ordinal_count; i++) ub_vec_push(x->heap, &x->ordinals, 0);
  if (content->is_counted) ub_counter_states_start(x->heap, &x->counter_states, &content->machine);
}

static void decide_building(ub_xml *x, ub_frame *frame, bool wanted) {
  if (x->building && !wanted)
    frame->flags |= UB_FRAME_MUTES;
  else if (!x->building && wanted && x->run->wanted.count && !x->in_item && ub_xml_is_wanted(x, false))
    frame->flags |= UB_FRAME_ITEM;
  else
    return;
  if (wanted) x->item = (ub_wanted_item){1, ub_intake_locate(&x->run->intake, frame->offset)};
  x->in_item |= wanted;
  x->building = wanted;
}

// Fills in the frame after the innermost, but does not push it yet. Clearing all of a frame would take longer than the
// rest of a tag, so what is set only when it is needed is left as it is.
static ub_frame *prepare_frame(ub_xml *x, const ub_xml_token *token) {
  ub_vec_reserve(x->heap, &x->frames, 1);
  ub_frame *frame = &x->frames.items[x->frames.count];
  memset(frame, 0, offsetof(ub_frame, name));
  frame->tag = token->name.raw;
  frame->offset = token->offset;
  frame->cell = UB_NONE;
  frame->slot = UB_NONE;
  frame->number = 0;
  return frame;
}

static bool is_left_out(ub_xml *x) {
  ub_text marks = x->run->options.left_out;
  return x->marks_passed < marks.length && marks.at[x->marks_passed++] == '-';
}

void ub_xml_start(ub_xml *x, const ub_xml_token *token) {
  const ub_xml_name *name = &token->name;
  ub_xml_flush_text(x);
  x->has_root = true;
  ub_frame *opened = prepare_frame(x, token);
  ub_process process = UB_SKIP;
  bool placed = !is_left_out(x) && match(x, token, opened, &process);
  if (!opened->element) {
    opened->name = (ub_name){name->ns, ub_symbols_find(&x->run->tables->names, name->local)};
    if (placed && x->frames.count > 1) opened->number = ub_xml_number_sibling(x, name->local);
  }
  opened->prediction = &x->cache->spare_prediction;
  opened->ordinals = (uint32_t)x->ordinals.count;
  opened->counter_states = (uint32_t)x->counter_states.count;
  x->frames.count++;
  ub_frame *frame = ub_xml_top(x);
  bool chosen = placed && process != UB_SKIP && assess(x, frame, name, process);
  if (!ub_xml_repeats(x, frame - 1, frame)) frame->number = 0;
  // Tests concern an element's own tags, and leave what is between them to the fast path.
  ub_features features = ub_element_features(x->tables, UB_NONE, frame->element, frame->content);
  if (ub_has_only(features, UB_FAST_FEATURES | UB_FEATURE_TESTS)) frame->flags |= UB_FRAME_FAST;
  bool wanted = placed && !(frame->child && frame->child->flags & UB_USE_DROPPED);
  bool was_holding = x->assertions && ub_assertions_suspend(x);
  decide_building(x, frame, wanted);
  if (x->assertions) ub_assertions_start(x, name, was_holding, !wanted);
  if (x->building) open_cell(x, frame, token, chosen);
  if (frame->content) {
    open_machine(x, frame);
    ub_keys_start_element(x);
  }
  if (x->run->wanted.count && placed && !x->in_item && ub_xml_is_wanted(x, true))
    (x->assertions ? ub_assertions_give_attributes : ub_xml_give_attributes)(x);
  else
    ub_xml_attributes(x);
  if (frame->flags & UB_FRAME_TESTED) ub_assertions_check_start(x);
}
