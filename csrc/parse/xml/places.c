// Where the parser is in a document, and other things that problems say.
#include "parse/xml/siblings.h"

void ub_xml_pin(ub_xml *x) {
  const ub_frame *last = &x->frames.items[x->pinned - 1];
  size_t capacity = x->tags.capacity, first = x->pinned;
  x->tags.count = last->tag_start + last->tag.length;
  for (; x->pinned < x->frames.count; x->pinned++) {
    ub_frame *frame = &x->frames.items[x->pinned];
    frame->position = ub_intake_locate(&x->run->intake, frame->offset);
    frame->flags &= ~(uint32_t)UB_FRAME_PLAIN;
    frame->tag_start = x->tags.count;
    ub_buffer_add(x->heap, &x->tags, frame->tag);
  }
  if (x->pinned > first) ub_buffer_pad(x->heap, &x->tags);
  for (size_t i = x->tags.capacity == capacity ? first : 1; i < x->pinned; i++)
    x->frames.items[i].tag.at = x->tags.items + x->frames.items[i].tag_start;
}

ub_position ub_xml_frame_position(ub_xml *x, const ub_frame *frame) {
  return frame < x->frames.items + x->pinned ? frame->position : ub_intake_locate(&x->run->intake, frame->offset);
}

ub_text ub_frame_local(const ub_frame *frame) {
  const char *colon = memchr(frame->tag.at, ':', frame->tag.length);
  return colon ? ub_text_after(frame->tag, (size_t)(colon + 1 - frame->tag.at)) : frame->tag;
}

// A document can invent names without end, so past a few thousand they are not numbered.
uint32_t ub_xml_sibling_index(ub_xml *x, size_t depth, ub_text local) {
  enum { MOST_NAMES = 16384 };
  x->scratch.count = 0;
  ub_buffer_add(x->heap, &x->scratch, ub_bytes_of(&depth, 1));
  ub_buffer_add(x->heap, &x->scratch, local);
  ub_text key = ub_buffer_text(&x->scratch);
  uint32_t name = x->sibling_counts.count < MOST_NAMES ? ub_symbols_add(x->heap, &x->sibling_names, key)
                                                       : ub_symbols_find(&x->sibling_names, key);
  if (name == x->sibling_counts.count) ub_vec_push(x->heap, &x->sibling_counts, (ub_sibling_count){0});
  return name;
}

uint64_t ub_xml_frame_number(const ub_xml *x, const ub_frame *frame) {
  if (!frame->child || frame->child->wildcard) return frame->number;
  return frame->child->ordinal ? x->ordinals.items[frame[-1].ordinals + frame->child->ordinal] : 0;
}

// Every problem has a path, so its size must not grow with the document's depth or its names.
void ub_xml_write_steps(ub_heap *heap, ub_buffer *path, ub_step_getter *get_step, const void *steps, size_t count) {
  enum { FIRST_STEPS = 100, LAST_STEPS = 20 };
  for (size_t i = 0; i < count; i++) {
    if (i >= FIRST_STEPS && i + LAST_STEPS < count) {
      ub_buffer_add(heap, path, UB_TEXT("/..."));
      i = count - LAST_STEPS;
    }
    ub_path_step step = get_step(steps, i);
    ub_buffer_format(heap, path, step.number ? "/%v[%u]" : "/%v", step.local, step.number);
  }
}

static ub_path_step open_step(const void *xml, size_t index) {
  const ub_xml *x = xml;
  const ub_frame *frame = &x->frames.items[index + 1];
  return (ub_path_step){ub_frame_local(frame), ub_xml_frame_number(x, frame)};
}

void ub_xml_place(ub_run *run, ub_problem *problem) {
  const ub_xml *x = run->state;
  const ub_frame *frame = ub_xml_top(x);
  ub_xml_write_steps(x->heap, &problem->path, open_step, x, x->frames.count - 1);
  while (!frame->element && frame > x->frames.items) frame--;
  bool by_content = frame->content && (frame->content->kind == UB_ELEMENTS || frame->content->kind == UB_MIXED);
  if (by_content || frame->element)
    problem->rule = ub_xml_string(x, by_content ? frame->content->rule : frame->element->rule);
}

ub_problem *ub_xml_invalid_at(ub_xml *x, uint64_t offset, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  ub_problem *problem =
      ub_run_vreport(x->run, UB_INVALID, ub_intake_locate(&x->run->intake, offset), format, arguments);
  va_end(arguments);
  return problem;
}

ub_problem *ub_xml_invalid(ub_xml *x, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  ub_problem *problem = ub_run_vreport(x->run, UB_INVALID, ub_xml_frame_position(x, ub_xml_top(x)), format, arguments);
  va_end(arguments);
  return problem;
}

void ub_xml_set_found(ub_xml *x, ub_problem *problem, ub_text found) {
  if (problem != &x->run->overflow) ub_problem_set_found(x->heap, problem, found);
}

void ub_xml_write_namespace(ub_xml *x, ub_buffer *message, ub_text uri) {
  ub_buffer_format(x->heap, message, uri.length ? "the namespace %v" : "no namespace", uri);
}

uint32_t ub_xml_name_distance(const ub_xml *x, const ub_xml_name *written, ub_name meant) {
  ub_text local = ub_xml_string(x, meant.local);
  if (ub_text_equal(written->local, local)) return 0;
  uint32_t slips = ub_text_equal_any_case(written->local, local) ? 0 : ub_text_slips(written->local, local);
  return slips == UB_NONE ? slips : slips + 1;
}

void ub_xml_hint_name(ub_xml *x, ub_problem *problem, const ub_xml_name *written, ub_name meant) {
  uint32_t distance = ub_xml_name_distance(x, written, meant);
  if (distance) {
    ub_buffer_format(x->heap, &problem->message, "; did you mean %v?%s", ub_xml_string(x, meant.local),
                     distance == 1 ? " (letter case matters)" : "");
    return;
  }
  ub_buffer_format(x->heap, &problem->message, ": it is in ");
  ub_xml_write_namespace(x, &problem->message, written->uri);
  ub_buffer_format(x->heap, &problem->message, ", but must be in ");
  ub_xml_write_namespace(x, &problem->message, ub_xml_string(x, meant.ns));
}
