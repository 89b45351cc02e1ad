// Checks a value of any simple type, and builds its cells. Part of loop.h.
// The readers of everyday values are like those of numbers.h. What they leave goes to the converter.

// Makes room at the end of the pool, and returns that.
FAST char *pool_room(const cursor *c, size_t length) {
  ub_buffer *pool = &c->array->pool;
  if (UB_UNLIKELY(pool->capacity - pool->count < length + UB_PADDING))
    ub_vec_reserve(&c->array->heap, pool, length + UB_PADDING);
  return pool->items + pool->count;
}

// Gives a cell the text that has been written in that room.
FAST void claim_text(const cursor *c, ub_cell *cell, ub_cell_kind kind, size_t length) {
  ub_buffer *pool = &c->array->pool;
  cell->head |= kind;
  cell->text.start = (uint32_t)pool->count;
  cell->text.length = (uint32_t)length;
  pool->count += length;
}

// Keeps the text of a value that has been read, if its reader has asked for that. It is ub_spelling_keep, in line.
FAST void keep_spelling(const cursor *c, ub_text text, ub_cell *cell) {
  if (UB_LIKELY(ub_cell_spelling(cell) != UB_SPELT_IN_POOL)) return;
  ub_spelling_record record = {cell->offset, (uint32_t)text.length};
  char *room = pool_room(c, sizeof record + text.length);
  cell->offset = (uint32_t)c->array->pool.count;
  c->array->pool.count += sizeof record + text.length;
  memcpy(room, &record, sizeof record);
  copy_text(room + sizeof record, text);
}

FAST bool keep_text(const cursor *c, ub_text text, ub_cell_kind kind, ub_cell *cell, bool building) {
  if (!building) return true;
  char *room = pool_room(c, text.length);
  claim_text(c, cell, kind, text.length);
  copy_text(room, text);
  return true;
}

// A character takes one to four bytes, so the length in bytes often settles the length in characters.
FAST bool read_string(const cursor *c, const ub_type *type, ub_text text, ub_cell *cell, bool building) {
  if (UB_UNLIKELY(text.length > type->longest || (text.length + 3) / 4 < type->shortest)) {
    size_t count = count_characters(text);
    if (count < type->shortest || count > type->longest) return false;
  }
  if (type->enumeration && ub_symbols_find(&type->enumeration->keys, text) == UB_NONE) return false;
  return keep_text(c, text, UB_CELL_STRING, cell, building);
}

FAST bool needs_no_normalising(const ub_type *type, ub_text text) {
  return !type->whitespace || is_normalised(text, type->whitespace == UB_COLLAPSE);
}

FAST bool is_ascii_ncname(ub_text text) {
  return text.length && UB_NAME_CLASSES[(uint8_t)text.at[0]] & UB_STARTS_NCNAME &&
         count_name_bytes(text) == text.length;
}

FAST bool has_form(const ub_type *type, ub_text text) {
  if (type->form == UB_LANGUAGE) return ub_is_language(text);
  if (is_ascii_ncname(text)) return true;
  return type->form == UB_NMTOKEN ? ub_is_nmtoken(text) : type->form == UB_NAME && ub_is_name(text);
}

// Its cell holds {uri}local.
FAST bool read_qname(const cursor *c, ub_text text, ub_cell *cell, bool building) {
  ub_text prefix = {text.at, count_name_bytes(text)};
  bool has_prefix = prefix.length < text.length;
  if (!prefix.length || !(UB_NAME_CLASSES[(uint8_t)text.at[0]] & UB_STARTS_NCNAME)) return false;
  ub_text local = has_prefix ? ub_text_after(text, prefix.length + 1) : text;
  if (has_prefix && (text.at[prefix.length] != ':' || !is_ascii_ncname(local))) return false;
  if (!has_prefix && !building) return true;
  const ub_namespaces *namespaces = &c->x->scanner.namespaces;
  const ub_binding *binding = ub_namespaces_find(namespaces, has_prefix ? prefix : UB_TEXT(""));
  if (!binding || !binding->uri_length) return !has_prefix && keep_text(c, local, UB_CELL_STRING, cell, building);
  if (!building) return true;
  ub_text uri = ub_binding_uri(namespaces, binding);
  char *room = pool_room(c, uri.length + local.length + 2);
  room[0] = '{';
  memcpy(room + 1, uri.at, uri.length);
  room[uri.length + 1] = '}';
  copy_text(room + uri.length + 2, local);
  claim_text(c, cell, UB_CELL_STRING, uri.length + local.length + 2);
  ub_cell_spell(cell, UB_SPELT_IN_POOL);
  return true;
}

