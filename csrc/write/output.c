// The buffer that writers share.
#include "write/writers.h"

// Deeper levels are not indented further, so that the output grows in step with the input.
enum { DRAINED_SIZE = 65536, DEEPEST_INDENT = 64 };

void ub_output_relieve(ub_output *output) {
  if (output->drain && output->buffer.count >= DRAINED_SIZE) output->drain(output);
}

void ub_write_indent(ub_output *output, size_t depth) {
  for (size_t i = 0; i < depth && i < DEEPEST_INDENT; i++) ub_put_text(output, UB_TEXT("  "));
}
