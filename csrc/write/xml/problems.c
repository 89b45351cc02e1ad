// The problems of data that would not show in its XML.
#include "write/xml/encoder.h"

#include "base/utf8.h"

static ub_problem *add_problem(ub_encoder *e, uint32_t place) {
  ub_data_problem *added = &e->overflow;
  if (e->problems.count <= e->limits.most[UB_LIMIT_PROBLEMS]) {
    ub_vec_push(e->heap, &e->problems, (ub_data_problem){0});
    added = ub_vec_last(&e->problems);
  }
  added->problem.message.count = added->problem.path.count = added->problem.expected.count = 0;
  added->problem.kind = UB_INVALID;
  added->place = place;
  return &added->problem;
}

ub_problem *ub_encoder_report(ub_encoder *e, uint32_t place, const char *format, ...) {
  ub_problem *problem = add_problem(e, place);
  va_list arguments;
  va_start(arguments, format);
  ub_buffer_vformat(e->heap, &problem->message, format, arguments);
  va_end(arguments);
  return problem;
}

ub_problem *ub_encoder_refuse_value(ub_encoder *e, const ub_datum *value, const char *format, ...) {
  const ub_serializer *out = &e->out;
  ub_problem *problem = add_problem(e, value->place);
  if (out->in_attribute) {
    ub_buffer_format(e->heap, &problem->message, "attribute %v: ", out->attribute);
    ub_buffer_format(e->heap, &problem->path, "/@%t", out->attribute);
  } else {
    ub_buffer_format(e->heap, &problem->message, "element %v: ", ub_vec_last(&out->tags)->name.local);
  }
  va_list arguments;
  va_start(arguments, format);
  ub_buffer_vformat(e->heap, &problem->message, format, arguments);
  va_end(arguments);
  return problem;
}

ub_text ub_datum_describe(const ub_encoder *e, const ub_datum *datum) {
  switch (datum->kind) {
  case UB_DATUM_BOOLEAN: return UB_TEXT("a boolean");
  case UB_DATUM_STRING: return UB_TEXT("a string");
  case UB_DATUM_OTHER: return datum->text;
  case UB_DATUM_NULL: return UB_TEXT("null");
  case UB_DATUM_RECORD: return e->data->is_lua ? UB_TEXT("a table with keys") : UB_TEXT("an object");
  case UB_DATUM_LIST: return UB_TEXT("a list");
  case UB_DATUM_GENERATOR: return UB_TEXT("a function");
  default: return UB_TEXT("a number");
  }
}

static ub_text without_mark(ub_text key) {
  return ub_text_after(key, key.length && (key.at[0] == '@' || key.at[0] == '#'));
}

// A key that lacks its @ or its namespace, or has one too many, is as near as can be.
static uint32_t distance(ub_text written, ub_text key) {
  ub_text uri, a = without_mark(written), b = without_mark(key);
  ub_split_expanded_name(a, &uri, &a);
  ub_split_expanded_name(b, &uri, &b);
  return ub_text_equal(a, b) ? 0 : ub_text_slips(a, b);
}

typedef struct {
  ub_text written, nearest;
  uint32_t least;
} hint;

static void offer(ub_encoder *e, ub_problem *problem, hint *h, ub_text key) {
  bool is_attribute = h->written.length && h->written.at[0] == '@';
  if (is_attribute == (key.length && key.at[0] == '@')) ub_problem_expect(e->heap, problem, key);
  uint32_t slips = distance(h->written, key);
  if (slips >= h->least) return;
  h->least = slips;
  h->nearest = key;
}

static void offer_keys(ub_encoder *e, ub_problem *problem, const ub_plan *plan, hint *h) {
  const ub_content *content = plan->content;
  for (uint32_t i = 0; i < content->attribute_count; i++)
    offer(e, problem, h, ub_slot_key(e->tables, content->attributes[i].slot));
  for (uint32_t i = 0; i < content->child_count; i++) {
    const ub_child *child = &content->children[i];
    if (!child->element || child->element->flags & UB_ABSTRACT) continue;
    ub_text key = ub_slot_key(e->tables, child->slot);
    if (ub_name_index_find(&plan->ranks, 0, key, false) == UB_RANK_LEAVES + i) offer(e, problem, h, key);
  }
  if (content->kind == UB_SIMPLE) offer(e, problem, h, UB_TEXT("#text"));
  if (content->kind == UB_MIXED) offer(e, problem, h, UB_TEXT("#content"));
}

void ub_encoder_refuse_key(ub_encoder *e, const ub_plan *plan, const ub_field *field, const char *wild_fault) {
  ub_text owner = e->out.tags.count ? ub_vec_last(&e->out.tags)->name.local : UB_TEXT("the data");
  if (!field->key.at || !ub_utf8_is_valid(field->key)) {
    ub_encoder_report(e, field->value.place, "%v has a key that is not a string of UTF-8", owner);
    return;
  }
  ub_problem *problem = ub_encoder_report(e, field->value.place, "the key \"%v\" is not allowed %s %v", field->key,
                                          e->out.tags.count ? "in" : "at the top of", owner);
  if (problem == &e->overflow.problem) return;
  ub_buffer_format(e->heap, &problem->path, "/%v", field->key);
  ub_problem_set_found(e->heap, problem, field->key);
  hint h = {.written = field->key, .least = UB_NONE};
  offer_keys(e, problem, plan, &h);
  if (h.nearest.at)
    ub_buffer_format(e->heap, &problem->message, "; did you mean %v?", h.nearest);
  else if (wild_fault && *wild_fault)
    ub_buffer_format(e->heap, &problem->message, ": %s", wild_fault);
  else
    ub_problem_list_expected(e->heap, problem);
}
