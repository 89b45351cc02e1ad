#include "array/array.h"

#include "array/spelling.h"
#include "value/binary.h"

void ub_array_open(ub_array *array, const ub_tables *tables, size_t input_size) {
  enum { SPARE_CELLS = 128, BYTES_FOR_EACH_CELL = 24, MOST_FORESEEN = 32768 };
  size_t foreseen = input_size < MOST_FORESEEN ? input_size : MOST_FORESEEN;
  array->tables = tables;
  if (tables->slots.count >= UB_FAR_SLOT) ub_heap_fail(&array->heap);
  ub_vec_reserve(&array->heap, &array->pool, foreseen / 2 + UB_PADDING);
  if (foreseen) ub_vec_reserve(&array->heap, &array->cells, foreseen / BYTES_FOR_EACH_CELL + SPARE_CELLS);
  ub_array_empty(array);
}

void ub_array_empty(ub_array *array) {
  array->cells.count = array->pool.count = array->far.count = 0;
  ub_symbols_free(&array->heap, &array->names);
  ub_symbols_free(&array->heap, &array->slots);
  ub_array_add(array, UB_OUTERMOST_SLOT, UB_CELL_ARRAY, 0)->size = 1;
}

void ub_array_drop_pool(ub_array *array, uint32_t bytes) {
  array->pool.count -= bytes;
  memmove(array->pool.items, array->pool.items + bytes, array->pool.count);
  for (ub_cell *cell = array->cells.items; cell < array->cells.items + array->cells.count; cell++) {
    if (ub_cell_kind_of(cell) >= UB_CELL_STRING) cell->text.start -= bytes;
    if (ub_cell_spelling(cell) == UB_SPELT_IN_POOL) *ub_array_offset_field(array, cell) -= bytes;
  }
}

enum { WORTH_TRIMMING = 2048 }; // bytes

#define trim(heap, vec)                                                                                                \
  do {                                                                                                                 \
    if (((vec)->capacity - (vec)->count) * sizeof *(vec)->items < WORTH_TRIMMING) break;                               \
    (vec)->items = ub_heap_resize(heap, (vec)->items, (vec)->count, sizeof *(vec)->items);                             \
    (vec)->capacity = (vec)->count;                                                                                    \
  } while (false)

void ub_array_trim(ub_array *array) {
  trim(&array->heap, &array->cells);
  trim(&array->heap, &array->pool);
  trim(&array->heap, &array->lines.marks);
}

uint32_t ub_array_name_count(const ub_array *array) {
  return ub_symbols_count(&array->tables->names) + ub_symbols_count(&array->names);
}

ub_text ub_array_name(const ub_array *array, uint32_t name) {
  uint32_t fixed = ub_symbols_count(&array->tables->names);
  return name < fixed ? ub_tables_name(array->tables, name) : ub_symbols_text(&array->names, name - fixed);
}

uint32_t ub_array_find_name(const ub_array *array, ub_text text) {
  uint32_t name = ub_symbols_find(&array->tables->names, text);
  if (name != UB_NONE) return name;
  name = ub_symbols_find(&array->names, text);
  return name == UB_NONE ? name : name + ub_symbols_count(&array->tables->names);
}

uint32_t ub_array_add_name(ub_array *array, ub_text text) {
  uint32_t name = ub_symbols_find(&array->tables->names, text);
  return name != UB_NONE ? name
                         : ub_symbols_add(&array->heap, &array->names, text) + ub_symbols_count(&array->tables->names);
}

uint32_t ub_array_add_slot(ub_array *array, ub_slot slot) {
  return ub_symbols_add(&array->heap, &array->slots, ub_bytes_of(&slot, 1)) + (uint32_t)array->tables->slots.count;
}

// Under the sanitizers every other slot of the array's own is far, so that small inputs try those too.
static bool is_far(const ub_array *array, uint32_t slot) {
#ifdef UB_SANITIZE
  if (slot >= array->tables->slots.count && slot % 2) return true;
#endif
  (void)array;
  return UB_UNLIKELY(slot >= UB_FAR_SLOT);
}

// A copy of a cell may share its ub_far_cell, so that is never changed to another slot.
void ub_array_set_slot_with(ub_heap *heap, ub_array *array, ub_cell *cell, uint32_t slot) {
  uint32_t offset = *ub_array_offset_field(array, cell);
  if (is_far(array, slot)) {
    if (array->far.count >= UB_NONE) ub_heap_fail(heap);
    ub_vec_push(heap, &array->far, (ub_far_cell){slot, offset});
    offset = (uint32_t)array->far.count - 1;
    slot = UB_FAR_SLOT;
  }
  cell->head ^= (ub_cell_slot(cell) ^ slot) << UB_KIND_BITS;
  cell->offset = offset;
}

