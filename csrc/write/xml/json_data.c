#include "write/xml/json_data.h"

// The ids that the grammar gives, in the order of the names in ub_json_data_open.
enum { OBJECT, LIST, STRING, NUMBER, YES, NO, NOTHING };

static ub_datum datum_of(const ub_json_data *json, const ub_cell *cell) {
  uint32_t id = ub_array_slot_of(json->array, cell)->id, index = (uint32_t)(cell - json->array->cells.items);
  ub_datum datum = {.kind = UB_DATUM_NULL, .place = cell->offset};
  if (ub_cell_kind_of(cell) == UB_CELL_ARRAY) {
    datum.kind = id == json->ids[LIST] ? UB_DATUM_LIST : UB_DATUM_RECORD;
    datum.holder.handle = index;
    datum.holder.next = index + 1;
    ub_each_entry (entry, cell) datum.holder.count++;
  } else if (id == json->ids[YES] || id == json->ids[NO]) {
    datum.kind = UB_DATUM_BOOLEAN;
    datum.integer = id == json->ids[YES];
  } else if (id != json->ids[NOTHING] && ub_cell_kind_of(cell) == UB_CELL_STRING) {
    datum.kind = id == json->ids[NUMBER] ? UB_DATUM_NUMBER : UB_DATUM_STRING;
    datum.text = cell->text.length ? ub_array_text(json->array, cell) : UB_TEXT("");
  }
  return datum;
}

// An object holds its keys and values in turn. A member is placed at its key.
static void read_fields(ub_data *data, const ub_datum *record, ub_heap *heap, ub_fields *fields) {
  const ub_json_data *json = (ub_json_data *)data;
  const ub_cell *object = &json->array->cells.items[record->holder.handle], *end = ub_cell_next(object);
  for (const ub_cell *key = object + 1; key + 1 < end && ub_cell_next(key) == key + 1; key = ub_cell_next(key + 1)) {
    ub_datum name = datum_of(json, key);
    ub_field field = {.value = datum_of(json, key + 1)};
    if (name.kind == UB_DATUM_STRING) field.key = name.text;
    field.value.place = name.place;
    ub_vec_push(heap, fields, field);
  }
}

static ub_item_status read_item(ub_data *data, ub_datum *list, ub_datum *item, bool may_wait) {
  (void)may_wait;
  const ub_json_data *json = (ub_json_data *)data;
  const ub_cell *cells = json->array->cells.items, *next = cells + list->holder.next;
  if (next == ub_cell_next(cells + list->holder.handle)) return UB_ITEM_NONE;
  *item = datum_of(json, next);
  list->holder.next = (uint64_t)(ub_cell_next(next) - cells);
  return UB_ITEM_READ;
}

// The array holds everything, and has no generators.
static void release(ub_data *data, uint32_t held) { data->held = held; }

ub_datum ub_json_data_open(ub_json_data *json, const ub_array *array) {
  static const char *const IDS[UB_JSON_IDS] = {"Object", "List", "String", "number", "true", "false", "null"};
  json->data = (ub_data){.read_fields = read_fields, .read_item = read_item, .release = release};
  json->array = array;
  for (size_t i = 0; i < UB_JSON_IDS; i++) json->ids[i] = ub_array_find_name(array, ub_text_of(IDS[i]));
  if (array->cells.count < 2) return (ub_datum){.kind = UB_DATUM_NULL, .place = UB_NONE};
  return datum_of(json, array->cells.items + 1);
}
