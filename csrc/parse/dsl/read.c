// Spells the tokens of a DSL text as XML, which the driver then checks like any other document.
#include "parse/dsl/dsl.h"
#include "write/dsl_names.h"
#include "write/spelling.h"

// The ids that the grammar gives its tokens, in the order of the names in ub_dsl_to_markup.
typedef enum { OPEN, CLOSE, OPEN_LIST, CLOSE_LIST, STRING, WORD, NAME, ATTRIBUTE, TEXT, COMMENT, END } token_kind;

typedef ub_written_name name;

typedef struct {
  ub_dsl_scope scope;
  name name;
  bool has_content;
} level;

typedef struct {
  ub_heap *heap;
  const ub_tables *tables;
  ub_array *tokens;
  ub_dsl_markup *markup;
  uint32_t ids[END];
  const ub_cell *token;
  token_kind kind;
  UB_VEC(level) levels;
  ub_serializer *out;
  ub_buffer value;
  ub_converter converter;
} reader;

static bool failed(const reader *r) { return r->markup->problem_text.count > 0; }

static void report_problem(reader *r, ub_problem_kind kind, const ub_cell *token, const char *format, ...) {
  if (failed(r)) return;
  va_list arguments;
  va_start(arguments, format);
  ub_buffer_vformat(r->heap, &r->markup->problem_text, format, arguments);
  va_end(arguments);
  r->markup->problem_kind = kind;
  r->markup->problem_offset = token->offset;
}

static ub_text text_of(const reader *r, const ub_cell *token) { return ub_array_text(r->tokens, token); }

static token_kind classify(const reader *r, const ub_cell *token) {
  token_kind kind = OPEN;
  while (kind < END && r->ids[kind] != ub_array_slot_of(r->tokens, token)->id) kind++;
  return ub_cell_kind_of(token) == UB_CELL_STRING ? kind : END;
}

// At the end, `token` stays the last.
static void advance(reader *r, bool past_comments) {
  const ub_cell *end = r->tokens->cells.items + r->tokens->cells.count;
  for (const ub_cell *next = r->token + 1; next < end; next++) {
    r->kind = classify(r, next);
    if (r->kind == END || (r->kind == COMMENT && past_comments)) continue;
    r->token = next;
    return;
  }
  r->kind = END;
}

static const ub_cell *take(reader *r) {
  const ub_cell *token = r->token;
  advance(r, true);
  return token;
}

// Reads \uXXXX, or gives UB_NONE.
static uint32_t read_unit(ub_text *text) {
  if (text->length < 6 || text->at[0] != '\\' || text->at[1] != 'u') return UB_NONE;
  uint32_t unit = 0;
  for (size_t i = 2; i < 6; i++) {
    if (ub_hex_value(text->at[i]) < 0) return UB_NONE;
    unit = unit << 4 | (uint32_t)ub_hex_value(text->at[i]);
  }
  *text = ub_text_after(*text, 6);
  return unit;
}

static uint32_t read_escape(ub_text *text) {
  static const char LETTERS[] = "\"\\/nrtbf", MEANINGS[] = "\"\\/\n\r\t\b\f";
  const char *letter = text->length > 1 ? memchr(LETTERS, text->at[1], sizeof LETTERS - 1) : NULL;
  if (letter) *text = ub_text_after(*text, 2);
  uint32_t code = letter ? (uint8_t)MEANINGS[letter - LETTERS] : read_unit(text);
  if (code < 0xD800 || code > 0xDBFF) return code;
  uint32_t low = read_unit(text);
  return low >= 0xDC00 && low <= 0xDFFF ? 0x10000 + ((code - 0xD800) << 10) + (low - 0xDC00) : code;
}

