// The events of a traced run over XML.
#include "parse/xml/xml.h"

static ub_trace_event shift_of(ub_xml *x, const char *kind, uint64_t offset) {
  return (ub_trace_event){.action = UB_TRACE_SHIFT,
                          .symbol = ub_text_of(kind),
                          .state = UB_NONE,
                          .position = ub_intake_locate(&x->run->intake, offset)};
}

void ub_xml_trace_start(ub_xml *x, const ub_xml_token *token) {
  const ub_frame *frame = ub_xml_top(x), *parent = frame - 1;
  ub_trace_event event = shift_of(x, "start tag", token->offset);
  if (frame->child) {
    event.machine = ub_xml_string(x, parent->content->rule);
    event.state = parent->state->number;
  }
  ub_trace_add(x->run, event, token->name.raw);
  for (size_t i = 0; i < x->scanner.attributes.count; i++) {
    const ub_xml_attribute *attribute = &x->scanner.attributes.items[i];
    ub_trace_add(x->run, shift_of(x, "attribute", attribute->offset), attribute->name.raw);
    ub_trace_extend(x->run, UB_TEXT("="));
    ub_trace_extend(x->run, attribute->value);
  }
  ub_trace_add_problems(x->run);
}

// The scanner gives text in pieces, which are joined. Blanks where only elements may come are layout.
void ub_xml_trace_text(ub_xml *x, const ub_xml_token *token) {
  const ub_content *content = ub_xml_top(x)->content;
  const ub_trace *trace = &x->run->trace;
  if (trace->events.count && ub_vec_last(&trace->events)->action == UB_TRACE_SHIFT &&
      ub_text_is(ub_vec_last(&trace->events)->symbol, "text"))
    ub_trace_extend(x->run, token->text);
  else if (!content || content->kind != UB_ELEMENTS || ub_text_trim(token->text).length)
    ub_trace_add(x->run, shift_of(x, "text", token->offset), token->text);
}

void ub_xml_trace_end(ub_xml *x, uint64_t offset) {
  const ub_frame *frame = ub_xml_top(x);
  ub_trace_event reduction = {.action = UB_TRACE_REDUCE, .symbol = UB_TEXT(""), .state = UB_NONE};
  if (frame->content)
    reduction.symbol = ub_xml_string(x, frame->content->rule ? frame->content->rule : frame->content->type_name);
  ub_trace_add(x->run, shift_of(x, "end tag", offset), frame->tag);
  ub_xml_end(x, offset);
  ub_trace_add_problems(x->run);
  ub_trace_add(x->run, reduction, UB_TEXT(""));
}

void ub_xml_trace_accept(ub_xml *x) {
  if (!x->run->problems.count)
    ub_trace_add(x->run, (ub_trace_event){.action = UB_TRACE_ACCEPT, .state = UB_NONE}, UB_TEXT(""));
}
