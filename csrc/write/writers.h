// An array as text.
#ifndef UB_WRITE_WRITERS_H
#define UB_WRITE_WRITERS_H

#include "array/shape.h"

// Text gathers in `buffer`. If there is a `drain`, it is called to empty the buffer whenever that has grown large.
typedef struct ub_output {
  ub_heap *heap;
  ub_buffer buffer;
  void (*drain)(struct ub_output *output);
  void *context;
} ub_output;

static inline void ub_put(ub_output *output, char c) { ub_vec_push(output->heap, &output->buffer, c); }
static inline void ub_put_text(ub_output *output, ub_text text) { ub_buffer_add(output->heap, &output->buffer, text); }

// The decoded data of a cell as JSON, on one line.
void ub_write_json(ub_output *output, const ub_array *array, const ub_cell *cell);
void ub_write_indented_json(ub_output *output, const ub_array *array, const ub_cell *cell);

// A key as it is written, with its colon.
typedef struct {
  uint32_t name, length;
  char text[32];
} ub_json_key;

// It serves the arrays of one grammar. It keeps its memory, which is that of the output's heap, from one value to the
// next.
typedef struct {
  bool indents;
  size_t margin; // levels that are open around the value
  ub_shape shape;
  ub_buffer closers;
  ub_json_key keys[128]; // by the low bits of their names
} ub_json_writer;

void ub_write_json_with(ub_json_writer *writer, ub_output *output, const ub_array *array, const ub_cell *cell);
// The same, as the one member of an object, under the cell's id.
void ub_write_json_entry(ub_json_writer *writer, ub_output *output, const ub_array *array, const ub_cell *cell);

// The entries of an array cell, one to a line, indented.
void ub_write_tree(ub_output *output, const ub_array *array, const ub_cell *cell);

void ub_write_sgm(ub_output *output, const ub_array *array, const ub_cell *cell);

// Why a cell cannot be written in the DSL, or NULL if it can.
const char *ub_dsl_obstacle(const ub_array *array, const ub_cell *cell);
void ub_write_dsl(ub_output *output, const ub_array *array, const ub_cell *cell);

// The pieces of those, for other writers.
void ub_write_json_string(ub_output *output, ub_text text);
void ub_write_json_value(ub_output *output, const ub_array *array, const ub_cell *cell);
void ub_write_indent(ub_output *output, size_t depth);
void ub_output_relieve(ub_output *output);

#endif