// Appends to `r->value`.
static void decode(reader *r, const ub_cell *token, ub_text text, bool has_escapes) {
  while (text.length && !failed(r)) {
    const char *after = text.at;
    bool escaped = has_escapes && text.at[0] == '\\';
    uint32_t code = escaped ? read_escape(&text) : ub_utf8_next(&after);
    if (!escaped) text = ub_text_after(text, (size_t)(after - text.at));
    char bytes[4];
    if (code == UB_NONE)
      report_problem(r, UB_SYNTAX, token, "a backslash must start one of \\\" \\\\ \\/ \\n \\r \\t or \\uXXXX");
    else if (!ub_is_xml_char(code))
      report_problem(r, UB_SYNTAX, token, "a document cannot hold the character %U", (uint64_t)code);
    else
      ub_buffer_add(r->heap, &r->value, (ub_text){bytes, ub_utf8_put(bytes, code)});
  }
}

static uint32_t add_uri(reader *r, ub_text uri) { return ub_serializer_add_uri(r->out, uri); }
static uint32_t add_known_uri(reader *r, uint32_t ns) { return add_uri(r, ub_tables_name(r->tables, ns)); }
static uint32_t ns_of(const reader *r, name of) {
  return ub_symbols_find(&r->tables->names, ub_symbols_text(&r->out->uris, of.uri));
}

// Without a namespace, `uri` is UB_NONE.
static name read_name(reader *r, const ub_cell *token, ub_text text) {
  name read = {UB_NONE, text};
  ub_text uri;
  if (ub_split_expanded_name(text, &uri, &read.local)) {
    r->value.count = 0;
    decode(r, token, uri, true);
    read.uri = add_uri(r, ub_buffer_text(&r->value));
  }
  if (!ub_is_ncname(read.local))
    report_problem(r, UB_SYNTAX, token, "\"%v\" is not a name; write name or {namespace}name", text);
  return read;
}

// Writes `r->value`. A QName is {uri}local in the DSL, and needs a prefix in XML.
static void put_atom(reader *r, const ub_type *type) {
  ub_text text = ub_buffer_text(&r->value), uri, local;
  if (type && ub_split_expanded_name(text, &uri, &local) && ub_is_ncname(local) &&
      type->features & UB_NAME_PRIMITIVES && !ub_convert(&r->converter, type, text))
    ub_serializer_name_value(r->out, (name){add_uri(r, uri), local});
  else
    ub_serializer_text(r->out, text);
}

// Reads a string, or one word, or all the words that come, into `r->value`.
static void read_atom(reader *r, bool many_words) {
  bool quoted = r->kind == STRING;
  r->value.count = 0;
  do {
    const ub_cell *token = take(r);
    ub_text text = text_of(r, token);
    if (r->value.count) ub_vec_push(r->heap, &r->value, ' ');
    decode(r, token, quoted && text.length > 1 ? (ub_text){text.at + 1, text.length - 2} : text, quoted);
  } while (!quoted && many_words && r->kind == WORD);
}

static bool is_list_item(ub_text text) {
  for (size_t i = 0; i < text.length; i++)
    if (ub_is_blank(text.at[i])) return false;
  return text.length > 0;
}

static void put_list(reader *r, const ub_type *type) {
  const ub_cell *start = take(r);
  if (!type || !(type->features & UB_PRIMITIVE_FEATURE(UB_LIST)))
    report_problem(r, UB_INVALID, start, "a list is not expected here; to repeat an element, write its name again");
  for (bool first = true; r->kind == STRING || r->kind == WORD; first = false) {
    const ub_cell *item = r->token;
    read_atom(r, false);
    if (!is_list_item(ub_buffer_text(&r->value)))
      report_problem(r, UB_INVALID, item, "an item of a list cannot be empty or hold blanks");
    if (!first) ub_serializer_text(r->out, UB_TEXT(" "));
    put_atom(r, type && type->item ? type->item : type);
  }
  take(r);
}

static void put_value(reader *r, const ub_type *type) {
  if (r->kind == OPEN_LIST) {
    put_list(r, type);
    return;
  }
  read_atom(r, true);
  put_atom(r, type);
}

// Takes the word null, if it is the whole value.
static bool take_null(reader *r) {
  const ub_cell *token = r->token;
  if (r->kind != WORD || !ub_text_is(text_of(r, token), "null")) return false;
  take(r);
  if (r->kind != WORD) return true;
  r->token = token;
  return false;
}

