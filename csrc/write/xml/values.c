// The values of attributes and simple elements. Whether one fits its type is for the parser to say.
#include "write/xml/encoder.h"

#include "base/utf8.h"

#define HEX_FEATURE UB_PRIMITIVE_FEATURE(UB_HEX)
#define BINARY_PRIMITIVES (HEX_FEATURE | UB_PRIMITIVE_FEATURE(UB_BASE64))

bool ub_encoder_is_empty_table(ub_encoder *e, const ub_datum *value) {
  if (value->kind != UB_DATUM_RECORD || !e->data->is_lua) return false;
  size_t count = e->fields.count;
  uint32_t held = e->data->held;
  e->data->read_fields(e->data, value, e->heap, &e->fields);
  bool is_empty = e->fields.count == count;
  e->fields.count = count;
  e->data->release(e->data, held);
  return is_empty;
}

// The primitive that reads a text as one atom, as a feature; 0 if none does.
static ub_features reader_of(ub_encoder *e, const ub_type *type, ub_text text) {
  ub_converter *converter = &e->speller.converter;
  converter->find_uri = NULL;
  if (!ub_utf8_is_valid(text) || !ub_convert(converter, type, text)) return 0;
  if (converter->atoms.count != 1) return UB_PRIMITIVE_FEATURE(UB_LIST);
  return UB_PRIMITIVE_FEATURE(converter->atoms.items->type->primitive);
}

static bool reads_bytes(ub_encoder *e, const ub_type *type, ub_text bytes, ub_datum_kind kind) {
  ub_datum atom = {.kind = kind, .text = bytes};
  ub_features reader = UB_PRIMITIVE_FEATURE(kind == UB_DATUM_HEX ? UB_HEX : UB_BASE64);
  if (!(type->features & reader)) return false;
  const ub_style *style = ub_spelling_find(&e->speller, type, &atom, 1);
  e->speller.text.count = 0;
  ub_spell(&e->speller, &e->speller.text, &atom, style);
  return reader_of(e, type, ub_buffer_text(&e->speller.text)) == reader;
}

// In a union a string is text if some member takes it as that.
static ub_datum_kind meaning_in_union(ub_encoder *e, const ub_type *type, ub_text text) {
  ub_features reader = reader_of(e, type, text);
  if (reader & UB_NAME_PRIMITIVES) return UB_DATUM_NAME;
  if (reader & ~BINARY_PRIMITIVES) return UB_DATUM_STRING;
  if (type->features & UB_NAME_PRIMITIVES && text.length && text.at[0] == '{') return UB_DATUM_NAME;
  if (!e->data->is_lua) return UB_DATUM_STRING;
  if (reads_bytes(e, type, text, UB_DATUM_HEX)) return UB_DATUM_HEX;
  return reads_bytes(e, type, text, UB_DATUM_BASE64) ? UB_DATUM_BASE64 : UB_DATUM_STRING;
}

static bool is_hex_digits(ub_text text) {
  for (size_t i = 0; i < text.length; i++)
    if (ub_hex_value(text.at[i]) < 0) return false;
  return true;
}

// What a string stands for under a type.
static ub_datum_kind meaning_of(ub_encoder *e, const ub_type *type, ub_text text) {
  if (!type || !(type->features & (UB_NAME_PRIMITIVES | BINARY_PRIMITIVES))) return UB_DATUM_STRING;
  ub_datum_kind kind = UB_DATUM_STRING;
  if (type->primitive == UB_UNION)
    kind = meaning_in_union(e, type, text);
  else if (type->primitive == UB_QNAME || type->primitive == UB_NOTATION)
    kind = UB_DATUM_NAME;
  else if (e->data->is_lua && type->primitive != UB_LIST)
    kind = type->primitive == UB_HEX ? UB_DATUM_HEX : UB_DATUM_BASE64;
  else if (type->primitive == UB_HEX && is_hex_digits(text))
    kind = UB_DATUM_HEX_DIGITS;
  ub_written_name name;
  return kind == UB_DATUM_NAME && !ub_encoder_read_name(e, text, &name) ? UB_DATUM_STRING : kind;
}

