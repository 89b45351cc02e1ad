// The validator's part in XSD 1.1's assertions and alternatives, whose tests xpath/judge.h runs.
//
// A test reads an element from an array. Where the run is building one anyway, that serves. Elsewhere an element with
// an assertion is held: until it ends, the run builds into its spare array, by the same code and the same fast path.
#ifndef UB_PARSE_XML_ASSERTIONS_H
#define UB_PARSE_XML_ASSERTIONS_H

#include "parse/xml/xml.h"

// Sets `x->assertions`, if the grammar has any test. All that follow are only for a run that has.
void ub_assertions_open(ub_xml *x);
void ub_assertions_free(ub_xml *x);

// The driver's work stands between these two, so that others see only the run's own array.
void ub_assertions_enter(ub_xml *x);
void ub_assertions_leave(ub_xml *x);

// Whether an open element has yet to be tested, so that all the text in it counts.
bool ub_assertions_are_pending(const ub_xml *x);
// Stops holding for a moment. Tells whether the run was.
bool ub_assertions_suspend(ub_xml *x);
// For a start tag, once it is known whether the run's own array takes the element, and before its cell is made.
void ub_assertions_start(ub_xml *x, const ub_xml_name *name, bool was_holding, bool is_dropped);
// For the fast path, which reads a tag before it opens a frame. It may hold or stop holding while nothing is built yet.
void ub_assertions_hold(ub_xml *x, bool holds);
// It then tells where the innermost element starts in the run's array, and whether the holding began with it.
void ub_assertions_add(ub_xml *x, size_t cell, size_t pool, bool holds);
// In place of ub_xml_give_attributes, which it calls.
void ub_assertions_give_attributes(ub_xml *x);
// The next three are for a frame with UB_FRAME_TESTED: after its attributes, after its content, and once it is popped.
void ub_assertions_check_start(ub_xml *x);
void ub_assertions_check_end(ub_xml *x);
void ub_assertions_close(ub_xml *x, const ub_frame *frame);
// Stops the run if a test has passed its limit. For after a value has been refused.
void ub_assertions_check_limit(ub_xml *x);

// The content that the alternatives of the innermost element choose for its start tag.
const ub_content *ub_assertions_choose(ub_xml *x, const ub_xml_name *name);
// Lets the alternatives of the elements below the innermost see one of its attributes.
void ub_assertions_hand_down(ub_xml *x, ub_name name, ub_text value);

#endif
