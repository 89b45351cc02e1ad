// The encoder's walk through the data.
#include "write/xml/encoder.h"

#include <stdlib.h>

// So much text is checked at a time, while it is still in the nearest caches.
enum { CHUNK_SIZE = 65536 };

static const ub_plan *plan_of(ub_encoder *e, const ub_content *content) {
  size_t number = (size_t)(content - e->tables->xml->contents);
  while (e->plans.count <= number) ub_vec_push(e->heap, &e->plans, NULL);
  if (!e->plans.items[number]) e->plans.items[number] = ub_plan_make(&e->out, e->tables, content);
  return e->plans.items[number];
}

// `content` is NULL if it is not checked. Its fields are those from `first_field` on.
static ub_level *push_level(ub_encoder *e, const ub_content *content, size_t first_field) {
  ub_level level = {.plan = plan_of(e, content ? content : e->tables->xml->any_type),
                    .first_field = first_field,
                    .first_stretch = e->stretches.count,
                    .next_stretch = e->stretches.count,
                    .first_counter_state = e->counter_states.count,
                    .held = e->data->held,
                    .is_skipped = !content};
  if (level.plan->needs_machine) {
    const ub_machine *machine = &level.plan->content->machine;
    level.state = machine->states;
    if (level.plan->content->is_counted) ub_counter_states_start(e->heap, &e->counter_states, machine);
  }
  ub_vec_push(e->heap, &e->levels, level);
  return ub_vec_last(&e->levels);
}

static void close_level(ub_encoder *e) {
  const ub_level *level = &e->levels.items[--e->levels.count];
  e->fields.count = level->first_field;
  e->stretches.count = level->first_stretch;
  e->counter_states.count = level->first_counter_state;
  if (e->judge.tables) ub_judge_leave(&e->judge, e->levels.count);
  if (!e->levels.count) return;
  if (level->indents && level->has_children) ub_serializer_line(&e->out, e->levels.count - 1);
  ub_serializer_end_element(&e->out);
}

static bool is_attribute_key(ub_text key) { return key.at && key.length && key.at[0] == '@'; }

static uint32_t rank_of(ub_encoder *e, const ub_level *level, const ub_field *field) {
  uint32_t rank = field->key.at ? ub_name_index_find(&level->plan->ranks, 0, field->key, false) : UB_NONE;
  if (rank != UB_NONE) return rank;
  if (is_attribute_key(field->key)) return ub_text_is(field->key, "@xsi:type") ? UB_RANK_TYPE : UB_RANK_WILD_ATTRIBUTE;
  ub_target target;
  uint32_t leaf = 0;
  return ub_encoder_wild_child(e, level, field->key, false, &target, &leaf) ? UB_RANK_UNKNOWN : UB_RANK_LEAVES + leaf;
}

// Where the grammar leaves the order open, it is that of the data's text, or else that of the keys' bytes.
static int compare_fields(const void *first, const void *second) {
  const ub_field *a = first, *b = second;
  if (a->rank != b->rank) return a->rank < b->rank ? -1 : 1;
  if (a->value.place != b->value.place) return a->value.place < b->value.place ? -1 : 1;
  size_t shared = a->key.length < b->key.length ? a->key.length : b->key.length;
  int order = shared ? memcmp(a->key.at, b->key.at, shared) : 0;
  return order ? order : ub_order_of(a->key.length, b->key.length);
}

static void sort_fields(ub_field *fields, size_t count) {
  enum { FEW = 16 };
  if (count > FEW) {
    qsort(fields, count, sizeof *fields, compare_fields);
    return;
  }
  for (size_t i = 1; i < count; i++) {
    ub_field field = fields[i];
    size_t place = i;
    for (; place && compare_fields(&fields[place - 1], &field) > 0; place--) fields[place] = fields[place - 1];
    fields[place] = field;
  }
}

