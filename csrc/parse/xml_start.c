// A start tag: which declaration and type the element has, and the frame and cell that it opens.
#include "parse/xml_siblings.h"

static const ub_xml_attribute *find_xsi(const ub_xml *x, const char *local) {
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

static uint32_t find_symbol(const ub_xml *x, const ub_frame *parent, const ub_xml_name *name) {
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
  uint32_t symbol = find_symbol(x, parent, &token->name);
  frame->child = ub_xml_shift(x, parent, symbol);
  if (!frame->child) frame->child = ub_xml_recover(x, token, symbol);
  if (!frame->child) return false;
  frame->element = frame->child->element;
  if (frame->child->wildcard) *process = frame->child->wildcard->process;
  x->ordinals.items[parent->ordinals + frame->child->ordinal]++;
  return true;
}

static bool is_member(const ub_type *type, const ub_type *of) {
  for (uint32_t i = 0; i < of->member_count; i++)
    if (of->members[i] == type || is_member(type, of->members[i])) return true;
  return false;
}

// The ways of derivation between two types, or UB_NONE if the one does not come from the other.
static uint32_t derivation(const ub_content *type, const ub_content *from) {
  uint32_t ways = 0;
  for (; type; ways |= type->derivation, type = type->base) {
    if (type == from) return ways;
    if (type->is_simple_type && from->is_simple_type && is_member(type->value, from->value))
      return ways | UB_BY_RESTRICTION;
  }
  return from->kind == UB_ANY_CONTENT && !from->base ? ways | UB_BY_RESTRICTION : UB_NONE;
}

// Reads the content as the type that xsi:type names, if that is allowed.
static void choose_type(ub_xml *x, ub_frame *frame, const ub_xml_attribute *attribute) {
  ub_text name = ub_text_trim(attribute->value), prefix, local, uri = UB_TEXT("");
  bool anywhere = x->run->options.ignore_namespaces;
  bool resolved = ub_split_qname(name, &prefix, &local) && (ub_xml_find_uri(x, prefix, &uri) || !prefix.length);
  uint32_t index = resolved ? ub_name_index_find(&x->tables->named_types, ub_symbols_find(&x->run->tables->names, uri),
                                                 local, anywhere)
                            : UB_NONE;
  const ub_content *declared = frame->content, *chosen = index == UB_NONE ? NULL : &x->tables->contents[index];
  uint32_t ways = chosen ? derivation(chosen, declared) : UB_NONE;
  uint32_t blocked = declared->blocked | (frame->element ? frame->element->blocked : 0);
  // Which type was meant is unknown, so the content of one that is refused is not checked.
  frame->content = ways == UB_NONE ? NULL : chosen;
  if (ways != UB_NONE && !(ways & blocked)) return;
  const char *reason = !resolved         ? "is not a name with a declared prefix"
                       : !chosen         ? "names no type of the schema"
                       : ways == UB_NONE ? "does not derive from the element's type"
                                         : "is blocked as a substitute for the element's type";
  ub_problem *problem = ub_xml_invalid_at(x, attribute->offset, "xsi:type \"%v\" %s", name, reason);
  if (chosen) ub_buffer_format(x->heap, &problem->message, " %v", ub_xml_string(x, declared->type_name));
  index = resolved && !chosen ? ub_name_index_find(&x->tables->named_types, UB_NONE, local, true) : UB_NONE;
  if (index != UB_NONE)
    ub_xml_hint_name(x, problem, &(ub_xml_name){.local = local, .uri = uri}, x->tables->contents[index].name);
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

// Tells whether xsi:type chose the content.
static bool assess(ub_xml *x, ub_frame *frame, const ub_xml_name *name, ub_process process) {
  if (!frame->element) {
    uint32_t global =
        ub_name_index_find(&x->tables->global_elements, name->ns, name->local, x->run->options.ignore_namespaces);
    if (global != UB_NONE) frame->element = &x->tables->elements[global];
  }
  frame->content = frame->element ? frame->element->content : x->tables->any_type;
  const ub_xml_attribute *type = find_xsi(x, "type"), *nil = find_xsi(x, "nil");
  if (frame->element && frame->element->flags & UB_ABSTRACT) {
    ub_xml_invalid(x, "element %v is abstract: use an element that substitutes for it", name->local);
  } else if (!frame->element && !type && process == UB_STRICT) {
    ub_problem *problem = ub_xml_invalid(
        x, "element %v must be declared to come here, but the schema has none of that name in ", name->local);
    ub_xml_write_namespace(x, &problem->message, name->uri);
    ub_xml_set_found(x, problem, name->local);
  }
  if (type) choose_type(x, frame, type);
  if (frame->content && frame->content->is_abstract && !(frame->element && frame->element->flags & UB_ABSTRACT)) {
    ub_xml_invalid(x, "element %v has the abstract type %v: name a type derived from it with xsi:type", name->local,
                   ub_xml_string(x, frame->content->type_name));
    frame->content = NULL;
  }
  if (nil && frame->content) read_nil(x, frame, nil);
  return type && frame->content;
}

static bool is_item(const ub_xml *x, const ub_xml_name *name) {
  return x->run->options.item_name.length && ub_text_equal(name->local, x->item_local) &&
         (!x->item_uri.at || ub_text_equal(name->uri, x->item_uri));
}

static bool repeats(const ub_xml *x, const ub_frame *frame) {
  return x->frames.count > 2 && (!frame->child || !frame->element || frame->child->flags & UB_USE_REPEATS);
}

// What a wildcard matched must not take the key of a declared child, whose shape is fixed.
static ub_id_form free_id_form(const ub_content *around, const ub_xml_name *name) {
  if (!around || !around->symbols.entries) return UB_ID_LOCAL;
  uint32_t place = ub_name_index_start(&around->symbols, name->local), namesakes = 0;
  bool is_declared = false;
  for (const ub_name_entry *entry; (entry = ub_name_index_next(&around->symbols, name->local, &place)); namesakes++)
    is_declared |= entry->ns == name->ns;
  return namesakes > 1 && is_declared && name->uri.length ? UB_ID_STARRED : namesakes ? UB_ID_QUALIFIED : UB_ID_LOCAL;
}

static uint32_t find_slot(ub_xml *x, const ub_frame *frame, const ub_xml_name *name, bool chosen) {
  const ub_content *content = frame->content, *around = frame[-1].content;
  bool declared_here = frame->child && frame->child->element;
  if (declared_here && !chosen && content) return frame->child->slot;
  uint32_t flags = !content || content->kind == UB_ANY_CONTENT ? UB_SLOT_UNDECLARED
                   : content->kind == UB_MIXED                 ? UB_SLOT_MIXED
                                                               : 0;
  flags |= chosen ? UB_SLOT_CHOSEN : 0;
  uint32_t type = content ? content->type_name : ub_array_slot(x->run->array, x->tables->text_slot)->type;
  if (declared_here) {
    ub_slot slot = *ub_array_slot(x->run->array, frame->child->slot);
    return ub_array_add_slot(x->run->array,
                             (ub_slot){slot.id, slot.name, type, flags | (slot.flags & UB_SLOT_REPEATS)});
  }
  return ub_xml_make_slot(x, name, free_id_form(around, name), type, flags | (repeats(x, frame) ? UB_SLOT_REPEATS : 0));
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
  frame->slot = find_slot(x, frame, &token->name, chosen);
  if (frame->content && !frame->content->is_table) return;
  frame->cell = (uint32_t)array->cells.count;
  ub_array_add(array, frame->slot, UB_CELL_ARRAY, token->offset);
  if (x->run->options.keep_bindings && token->binds) keep_bindings(x, token->offset);
  if (chosen)
    ub_array_add_text(array, x->tables->chosen_type_slot, UB_CELL_STRING, token->offset,
                      ub_xml_string(x, frame->content->name.local));
}

static void open_machine(ub_xml *x, ub_frame *frame) {
  const ub_content *content = frame->content;
  frame->state = content->machine.states;
  for (uint32_t i = 0; i < content->ordinal_count; i++) ub_vec_push(x->heap, &x->ordinals, 0);
  if (content->is_counted) ub_tallies_start(x->heap, &x->tallies, &content->machine);
}

static void decide_building(ub_xml *x, ub_frame *frame, const ub_xml_name *name, bool placed) {
  bool wanted = placed && !(frame->child && frame->child->flags & UB_USE_DROPPED);
  if (x->building && !wanted)
    frame->flags |= UB_FRAME_MUTES;
  else if (!x->building && wanted && !x->in_item && is_item(x, name))
    frame->flags |= UB_FRAME_ITEM;
  else
    return;
  x->in_item |= wanted;
  x->building = wanted;
}

void ub_xml_start(ub_xml *x, const ub_xml_token *token) {
  const ub_xml_name *name = &token->name;
  ub_xml_flush_text(x);
  x->has_root = true;
  ub_frame opened = {.tag = name->raw, .offset = token->offset, .cell = UB_NONE, .slot = UB_NONE};
  ub_process process = UB_SKIP;
  bool placed = match(x, token, &opened, &process);
  if (!opened.element) {
    opened.name = (ub_name){name->ns, ub_symbols_find(&x->run->tables->names, name->local)};
    if (placed && x->frames.count > 1) opened.number = ub_xml_number_sibling(x, name->local);
  }
  opened.ordinals = (uint32_t)x->ordinals.count;
  opened.tallies = (uint32_t)x->tallies.count;
  ub_vec_push(x->heap, &x->frames, opened);
  ub_frame *frame = ub_xml_top(x);
  bool chosen = placed && process != UB_SKIP && assess(x, frame, name, process);
  if (!repeats(x, frame)) frame->number = 0;
  decide_building(x, frame, name, placed);
  if (x->building) open_cell(x, frame, token, chosen);
  if (frame->content) {
    open_machine(x, frame);
    ub_keys_start_element(x);
  }
  ub_xml_attributes(x);
}