ub_cell *ub_array_add(ub_array *array, uint32_t slot, ub_cell_kind kind, uint64_t offset) {
  if (array->cells.count >= UINT32_MAX / 2) ub_heap_fail(&array->heap);
  ub_cell cell = {.head = ub_cell_head(is_far(array, slot) ? 0 : slot, kind), .offset = (uint32_t)offset};
  ub_vec_push(&array->heap, &array->cells, cell);
  if (is_far(array, slot)) ub_array_set_slot(array, ub_vec_last(&array->cells), slot);
  return ub_vec_last(&array->cells);
}

// The cell's text is what the pool has gained since `start`.
static void take_text(ub_array *array, ub_cell *cell, size_t start) {
  if (array->pool.count > UINT32_MAX) ub_heap_fail(&array->heap);
  cell->text.start = (uint32_t)start;
  cell->text.length = (uint32_t)(array->pool.count - start);
}

void ub_array_add_text(ub_array *array, uint32_t slot, ub_cell_kind kind, uint64_t offset, ub_text text) {
  size_t start = array->pool.count;
  ub_buffer_add(&array->heap, &array->pool, text);
  take_text(array, ub_array_add(array, slot, kind, offset), start);
}

static ub_cell_kind set_decimal(ub_array *array, ub_cell *cell, const ub_atom *atom) {
  const ub_decimal *decimal = &atom->decimal;
  bool integer = atom->type->form == UB_INTEGER;
  if (integer && ub_decimal_to_integer(decimal, &cell->integer)) return UB_CELL_INTEGER;
  if (decimal->whole.length + decimal->fraction.length > UB_SCALED_DIGITS) {
    ub_decimal_write(&array->heap, &array->pool, decimal);
    return integer ? UB_CELL_LONG_INTEGER : UB_CELL_LONG_DECIMAL;
  }
  int64_t units = 0;
  for (size_t i = 0; i < decimal->whole.length; i++) units = units * 10 + (decimal->whole.at[i] - '0');
  for (size_t i = 0; i < decimal->fraction.length; i++) units = units * 10 + (decimal->fraction.at[i] - '0');
  cell->integer = ub_scaled(decimal->negative ? -units : units, (unsigned)decimal->fraction.length);
  return UB_CELL_DECIMAL;
}

static ub_cell_kind set_value(ub_array *array, ub_cell *cell, const ub_atom *atom) {
  ub_buffer *pool = &array->pool;
  bool hex = atom->type->primitive == UB_HEX;
  switch (atom->type->primitive) {
  case UB_BOOLEAN: cell->integer = atom->truth; return UB_CELL_BOOLEAN;
  case UB_DECIMAL: return set_decimal(array, cell, atom);
  case UB_FLOAT:
  case UB_DOUBLE: cell->real = atom->real; return UB_CELL_REAL;
  case UB_HEX:
  case UB_BASE64: ub_binary_append(&array->heap, pool, atom); return hex ? UB_CELL_HEX : UB_CELL_BASE64;
  case UB_QNAME:
  case UB_NOTATION:
    if (atom->name.uri.length) {
      ub_vec_push(&array->heap, pool, '{');
      ub_buffer_add(&array->heap, pool, atom->name.uri);
      ub_vec_push(&array->heap, pool, '}');
    }
    ub_buffer_add(&array->heap, pool, atom->name.local);
    return UB_CELL_STRING;
  default:
    ub_buffer_add(&array->heap, pool, atom->text);
    return atom->type->primitive == UB_DATE_TIME ? UB_CELL_DATE_TIME : UB_CELL_STRING;
  }
}

void ub_array_set_atom(ub_array *array, ub_cell *cell, const ub_atom *atom) {
  size_t start = array->pool.count;
  ub_cell_kind kind = set_value(array, cell, atom);
  if (kind >= UB_CELL_STRING) take_text(array, cell, start);
  cell->head = ub_cell_head(ub_cell_slot(cell), kind);
  ub_spelling_note(array, cell, atom);
}

void ub_array_add_value(ub_array *array, uint32_t slot, uint64_t offset, const ub_converter *converter) {
  size_t list = array->cells.count;
  if (converter->is_list) ub_array_add(array, slot, UB_CELL_LIST, offset);
  for (size_t i = 0; i < converter->atoms.count; i++)
    ub_array_set_atom(array, ub_array_add(array, slot, UB_CELL_NULL, offset), &converter->atoms.items[i]);
  if (converter->is_list) ub_array_close(array, list);
}