static void write_attribute(ub_encoder *e, ub_level *level, const ub_field *field) {
  ub_written_name name;
  const ub_attribute *declared = NULL;
  if (field->rank == UB_RANK_WILD_ATTRIBUTE) {
    const char *fault = ub_encoder_wild_attribute(e, level, field->key, &name, &declared);
    if (fault) ub_encoder_refuse_key(e, level->plan, field, fault);
    if (fault) return;
  } else {
    name = level->plan->attributes[field->rank - UB_RANK_ATTRIBUTES];
    declared = level->plan->content->attributes[field->rank - UB_RANK_ATTRIBUTES].attribute;
  }
  if (declared && declared->flags & UB_INHERITABLE && e->judge.tables) ub_encoder_hand_down(e, declared, &field->value);
  ub_serializer_start_attribute(&e->out, name, field->value.place);
  ub_encoder_write_value(e, declared ? declared->type : NULL, &field->value);
  ub_serializer_end_attribute(&e->out);
  if (name.uri == UB_XML_NAMESPACE && ub_text_is(name.local, "space") && field->value.kind == UB_DATUM_STRING &&
      ub_text_is(field->value.text, "preserve"))
    level->indents = false;
}

static bool has_default(const ub_target *target) {
  return target->content && target->element && target->element->value_constraint.text.length;
}

// An element without text has its default. A blank keeps it empty, if the type drops blanks.
static void keep_empty(ub_encoder *e, const ub_element *element, const ub_type *type, const ub_datum *value) {
  ub_converter *converter = &e->speller.converter;
  if (type && ub_convert(converter, type, UB_TEXT(" ")) &&
      (!converter->atoms.count || !converter->atoms.items->text.length))
    ub_serializer_text(&e->out, UB_TEXT(" "));
  else
    ub_encoder_refuse_value(e, value, "an empty value would be read as \"%v\", which the schema fills in",
                            element->value_constraint.text);
}

// Writes what stands for an element's text, or for its being nil.
static void write_text(ub_encoder *e, const ub_target *target, const ub_datum *value) {
  const ub_content *content = target->content;
  size_t problem_count = e->problems.count;
  if (value->kind == UB_DATUM_NULL) {
    ub_serializer_nil(&e->out, value->place);
    return;
  }
  bool holds_text = !content || (content->kind != UB_EMPTY && content->kind != UB_ELEMENTS);
  if (holds_text)
    ub_encoder_write_value(e, content ? content->value : NULL, value);
  else if (value->kind != UB_DATUM_STRING || value->text.length)
    ub_encoder_refuse_value(e, value, "it holds no text, so expected %t, not %t",
                            ub_datum_describe(e, &(ub_datum){.kind = UB_DATUM_RECORD}), ub_datum_describe(e, value));
  bool is_empty = e->out.in_tag && e->problems.count == problem_count;
  if (is_empty && content && has_default(target)) keep_empty(e, target->element, content->value, value);
}

static void refuse_unknown(ub_encoder *e, const ub_level *level) {
  for (size_t i = level->first_field; i < e->fields.count; i++) {
    const ub_field *field = &e->fields.items[i];
    ub_target target;
    uint32_t leaf = 0;
    if (field->rank != UB_RANK_UNKNOWN) continue;
    ub_encoder_refuse_key(e, level->plan, field, ub_encoder_wild_child(e, level, field->key, false, &target, &leaf));
  }
}

// `index` is the field #content, and the fields after it are children too.
static void order_content(ub_encoder *e, ub_level *level, size_t index) {
  ub_field field = e->fields.items[index];
  uint32_t next_rank = index + 1 < e->fields.count ? e->fields.items[index + 1].rank : UB_RANK_UNKNOWN;
  if (next_rank == UB_RANK_CONTENT)
    ub_encoder_refuse_value(e, &field.value, "it has the key \"%v\" twice", field.key);
  else if (next_rank != UB_RANK_UNKNOWN)
    ub_encoder_refuse_value(e, &field.value, "it has #content, so %v must be in that list too",
                            e->fields.items[index + 1].key);
  if (ub_datum_is_list(&field.value))
    ub_vec_push(e->heap, &e->stretches, (ub_stretch){(uint32_t)index, UB_NONE, UINT64_MAX});
  else if (!ub_encoder_is_empty_table(e, &field.value))
    ub_encoder_refuse_value(e, &field.value, "#content must be a list, not %t", ub_datum_describe(e, &field.value));
  e->fields.items[index].is_single = false;
  level->indents &= level->plan->content->kind == UB_ELEMENTS;
}