static void put_chosen_type(reader *r, level *element) {
  const ub_cell *token = r->token;
  if (r->kind == OPEN_LIST) report_problem(r, UB_SYNTAX, token, "@xsi:type takes the name of a type, not a list");
  read_atom(r, true);
  ub_text local = ub_buffer_text(&r->value), uri;
  const ub_content *chosen = NULL;
  bool ambiguous = false;
  uint32_t number = UB_NO_NAMESPACE;
  if (ub_split_expanded_name(local, &uri, &local)) {
    number = add_uri(r, uri);
    uint32_t index =
        ub_name_index_find(&r->tables->xml->named_types, ub_symbols_find(&r->tables->names, uri), local, false);
    if (index != UB_NONE) chosen = &r->tables->xml->contents[index];
  } else {
    chosen = ub_dsl_chosen_type(r->tables, element->scope.content, local, &ambiguous);
    if (chosen) number = add_known_uri(r, chosen->name.ns);
  }
  if (ambiguous)
    report_problem(r, UB_INVALID, token, "several types are called %v; write \"{namespace}%v\"", local, local);
  if (chosen) element->scope.content = chosen;
  ub_serializer_name_value(r->out, (name){number, UB_TEXT("")});
  ub_serializer_text(r->out, local);
}

static void put_attribute(reader *r, level *element) {
  const ub_cell *token = take(r);
  ub_text text = ub_text_after(text_of(r, token), text_of(r, token).length > 0);
  bool chooses = ub_text_is(text, "xsi:type");
  name read = chooses ? (name){UB_XSI_NAMESPACE, UB_TEXT("type")} : read_name(r, token, text);
  if (read.uri == UB_NONE) {
    const ub_name_entry *bare = ub_dsl_bare_attribute(element->scope.content, read.local);
    read.uri = bare ? add_known_uri(r, bare->ns) : UB_NO_NAMESPACE;
  }
  if (read.uri == UB_NO_NAMESPACE && ub_text_is(read.local, "xmlns"))
    report_problem(r, UB_SYNTAX, token,
                   "the DSL has no @xmlns; write {namespace}name where a name needs its namespace");
  if (take_null(r))
    report_problem(r, UB_INVALID, token, "an attribute cannot be null; leave it out, or write \"null\"");
  if (failed(r)) return;
  ub_serializer_start_attribute(r->out, read, token->offset);
  if (chooses)
    put_chosen_type(r, element);
  else
    put_value(r, ub_dsl_attribute_type(r->tables, element->scope.content, ns_of(r, read), read.local));
  ub_serializer_end_attribute(r->out);
}

static void put_text(reader *r, level *element) {
  const ub_cell *token = r->token;
  const ub_type *type = ub_dsl_value_type(element->scope.content);
  bool nil = take_null(r);
  if (element->has_content && (nil || type))
    report_problem(r, UB_INVALID, token, "this must be the only content of %v", element->name.local);
  if (failed(r)) return;
  element->has_content = true;
  if (nil) {
    ub_serializer_nil(r->out, token->offset);
  } else {
    ub_serializer_mark(r->out, token->offset);
    put_value(r, type);
  }
}

static void close_element(reader *r, const ub_cell *token) {
  ub_serializer_mark(r->out, token->offset);
  ub_serializer_end_element(r->out);
  r->levels.count--;
}

static void open_element(reader *r, const ub_cell *token, name read) {
  level *parent = ub_vec_last(&r->levels);
  if (read.uri == UB_NONE) {
    const ub_name_entry *bare = ub_dsl_bare_child(parent->scope.content, read.local);
    read.uri = bare ? add_known_uri(r, bare->ns) : parent->name.uri;
  }
  parent->has_content = true;
  const ub_content *content = ub_dsl_child_content(r->tables, &parent->scope, ns_of(r, read), read.local);
  ub_vec_push(r->heap, &r->levels, (level){.scope.content = content, .name = read});
  ub_serializer_mark(r->out, token->offset);
  ub_serializer_start_element(r->out, read);
}

