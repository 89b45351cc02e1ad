// The intake turns chunks of bytes into a window of clean text for both scanners: valid UTF-8, newlines for all line
// ends, zero bytes after the end and, for XML, no forbidden character. Offsets count the bytes of that text.
#ifndef UB_TOKEN_INPUT_INTAKE_H
#define UB_TOKEN_INPUT_INTAKE_H

#include "base/problem.h"
#include "token/input/encoding.h"
#include "token/input/kernels.h"

typedef enum {
  UB_INTAKE_OPEN,
  UB_INTAKE_PAUSED, // at a problem that ub_intake_resume can read past
  UB_INTAKE_FAILED,
  UB_INTAKE_ENDED // the window holds the end of the input
} ub_intake_state;

typedef struct {
  ub_heap *heap;
  const ub_kernels *kernels;
  bool xml;
  ub_text named_encoding; // the caller's choice, or empty
  ub_intake_state state;
  ub_buffer problem_text; // why it paused or failed; the place is the end of the window
  ub_encoding encoding;
  bool after_return;     // the last character was a carriage return
  bool lenient;          // bytes that are not UTF-8 are read as Windows-1252
  bool at_bad_byte;      // paused for such a byte
  bool replaces;         // characters that XML forbids are read as U+FFFD
  bool at_bad_character; // paused for such a character
  ub_buffer held;        // bytes that wait for the rest of their character, or for a resume
  ub_buffer converted;   // UTF-8 on its way from another encoding
  ub_buffer window;
  uintptr_t upcoming;  // the address after the last bytes taken in, which is most often where the next will come from
  uint64_t base;       // the offset of the window's first byte; a multiple of 64
  ub_position at_base; // its position
  uint64_t cursor;     // the offset last located
  ub_position at_cursor;
} ub_intake;

// The window starts with room for `first_size` bytes.
void ub_intake_open(ub_intake *intake, ub_heap *heap, const ub_kernels *kernels, bool xml, ub_text named_encoding,
                    size_t first_size);
// Extends the window, which may move.
void ub_intake_add(ub_intake *intake, ub_text bytes, bool last);
// Goes on after a pause. The next ub_intake_add, even of nothing, takes in the bytes that were held.
void ub_intake_resume(ub_intake *intake);
// Drops the start of the window: `length` bytes, a multiple of 64.
void ub_intake_drop(ub_intake *intake, size_t length);
// The position of an offset within the window. It costs about the distance from the last one.
ub_position ub_intake_locate(ub_intake *intake, uint64_t offset);
// Releases what the heap does not own.
void ub_intake_close(ub_intake *intake);

static inline uint64_t ub_intake_end(const ub_intake *intake) { return intake->base + intake->window.count; }

#endif
