// The driver's loop for XML.
#include "parse/xml.h"

#include "token/vector.h"

enum { QUICK_ATTRIBUTES = 64, QUICK_PREFIX = 64, PIECES_PER_EPOCH = 32 };

static void choose_quick(ub_xml *x) {
  const uint64_t *most = x->run->options.limits.most;
  if (most[UB_LIMIT_ATTRIBUTES] < QUICK_ATTRIBUTES ||
      most[UB_LIMIT_NAME_LENGTH] <= (uint64_t)x->tables->longest_name + QUICK_PREFIX)
    return;
  x->quick = ub_quick_portable;
#if UB_HAS_AVX2
  if (x->run->intake.kernels->vector) x->quick = ub_quick_avx2;
#endif
}

static void read_item_name(ub_xml *x, ub_text name) {
  const char *brace = name.length && name.at[0] == '{' ? memchr(name.at, '}', name.length) : NULL;
  x->item_local = brace ? ub_text_between(brace + 1, name.at + name.length) : name;
  if (brace) x->item_uri = ub_text_between(name.at + 1, brace);
  x->item_name = name.length ? ub_symbols_find(&x->run->tables->names, x->item_local) : UB_NONE;
}

static void open_driver(ub_run *run) {
  ub_xml *x = run->state = ub_new(&run->heap, ub_xml, 1);
  x->run = run;
  x->heap = &run->heap;
  x->tables = run->tables->xml;
  x->building = run->array && !run->options.item_name.length;
  read_item_name(x, run->options.item_name);
  if (!run->options.traces) choose_quick(x);
  ub_xml_scanner_open(&x->scanner, &run->intake, &run->options.limits, &run->tables->names,
                      run->options.ignore_namespaces);
  run->converter.find_uri = ub_xml_find_uri;
  run->converter.context = x;
  const ub_content *document = x->tables->document;
  ub_vec_push(x->heap, &x->frames,
              (ub_frame){.content = document, .state = document->machine.states, .cell = UB_NONE, .position = {1, 1}});
  ub_vec_zero(x->heap, &x->ordinals, document->ordinal_count);
  if (document->is_counted) ub_tallies_start(x->heap, &x->tallies, &document->machine);
  x->pinned = 1;
}

// An item's slots are dropped with it, so the quick loop could not remember those of undeclared content.
static bool suits_quick_loop(const ub_xml *x, const ub_frame *frame) {
  if (!frame->content) return !x->text_length && !x->in_item;
  bool plainly_mixed = frame->content->kind == UB_MIXED && !(frame->element && frame->element->flags & UB_HAS_DEFAULT);
  return (frame->content->kind == UB_ELEMENTS || plainly_mixed) && !x->text.count && !x->text_length &&
         !(frame->flags & (UB_FRAME_NIL | UB_FRAME_RECOVERING)) && !x->keys.watching_all;
}

static bool may_be_quick(const ub_xml *x) {
  return x->quick && x->frames.count > 1 && suits_quick_loop(x, ub_xml_top(x)) && !x->scanner.expansions.count &&
         !x->scanner.dtd.attributes.count &&
         x->run->intake.window.count <= x->run->options.limits.most[UB_LIMIT_VALUE_LENGTH];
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
  if (x->run->options.traces) ub_xml_trace_accept(x);
  x->run->stopped = true;
}

static void take_token(ub_xml *x, const ub_xml_token *token) {
  const ub_xml_scanner *scanner = &x->scanner;
  switch (token->kind) {
  case UB_XML_START:
    ub_xml_start(x, token);
    if (UB_UNLIKELY(x->run->options.traces)) ub_xml_trace_start(x, token);
    if (token->empty && !x->run->stopped) end_element(x, token->offset);
    break;
  case UB_XML_END: end_tag(x, token); break;
  case UB_XML_TEXT:
    if (UB_UNLIKELY(x->run->options.traces)) ub_xml_trace_text(x, token);
    ub_xml_text(x, token);
    break;
  case UB_XML_DONE: end_document(x, token->offset); break;
  default:
    fail(x, scanner->fault_kind, scanner->fault_offset, "%t", ub_buffer_text(&scanner->complaint));
    x->run->stopped = token->kind == UB_XML_FAULT || !x->run->options.tolerant;
  }
}

static void advance(ub_run *run) {
  ub_xml *x = run->state;
  ub_xml_token token;
  while (!run->stopped && !run->has_item) {
    if (may_be_quick(x)) x->quick(x);
    if (run->stopped) break;
    ub_xml_scan(&x->scanner, &token);
    if (token.kind == UB_XML_MORE) break;
    take_token(x, &token);
  }
  run->consumed = x->scanner.offset;
}

static void let_go(ub_run *run) {
  ub_xml *x = run->state;
  ub_xml_pin(x);
  // A state in which tags have varied is looked up more slowly, so now and then each gets a fresh chance.
  if (++x->guesses.pieces % PIECES_PER_EPOCH == 0) ub_guesses_forget(&x->guesses);
}

static void close_driver(ub_run *run) {
  ub_xml *x = run->state;
  if (run->options.item_name.length) return;
  while (x->frames.count > 1) ub_xml_close(x);
  if (run->array) ub_array_close(run->array, 0);
}

const ub_driver UB_XML_DRIVER = {open_driver, advance, let_go, ub_xml_place, close_driver};
