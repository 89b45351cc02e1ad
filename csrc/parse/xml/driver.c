// The driver's loop for XML.
#include "parse/xml/assertions.h"
#include "parse/xml/fast/fast.h"
#include "parse/xml/markup.h"

enum { FIRST_ORDINALS = 128 };

static void open_driver(ub_run *run) {
  ub_xml *x = run->state = ub_new(&run->heap, ub_xml, 1);
  x->run = run;
  x->heap = &run->heap;
  x->tables = run->tables->xml;
  x->building = run->array && !run->wanted.count;
  x->most_fast_problems = SIZE_MAX;
  ub_xml_scanner_open(&x->scanner, &run->intake, &run->options.limits, &run->tables->names,
                      run->options.ignore_namespaces);
  x->layout.may_be_kept = run->options.lossless || ub_symbols_find(&run->tables->names, UB_TEXT("space")) != UB_NONE;
  run->options.keep_markup &= run->array && !run->options.traces;
  if (run->options.keep_markup) run->array->has_markup = x->layout.may_be_kept = true;
  x->scanner.tolerant = run->options.tolerant;
  x->scanner.knows_html = run->options.html_entities;
  if (run->options.entities.length) x->scanner.supplied = ub_text_copy(x->heap, run->options.entities);
  run->converter.find_uri = ub_xml_find_uri;
  run->converter.context = x;
  const ub_content *document = x->tables->document;
  ub_frame frame = {.content = document, .state = document->machine.states, .cell = UB_NONE, .position = {1, 1}};
  frame.flags = run->options.keep_markup ? 0 : UB_FRAME_FAST;
  ub_vec_push(x->heap, &x->frames, frame);
  ub_fast_open(x);
  ub_vec_reserve(x->heap, &x->ordinals, FIRST_ORDINALS);
  ub_vec_zero(x->heap, &x->ordinals, document->ordinal_count);
  if (document->is_counted) ub_counter_states_start(x->heap, &x->counter_states, &document->machine);
  x->pinned = 1;
  ub_assertions_open(x);
}

static ub_problem *fail(ub_xml *x, ub_problem_kind kind, uint64_t offset, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  ub_problem *problem = ub_run_vreport(x->run, kind, ub_intake_locate(&x->run->intake, offset), format, arguments);
  va_end(arguments);
  x->run->stopped = true;
  return problem;
}

static void expect_end_tag(ub_xml *x, ub_problem *problem) {
  const ub_frame *frame = ub_xml_top(x);
  ub_buffer tag = {0};
  ub_buffer_format(x->heap, &tag, "</%t>", frame->tag);
  ub_vec_push(x->heap, &problem->expected, ub_buffer_text(&tag));
  ub_problem_list_expected(x->heap, problem);
  ub_buffer_format(x->heap, &problem->message, " to close the element opened on line %u",
                   ub_xml_frame_position(x, frame).line);
}

static void end_element(ub_xml *x, uint64_t offset) {
  if (x->run->options.keep_markup)
    ub_markup_end(x, offset);
  else
    (UB_UNLIKELY(x->run->options.traces) ? ub_xml_trace_end : ub_xml_end)(x, offset);
}

static void end_tag(ub_xml *x, const ub_xml_token *token) {
  if (ub_text_equal(token->name.raw, ub_xml_top(x)->tag)) {
    end_element(x, token->offset);
    return;
  }
  ub_problem *problem = fail(x, UB_SYNTAX, token->offset, "the end tag </%v> does not match", token->name.raw);
  ub_buffer found = {0};
  ub_buffer_format(x->heap, &found, "</%t>", token->name.raw);
  problem->found = ub_buffer_text(&found);
  expect_end_tag(x, problem);
}

static void end_document(ub_xml *x, uint64_t offset) {
  if (x->frames.count > 1)
    expect_end_tag(x, fail(x, UB_SYNTAX, offset, "the document ends too early"));
  else if (!x->has_root)
    fail(x, UB_SYNTAX, offset, offset ? "the document has no root element" : "the document is empty");
  else
    ub_keys_end_document(x);
  if (x->run->options.keep_markup) ub_markup_finish(x);
  if (x->run->options.traces) ub_xml_trace_accept(x);
  x->run->stopped = true;
}

static void take_token(ub_xml *x, const ub_xml_token *token) {
  const ub_xml_scanner *scanner = &x->scanner;
  switch (token->kind) {
  case UB_XML_START:
    (x->run->options.keep_markup ? ub_markup_start : ub_xml_start)(x, token);
    if (UB_UNLIKELY(x->run->options.traces)) ub_xml_trace_start(x, token);
    if (token->empty && !x->run->stopped) end_element(x, token->offset);
    break;
  case UB_XML_END: end_tag(x, token); break;
  case UB_XML_TEXT:
    if (UB_UNLIKELY(x->run->options.traces)) ub_xml_trace_text(x, token);
    if (x->run->options.keep_markup) ub_markup_text(x, token);
    ub_xml_text(x, token);
    break;
  case UB_XML_ASIDE:
    if (x->run->options.keep_markup) ub_markup_aside(x, token);
    break;
  case UB_XML_OTHER: break;
  case UB_XML_DONE: end_document(x, token->offset); break;
  default:
    fail(x, scanner->problem_kind, scanner->problem_offset, "%t", ub_buffer_text(&scanner->problem_text));
    x->run->stopped = token->kind == UB_XML_PROBLEM || !x->run->options.tolerant;
  }
}

static void report_slips(ub_xml *x) {
  ub_xml_scanner *scanner = &x->scanner;
  for (const ub_xml_slip *slip = scanner->slips.items; slip < scanner->slips.items + scanner->slips.count; slip++)
    ub_run_report(x->run, UB_SYNTAX, ub_intake_locate(&x->run->intake, slip->offset), "%t",
                  (ub_text){scanner->slip_texts.items + slip->start, slip->length});
  scanner->slips.count = 0;
  scanner->slip_texts.count = 0;
}

static void advance(ub_run *run) {
  ub_xml *x = run->state;
  ub_xml_token token;
  if (x->assertions) ub_assertions_enter(x);
  while (!run->stopped && !run->has_item) {
    bool waits = ub_fast_may_run(x) && (run->wanted.count && !x->in_item ? ub_xml_take_batch(x) : x->fast_path(x));
    if (waits || run->stopped || run->has_item) break;
    ub_xml_scan(&x->scanner, &token);
    if (UB_UNLIKELY(x->scanner.slip_texts.count)) report_slips(x);
    if (token.kind == UB_XML_MORE) break;
    run->general_tags += token.kind == UB_XML_START || token.kind == UB_XML_END;
    take_token(x, &token);
  }
  if (x->assertions) ub_assertions_leave(x);
  run->consumed = x->scanner.offset;
}

static void drop_items(ub_run *run) {
  ub_xml *x = run->state;
  if (!x->in_item) ub_xml_drop_cells(x);
}

static void let_go(ub_run *run) { ub_xml_pin(run->state); }

static void close_driver(ub_run *run) {
  ub_xml *x = run->state;
  if (run->wanted.count) return;
  if (x->assertions) ub_assertions_enter(x);
  while (x->frames.count > 1) ub_xml_close(x);
  if (x->assertions) ub_assertions_leave(x);
  if (run->array) ub_array_close(run->array, 0);
}

static void release(ub_run *run) {
  ub_xml *x = run->state;
  if (x->assertions) ub_assertions_free(x);
}

const ub_driver UB_XML_DRIVER = {open_driver, advance, drop_items, let_go, ub_xml_place, close_driver, release};
