// Text inside an element, and its end.
#include "parse/xml/assertions.h"
#include "parse/xml/layout.h"

enum { STRAY_TEXT_KEPT = 200 };

static bool holds_no_text(const ub_frame *frame) {
  return frame->content &&
         (frame->flags & UB_FRAME_NIL || frame->content->kind == UB_EMPTY || frame->content->kind == UB_ELEMENTS);
}

// Keeps the start of text that may not be there, to report it once however it was cut into pieces.
static void note_stray_text(ub_xml *x, const ub_frame *frame, const ub_xml_token *token) {
  ub_text text = token->text;
  if (!x->text.count) {
    bool allows_blanks = frame->content->kind == UB_ELEMENTS && !(frame->flags & UB_FRAME_NIL);
    size_t blanks = 0;
    while (allows_blanks && blanks < text.length && (uint8_t)text.at[blanks] <= ' ') blanks++;
    text = ub_text_after(text, blanks);
    if (!text.length) return;
    bool in_place = !x->scanner.expansions.count && token->offset + token->text.length == x->scanner.offset;
    x->text_position =
        ub_intake_locate(&x->run->intake, token->offset + (in_place ? (uint64_t)(text.at - token->text.at) : 0));
  }
  for (size_t i = 0; i < text.length && (x->text.count < STRAY_TEXT_KEPT || (text.at[i] & 0xC0) == 0x80); i++)
    ub_vec_push(x->heap, &x->text, text.at[i]);
}

void ub_xml_text(ub_xml *x, const ub_xml_token *token) {
  const ub_frame *frame = ub_xml_top(x);
  if (holds_no_text(frame)) {
    note_stray_text(x, frame, token);
    return;
  }
  if (!x->text_length) x->text_offset = token->offset;
  x->text_length += token->text.length;
  if (x->text_length + (frame->content ? x->interrupted.count : 0) >
      x->run->options.limits.most[UB_LIMIT_VALUE_LENGTH]) {
    ub_run_exceed(x->run, UB_LIMIT_VALUE_LENGTH, ub_xml_frame_position(x, frame));
    return;
  }
  bool checked =
      frame->content && (frame->content->kind == UB_SIMPLE || (frame->element && frame->element->flags & UB_FIXED));
  if (x->building || checked) ub_buffer_add(x->heap, &x->text, token->text);
}

static void report_stray_text(ub_xml *x, ub_frame *frame) {
  ub_text text = ub_text_trim(ub_buffer_text(&x->text));
  bool must_be_empty = frame->flags & UB_FRAME_NIL || frame->content->kind == UB_EMPTY;
  if (must_be_empty && frame->flags & UB_FRAME_SPOILED) return;
  frame->flags |= must_be_empty ? UB_FRAME_SPOILED : 0;
  const char *reason = frame->flags & UB_FRAME_NIL ? "is nil"
                       : must_be_empty             ? "must be empty"
                                                   : "may hold only elements";
  ub_problem *problem =
      text.length ? ub_run_report(x->run, UB_INVALID, x->text_position, "the text \"%v\" is not expected here", text)
                  : ub_run_report(x->run, UB_INVALID, x->text_position, "even blank space is not allowed here");
  ub_buffer_format(x->heap, &problem->message, ": %v %s", ub_frame_local(frame), reason);
  ub_xml_set_found(x, problem, text);
}

// Whether text makes no entry now. `ends`: the element's end follows it.
static bool is_layout(ub_xml *x, ub_frame *frame, ub_text text, bool ends) {
  if (frame->content && frame->content->kind != UB_ANY_CONTENT) return false;
  if (!ub_text_trim(text).length)
    return ub_text_has(text, '\n') &&
           ub_layout_take(x, frame, &frame->flags, x->run->array->cells.count, x->text_offset, text, ends);
  frame->flags |= UB_FRAME_HAS_WORDS;
  if (frame->flags & UB_FRAME_HOLDS_BREAKS) ub_layout_restore(x);
  return false;
}

static void flush(ub_xml *x, ub_frame *frame, bool ends) {
  ub_text text = ub_buffer_text(&x->text);
  if (text.length && holds_no_text(frame))
    report_stray_text(x, frame);
  else if (text.length && x->building && !is_layout(x, frame, text, ends))
    ub_array_add_text(x->run->array, x->tables->text_slot, UB_CELL_STRING, x->text_offset, text);
  if (ends && ub_layout_is_inline(frame->flags)) ub_layout_restore(x);
  x->text.count = x->text_length = 0;
}

void ub_xml_flush_text(ub_xml *x) {
  ub_frame *frame = ub_xml_top(x);
  if (frame->content && frame->content->kind == UB_SIMPLE && !(frame->flags & UB_FRAME_NIL)) {
    // The text around a misplaced child is kept as the value, and the child's own text must not join it.
    ub_buffer_add(x->heap, &x->interrupted, ub_buffer_text(&x->text));
    x->text.count = 0;
  }
  flush(x, frame, false);
  frame->flags |= UB_FRAME_HAS_CHILD;
}

