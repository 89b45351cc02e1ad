#include "parse/xml/assertions.h"

#include "xpath/judge.h"
#include "xpath/written_tags.h"

enum { MOST_KEPT_SLOTS = 256 }; // of the spare array's own, from one held element to the next

// What has to be remembered of a frame with UB_FRAME_TESTED.
typedef struct {
  size_t cell, pool;   // the size of the array that it is built in, at its start
  size_t problems;     // how many the run had had
  ub_notes_mark notes; // where those of its tags start, if they are noted
  size_t outer_noting; // if it is left out of a held parent, the `noting` that waits for its end
  bool is_noted;       // it counts in `noting`
  bool holds;          // the holding began with it
  bool interrupts;     // its parent is being held, and it is not
} tested;

typedef struct ub_assertions {
  ub_judge judge;
  ub_array *own_array; // the run's, which may be NULL
  UB_VEC(tested) open;
  ub_written_tags tags;
  size_t noting;        // the open elements whose tests look at how tags are written
  uint64_t heir_offset; // of the innermost element when inherited attributes were last looked at
} ub_assertions;

void ub_assertions_open(ub_xml *x) {
  if (!x->tables->test_count) return;
  ub_run *run = x->run;
  x->assertions = ub_new(x->heap, ub_assertions, 1);
  x->assertions->own_array = run->array;
  x->layout.may_be_kept = true;
  ub_judge_open(&x->assertions->judge, run->tables, &run->options.limits, x->heap->host);
  ub_judge_attach(&x->assertions->judge, &run->converter);
  run->spare.heap.host = x->heap->host;
  ub_array_open(&run->spare, run->tables, 0);
}

void ub_assertions_free(ub_xml *x) {
  ub_judge_free(&x->assertions->judge);
  ub_heap_clear(&x->assertions->tags.notes.heap);
  ub_heap_clear(&x->assertions->tags.copy.heap);
}

void ub_assertions_enter(ub_xml *x) {
  ub_judge_set_host(&x->assertions->judge, x->heap->host);
  double megabytes = (double)ub_intake_end(&x->run->intake) / 1e6;
  x->assertions->judge.allowed_steps = (double)x->assertions->judge.most_steps * (1 + megabytes);
  x->assertions->tags.notes.heap.host = x->heap->host;
  x->assertions->tags.copy.heap.host = x->heap->host;
  x->assertions->own_array = x->run->array;
  if (x->is_holding) x->run->array = &x->run->spare;
}

void ub_assertions_leave(ub_xml *x) { x->run->array = x->assertions->own_array; }

static void set_holding(ub_xml *x, bool holds) {
  x->is_holding = holds;
  x->building = holds;
  x->run->array = holds ? &x->run->spare : x->assertions->own_array;
  if (x->assertions->own_array) x->cache->stamp++; // each array numbers its own slots
}

void ub_assertions_hold(ub_xml *x, bool holds) { set_holding(x, holds); }

void ub_assertions_add(ub_xml *x, size_t cell, size_t pool, bool holds) {
  ub_vec_push(x->heap, &x->assertions->open,
              (tested){.cell = cell, .pool = pool, .problems = x->run->reported, .holds = holds});
  ub_xml_top(x)->flags |= UB_FRAME_TESTED;
}

bool ub_assertions_are_pending(const ub_xml *x) { return x->assertions->open.count > 0; }

bool ub_assertions_suspend(ub_xml *x) {
  if (!x->is_holding) return false;
  set_holding(x, false);
  return true;
}

static void start_holding(ub_xml *x, bool was_holding, bool is_dropped) {
  ub_frame *frame = ub_xml_top(x);
  bool interrupts = was_holding && (x->building || is_dropped);
  if (was_holding && !interrupts) set_holding(x, true);
  if (interrupts && is_dropped) frame->flags |= UB_FRAME_MUTES;
  bool has_assertions = frame->content && frame->content->assertion_count;
  if (!has_assertions && !interrupts) return;
  tested entry = {.problems = x->run->reported, .holds = has_assertions && !x->building, .interrupts = interrupts};
  if (entry.holds) set_holding(x, true);
  if (x->building) {
    entry.cell = x->run->array->cells.count;
    entry.pool = x->run->array->pool.count;
  }
  if (interrupts && is_dropped) { // `each` may build items in it, and those are not in the trees around it
    entry.outer_noting = x->assertions->noting;
    x->assertions->noting = 0;
  }
  entry.is_noted = has_assertions && (frame->content->asserts_on_tags || x->assertions->noting);
  if (entry.is_noted) {
    entry.notes = ub_written_tags_mark(&x->assertions->tags, x->run->tables);
    x->assertions->noting++;
  }
  ub_vec_push(x->heap, &x->assertions->open, entry);
  frame->flags |= UB_FRAME_TESTED;
}

void ub_assertions_start(ub_xml *x, const ub_xml_name *name, bool was_holding, bool is_dropped) {
  start_holding(x, was_holding, is_dropped);
  if (!x->assertions->noting) return;
  ub_xml_top(x)->flags &= ~(uint32_t)UB_FRAME_FAST;
  if (x->building) ub_written_tags_note(&x->assertions->tags, &x->scanner, name);
}

// The notes stay if an element around it has it in its tree.
static void stop_noting(ub_xml *x, tested *entry) {
  if (!entry->is_noted) return;
  entry->is_noted = false;
  if (--x->assertions->noting == 0 || entry->holds) ub_written_tags_release(&x->assertions->tags, entry->notes);
}

