#include "base/varint.h"
#include "parse/xml/xml.h"

// A name of the grammar is kept as its number plus one, and any other as 0 and its text.
static void add_step(ub_xml *x, ub_buffer *bytes, const ub_frame *frame) {
  ub_varint_add(x->heap, bytes, frame->element ? (uint64_t)frame->element->name.local + 1 : 0);
  if (!frame->element) ub_varint_add_text(x->heap, bytes, ub_frame_local(frame));
  ub_varint_add(x->heap, bytes, ub_xml_frame_number(x, frame));
}

static ub_path_step take_step(const ub_xml *x, const char **at) {
  uint64_t name = ub_varint_take(at);
  ub_path_step step = {.local = name ? ub_xml_string(x, (uint32_t)(name - 1)) : ub_varint_take_text(at)};
  step.number = ub_varint_take(at);
  return step;
}

// An element that is open now, and started before the last reference's, was around that too.
static ub_text new_steps(ub_xml *x, const ub_references *references) {
  size_t first = x->frames.count;
  while (first > 1 && x->frames.items[first - 1].offset >= references->last_offset) first--;
  x->scratch.count = 0;
  ub_varint_add(x->heap, &x->scratch, first - 1);
  for (size_t i = first; i < x->frames.count; i++) add_step(x, &x->scratch, &x->frames.items[i]);
  return ub_buffer_text(&x->scratch);
}

size_t ub_references_add(ub_xml *x, ub_references *references, const ub_reference *reference) {
  ub_buffer *bytes = &references->bytes;
  size_t start = bytes->count;
  ub_varint_add_text(x->heap, bytes, reference->key);
  ub_varint_add_text(x->heap, bytes, reference->shown);
  ub_varint_add(x->heap, bytes, reference->position.line);
  ub_varint_add(x->heap, bytes, reference->position.column);
  ub_varint_add_text(x->heap, bytes, reference->attribute);
  ub_varint_add_text(x->heap, bytes, new_steps(x, references));
  references->last_offset = ub_xml_top(x)->offset;
  return bytes->count - start;
}

// Reads the reference at `*place`, and moves that past it. Returns the bytes of its steps.
static ub_text take_reference(const ub_references *references, size_t *place, ub_reference *reference) {
  const char *at = references->bytes.items + *place;
  reference->key = ub_varint_take_text(&at);
  reference->shown = ub_varint_take_text(&at);
  reference->position.line = ub_varint_take(&at);
  reference->position.column = ub_varint_take(&at);
  reference->attribute = ub_varint_take_text(&at);
  ub_text steps = ub_varint_take_text(&at);
  *place = (size_t)(at - references->bytes.items);
  return steps;
}

bool ub_references_next(ub_reference_reader *reader) {
  if (reader->next == reader->references->bytes.count) return false;
  take_reference(reader->references, &reader->next, &reader->reference);
  return true;
}

// Paths are put together only when one is needed.
static void replay_steps(ub_xml *x, ub_reference_reader *reader) {
  while (reader->replayed < reader->next) {
    ub_reference skipped;
    ub_text steps = take_reference(reader->references, &reader->replayed, &skipped);
    const char *at = steps.at;
    reader->steps.count = (size_t)ub_varint_take(&at);
    while (at < steps.at + steps.length) ub_vec_push(x->heap, &reader->steps, take_step(x, &at));
  }
}

static ub_path_step replayed_step(const void *reader, size_t index) {
  return ((const ub_reference_reader *)reader)->steps.items[index];
}

ub_problem *ub_references_report(ub_xml *x, ub_reference_reader *reader, const char *format, ub_text first,
                                 ub_text second) {
  const ub_reference *reference = &reader->reference;
  ub_problem *problem = ub_run_report(x->run, UB_INVALID, reference->position, format, first, second);
  replay_steps(x, reader);
  problem->path.count = 0;
  ub_xml_write_steps(x->heap, &problem->path, replayed_step, reader, reader->steps.count);
  if (reference->attribute.length) ub_buffer_format(x->heap, &problem->path, "/@%t", reference->attribute);
  return problem;
}