static void end_simple(ub_xml *x, const ub_frame *frame) {
  const ub_content *content = frame->content;
  ub_xml_value value = {
      .type = content->value, .text = ub_buffer_text(&x->text), .slot = UB_NONE, .local = ub_frame_local(frame)};
  bool is_table = frame->cell != UB_NONE || content->is_table;
  value.offset = is_table && value.text.length ? x->text_offset : frame->offset;
  if (x->building) value.slot = is_table ? content->text_slot : frame->slot;
  if (frame->element) {
    value.flags = frame->element->flags;
    value.value_constraint = frame->element->value_constraint;
    value.is_default = value.flags & UB_HAS_DEFAULT && !value.text.length;
  }
  if (frame->flags & UB_FRAME_SPOILED) {
    ub_buffer_add(x->heap, &x->interrupted, value.text);
    if (x->building)
      ub_array_add_text(x->run->array, value.slot, UB_CELL_STRING, frame->offset, ub_buffer_text(&x->interrupted));
    x->interrupted.count = 0;
    ub_keys_take_field(x, NULL, UB_FIELD_BAD, value.text);
  } else {
    ub_xml_take_value(x, &value);
  }
  x->text.count = 0;
}

static void end_nil(ub_xml *x, ub_frame *frame) {
  const ub_content *content = frame->content;
  flush(x, frame, true);
  ub_keys_take_field(x, NULL, content->kind == UB_SIMPLE ? UB_FIELD_NIL : UB_FIELD_COMPLEX, UB_TEXT(""));
  if (!x->building) return;
  ub_array *array = x->run->array;
  bool has_attributes = content->attribute_count || content->any_attribute ||
                        (content->kind == UB_ANY_CONTENT && array->cells.count > frame->cell + 1);
  has_attributes |= x->run->options.lossless && ub_array_slot(array, frame->slot)->flags & UB_SLOT_CHOSEN;
  if (!has_attributes && frame->cell != UB_NONE) array->cells.count = frame->cell;
  if (!has_attributes) frame->cell = UB_NONE;
  ub_array_add(array, has_attributes ? content->text_slot : frame->slot, UB_CELL_NULL, frame->offset);
}

static void refuse_unfixed(ub_xml *x, const ub_frame *frame) {
  ub_xml_invalid(x, "element %v must hold just its fixed value \"%v\"", ub_frame_local(frame),
                 frame->element->value_constraint.text);
}

// Mixed content has its default or fixed value as plain text.
static void apply_mixed_default(ub_xml *x, const ub_frame *frame) {
  const ub_element *element = frame->element;
  bool has_child = frame->flags & UB_FRAME_HAS_CHILD;
  if (!has_child && !x->text_length) {
    ub_buffer_add(x->heap, &x->text, element->value_constraint.text);
    x->text_offset = frame->offset;
  } else if (element->flags & UB_FIXED &&
             (has_child || !ub_text_equal(ub_buffer_text(&x->text), element->value_constraint.text))) {
    refuse_unfixed(x, frame);
  }
}

static void end_complex(ub_xml *x, ub_frame *frame, uint64_t offset) {
  if (frame->element && frame->element->flags & UB_HAS_DEFAULT && frame->content->kind >= UB_MIXED)
    apply_mixed_default(x, frame);
  else if (frame->element && frame->element->flags & UB_FIXED) // xsi:type has chosen a type without text
    refuse_unfixed(x, frame);
  flush(x, frame, true);
  if (frame->state && !ub_xml_may_end(x, frame)) ub_xml_recover_end(x, offset);
  ub_keys_take_field(x, NULL, UB_FIELD_COMPLEX, UB_TEXT(""));
}

void ub_xml_end(ub_xml *x, uint64_t offset) {
  ub_frame *frame = ub_xml_top(x);
  if (!frame->content)
    flush(x, frame, true);
  else if (frame->flags & UB_FRAME_NIL)
    end_nil(x, frame);
  else if (frame->content->kind == UB_SIMPLE)
    end_simple(x, frame);
  else
    end_complex(x, frame, offset);
  if (frame->flags & UB_FRAME_TESTED) ub_assertions_check_end(x);
  if (frame->flags & UB_FRAME_WATCHED) ub_keys_end_element(x);
  x->text_length = 0;
  if (frame->flags & UB_FRAME_ITEM) {
    ub_vec_push(x->heap, &x->run->items, x->item);
    x->run->has_item = true;
  }
  ub_xml_close(x);
  ub_xml_scanner_leave(&x->scanner);
}

// An undeclared element with nothing but text is that text.
static void simplify_undeclared(ub_xml *x, size_t index) {
  ub_array *array = x->run->array;
  ub_cell *cell = &array->cells.items[index];
  if (cell->size > 2 || (cell->size == 2 && ub_cell_slot(cell + 1) != x->tables->text_slot)) return;
  cell->head = ub_cell_head(ub_cell_slot(cell), UB_CELL_STRING);
  cell->size = cell->size == 2 ? cell[1].size : 0;
  array->cells.count = index + 1;
}

void ub_xml_close(ub_xml *x) {
  const ub_frame *frame = &x->frames.items[--x->frames.count];
  if (frame->cell != UB_NONE) {
    ub_array_close(x->run->array, frame->cell);
    if (!frame->content || frame->content->kind == UB_ANY_CONTENT) simplify_undeclared(x, frame->cell);
  }
  if (frame->flags & (UB_FRAME_MUTES | UB_FRAME_ITEM)) x->building = frame->flags & UB_FRAME_MUTES;
  if (frame->flags & UB_FRAME_ITEM) x->in_item = false;
  if (frame->flags & UB_FRAME_TESTED) ub_assertions_close(x, frame);
  x->ordinals.count = frame->ordinals;
  x->counter_states.count = frame->counter_states;
  if (x->pinned > x->frames.count) x->pinned = x->frames.count;
}
