// The events of a run, recorded for the workbench. The fast path know nothing of this: a traced run has its own copy
// of the one for text, and does without the one for XML.
#ifndef UB_PARSE_TRACE_H
#define UB_PARSE_TRACE_H

#include "base/problem.h"

typedef enum { UB_TRACE_SHIFT, UB_TRACE_REDUCE, UB_TRACE_ACCEPT, UB_TRACE_ERROR } ub_trace_action;

typedef struct {
  ub_trace_action action;
  ub_text symbol;     // a token's kind or a rule's name; it must outlive the run
  ub_text machine;    // for XML, the rule whose machine has `state`
  uint32_t state;     // that the event leads to, or UB_NONE
  size_t start, size; // of its text, in `texts`
  ub_position position;
} ub_trace_event;

typedef struct {
  UB_VEC(ub_trace_event) events;
  ub_buffer texts;
  size_t problems; // how many of the run's have become events
} ub_trace;

struct ub_run;

void ub_trace_add(struct ub_run *run, ub_trace_event event, ub_text text);
// Adds to the text of the last event.
void ub_trace_extend(struct ub_run *run, ub_text text);
// Adds an event for each problem that has none yet.
void ub_trace_add_problems(struct ub_run *run);

#endif
