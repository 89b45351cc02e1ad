#include "parse/run.h"

enum {
  PIECE_SIZE = 32768, // keeps the window in the nearest caches
  SHORT_TOKEN = 256
};

void ub_run_open(ub_run *run, const ub_tables *tables, const ub_options *options, uint64_t size, ub_array *array,
                 ub_tag_cache *cache) {
  run->tables = tables;
  run->options = *options;
  if (options->wanted.length) ub_wanted_read(&run->wanted, &run->heap, options->wanted);
  run->array = array;
  run->cache = cache;
  run->size = size;
  run->converter.heap = &run->heap;
  run->converter.kernels = ub_kernels_choose(options->portable);
  size_t first_size = size < PIECE_SIZE ? (size_t)size : PIECE_SIZE + PIECE_SIZE / 8;
  ub_intake_open(&run->intake, &run->heap, run->converter.kernels, tables->xml != NULL, options->encoding, first_size);
  run->driver = tables->xml ? &UB_XML_DRIVER : &UB_LR_DRIVER;
  run->driver->open(run);
}

void ub_run_free(ub_run *run) {
  if (run->state && run->driver->release) run->driver->release(run);
  run->state = NULL;
  ub_intake_close(&run->intake);
  ub_heap_clear(&run->spare.heap);
  ub_heap_clear(&run->heap);
}

static void report_limit(ub_run *run, ub_limit limit, ub_position position) {
  ub_problem *problem = ub_problems_add(&run->heap, &run->problems, UB_LIMIT, "");
  problem->position = position;
  ub_limit_describe(&run->heap, &problem->message, &run->options.limits, limit);
}

void ub_run_exceed(ub_run *run, ub_limit limit, ub_position position) {
  if (!run->stopped) report_limit(run, limit, position);
  run->stopped = true;
  run->has_exceeded = true;
}

// What seems wrong once a limit has cut the work short is not reported.
// Past the limit on problems a tolerant run goes on reading, in silence.
ub_problem *ub_run_vreport(ub_run *run, ub_problem_kind kind, ub_position position, const char *format,
                           va_list arguments) {
  run->reported++;
  if (run->has_exceeded || (!ub_run_has_room(run) && kind != UB_LIMIT)) {
    if (!run->has_exceeded && run->problems.count == run->options.limits.most[UB_LIMIT_PROBLEMS])
      report_limit(run, UB_LIMIT_PROBLEMS, position);
    run->stopped |= !run->options.tolerant;
    run->overflow.message.count = run->overflow.path.count = run->overflow.expected.count = 0;
    return &run->overflow;
  }
  ub_problem *problem = ub_problems_add(&run->heap, &run->problems, kind, "");
  problem->position = position;
  ub_buffer_vformat(&run->heap, &problem->message, format, arguments);
  run->driver->place(run, problem);
  return problem;
}

ub_problem *ub_run_report(ub_run *run, ub_problem_kind kind, ub_position position, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  ub_problem *problem = ub_run_vreport(run, kind, position, format, arguments);
  va_end(arguments);
  return problem;
}

// A cell has only the low bits of its offset.
ub_position ub_run_locate(ub_run *run, uint32_t offset) {
  uint32_t in_window = offset - (uint32_t)run->intake.base;
  if (in_window > run->intake.window.count) return (ub_position){0, 0};
  return ub_intake_locate(&run->intake, run->intake.base + in_window);
}

static bool marks_lines(const ub_run *run) { return run->array && !run->wanted.count; }

static void mark_lines(ub_run *run, size_t length) {
  if (marks_lines(run))
    ub_lines_add(&run->array->heap, &run->array->lines, run->intake.kernels,
                 (ub_text){run->intake.window.items, length});
}

#define reserve_in_proportion(heap, vec, factor) ub_vec_reserve(heap, vec, (size_t)((double)(vec)->count * (factor)))

