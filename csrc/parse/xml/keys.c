// An element's name finds the selectors that end in it, and these are matched backwards against the open elements. So
// the cost of an element does not grow with the constraints that have nothing to do with it.
#include "base/varint.h"
#include "parse/xml/xml.h"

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
// A field's buffer is used again, unless it has grown past this.
enum { KEPT_FIELD_BYTES = 256 };

static uint64_t hold(ub_xml *x, uint64_t count) {
  x->keys.held += count;
  if (x->keys.held > x->run->options.limits.most[UB_LIMIT_KEYS])
    ub_run_exceed(x->run, UB_LIMIT_KEYS, ub_xml_frame_position(x, ub_xml_top(x)));
  return count;
}

static uint64_t hold_key(ub_xml *x, size_t length) { return hold(x, 1 + length / KEY_BYTES); }

static size_t deeper_by(size_t depth, uint32_t levels) { return levels == UB_NONE ? SIZE_MAX : depth + levels; }

static void select_element(ub_xml *x, size_t scope) {
  ub_keys *keys = &x->keys;
  const ub_constraint *constraint = keys->scopes.items[scope].constraint;
  size_t depth = x->frames.count;
  ub_selection selection = {scope, depth, keys->field_count, deeper_by(depth, constraint->field_depth), {0, 0}};
  if (constraint->kind == UB_KEYREF) selection.position = ub_xml_frame_position(x, ub_xml_top(x));
  ub_vec_push(x->heap, &keys->selections, selection);
  for (uint32_t i = 0; i < constraint->field_count; i++) {
    if (keys->field_count == keys->fields.count) ub_vec_push(x->heap, &keys->fields, (ub_field){0});
    keys->fields.items[keys->field_count++].state = UB_FIELD_ABSENT;
  }
  hold(x, 1);
}

// There is room for the scope, and that is all zeros.
static void open_scope(ub_xml *x, const ub_constraint *constraint) {
  ub_keys *keys = &x->keys;
  ub_key_scope *scope = &keys->scopes.items[keys->scopes.count++];
  scope->constraint = constraint;
  scope->depth = x->frames.count;
  scope->serial = keys->scopes_opened++;
  scope->outer = keys->innermost[constraint->number];
  scope->referred = UB_NONE;
  scope->outer_watched_depth = keys->watched_depth;
  keys->innermost[constraint->number] = (uint32_t)keys->scopes.count - 1;
  size_t deepest = deeper_by(x->frames.count, constraint->wild_depth);
  if (constraint->wild_depth && deepest > keys->watched_depth) keys->watched_depth = deepest;
}

static void open_scopes(ub_xml *x, const ub_element *element) {
  ub_keys *keys = &x->keys;
  if (!keys->innermost) {
    keys->innermost = ub_new(x->heap, uint32_t, x->tables->constraint_count);
    memset(keys->innermost, 0xFF, x->tables->constraint_count * sizeof *keys->innermost);
  }
  size_t first = keys->scopes.count;
  if (first + element->constraint_count >= UB_NONE) ub_heap_fail(x->heap);
  ub_vec_reserve(x->heap, &keys->scopes, element->constraint_count);
  memset(keys->scopes.items + first, 0, element->constraint_count * sizeof *keys->scopes.items);
  for (uint32_t i = 0; i < element->constraint_count; i++) open_scope(x, element->constraints[i]);
  for (ub_key_scope *scope = keys->scopes.items + first; scope <= ub_vec_last(&keys->scopes); scope++) {
    const ub_constraint *referred = scope->constraint->referred;
    if (referred && keys->innermost[referred->number] >= first) scope->referred = keys->innermost[referred->number];
  }
}

static void find_selecting_scopes(ub_xml *x, const ub_selector_path *selectors) {
  ub_keys *keys = &x->keys;
  for (const ub_selector_path *link = selectors; link; link = link->next) {
    for (uint32_t i = keys->innermost[link->constraint->number]; i != UB_NONE; i = keys->scopes.items[i].outer)
      if (path_matches(x, link->path, keys->scopes.items[i].depth, NULL)) ub_vec_push(x->heap, &keys->selecting, i);
  }
}

