// Paths are matched backwards, against the open elements, so an element that ends no path costs nothing.
#include "parse/xml.h"

static bool step_matches(ub_name step, ub_name name) {
  return (step.ns == UB_NONE || step.ns == name.ns) && (step.local == UB_NONE || step.local == name.local);
}

// Whether a path leads from the element at `depth` to the innermost one, or to its `attribute`.
static bool path_matches(const ub_xml *x, const ub_path *path, size_t depth, const ub_name *attribute) {
  if (path->attribute != (attribute != NULL) || (attribute && !step_matches(path->steps[path->count - 1], *attribute)))
    return false;
  size_t steps = path->count - path->attribute, below = x->frames.count - depth;
  if (path->descends ? below < steps : below != steps) return false;
  for (size_t i = 0; i < steps; i++)
    if (!step_matches(path->steps[i], ub_frame_name(&x->frames.items[x->frames.count - steps + i]))) return false;
  return true;
}

static bool selects(const ub_xml *x, const ub_selector *selector, size_t depth, const ub_name *attribute) {
  for (uint32_t i = 0; i < selector->count; i++)
    if (path_matches(x, &selector->paths[i], depth, attribute)) return true;
  return false;
}

// Nested scopes each keep a copy of a key, so the limit bounds memory only if a long one counts as several.
enum { KEY_BYTES = 64 };

static uint64_t hold(ub_xml *x, uint64_t count) {
  x->keys.held += count;
  if (x->keys.held > x->run->options.limits.most[UB_LIMIT_KEYS])
    ub_run_exceed(x->run, UB_LIMIT_KEYS, ub_xml_frame_position(x, ub_xml_top(x)));
  return count;
}

static uint64_t hold_key(ub_xml *x, size_t length) { return hold(x, 1 + length / KEY_BYTES); }

static void select_element(ub_xml *x, size_t scope) {
  ub_keys *keys = &x->keys;
  const ub_constraint *constraint = keys->scopes.items[scope].constraint;
  ub_position position = constraint->kind == UB_KEYREF ? ub_xml_frame_position(x, ub_xml_top(x)) : (ub_position){0};
  ub_vec_push(x->heap, &keys->selections, (ub_selection){scope, x->frames.count, keys->field_count, position});
  for (uint32_t i = 0; i < constraint->field_count; i++) {
    if (keys->field_count == keys->fields.count) ub_vec_push(x->heap, &keys->fields, (ub_field){0});
    keys->fields.items[keys->field_count++].state = UB_FIELD_ABSENT;
  }
  hold(x, 1);
}

void ub_keys_start_element(ub_xml *x) {
  ub_keys *keys = &x->keys;
  ub_frame *frame = ub_xml_top(x);
  uint32_t local = ub_frame_name(frame).local, own = frame->element ? frame->element->constraint_count : 0;
  if (!own && !(keys->scopes.count && (keys->watching_all || (local != UB_NONE && x->tables->watched[local])))) return;
  frame->flags |= UB_FRAME_WATCHED;
  for (uint32_t i = 0; i < own; i++) {
    ub_vec_push(x->heap, &keys->scopes,
                (ub_key_scope){.constraint = frame->element->constraints[i],
                               .depth = x->frames.count,
                               .serial = keys->scopes_opened++});
    keys->watching_all += frame->element->constraints[i]->any_name;
  }
  for (size_t i = 0; i < keys->scopes.count; i++)
    if (selects(x, &keys->scopes.items[i].constraint->selector, keys->scopes.items[i].depth, NULL))
      select_element(x, i);
}

static const char *field_fault(const ub_xml *x, const ub_constraint *constraint, const ub_field *field, bool of_element,
                               ub_field_state state) {
  const ub_element *element = ub_xml_top(x)->element;
  if (field->state == UB_FIELD_BAD || state == UB_FIELD_BAD) return NULL;
  if (field->state != UB_FIELD_ABSENT) return "finds more than one value";
  if (state == UB_FIELD_COMPLEX)
    return of_element ? "finds an element that has no simple type" : "finds an attribute that is not declared";
  return constraint->kind == UB_KEY && of_element && element && element->flags & UB_NILLABLE
             ? "finds a nillable element"
             : NULL;
}

static void set_field(ub_xml *x, ub_field *field, ub_field_state state, ub_text text) {
  field->state = field->state == UB_FIELD_ABSENT ? state : UB_FIELD_BAD;
  field->key.count = field->text.count = 0;
  if (field->state != UB_FIELD_TYPED) return;
  ub_convert_key(&x->run->converter, &field->key);
  text = ub_text_trim(text);
  ub_buffer_add(x->heap, &field->text, (ub_text){text.at, text.length < UB_SHOWN_ROOM ? text.length : UB_SHOWN_ROOM});
  field->held = hold(x, field->key.count / KEY_BYTES);
}

static void release_fields(ub_xml *x, const ub_selection *selection, uint32_t count) {
  for (uint32_t i = 0; i < count; i++) {
    ub_field *field = &x->keys.fields.items[selection->first_field + i];
    if (field->held) ub_vec_free(x->heap, &field->key);
    x->keys.held -= field->held;
    field->held = 0;
  }
}