FAST bool read_binary(const cursor *c, const ub_type *type, ub_text text, ub_cell *cell, bool building) {
  bool is_hex = type->primitive == UB_HEX;
  char *room = building ? pool_room(c, text.length) : NULL;
  size_t octets = (is_hex ? ub_hex_decode : ub_base64_decode)(c->x->run->intake.kernels, room, text);
  if (octets == SIZE_MAX || octets < type->shortest || octets > type->longest) return false;
  if (!building) return true;
  claim_text(c, cell, is_hex ? UB_CELL_HEX : UB_CELL_BASE64, octets);
  ub_cell_spell(cell, ub_spelling_of_binary(text, is_hex, octets));
  return true;
}

// A reader accepts only text that is normalised already, so the patterns can be tried on the text as it is.
FAST bool matches_patterns(const ub_type *type, ub_text text) {
  for (const ub_pattern *pattern = type->pattern; pattern; pattern = pattern->inherited)
    if (!pattern->regex.dfa.rows || !ub_dfa_matches(&pattern->regex.dfa, text)) return false;
  return true;
}

FAST bool read_atom(const cursor *c, const ub_type *type, ub_text text, ub_cell *cell, bool building) {
  while (UB_UNLIKELY(type->reader == UB_READ_FIRST_MEMBER)) type = type->members[0];
  if (!matches_patterns(type, text)) return false;
  switch (type->reader) {
  case UB_READ_ANY_STRING: return keep_text(c, text, UB_CELL_STRING, cell, building);
  case UB_READ_STRING: return needs_no_normalising(type, text) && read_string(c, type, text, cell, building);
  case UB_READ_NAME: return has_form(type, text) && read_string(c, type, text, cell, building);
  case UB_READ_URI: return is_normalised(text, true) && ub_is_uri(text) && read_string(c, type, text, cell, building);
  case UB_READ_QNAME: return read_qname(c, text, cell, building);
  case UB_READ_BINARY: return read_binary(c, type, text, cell, building);
  case UB_READ_INTEGER: return read_integer(type, text, cell, building);
  case UB_READ_DECIMAL: return read_decimal(type, text, cell, building);
  case UB_READ_REAL: return read_real(type, text, cell, building);
  case UB_READ_BOOLEAN: return read_boolean(text, cell, building);
  case UB_READ_DATE_TIME:
    return is_everyday_date_time(type, text) && keep_text(c, text, UB_CELL_DATE_TIME, cell, building);
  default: return false;
  }
}

FAST bool build_atom(const cursor *c, const ub_type *type, ub_text text, ub_cell *cell) {
  if (!read_atom(c, type, text, cell, true)) return false;
  keep_spelling(c, text, cell);
  return true;
}

// False, with the room asked for, if so many cells do not fit from `cell` on.
FAST bool has_cells(cursor *c, const ub_cell *cell, size_t count) {
  if (cell <= c->cells_end && count <= (size_t)(c->cells_end - cell)) return true;
  c->wanted_cells = (size_t)(c->cells_end - c->array->cells.items) / 2 + count; // the array grows by half at least
  return false;
}

// The functions from here on take a cell whose slot and offset are set, and return how many cells they filled, or 0
// for a bad value. Where nothing is built, the cell is NULL and the number means nothing.
FAST_APART size_t keep_converted(cursor *c, ub_cell *cell) {
  const ub_converter *converter = &c->x->run->converter;
  size_t count = converter->atoms.count + converter->is_list;
  if (converter->is_list && !has_cells(c, cell, count)) return 0;
  ub_cell blank = {.head = ub_cell_head(ub_cell_slot(cell), UB_CELL_NULL), .offset = cell->offset};
  if (converter->is_list) {
    cell->head = ub_cell_head(ub_cell_slot(cell), UB_CELL_LIST);
    cell++->size = count;
  }
  for (size_t i = 0; i < converter->atoms.count; i++) {
    cell[i] = blank;
    ub_array_set_atom(c->array, &cell[i], &converter->atoms.items[i]);
  }
  return count;
}