static bool is_sorted(const ub_indexes *indexes) {
  for (size_t i = 1; i < indexes->count; i++)
    if (indexes->items[i - 1] > indexes->items[i]) return false;
  return true;
}

void ub_keys_start_element(ub_xml *x) {
  ub_keys *keys = &x->keys;
  ub_frame *frame = ub_xml_top(x);
  bool has_own = frame->element && frame->element->constraint_count;
  if (!has_own && !keys->scopes.count) return;
  uint32_t local = ub_frame_name(frame).local;
  const ub_name_in_paths *named = local == UB_NONE ? NULL : &x->tables->in_paths[local];
  if (!has_own && x->frames.count > keys->watched_depth && !(named && named->ends_element_path)) return;
  frame->flags |= UB_FRAME_WATCHED;
  if (has_own) open_scopes(x, frame->element);
  ub_indexes *selecting = &keys->selecting;
  selecting->count = 0;
  if (named) find_selecting_scopes(x, named->selectors);
  find_selecting_scopes(x, x->tables->any_in_paths.selectors);
  // Problems come in the order of the scopes, and two paths of one selector select an element once.
  if (!is_sorted(selecting)) ub_sort_indexes(selecting->items, selecting->count);
  for (size_t i = 0; i < selecting->count; i++)
    if (i == 0 || selecting->items[i] != selecting->items[i - 1]) select_element(x, selecting->items[i]);
}

static const char *field_problem(const ub_xml *x, const ub_constraint *constraint, const ub_field *field,
                                 bool of_element, ub_field_state state) {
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
  const ub_converter *converter = &x->run->converter;
  ub_convert_key(converter, &field->key);
  text = ub_text_trim(text);
  field->is_verbatim = !converter->is_list && converter->atoms.items->type->primitive <= UB_STRING &&
                       converter->atoms.items->text.at == text.at && field->key.count == text.length;
  if (!field->is_verbatim)
    ub_buffer_add(x->heap, &field->text, (ub_text){text.at, text.length < UB_SHOWN_ROOM ? text.length : UB_SHOWN_ROOM});
  if (field->key.count >= KEY_BYTES) field->held = hold(x, field->key.count / KEY_BYTES);
}

void ub_keys_take_field(ub_xml *x, const ub_name *attribute, ub_field_state state, ub_text text) {
  ub_keys *keys = &x->keys;
  if (!(ub_xml_top(x)->flags & UB_FRAME_WATCHED)) return;
  for (size_t i = 0; i < keys->selections.count && !x->run->stopped; i++) {
    const ub_selection *selection = &keys->selections.items[i];
    if (selection->deepest < x->frames.count) continue;
    const ub_constraint *constraint = keys->scopes.items[selection->scope].constraint;
    for (uint32_t j = 0; j < constraint->field_count; j++) {
      if (!selects(x, &constraint->fields[j], selection->depth, attribute)) continue;
      ub_field *field = &keys->fields.items[selection->first_field + j];
      const char *problem = field_problem(x, constraint, field, !attribute, state);
      if (problem)
        ub_xml_invalid(x, "the field %v of %v %s", ub_xml_string(x, constraint->fields[j].source),
                       ub_xml_string(x, constraint->name), problem);
      set_field(x, field, problem ? UB_FIELD_BAD : state, text);
    }
  }
}