void ub_keys_take_field(ub_xml *x, const ub_name *attribute, ub_field_state state, ub_text text) {
  ub_keys *keys = &x->keys;
  if (!(ub_xml_top(x)->flags & UB_FRAME_WATCHED)) return;
  for (size_t i = 0; i < keys->selections.count && !x->run->stopped; i++) {
    const ub_selection *selection = &keys->selections.items[i];
    const ub_constraint *constraint = keys->scopes.items[selection->scope].constraint;
    for (uint32_t j = 0; j < constraint->field_count; j++) {
      if (!selects(x, &constraint->fields[j], selection->depth, attribute)) continue;
      ub_field *field = &keys->fields.items[selection->first_field + j];
      const char *fault = field_fault(x, constraint, field, !attribute, state);
      if (fault)
        ub_xml_invalid(x, "the field %v of %v %s", ub_xml_string(x, constraint->fields[j].source),
                       ub_xml_string(x, constraint->name), fault);
      set_field(x, field, fault ? UB_FIELD_BAD : state, text);
    }
  }
}

// Returns what it adds to the keys held.
static uint64_t add_reference(ub_xml *x, ub_references *references, ub_text key, ub_text text, ub_position position,
                              ub_text attribute) {
  ub_reference reference = {.position = position};
  size_t start = references->bytes.count;
  ub_buffer_add(x->heap, &references->bytes, key);
  reference.key_end = references->bytes.count;
  ub_buffer_add(x->heap, &references->bytes, text);
  reference.text_end = references->bytes.count;
  ub_xml_write_path(x, &references->bytes);
  if (attribute.length) ub_buffer_format(x->heap, &references->bytes, "/@%t", attribute);
  reference.path_end = references->bytes.count;
  ub_vec_push(x->heap, &references->list, reference);
  return hold_key(x, reference.path_end - start);
}

// The scope of a constraint on the same element as `scope`, or NULL.
static ub_key_scope *sibling_scope(const ub_keys *keys, ub_key_scope *scope, const ub_constraint *constraint) {
  ub_key_scope *other = scope;
  while (other > keys->scopes.items && other[-1].depth == scope->depth) other--;
  for (; other < keys->scopes.items + keys->scopes.count && other->depth == scope->depth; other++)
    if (other->constraint == constraint) return other;
  return NULL;
}

// Joins the fields of a selection into one key. False if one has no value.
static bool join_fields(ub_xml *x, const ub_selection *selection, ub_key_scope *scope) {
  ub_keys *keys = &x->keys;
  const ub_constraint *constraint = scope->constraint;
  keys->key.count = 0;
  for (uint32_t i = 0; i < constraint->field_count; i++) {
    const ub_field *field = &keys->fields.items[selection->first_field + i];
    if (field->state != UB_FIELD_TYPED) {
      scope->spoiled |= field->state == UB_FIELD_BAD;
      if (constraint->kind == UB_KEY && field->state != UB_FIELD_BAD && !(ub_xml_top(x)->flags & UB_FRAME_RECOVERING))
        ub_xml_invalid(x, "element %v needs a value for the field %v of the key %v", ub_frame_local(ub_xml_top(x)),
                       ub_xml_string(x, constraint->fields[i].source), ub_xml_string(x, constraint->name));
      return false;
    }
    if (i + 1 < constraint->field_count) ub_buffer_add(x->heap, &keys->key, ub_bytes_of(&field->key.count, 1));
    ub_buffer_add(x->heap, &keys->key, ub_buffer_text(&field->key));
  }
  return true;
}

// The values of a selection as a message shows them.
static ub_text show_fields(ub_xml *x, const ub_selection *selection, uint32_t count) {
  ub_keys *keys = &x->keys;
  keys->text.count = 0;
  for (uint32_t i = 0; i < count; i++)
    ub_buffer_format(x->heap, &keys->text, "%s\"%v\"", i ? ", " : "",
                     ub_buffer_text(&keys->fields.items[selection->first_field + i].text));
  return ub_buffer_text(&keys->text);
}

static void end_selection(ub_xml *x, const ub_selection *selection) {
  ub_key_scope *scope = &x->keys.scopes.items[selection->scope];
  const ub_constraint *constraint = scope->constraint;
  x->keys.held--;
  bool whole = !x->run->stopped && join_fields(x, selection, scope);
  release_fields(x, selection, constraint->field_count);
  if (!whole) return;
  ub_text key = ub_buffer_text(&x->keys.key);
  if (constraint->kind == UB_KEYREF) {
    const ub_key_scope *own = sibling_scope(&x->keys, scope, constraint->referred);
    if (!own || ub_symbols_find(&own->keys, key) == UB_NONE)
      scope->held += add_reference(x, &scope->references, key, show_fields(x, selection, constraint->field_count),
                                   selection->position, UB_TEXT(""));
  } else if (ub_symbols_add_new(x->heap, &scope->keys, key)) {
    scope->held += hold_key(x, key.length);
  } else {
    ub_xml_invalid(x, "the value %t has come before, but %v must be unique",
                   show_fields(x, selection, constraint->field_count), ub_xml_string(x, constraint->name));
  }
}