static void write_text(ub_encoder *e, const ub_datum *atom) {
  if (!ub_serializer_text(&e->out, atom->text))
    ub_serializer_explain_text(e->heap, &ub_encoder_refuse_value(e, atom, "")->message, atom->text);
}

static void write_atom(ub_encoder *e, const ub_datum *atom, const ub_style *style) {
  ub_written_name name;
  if (atom->kind == UB_DATUM_STRING)
    write_text(e, atom);
  else if (atom->kind == UB_DATUM_NAME && ub_encoder_read_name(e, atom->text, &name))
    ub_serializer_name_value(&e->out, name);
  else if (atom->kind < UB_DATUM_STRING || atom->text.length)
    ub_spell(&e->speller, ub_serializer_raw(&e->out), atom, style);
}

// Gives a string its meaning. False, with a problem, if the datum can be no value of the type.
static bool prepare_atom(ub_encoder *e, const ub_type *type, ub_datum *atom) {
  if (atom->kind == UB_DATUM_STRING) {
    atom->kind = meaning_of(e, type, atom->text);
    return true;
  }
  bool is_binary = type && (type->primitive == UB_HEX || type->primitive == UB_BASE64);
  if (ub_datum_is_atom(atom) && !is_binary) return true;
  ub_encoder_refuse_value(e, atom, "expected %s, not %t", is_binary ? "a string" : "a value",
                          ub_datum_describe(e, atom));
  return false;
}

static bool is_one_item(const ub_datum *atom) {
  if (atom->kind != UB_DATUM_STRING) return atom->kind < UB_DATUM_STRING || atom->text.length;
  for (size_t i = 0; i < atom->text.length; i++)
    if (ub_is_blank(atom->text.at[i])) return false;
  return atom->text.length > 0;
}

// The items are read in batches, so that a long list needs little memory, unless a pattern has to see them all.
static void write_list(ub_encoder *e, const ub_type *type, ub_datum list) {
  enum { BATCH = 4096 };
  const ub_type *item_type = type->item ? type->item : type;
  uint64_t start = e->out.text.count, written = 0;
  uint32_t held = e->data->held;
  for (bool has_more = true; has_more && e->out.text.count - start <= e->limits.most[UB_LIMIT_VALUE_LENGTH];) {
    ub_datum item;
    for (e->atoms.count = 0; type->pattern || e->atoms.count < BATCH;) {
      has_more = e->data->read_item(e->data, &list, &item, false) == UB_ITEM_READ;
      if (!has_more) break;
      if (!prepare_atom(e, item_type, &item)) return;
      if (!is_one_item(&item)) {
        ub_encoder_refuse_value(e, &item, "an item of a list cannot be empty or hold blanks");
        return;
      }
      ub_vec_push(e->heap, &e->atoms, item);
    }
    const ub_style *styles = ub_spelling_find(&e->speller, type, e->atoms.items, e->atoms.count);
    for (size_t i = 0; i < e->atoms.count; i++) {
      if (written++) ub_serializer_text(&e->out, UB_TEXT(" "));
      write_atom(e, &e->atoms.items[i], styles ? &styles[i] : NULL);
    }
    e->data->release(e->data, held);
  }
}

void ub_encoder_write_value(ub_encoder *e, const ub_type *type, const ub_datum *value) {
  ub_datum atom = *value;
  if (!ub_datum_is_atom(&atom) && type && ub_type_may_be_list(type)) {
    if (ub_datum_is_list(&atom)) write_list(e, type, atom);
    if (ub_datum_is_list(&atom) || ub_encoder_is_empty_table(e, &atom)) return;
  }
  if (!prepare_atom(e, type, &atom)) return;
  write_atom(e, &atom, atom.kind == UB_DATUM_STRING ? NULL : ub_spelling_find(&e->speller, type, &atom, 1));
}
