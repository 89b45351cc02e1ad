// References to keys and IDs that have not come yet, with all that a problem about one would say.
//
// They lie end to end in one buffer. Of its path, each keeps only the steps that the one before it did not have.
#ifndef UB_PARSE_XML_REFERENCES_H
#define UB_PARSE_XML_REFERENCES_H

#include "base/problem.h"

typedef struct {
  ub_buffer bytes;
  uint64_t last_offset; // of the element that held the last reference
} ub_references;

typedef struct {
  ub_text key;
  ub_text shown; // what a message is made of, if the key will not do
  ub_position position;
  ub_text attribute; // its local name; empty for the element itself
} ub_reference;

// An element in a path. `number` is 0 if it cannot repeat.
typedef struct {
  ub_text local;
  uint64_t number;
} ub_path_step;

// Start it with `references` set, and all else zero.
typedef struct {
  const ub_references *references;
  size_t next;
  ub_reference reference; // the last one read
  size_t replayed;        // `steps` is the path of the reference that ends here
  UB_VEC(ub_path_step) steps;
} ub_reference_reader;

struct ub_xml;

// Adds a reference that the innermost element makes. Returns the bytes that it takes.
size_t ub_references_add(struct ub_xml *x, ub_references *references, const ub_reference *reference);
// False after the last.
bool ub_references_next(ub_reference_reader *reader);
// Reports the reference that was last read, at its own place. The format takes two texts.
ub_problem *ub_references_report(struct ub_xml *x, ub_reference_reader *reader, const char *format, ub_text first,
                                 ub_text second);

#endif