static ub_text reference_part(const ub_references *references, size_t start, size_t end) {
  return (ub_text){references->bytes.items + start, end - start};
}

static ub_text reference_key(const ub_references *references, size_t i) {
  return reference_part(references, i ? references->list.items[i - 1].path_end : 0, references->list.items[i].key_end);
}

static ub_problem *report_reference(ub_xml *x, const ub_references *references, size_t i, const char *format,
                                    ub_text name) {
  const ub_reference *reference = &references->list.items[i];
  ub_problem *problem = ub_run_report(x->run, UB_INVALID, reference->position, format,
                                      reference_part(references, reference->key_end, reference->text_end), name);
  problem->path.count = 0;
  ub_buffer_add(x->heap, &problem->path, reference_part(references, reference->text_end, reference->path_end));
  return problem;
}

static void check_references(ub_xml *x, ub_key_scope *scope) {
  const ub_key_scope *own = sibling_scope(&x->keys, scope, scope->constraint->referred);
  for (size_t i = 0; i < scope->references.list.count && !(own && own->spoiled) && !x->run->stopped; i++) {
    ub_text key = reference_key(&scope->references, i);
    uint32_t handed = ub_symbols_find(&scope->keys, key);
    if ((own && ub_symbols_find(&own->keys, key) != UB_NONE) ||
        (handed != UB_NONE && !scope->handed.items[handed].is_doubled))
      continue;
    ub_problem *problem = report_reference(x, &scope->references, i, "the value %t matches no key of %v",
                                           ub_xml_string(x, scope->constraint->referred->name));
    ub_buffer_format(x->heap, &problem->message, ", as %v demands", ub_xml_string(x, scope->constraint->name));
  }
}

// A keyref also sees the keys of elements within its own, unless two of them have the same and neither holds the other.
static void hand_up(ub_xml *x, const ub_key_scope *scope, ub_key_scope *to) {
  for (uint32_t i = 0; i < ub_symbols_count(&scope->keys) && !x->run->stopped; i++) {
    uint32_t number = ub_symbols_add(x->heap, &to->keys, ub_symbols_text(&scope->keys, i));
    if (number < to->handed.count) {
      to->handed.items[number].is_doubled = to->handed.items[number].first_scope < scope->serial;
    } else {
      ub_vec_push(x->heap, &to->handed, (ub_handed_key){scope->serial, false});
      to->held += hold_key(x, ub_symbols_text(&scope->keys, i).length);
    }
  }
}

static void free_scope(ub_xml *x, ub_key_scope *scope) {
  x->keys.held -= scope->held;
  x->keys.watching_all -= scope->constraint->any_name;
  ub_symbols_free(x->heap, &scope->keys);
  ub_vec_free(x->heap, &scope->handed);
  ub_vec_free(x->heap, &scope->references.list);
  ub_vec_free(x->heap, &scope->references.bytes);
}

void ub_keys_end_element(ub_xml *x) {
  ub_keys *keys = &x->keys;
  size_t first = keys->selections.count;
  while (first && keys->selections.items[first - 1].depth == x->frames.count) first--;
  for (size_t i = first; i < keys->selections.count; i++) end_selection(x, &keys->selections.items[i]);
  if (first < keys->selections.count) keys->field_count = keys->selections.items[first].first_field;
  keys->selections.count = first;
  for (first = keys->scopes.count; first && keys->scopes.items[first - 1].depth == x->frames.count;) first--;
  for (size_t i = first; i < keys->scopes.count; i++) {
    ub_key_scope *scope = &keys->scopes.items[i];
    if (scope->constraint->kind == UB_KEYREF) check_references(x, scope);
    for (size_t j = 0; j < first && scope->constraint->kind != UB_KEYREF && ub_symbols_count(&scope->keys); j++)
      if (keys->scopes.items[j].constraint->referred == scope->constraint) hand_up(x, scope, &keys->scopes.items[j]);
  }
  while (keys->scopes.count > first) free_scope(x, &keys->scopes.items[--keys->scopes.count]);
}

bool ub_keys_add_id(ub_xml *x, ub_text id) {
  if (!ub_symbols_add_new(x->heap, &x->keys.ids, id)) return false;
  hold_key(x, id.length);
  return true;
}

void ub_keys_refer_to_id(ub_xml *x, ub_text id, ub_position position, ub_text attribute) {
  if (ub_symbols_find(&x->keys.ids, id) == UB_NONE)
    add_reference(x, &x->keys.id_references, id, id, position, attribute);
}

void ub_keys_end_document(ub_xml *x) {
  const ub_references *references = &x->keys.id_references;
  for (size_t i = 0; i < references->list.count && !x->run->stopped; i++)
    if (ub_symbols_find(&x->keys.ids, reference_key(references, i)) == UB_NONE)
      ub_xml_set_found(
          x, report_reference(x, references, i, "the IDREF \"%v\" matches no ID in the document", UB_TEXT("")),
          reference_key(references, i));
}