FAST size_t convert(cursor *c, const ub_type *type, ub_text text, ub_cell *cell) {
  if (!ub_convert(&c->x->run->converter, type, text)) return 0;
  return cell ? keep_converted(c, cell) : 1;
}

FAST_APART bool check_item(cursor *c, const ub_type *type, ub_text text) {
  return read_atom(c, type, text, NULL, false) || convert(c, type, text, NULL);
}

FAST_APART bool build_item(cursor *c, const ub_type *type, ub_text text, ub_cell *cell) {
  return build_atom(c, type, text, cell) || convert(c, type, text, cell);
}

// Long lists are of numbers, so those are read in line.
FAST bool read_item(cursor *c, const ub_type *type, ub_reader reader, ub_text text, ub_cell *cell, bool building) {
  if ((reader == UB_READ_REAL && read_real(type, text, cell, building)) ||
      (reader == UB_READ_INTEGER && read_integer(type, text, cell, building))) {
    if (building) keep_spelling(c, text, cell);
    return true;
  }
  return building ? build_item(c, type, text, cell) : check_item(c, type, text);
}

FAST size_t read_list(cursor *c, const ub_type *type, ub_text text, ub_cell *cell, bool building) {
  const ub_type *item = type->item;
  ub_reader reader = item->pattern ? UB_READ_GENERALLY : item->reader;
  const char *end = text.at + text.length;
  size_t count = 0;
  for (const char *at = skip_blanks(text.at); at<end; at = (uint8_t)at[1]> ' ' ? at + 1 : skip_blanks(at + 1)) {
    const char *start = at;
    at = find_item_end(at, end);
    count++;
    if (building) {
      if (UB_UNLIKELY(cell + count > c->cells_end)) return has_cells(c, cell, count + (size_t)(end - at) / 4 + 1);
      cell[count].head = cell->head;
      cell[count].offset = cell->offset;
    }
    if (!read_item(c, item, reader, ub_text_between(start, at), building ? cell + count : NULL, building)) return 0;
    if (at == end) break;
  }
  if (building) {
    cell->head |= UB_CELL_LIST;
    cell->size = count + 1;
  }
  return count >= type->shortest && count <= type->longest ? count + 1 : 0;
}

FAST_APART size_t check_list(cursor *c, const ub_type *type, ub_text text) {
  return read_list(c, type, text, NULL, false);
}

FAST_APART size_t build_list(cursor *c, const ub_type *type, ub_text text, ub_cell *cell) {
  return read_list(c, type, text, cell, true);
}

// The readers are out of line, so that the loop around them keeps its registers.
FAST_APART size_t check_typed(cursor *c, const ub_type *type, ub_text text) {
  if (UB_LIKELY(read_atom(c, type, text, NULL, false))) return 1;
  return type->reader == UB_READ_LIST ? check_list(c, type, text) : convert(c, type, text, NULL);
}

FAST_APART size_t build_typed(cursor *c, const ub_type *type, ub_text text, ub_cell *cell) {
  if (UB_LIKELY(build_atom(c, type, text, cell))) return 1;
  return type->reader == UB_READ_LIST ? build_list(c, type, text, cell) : convert(c, type, text, cell);
}

// Adds the cells of a string from `*cell` on, and moves that past them.
FAST void add_string(const cursor *c, ub_text text, ub_cell **cell, uint32_t slot, const char *place, bool building) {
  if (!building) return;
  (*cell)->head = slot << UB_KIND_BITS;
  (*cell)->offset = offset_of(c, place);
  keep_text(c, text, UB_CELL_STRING, (*cell)++, true);
}

// The same for a value of any type. False if it is bad.
FAST bool add_value(cursor *c, const ub_type *type, ub_text text, ub_cell **cell, uint32_t slot, const char *place,
                    bool building) {
  if (type->reader == UB_READ_ANY_STRING) {
    add_string(c, text, cell, slot, place, building);
    return true;
  }
  if (!building) return check_typed(c, type, text);
  (*cell)->head = slot << UB_KIND_BITS;
  (*cell)->offset = offset_of(c, place);
  size_t count = build_typed(c, type, text, *cell);
  *cell += count;
  return count;
}