// Growing a large array step by step would copy it many times, so its first part is taken as a sample of the rest.
static void reserve_for_rest(ub_run *run) {
  uint64_t done = run->intake.base;
  if (!marks_lines(run) || done < (uint64_t)8 * PIECE_SIZE || run->size <= done || run->size >= UB_NONE) return;
  if (run->has_reserved || run->array->heap.size > 16 * done) return; // too dense to be typical
  double factor = (double)(run->size - done) / (double)done * 1.05;
  reserve_in_proportion(&run->array->heap, &run->array->cells, factor);
  reserve_in_proportion(&run->array->heap, &run->array->pool, factor);
  reserve_in_proportion(&run->array->heap, &run->array->lines.marks, factor);
  run->has_reserved = true;
}

static void slide(ub_run *run) {
  run->driver->let_go(run);
  size_t done = (size_t)(run->consumed - run->intake.base) & ~(size_t)63;
  if (done < PIECE_SIZE / 2 || done < run->intake.window.count / 2) return;
  mark_lines(run, done);
  ub_intake_drop(&run->intake, done);
  reserve_for_rest(run);
}

static void advance(ub_run *run) {
  uint64_t end = ub_intake_end(&run->intake);
  if (run->intake.state == UB_INTAKE_OPEN && end < run->retry_at) return;
  if (marks_lines(run) && end >= UB_NONE) {
    ub_run_report(run, UB_LIMIT, ub_intake_locate(&run->intake, end),
                  "an array cannot hold 4 GB of input; read it with each");
    run->stopped = true;
    return;
  }
  run->driver->advance(run);
  // Waiting until a long token has doubled keeps the cost of scanning it again linear.
  run->retry_at = !run->has_item && end - run->consumed > SHORT_TOKEN ? end + (end - run->consumed) : 0;
}

// Parses what has been taken in, and deals with a problem of the intake when the driver has come up to it.
static void settle(ub_run *run) {
  ub_intake *intake = &run->intake;
  for (advance(run);
       !run->stopped && !run->has_item && (intake->state == UB_INTAKE_PAUSED || intake->state == UB_INTAKE_FAILED);
       advance(run)) {
    ub_problem *problem = ub_run_report(run, UB_SYNTAX, ub_intake_locate(intake, ub_intake_end(intake)), "%t",
                                        ub_buffer_text(&intake->problem_text));
    run->stopped |= intake->state == UB_INTAKE_FAILED || !run->options.tolerant;
    if (run->stopped) break;
    if (intake->at_bad_byte) ub_buffer_format(&run->heap, &problem->message, "; such bytes were read as Windows-1252");
    if (intake->at_bad_character)
      ub_buffer_format(&run->heap, &problem->message, "; such characters were read as U+FFFD");
    run->driver->let_go(run);
    ub_intake_resume(intake);
    ub_intake_add(intake, UB_TEXT(""), run->has_last);
  }
  if (!run->stopped) return;
  run->driver->close(run);
  mark_lines(run, intake->window.count);
  if (marks_lines(run)) ub_array_trim(run->array);
}

void ub_run_catch_up(ub_run *run) {
  run->retry_at = 0;
  if (!run->stopped) settle(run);
}

size_t ub_run_feed(ub_run *run, ub_text bytes, bool last) {
  size_t taken = 0;
  run->spare.heap.host = run->heap.host;
  if (run->has_item) {
    run->has_item = false;
    run->items.count = 0;
    run->good_cells = 0;
    run->driver->drop_items(run);
    if (!run->stopped) settle(run);
  }
  while (!run->stopped && !run->has_item && !run->has_last && (taken < bytes.length || last)) {
    ub_text piece = ub_text_after(bytes, taken);
    if (piece.length > PIECE_SIZE) piece.length = PIECE_SIZE;
    taken += piece.length;
    run->fed += piece.length;
    run->has_last = last && taken == bytes.length;
    if (run->intake.window.count) slide(run);
    ub_intake_add(&run->intake, piece, run->has_last);
    settle(run);
  }
  return taken;
}