// What `each` hands over is part of a held element too.
static void resume_with_item(ub_xml *x) {
  const ub_array *item = x->assertions->own_array;
  set_holding(x, true);
  ub_array_copy(&x->run->spare, item, item->cells.items + 1, item->cells.count - 1);
}

void ub_assertions_give_attributes(ub_xml *x) {
  bool was_holding = ub_assertions_suspend(x);
  ub_xml_give_attributes(x);
  if (was_holding) resume_with_item(x);
}

static void release(ub_xml *x, const tested *entry) {
  ub_array *spare = &x->run->spare;
  set_holding(x, false);
  spare->cells.count = entry->cell;
  spare->pool.count = entry->pool;
  if (entry->cell > 1 || ub_symbols_count(&spare->slots) <= MOST_KEPT_SLOTS) return;
  ub_array_empty(spare);
  x->cache->stamp++;
}

void ub_assertions_check_limit(ub_xml *x) {
  if (x->assertions->judge.has_exceeded)
    ub_run_exceed(x->run, UB_LIMIT_RULE_STEPS, ub_xml_frame_position(x, ub_xml_top(x)));
}

// An element that is already known to be invalid has values that mean little, so its assertions are not tried.
static void check(ub_xml *x, const ub_converter *value) {
  const ub_frame *frame = ub_xml_top(x);
  const tested *entry = ub_vec_last(&x->assertions->open);
  ub_judge *judge = &x->assertions->judge;
  if (x->run->reported != entry->problems || x->run->stopped) return;
  if (frame->cell != UB_NONE) ub_array_close(x->run->array, frame->cell);
  ub_written_tags *tags = &x->assertions->tags;
  bool is_noted = frame->content->asserts_on_tags;
  if (is_noted || x->run->array->has_markup) {
    ub_written_tags_join(tags, x->run->array, (uint32_t)entry->cell, is_noted ? &x->scanner : NULL, entry->notes);
    ub_judge_set_element(judge, &tags->copy, 1);
  } else {
    ub_judge_set_element(judge, x->run->array, (uint32_t)entry->cell);
  }
  if (frame->content->asserts_on_value) ub_judge_set_value(judge, value);
  for (uint32_t i = 0; i < frame->content->assertion_count && !x->run->stopped; i++) {
    const ub_test *test = frame->content->assertions[i];
    if (ub_judge_holds(judge, test)) continue;
    ub_assertions_check_limit(x);
    if (x->run->stopped) return;
    ub_text source = ub_xml_string(x, test->source);
    ub_problem *problem = ub_xml_invalid(x, "element %v fails the assertion %t", ub_frame_local(frame), source);
    x->run->reported--; // the values are still good, so the assertions around it are tried
    if (problem != &x->run->overflow) ub_judge_explain(judge, test, x->heap, &problem->message);
  }
}

void ub_assertions_check_start(ub_xml *x) {
  ub_frame *frame = ub_xml_top(x);
  if (!frame->content || !frame->content->asserts_at_start) return;
  check(x, NULL);
  tested *entry = ub_vec_last(&x->assertions->open);
  stop_noting(x, entry);
  if (entry->holds) {
    release(x, entry);
    frame->cell = UB_NONE;
    entry->holds = false;
  }
  if (entry->interrupts) return;
  x->assertions->open.count--;
  frame->flags &= ~(uint32_t)UB_FRAME_TESTED;
}

void ub_assertions_check_end(ub_xml *x) {
  const ub_frame *frame = ub_xml_top(x);
  if (!frame->content || !frame->content->assertion_count || frame->content->asserts_at_start) return;
  bool has_value = frame->content->kind == UB_SIMPLE && !(frame->flags & UB_FRAME_NIL);
  check(x, has_value ? &x->run->converter : NULL);
}

void ub_assertions_close(ub_xml *x, const ub_frame *frame) {
  tested *entry = &x->assertions->open.items[--x->assertions->open.count];
  stop_noting(x, entry);
  x->assertions->noting += entry->outer_noting;
  if (entry->holds) {
    release(x, entry);
    x->building = frame->flags & UB_FRAME_MUTES;
  }
  if (entry->interrupts && frame->flags & UB_FRAME_ITEM)
    resume_with_item(x);
  else if (entry->interrupts)
    set_holding(x, true);
}

// The fast path ends elements unseen. But one that is open now, and had started at the last look, was open then too.
static void forget_ended(ub_xml *x) {
  size_t depth = x->frames.count;
  while (depth > 1 && x->frames.items[depth - 1].offset > x->assertions->heir_offset) depth--;
  ub_judge_leave(&x->assertions->judge, depth);
  x->assertions->heir_offset = ub_xml_top(x)->offset;
}

const ub_content *ub_assertions_choose(ub_xml *x, const ub_xml_name *name) {
  ub_judge *judge = &x->assertions->judge;
  forget_ended(x);
  ub_judge_begin_tag(judge, name->uri, name->local);
  for (size_t i = 0; i < x->scanner.attributes.count; i++) {
    const ub_xml_attribute *attribute = &x->scanner.attributes.items[i];
    ub_judge_add_attribute(judge, attribute->name.uri, attribute->name.local, attribute->value);
  }
  const ub_content *chosen = ub_judge_choose(judge, ub_xml_top(x)->element);
  ub_assertions_check_limit(x);
  return chosen;
}

void ub_assertions_hand_down(ub_xml *x, ub_name name, ub_text value) {
  forget_ended(x);
  ub_judge_hand_down(&x->assertions->judge, x->frames.count - 1, name, value);
}
