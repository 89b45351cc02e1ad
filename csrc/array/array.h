// The array: a flat run of 16-byte cells in document order. A cell that holds others is followed by them.
// It keeps its own strings and line marks, so it needs nothing of the input.
#ifndef UB_ARRAY_ARRAY_H
#define UB_ARRAY_ARRAY_H

#include "array/lines.h"
#include "table/tables.h"

typedef enum {
  UB_CELL_ARRAY, // `size`
  UB_CELL_LIST,  // `size`: the items of a list type
  UB_CELL_NULL,
  UB_CELL_BOOLEAN,      // `integer`
  UB_CELL_INTEGER,      // `integer`
  UB_CELL_REAL,         // `real`
  UB_CELL_DECIMAL,      // `integer`: see ub_scaled
  UB_CELL_STRING,       // `text`, like all that follow
  UB_CELL_DATE_TIME,    // a date or time, as written
  UB_CELL_LONG_INTEGER, // canonical digits
  UB_CELL_LONG_DECIMAL,
  UB_CELL_HEX, // bytes
  UB_CELL_BASE64
} ub_cell_kind;

enum {
  UB_KIND_BITS = 4,
  UB_SPELLING_SHIFT = 28, // see array/spelling.h
  UB_SLOT_MASK = (1 << (UB_SPELLING_SHIFT - UB_KIND_BITS)) - 1,
  UB_FAR_SLOT = UB_SLOT_MASK, // in a head, for any slot from this number on: see ub_far_cell
  UB_SCALED_DIGITS = 17,      // a decimal of so many digits fits a cell
  UB_SCALE_BITS = 5
};

typedef struct {
  uint32_t head;   // the kind, then the slot, then the spelling
  uint32_t offset; // in the input; UB_NONE if it has no place there. Read it with ub_array_offset.
  union {
    uint64_t size; // cells in it, itself included
    int64_t integer;
    double real;
    struct {
      uint32_t start, length;
    } text; // in the pool
  };
} ub_cell;

// What a cell has no room for, if its slot's number is too large for the head. The cell's `offset` is the index of
// this.
typedef struct {
  uint32_t slot, offset;
} ub_far_cell;

// Cell 0 is the outermost array. Names and slots that the tables lack are numbered on from theirs.
typedef struct {
  ub_heap heap;
  const ub_tables *tables;
  UB_VEC(ub_cell) cells;
  ub_buffer pool;
  ub_symbols names;
  ub_symbols slots; // each the bytes of an ub_slot
  UB_VEC(ub_far_cell) far;
  ub_lines lines;
  bool exact;      // decimals are never given as floats
  bool has_markup; // see array/markup.h
  bool lossless;   // its data keeps the order of entries
} ub_array;

static inline uint32_t ub_cell_head(uint32_t slot, ub_cell_kind kind) { return slot << UB_KIND_BITS | kind; }
static inline ub_cell_kind ub_cell_kind_of(const ub_cell *cell) { return cell->head & ((1U << UB_KIND_BITS) - 1); }
// The slot in the head, which is enough to compare with one of the tables'. See ub_array_slot_number.
static inline uint32_t ub_cell_slot(const ub_cell *cell) { return cell->head >> UB_KIND_BITS & UB_SLOT_MASK; }
static inline bool ub_cell_is_far(const ub_cell *cell) { return ub_cell_slot(cell) == UB_FAR_SLOT; }
// The cell after this one and all that it holds.
static inline const ub_cell *ub_cell_next(const ub_cell *cell) {
  return cell + (ub_cell_kind_of(cell) <= UB_CELL_LIST ? cell->size : 1);
}

#define ub_each_entry(entry, cell)                                                                                     \
  for (const ub_cell *entry = (cell) + 1, *entry##_end = (cell) + (cell)->size; (entry) < entry##_end;                 \
       (entry) = ub_cell_next(entry))

// units / 10^scale, in one integer.
static inline int64_t ub_scaled(int64_t units, unsigned scale) { return units * (1 << UB_SCALE_BITS) + scale; }
static inline unsigned ub_scaled_scale(int64_t scaled) {
  return (unsigned)((uint64_t)scaled & ((1U << UB_SCALE_BITS) - 1));
}
static inline int64_t ub_scaled_units(int64_t scaled) {
  return (scaled - ub_scaled_scale(scaled)) / (1 << UB_SCALE_BITS);
}