static uint32_t copy_name(ub_array *array, const ub_array *from, uint32_t name) {
  return name == UB_NONE || from == array ? name : ub_array_add_name(array, ub_array_name(from, name));
}

static uint32_t copy_slot(ub_array *array, const ub_array *from, uint32_t number) {
  if (from->tables == array->tables && number < from->tables->slots.count) return number;
  ub_slot slot = *ub_array_slot(from, number);
  slot.id = copy_name(array, from, slot.id);
  slot.type = copy_name(array, from, slot.type);
  slot.name.ns = copy_name(array, from, slot.name.ns);
  slot.name.local = copy_name(array, from, slot.name.local);
  slot.prefix = copy_name(array, from, slot.prefix);
  if (from->tables != array->tables) slot.value_type = slot.origin = 0;
  if (array->tables->text) slot.origin = copy_name(array, from, slot.origin);
  return ub_array_add_slot(array, slot);
}

void ub_array_drop_unused_slots(ub_array *array) {
  ub_array old = *array;
  array->names = array->slots = (ub_symbols){0};
  memset(&array->far, 0, sizeof array->far);
  for (ub_cell *cell = array->cells.items; cell < array->cells.items + array->cells.count; cell++) {
    uint32_t slot = copy_slot(array, &old, ub_array_slot_number(&old, cell));
    cell->offset = *ub_array_offset_field(&old, cell);
    cell->head &= ~ub_cell_head(UB_SLOT_MASK, 0);
    ub_array_set_slot(array, cell, slot);
  }
  ub_symbols_free(&array->heap, &old.names);
  ub_symbols_free(&array->heap, &old.slots);
  ub_heap_free(&array->heap, old.far.items);
}

void ub_array_copy(ub_array *array, const ub_array *from, const ub_cell *cells, size_t count) {
  size_t first = (size_t)(cells - from->cells.items);
  array->has_markup |= from->has_markup;
  for (size_t i = first; i < first + count; i++) {
    ub_cell cell = from->cells.items[i];
    ub_cell_kind kind = ub_cell_kind_of(&cell);
    uint32_t slot = copy_slot(array, from, ub_array_slot_number(from, &cell));
    if (kind >= UB_CELL_STRING && from != array)
      ub_array_add_text(array, slot, kind, UB_NONE, ub_array_text(from, &cell));
    else
      ub_array_add(array, slot, kind, UB_NONE)->size = cell.size;
    ub_spelling_copy(array, ub_vec_last(&array->cells), from, &cell);
  }
}

ub_text ub_array_print(const ub_array *array, const ub_cell *cell, char room[UB_NUMBER_SIZE]) {
  switch (ub_cell_kind_of(cell)) {
  case UB_CELL_ARRAY:
  case UB_CELL_LIST:
  case UB_CELL_NULL: return UB_TEXT("");
  case UB_CELL_BOOLEAN: return cell->integer ? UB_TEXT("true") : UB_TEXT("false");
  case UB_CELL_INTEGER: return (ub_text){room, ub_scaled_print(room, cell->integer, 0)};
  case UB_CELL_REAL: return (ub_text){room, ub_real_print(room, cell->real)};
  case UB_CELL_DECIMAL:
    return (ub_text){room, ub_scaled_print(room, ub_scaled_units(cell->integer), ub_scaled_scale(cell->integer))};
  default: return ub_array_text(array, cell);
  }
}

void ub_array_write_atom(const ub_array *array, const ub_cell *cell, ub_heap *heap, ub_buffer *buffer) {
  char room[UB_NUMBER_SIZE];
  ub_text text = ub_array_print(array, cell, room);
  if (ub_cell_kind_of(cell) == UB_CELL_HEX)
    ub_hex_encode(heap, buffer, text);
  else if (ub_cell_kind_of(cell) == UB_CELL_BASE64)
    ub_base64_encode(heap, buffer, text);
  else
    ub_buffer_add(heap, buffer, text);
}

bool ub_array_decimal_as_real(const ub_array *array, const ub_cell *cell, double *real) {
  if (array->exact) return false;
  if (ub_cell_kind_of(cell) == UB_CELL_DECIMAL) {
    int64_t units = ub_scaled_units(cell->integer), most = (int64_t)UB_POWERS_OF_TEN[UB_EXACT_DIGITS];
    *real = (double)units / UB_REAL_POWERS_OF_TEN[ub_scaled_scale(cell->integer)];
    if (units > -most && units < most) return true;
  }
  char room[UB_NUMBER_SIZE];
  ub_decimal decimal;
  ub_decimal_read(&decimal, ub_array_print(array, cell, room), false);
  *real = ub_decimal_to_real(&decimal);
  return ub_decimal_survives_real(&decimal);
}