// Writes the attributes and the text of the sorted fields, and gives the first field that is left.
static size_t write_own_fields(ub_encoder *e, ub_level *level, const ub_target *target) {
  size_t i = level->first_field;
  for (uint32_t last_rank = UB_NONE; i < e->fields.count && e->fields.items[i].rank <= UB_RANK_TEXT; i++) {
    ub_field field = e->fields.items[i];
    if (field.rank == last_rank && field.rank != UB_RANK_WILD_ATTRIBUTE)
      ub_encoder_refuse_value(e, &field.value, "it has the key \"%v\" twice", field.key);
    else if (field.rank == UB_RANK_TEXT)
      write_text(e, target, &field.value);
    else if (field.rank != UB_RANK_TYPE)
      write_attribute(e, level, &field);
    last_rank = field.rank;
    level->indents &= field.rank != UB_RANK_TEXT;
  }
  return i;
}

// The content that an element is written as: its declaration's, unless the fields from `first` on choose another.
static const ub_content *choose_content(ub_encoder *e, const ub_target *target, size_t first) {
  for (size_t i = first; i < e->fields.count; i++) {
    if (!e->fields.items[i].key.at || !ub_text_is(e->fields.items[i].key, "@xsi:type")) continue;
    ub_datum value = e->fields.items[i].value;
    return ub_encoder_choose_type(e, target->content, &value);
  }
  return target->content;
}

static void open_record(ub_encoder *e, ub_target *target, const ub_datum *record) {
  size_t first = e->fields.count;
  bool may_indent = ub_vec_last(&e->levels)->indents;
  e->data->read_fields(e->data, record, e->heap, &e->fields);
  target->content = ub_encoder_choose_alternative(e, target, first);
  target->content = choose_content(e, target, first);
  ub_level *level = push_level(e, target->content, first);
  level->indents = may_indent && level->plan->content->kind != UB_MIXED;
  for (size_t i = first; i < e->fields.count; i++) e->fields.items[i].rank = rank_of(e, level, &e->fields.items[i]);
  if (e->fields.count > first + 1) sort_fields(e->fields.items + first, e->fields.count - first);
  const ub_content *content = level->plan->content;
  bool is_empty_list = e->fields.count == first && !content->is_table && ub_type_may_be_list(content->value);
  if (is_empty_list) write_text(e, target, record);
  if (e->judge.tables) ub_encoder_hand_down_defaults(e, content);
  size_t next = write_own_fields(e, level, target);
  if (next == e->fields.count) return;
  bool has_text = next > first && e->fields.items[next - 1].rank == UB_RANK_TEXT;
  if (e->fields.items[next].rank == UB_RANK_CONTENT && !has_text && has_default(target))
    level->defaulted = target->element;
  if (ub_vec_last(&e->fields)->rank == UB_RANK_UNKNOWN) refuse_unknown(e, level);
  if (e->fields.items[next].rank == UB_RANK_CONTENT)
    order_content(e, level, next);
  else
    ub_encoder_order(e, level, next);
  level->held = e->data->held;
}

static void write_element(ub_encoder *e, const ub_field *field, uint32_t leaf) {
  ub_level *parent = ub_vec_last(&e->levels);
  ub_target target;
  if (!ub_encoder_place_child(e, parent, field, leaf, &target)) return;
  parent->has_children = true;
  if (parent->indents && e->levels.count > 1) ub_serializer_line(&e->out, e->levels.count - 1);
  if (field->value.place != UB_NONE) ub_serializer_mark(&e->out, field->value.place);
  ub_serializer_start_element(&e->out, target.name);
  if (field->value.kind == UB_DATUM_RECORD) {
    open_record(e, &target, &field->value);
    return;
  }
  target.content = ub_encoder_choose_alternative(e, &target, e->fields.count);
  write_text(e, &target, &field->value);
  if (e->problems.count)
    push_level(e, NULL, e->fields.count); // the element stays open until its problem has been placed
  else
    ub_serializer_end_element(&e->out);
}

