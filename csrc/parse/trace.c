#include "parse/run.h"

void ub_trace_extend(ub_run *run, ub_text text) {
  ub_buffer_add(&run->heap, &run->trace.texts, text);
  ub_vec_last(&run->trace.events)->size += text.length;
}

void ub_trace_add(ub_run *run, ub_trace_event event, ub_text text) {
  event.start = run->trace.texts.count;
  ub_vec_push(&run->heap, &run->trace.events, event);
  ub_trace_extend(run, text);
}

void ub_trace_add_problems(ub_run *run) {
  while (run->trace.problems < run->problems.count) {
    const ub_problem *problem = &run->problems.items[run->trace.problems++];
    ub_trace_add(run, (ub_trace_event){.action = UB_TRACE_ERROR, .state = UB_NONE, .position = problem->position},
                 ub_buffer_text(&problem->message));
  }
}