static void put_element_value(reader *r) {
  const ub_cell *token = r->token;
  if (r->kind == OPEN) {
    take(r);
    return;
  }
  put_text(r, ub_vec_last(&r->levels));
  close_element(r, token);
}

static void put_member(reader *r) {
  token_kind kind = r->kind;
  const ub_cell *token = kind == ATTRIBUTE ? NULL : take(r);
  if (kind == ATTRIBUTE) {
    put_attribute(r, ub_vec_last(&r->levels));
  } else if (kind == TEXT) {
    put_text(r, ub_vec_last(&r->levels));
  } else if (kind == NAME) {
    open_element(r, token, read_name(r, token, text_of(r, token)));
    put_element_value(r);
  } else {
    close_element(r, token);
  }
}

// What follows "root:" in a comment; `at` is NULL for any other comment.
static ub_text root_in(ub_text comment) {
  while (comment.length && (comment.at[0] == '/' || ub_is_blank(comment.at[0]))) comment = ub_text_after(comment, 1);
  ub_text word = UB_TEXT("root:");
  bool names_root = comment.length >= word.length && ub_text_equal((ub_text){comment.at, word.length}, word);
  return names_root ? ub_text_trim(ub_text_after(comment, word.length)) : (ub_text){NULL, 0};
}

static name read_root_name(reader *r) {
  name root = {UB_NONE, {NULL, 0}};
  for (advance(r, false); r->kind == COMMENT; advance(r, false)) {
    ub_text text = root_in(text_of(r, r->token));
    if (text.at && !root.local.at) root = read_name(r, r->token, text);
  }
  if (root.local.at) return root;
  const ub_content *document = r->tables->xml->document;
  if (document->name_count == 1)
    return (name){add_known_uri(r, document->symbol_names->ns),
                  ub_tables_name(r->tables, document->symbol_names->local)};
  report_problem(r, UB_SYNTAX, r->token, "more than one element can be the root, so start with the line // root: NAME");
  return root;
}

void ub_dsl_to_markup(ub_dsl_markup *markup, ub_heap *heap, const ub_tables *tables, ub_array *tokens) {
  static const char *const IDS[END] = {"{", "}", "[", "]", "string", "word", "name", "attribute", "#text", "Comment"};
  reader r = {.heap = heap,
              .tables = tables,
              .tokens = tokens,
              .markup = markup,
              .out = &markup->out,
              .token = tokens->cells.items,
              .converter.heap = heap};
  for (size_t i = 0; i < END; i++) r.ids[i] = ub_array_find_name(tokens, ub_text_of(IDS[i]));
  markup->out = (ub_serializer){.heap = heap, .prefixes_only = true};
  ub_serializer_open(&markup->out);
  ub_vec_push(heap, &r.levels, (level){.scope.content = tables->xml->document});
  name root = read_root_name(&r);
  if (failed(&r)) return;
  open_element(&r, r.token, root);
  put_element_value(&r);
  while (r.levels.count > 1 && !failed(&r)) put_member(&r);
  markup->xml = ub_serializer_release(&markup->out);
  if (markup->xml.length >= UB_NONE)
    report_problem(&r, UB_LIMIT, r.token, "the document is too large: as XML it passes 4 GB");
}

void ub_dsl_relocate(ub_array *array, const ub_array *tokens, ub_text marks) {
  for (ub_cell *cell = array->cells.items; cell < array->cells.items + array->cells.count; cell++) {
    uint32_t offset = ub_array_offset(array, cell);
    if (offset != UB_NONE) ub_array_set_offset(array, cell, ub_marks_find(marks, offset));
  }
  array->lines.marks.count = array->lines.milestones.count = 0;
  for (size_t i = 0; i < tokens->lines.marks.count; i++)
    ub_vec_push(&array->heap, &array->lines.marks, tokens->lines.marks.items[i]);
}