// The one field of a record. False if it is no such record.
static bool read_only_field(ub_encoder *e, const ub_datum *record, ub_field *field) {
  size_t first = e->fields.count;
  if (record->kind == UB_DATUM_RECORD) e->data->read_fields(e->data, record, e->heap, &e->fields);
  bool is_one = e->fields.count == first + 1;
  if (is_one) *field = e->fields.items[first];
  e->fields.count = first;
  return is_one;
}

static void write_content_item(ub_encoder *e, const ub_datum *item) {
  ub_field field;
  if (ub_datum_is_atom(item))
    ub_encoder_write_value(e, NULL, item);
  else if (read_only_field(e, item, &field))
    write_element(e, &field, UB_NONE);
  else
    ub_encoder_refuse_value(e, item, "an item of #content must be text, or %s with one key",
                            e->data->is_lua ? "a table" : "an object");
}

// Writes the next child of the innermost element, or its end. False if it has to wait for an item.
static bool step(ub_encoder *e) {
  ub_level *level = ub_vec_last(&e->levels);
  if (level->next_stretch == e->stretches.count) {
    if (level->defaulted && e->out.in_tag)
      keep_empty(e, level->defaulted, level->plan->content->value, &ub_vec_last(&e->fields)->value);
    level->defaulted = NULL;
    if (!e->problems.count) close_level(e);
    return true;
  }
  if (e->data->held != level->held) e->data->release(e->data, level->held);
  ub_stretch *stretch = &e->stretches.items[level->next_stretch];
  ub_field child = e->fields.items[stretch->key];
  if (!child.is_single) {
    ub_item_status status = e->data->read_item(e->data, &e->fields.items[stretch->key].value, &child.value, true);
    level->next_stretch += status == UB_ITEM_NONE;
    if (status != UB_ITEM_READ) return status == UB_ITEM_NONE;
  }
  level->next_stretch += --stretch->count == 0;
  if (child.rank == UB_RANK_CONTENT)
    write_content_item(e, &child.value);
  else
    write_element(e, &child, stretch->leaf);
  return true;
}

void ub_encoder_open(ub_encoder *e) {
  e->out.heap = e->speller.converter.heap = e->orderer.heap = e->heap;
  ub_serializer_open(&e->out);
  if (e->tables->test_program) ub_judge_open(&e->judge, e->tables, &e->limits, e->heap->host);
}

void ub_encoder_start(ub_encoder *e, ub_datum document) {
  ub_field root;
  bool has_root = read_only_field(e, &document, &root);
  push_level(e, e->tables->xml->document, 0)->indents = e->indents;
  ub_buffer_add(e->heap, &e->out.text, UB_TEXT(UB_XML_DECLARATION));
  if (!has_root) {
    ub_encoder_report(e, document.place, "the data must be %s with one key, which is the name of the root",
                      e->data->is_lua ? "a table" : "an object");
    return;
  }
  root.rank = UB_RANK_LEAVES;
  root.is_single = true;
  ub_vec_push(e->heap, &e->fields, root);
  ub_vec_push(e->heap, &e->stretches, (ub_stretch){0, UB_NONE, 1});
}

// The end of the root stays for the last text, and a start tag until it is known whether its element is empty.
// The parser is shown at once what is too deep.
static bool has_chunk(const ub_encoder *e) {
  const ub_serializer *out = &e->out;
  if (out->tags.count > e->limits.most[UB_LIMIT_DEPTH]) return out->text.count > 0;
  return out->text.count >= CHUNK_SIZE && out->tags.count && !out->in_tag;
}

ub_encoder_status ub_encoder_advance(ub_encoder *e) {
  ub_judge_set_host(&e->judge, e->heap->host);
  while (e->levels.count) {
    if (UB_UNLIKELY(e->data->is_full)) {
      e->problems.count = 0;
      ub_encoder_report(e, UB_NONE, "the open tables have too many keys in all; does a table hold itself?")->kind =
          UB_LIMIT;
    }
    if (e->problems.count || has_chunk(e)) return UB_ENCODER_HAS_TEXT;
    if (!step(e)) return UB_ENCODER_WAITS;
  }
  ub_vec_push(e->heap, &e->out.text, '\n');
  return UB_ENCODER_DONE;
}