// False if a field of the selection has no value.
static bool has_all_fields(ub_xml *x, const ub_field *fields, ub_key_scope *scope) {
  const ub_constraint *constraint = scope->constraint;
  for (uint32_t i = 0; i < constraint->field_count; i++) {
    if (fields[i].state == UB_FIELD_TYPED) continue;
    bool is_bad = fields[i].state == UB_FIELD_BAD;
    scope->spoiled |= is_bad;
    if (constraint->kind == UB_KEY && !is_bad && !(ub_xml_top(x)->flags & UB_FRAME_RECOVERING))
      ub_xml_invalid(x, "element %v needs a value for the field %v of the key %v", ub_frame_local(ub_xml_top(x)),
                     ub_xml_string(x, constraint->fields[i].source), ub_xml_string(x, constraint->name));
    return false;
  }
  return true;
}

// Joins the keys of some fields, or their texts: each but the last follows its length.
static ub_text join_fields(ub_xml *x, const ub_field *fields, uint32_t count, bool as_shown) {
  ub_buffer *joined = as_shown ? &x->keys.texts : &x->keys.key;
  joined->count = 0;
  for (uint32_t i = 0; i < count; i++) {
    ub_text part = ub_buffer_text(as_shown && !fields[i].is_verbatim ? &fields[i].text : &fields[i].key);
    if (count == 1) return part;
    if (i + 1 < count) ub_varint_add(x->heap, joined, part.length);
    ub_buffer_add(x->heap, joined, part);
  }
  return ub_buffer_text(joined);
}

// Joined texts as a message shows them.
static ub_text show_fields(ub_xml *x, ub_text joined, uint32_t count) {
  ub_buffer *message = &x->keys.message;
  const char *at = joined.at;
  message->count = 0;
  for (uint32_t i = 0; i < count; i++) {
    ub_text part = i + 1 < count ? ub_varint_take_text(&at) : ub_text_between(at, joined.at + joined.length);
    ub_buffer_format(x->heap, message, "%s\"%v\"", i ? ", " : "", part);
  }
  return ub_buffer_text(message);
}

// A reference's `shown` is empty if its key will do, and else a mark and the joined texts.
static ub_text texts_to_keep(ub_xml *x, const ub_field *fields, uint32_t count) {
  bool is_verbatim = true;
  for (uint32_t i = 0; i < count; i++) is_verbatim &= fields[i].is_verbatim;
  if (is_verbatim) return UB_TEXT("");
  ub_buffer *kept = &x->keys.message;
  kept->count = 0;
  ub_vec_push(x->heap, kept, '=');
  ub_buffer_add(x->heap, kept, join_fields(x, fields, count, true));
  return ub_buffer_text(kept);
}

static const ub_key_scope *referred_scope(const ub_keys *keys, const ub_key_scope *scope) {
  return scope->referred == UB_NONE ? NULL : &keys->scopes.items[scope->referred];
}

static void add_selection(ub_xml *x, const ub_selection *selection, const ub_field *fields, ub_key_scope *scope) {
  const ub_constraint *constraint = scope->constraint;
  uint32_t count = constraint->field_count;
  ub_text key = join_fields(x, fields, count, false);
  if (constraint->kind == UB_KEYREF) {
    const ub_key_scope *own = referred_scope(&x->keys, scope);
    if (own && ub_symbols_find(&own->keys, key) != UB_NONE) return;
    ub_reference reference = {key, texts_to_keep(x, fields, count), selection->position, UB_TEXT("")};
    scope->held += hold_key(x, ub_references_add(x, &scope->references, &reference));
  } else if (ub_symbols_add_new(x->heap, &scope->keys, key)) {
    scope->held += hold_key(x, key.length);
  } else {
    ub_xml_invalid(x, "the value %t has come before, but %v must be unique",
                   show_fields(x, join_fields(x, fields, count, true), count), ub_xml_string(x, constraint->name));
  }
}

static void end_selection(ub_xml *x, const ub_selection *selection) {
  ub_key_scope *scope = &x->keys.scopes.items[selection->scope];
  uint32_t count = scope->constraint->field_count;
  ub_field *fields = count ? &x->keys.fields.items[selection->first_field] : NULL;
  x->keys.held--;
  for (uint32_t i = 0; i < count; i++) x->keys.held -= fields[i].held;
  if (!x->run->stopped && has_all_fields(x, fields, scope)) add_selection(x, selection, fields, scope);
  for (uint32_t i = 0; i < count; i++) {
    if (fields[i].held > KEPT_FIELD_BYTES / KEY_BYTES) ub_vec_free(x->heap, &fields[i].key);
    fields[i].held = 0;
  }
}

