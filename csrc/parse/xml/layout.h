// Line breaks between undeclared elements. In data they are indentation, and make no entries. In prose they part words.
// Only the rest of the element tells which it is, so they are held back, and put in if it turns out to be prose.
#ifndef UB_PARSE_XML_LAYOUT_H
#define UB_PARSE_XML_LAYOUT_H

#include "parse/xml/assertions.h"

// Putting breaks in moves all that the element holds, and each level could do that. So deeper ones keep theirs at once.
enum { UB_DEEPEST_LAYOUT = 100 };

// Whether xml:space="preserve" is in force in a frame. The array has `cell_count` cells.
bool ub_layout_is_preserved(const ub_xml *x, ub_frame *frame, size_t cell_count);
// Holds back a line break of a frame, which would have been the cell `cell`.
void ub_layout_hold(ub_xml *x, const ub_frame *frame, size_t cell, uint64_t offset, ub_text text);
// Puts in those that the innermost frame holds back.
void ub_layout_restore(ub_xml *x);

// Whether blank text with a line break is left out, for now, of an undeclared element. `ends`: its end tag follows.
// What is learnt goes in `*flags`, which are the frame's own or will be.
UB_INLINE bool ub_layout_take(ub_xml *x, ub_frame *frame, uint32_t *flags, size_t cell, uint64_t offset, ub_text text,
                              bool ends) {
  bool is_first = !(*flags & UB_FRAME_HAS_CHILD);
  if (*flags & UB_FRAME_HAS_WORDS || (is_first && ends)) return false;
  if (UB_UNLIKELY(frame - x->frames.items > UB_DEEPEST_LAYOUT)) return false;
  if (UB_UNLIKELY(x->layout.may_be_kept)) {
    if (x->run->options.keep_markup || (x->assertions && ub_assertions_are_pending(x))) return false;
    bool is_kept = x->run->options.lossless || ub_layout_is_preserved(x, frame, cell);
    *flags |= frame->flags;
    if (is_kept) return false;
  }
  if (is_first || ends) *flags |= UB_FRAME_INDENTED;
  if (ends) return true;
  *flags |= UB_FRAME_HOLDS_BREAKS;
  ub_layout_hold(x, frame, cell, offset, text);
  return true;
}

// Whether an element with no words is prose all the same, as <p><b>Ann</b> <i>Lee</i></p> with a break for the blank.
static inline bool ub_layout_is_inline(uint32_t flags) {
  return (flags & (UB_FRAME_HOLDS_BREAKS | UB_FRAME_INDENTED)) == UB_FRAME_HOLDS_BREAKS;
}

#endif