static inline ub_text ub_array_text(const ub_array *array, const ub_cell *cell) {
  return (ub_text){array->pool.items + cell->text.start, cell->text.length};
}

static inline const ub_slot *ub_array_slot(const ub_array *array, uint32_t slot) {
  size_t fixed = array->tables->slots.count;
  return slot < fixed ? &array->tables->slots.items[slot]
                      : (const ub_slot *)(const void *)array->slots.bytes.items + (slot - fixed);
}

static inline uint32_t ub_array_slot_number(const ub_array *array, const ub_cell *cell) {
  return UB_UNLIKELY(ub_cell_is_far(cell)) ? array->far.items[cell->offset].slot : ub_cell_slot(cell);
}

static inline const ub_slot *ub_array_slot_of(const ub_array *array, const ub_cell *cell) {
  if (ub_cell_slot(cell) < array->tables->slots.count) return &array->tables->slots.items[ub_cell_slot(cell)];
  return ub_array_slot(array, ub_array_slot_number(array, cell));
}

// A cell's own `offset`, or that of its ub_far_cell.
static inline uint32_t *ub_array_offset_field(const ub_array *array, const ub_cell *cell) {
  return UB_UNLIKELY(ub_cell_is_far(cell)) ? &array->far.items[cell->offset].offset : (uint32_t *)&cell->offset;
}

// Gives a cell another slot. `heap` is the one that holds `array->far`.
void ub_array_set_slot_with(ub_heap *heap, ub_array *array, ub_cell *cell, uint32_t slot);
static inline void ub_array_set_slot(ub_array *array, ub_cell *cell, uint32_t slot) {
  ub_array_set_slot_with(&array->heap, array, cell, slot);
}

// A cell's place in the input.
uint32_t ub_array_offset(const ub_array *array, const ub_cell *cell);
void ub_array_set_offset(ub_array *array, ub_cell *cell, uint32_t offset);

// Starts an array with no entries. `array` is zero but for its heap's host. It makes room for an input of that size.
void ub_array_open(ub_array *array, const ub_tables *tables, size_t input_size);
// Drops all entries, and what was added for them.
void ub_array_empty(ub_array *array);
// Drops the added names and slots that no cell has. The others get new numbers.
void ub_array_drop_unused_slots(ub_array *array);
// Drops the start of the pool. No cell may still use it.
void ub_array_drop_pool(ub_array *array, uint32_t bytes);
// Gives back spare room.
void ub_array_trim(ub_array *array);

uint32_t ub_array_name_count(const ub_array *array);
ub_text ub_array_name(const ub_array *array, uint32_t name);
// The name's number, or UB_NONE.
uint32_t ub_array_find_name(const ub_array *array, ub_text text);
uint32_t ub_array_add_name(ub_array *array, ub_text text);
uint32_t ub_array_add_slot(ub_array *array, ub_slot slot);

// Appends a cell, whose value is zero. The pointer is valid until the next is appended.
ub_cell *ub_array_add(ub_array *array, uint32_t slot, ub_cell_kind kind, uint64_t offset);
// Makes an array or list cell hold all the cells after it.
static inline void ub_array_close(ub_array *array, size_t cell) {
  array->cells.items[cell].size = array->cells.count - cell;
}
void ub_array_add_text(ub_array *array, uint32_t slot, ub_cell_kind kind, uint64_t offset, ub_text text);
// Gives a cell, whose slot and offset are set, the value of an atom.
void ub_array_set_atom(ub_array *array, ub_cell *cell, const ub_atom *atom);
// Appends the converter's last result.
void ub_array_add_value(ub_array *array, uint32_t slot, uint64_t offset, const ub_converter *converter);

// Appends cells of another array, which may have other tables. They lose their place in the input.
void ub_array_copy(ub_array *array, const ub_array *from, const ub_cell *cells, size_t count);

// The text of a value that is no array, list or binary: a number's shortest form, in `room` if need be.
ub_text ub_array_print(const ub_array *array, const ub_cell *cell, char room[UB_NUMBER_SIZE]);
// Appends that text, or a binary value in its encoding.
void ub_array_write_atom(const ub_array *array, const ub_cell *cell, ub_heap *heap, ub_buffer *buffer);
// A decimal cell as a double. False if that would lose a digit, or the array is exact.
bool ub_array_decimal_as_real(const ub_array *array, const ub_cell *cell, double *real);

#endif