static bool has_key(const ub_key_scope *own, const ub_key_scope *keyref, ub_text key) {
  if (own && ub_symbols_find(&own->keys, key) != UB_NONE) return true;
  uint32_t handed = ub_symbols_find(&keyref->keys, key);
  return handed != UB_NONE && !keyref->handed.items[handed].is_doubled;
}

static void check_references(ub_xml *x, const ub_key_scope *scope) {
  const ub_constraint *constraint = scope->constraint;
  const ub_key_scope *own = referred_scope(&x->keys, scope);
  if (own && own->spoiled) return;
  ub_reference_reader reader = {.references = &scope->references};
  while (!x->run->stopped && ub_references_next(&reader)) {
    const ub_reference *reference = &reader.reference;
    if (has_key(own, scope, reference->key)) continue;
    ub_text joined = reference->shown.length ? ub_text_after(reference->shown, 1) : reference->key;
    ub_problem *problem = ub_references_report(x, &reader, "the value %t matches no key of %v",
                                               show_fields(x, joined, constraint->field_count),
                                               ub_xml_string(x, constraint->referred->name));
    ub_buffer_format(x->heap, &problem->message, ", as %v demands", ub_xml_string(x, constraint->name));
  }
  ub_vec_free(x->heap, &reader.steps);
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

static void hand_up_to_all(ub_xml *x, const ub_key_scope *scope) {
  ub_key_scope *scopes = x->keys.scopes.items;
  for (const ub_constraint *keyref = scope->constraint->first_referrer; keyref; keyref = keyref->next_referrer)
    for (uint32_t i = x->keys.innermost[keyref->number]; i != UB_NONE; i = scopes[i].outer)
      if (scopes[i].depth < scope->depth) hand_up(x, scope, &scopes[i]);
}

static void close_scope(ub_xml *x, ub_key_scope *scope) {
  x->keys.held -= scope->held;
  x->keys.watched_depth = scope->outer_watched_depth;
  x->keys.innermost[scope->constraint->number] = scope->outer;
  if (!scope->keys.buckets && !scope->references.bytes.items) return;
  ub_symbols_free(x->heap, &scope->keys);
  ub_vec_free(x->heap, &scope->handed);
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
    if (scope->constraint->kind == UB_KEYREF)
      check_references(x, scope);
    else if (ub_symbols_count(&scope->keys))
      hand_up_to_all(x, scope);
  }
  while (keys->scopes.count > first) close_scope(x, &keys->scopes.items[--keys->scopes.count]);
}

bool ub_keys_add_id(ub_xml *x, ub_text id) {
  if (!ub_symbols_add_new(x->heap, &x->keys.ids, id)) return false;
  hold_key(x, id.length);
  return true;
}

bool ub_keys_has_id(const ub_xml *x, ub_text id) { return ub_symbols_find(&x->keys.ids, id) != UB_NONE; }

void ub_keys_await_id(ub_xml *x, ub_text id, ub_position position, ub_text attribute) {
  ub_reference reference = {id, UB_TEXT(""), position, attribute};
  hold_key(x, ub_references_add(x, &x->keys.id_references, &reference));
}

void ub_keys_end_document(ub_xml *x) {
  ub_reference_reader reader = {.references = &x->keys.id_references};
  while (!x->run->stopped && ub_references_next(&reader)) {
    ub_text id = reader.reference.key;
    if (ub_keys_has_id(x, id)) continue;
    ub_problem *problem =
        ub_references_report(x, &reader, "the IDREF \"%v\" matches no ID in the document", id, UB_TEXT(""));
    ub_xml_set_found(x, problem, id);
  }
}
