// Spells the tokens of a DSL text as XML, which the driver then checks like any other document.
// The XML is one line: every line break in a value is written as a reference.
#include "parse/dsl/dsl.h"
#include "token/xml/namespaces.h"
#include "write/dsl_names.h"

// The ids that the grammar gives its tokens, in the order of the names in ub_dsl_to_markup.
typedef enum { OPEN, CLOSE, OPEN_LIST, CLOSE_LIST, STRING, WORD, NAME, ATTRIBUTE, TEXT, COMMENT, END } token_kind;

typedef struct {
  uint32_t uri; // in the reader's `uris`
  ub_text local;
} name;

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
  ub_symbols uris; // the number of each makes its prefix
  ub_buffer value;
  ub_converter converter;
  bool in_tag; // the last start tag still lacks its ">"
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

static void put(reader *r, ub_text text) { ub_buffer_add(r->heap, &r->markup->xml, text); }
#define put_literal(r, literal) put(r, UB_TEXT(literal))

static void put_escaped(reader *r, ub_text text) {
  for (size_t i = 0; i < text.length; i++) {
    uint8_t c = (uint8_t)text.at[i];
    if (c < ' ' || c == '<' || c == '>' || c == '&' || c == '"')
      ub_buffer_format(r->heap, &r->markup->xml, "&#%u;", (uint64_t)c);
    else
      ub_vec_push(r->heap, &r->markup->xml, (char)c);
  }
}

static void mark(reader *r, const ub_cell *token) {
  ub_vec_push(r->heap, &r->markup->marks, (ub_dsl_mark){(uint32_t)r->markup->xml.count, token->offset});
}

static void leave_tag(reader *r, const ub_cell *next_token) {
  if (r->in_tag) put_literal(r, ">");
  r->in_tag = false;
  mark(r, next_token);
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

static uint32_t add_uri(reader *r, ub_text uri) { return ub_symbols_add(r->heap, &r->uris, uri); }
static uint32_t add_known_uri(reader *r, uint32_t ns) { return add_uri(r, ub_tables_name(r->tables, ns)); }
static uint32_t ns_of(const reader *r, name of) {
  return ub_symbols_find(&r->tables->names, ub_symbols_text(&r->uris, of.uri));
}

// The first of `uris`, which have prefixes of their own.
enum { NO_URI, XML_URI, XSI_URI };

static void put_prefix(reader *r, uint32_t uri) {
  ub_buffer_format(r->heap, &r->markup->xml, uri == XML_URI ? "xml" : uri == XSI_URI ? "xsi" : "ns%u", (uint64_t)uri);
}

static void put_name(reader *r, name written) {
  if (written.uri != NO_URI) put_prefix(r, written.uri);
  if (written.uri != NO_URI) put_literal(r, ":");
  put(r, written.local);
}

// Splits {uri}local. False if the text has no such form.
static bool split(ub_text text, ub_text *uri, ub_text *local) {
  size_t end = text.length;
  while (end && text.at[end - 1] != '}') end--;
  if (!end || text.at[0] != '{') return false;
  *uri = (ub_text){text.at + 1, end - 2};
  *local = ub_text_after(text, end);
  return true;
}

// Without a namespace, `uri` is UB_NONE.
static name read_name(reader *r, const ub_cell *token, ub_text text) {
  name read = {UB_NONE, text};
  ub_text uri;
  if (split(text, &uri, &read.local)) {
    r->value.count = 0;
    decode(r, token, uri, true);
    read.uri = add_uri(r, ub_buffer_text(&r->value));
  }
  if (!ub_is_ncname(read.local))
    report_problem(r, UB_SYNTAX, token, "\"%v\" is not a name; write name or {namespace}name", text);
  return read;
}

static bool may_be_qname(const ub_type *type) {
  for (uint32_t i = 0; i < type->member_count; i++)
    if (may_be_qname(type->members[i])) return true;
  return type->item ? may_be_qname(type->item) : type->primitive == UB_QNAME || type->primitive == UB_NOTATION;
}

static bool may_be_list(const ub_type *type) {
  for (uint32_t i = 0; i < type->member_count; i++)
    if (may_be_list(type->members[i])) return true;
  return type->item != NULL;
}

// Writes `r->value`. A QName is {uri}local in the DSL, and needs a prefix in XML.
static void put_atom(reader *r, const ub_type *type) {
  ub_text text = ub_buffer_text(&r->value), uri, local;
  if (type && split(text, &uri, &local) && ub_is_ncname(local) && may_be_qname(type) &&
      !ub_convert(&r->converter, type, text))
    put_name(r, (name){add_uri(r, uri), local});
  else
    put_escaped(r, text);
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
  if (!type || !may_be_list(type))
    report_problem(r, UB_INVALID, start, "a list is not expected here; to repeat an element, write its name again");
  for (bool first = true; r->kind == STRING || r->kind == WORD; first = false) {
    const ub_cell *item = r->token;
    read_atom(r, false);
    if (!is_list_item(ub_buffer_text(&r->value)))
      report_problem(r, UB_INVALID, item, "an item of a list cannot be empty or hold blanks");
    if (!first) put_literal(r, " ");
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

static void start_attribute(reader *r, const ub_cell *token, name written) {
  put_literal(r, " ");
  mark(r, token);
  put_name(r, written);
  put_literal(r, "=\"");
}

static void put_chosen_type(reader *r, level *element) {
  const ub_cell *token = r->token;
  if (r->kind == OPEN_LIST) report_problem(r, UB_SYNTAX, token, "@xsi:type takes the name of a type, not a list");
  read_atom(r, true);
  ub_text local = ub_buffer_text(&r->value), uri;
  const ub_content *chosen = NULL;
  bool ambiguous = false;
  uint32_t number = NO_URI;
  if (split(local, &uri, &local)) {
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
  put_name(r, (name){number, UB_TEXT("")});
  put_escaped(r, local);
}

static void put_attribute(reader *r, level *element) {
  const ub_cell *token = take(r);
  ub_text text = ub_text_after(text_of(r, token), text_of(r, token).length > 0);
  bool chooses = ub_text_is(text, "xsi:type");
  name read = chooses ? (name){XSI_URI, UB_TEXT("type")} : read_name(r, token, text);
  if (read.uri == UB_NONE) {
    const ub_name_entry *bare = ub_dsl_bare_attribute(element->scope.content, read.local);
    read.uri = bare ? add_known_uri(r, bare->ns) : NO_URI;
  }
  if (read.uri == NO_URI && ub_text_is(read.local, "xmlns"))
    report_problem(r, UB_SYNTAX, token,
                   "the DSL has no @xmlns; write {namespace}name where a name needs its namespace");
  if (take_null(r))
    report_problem(r, UB_INVALID, token, "an attribute cannot be null; leave it out, or write \"null\"");
  if (failed(r)) return;
  start_attribute(r, token, read);
  if (chooses)
    put_chosen_type(r, element);
  else
    put_value(r, ub_dsl_attribute_type(r->tables, element->scope.content, ns_of(r, read), read.local));
  put_literal(r, "\"");
}

static void put_text(reader *r, level *element) {
  const ub_cell *token = r->token;
  const ub_type *type = ub_dsl_value_type(element->scope.content);
  bool nil = take_null(r);
  if (element->has_content && (nil || type))
    report_problem(r, UB_INVALID, token, "this must be the only content of %v", element->name.local);
  element->has_content = true;
  if (nil) {
    start_attribute(r, token, (name){XSI_URI, UB_TEXT("nil")});
    put_literal(r, "true\"");
  } else {
    leave_tag(r, token);
    put_value(r, type);
  }
}

static void close_element(reader *r, const ub_cell *token) {
  leave_tag(r, token);
  put_literal(r, "</");
  put_name(r, r->levels.items[--r->levels.count].name);
  put_literal(r, ">");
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
  leave_tag(r, token);
  put_literal(r, "<");
  put_name(r, read);
  r->in_tag = true;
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

// Which namespaces the root must declare is known only at the end.
static void declare_namespaces(reader *r, size_t place) {
  ub_buffer body = r->markup->xml;
  r->markup->xml = (ub_buffer){0};
  put(r, (ub_text){body.items, place});
  for (uint32_t uri = XSI_URI; uri < ub_symbols_count(&r->uris); uri++) {
    put_literal(r, " xmlns:");
    put_prefix(r, uri);
    put_literal(r, "=\"");
    put_escaped(r, ub_symbols_text(&r->uris, uri));
    put_literal(r, "\"");
  }
  for (size_t i = 1; i < r->markup->marks.count; i++)
    r->markup->marks.items[i].xml += (uint32_t)(r->markup->xml.count - place);
  put(r, ub_text_after(ub_buffer_text(&body), place));
  ub_vec_free(r->heap, &body);
}

void ub_dsl_to_markup(ub_dsl_markup *markup, ub_heap *heap, const ub_tables *tables, ub_array *tokens) {
  static const char *const IDS[END] = {"{", "}", "[", "]", "string", "word", "name", "attribute", "#text", "Comment"};
  reader r = {.heap = heap,
              .tables = tables,
              .tokens = tokens,
              .markup = markup,
              .token = tokens->cells.items,
              .converter.heap = heap};
  for (size_t i = 0; i < END; i++) r.ids[i] = ub_array_find_name(tokens, ub_text_of(IDS[i]));
  add_uri(&r, UB_TEXT(""));
  add_uri(&r, UB_TEXT(UB_XML_URI));
  add_known_uri(&r, tables->xml->xsi);
  ub_vec_push(heap, &r.levels, (level){.scope.content = tables->xml->document});
  name root = read_root_name(&r);
  if (failed(&r)) return;
  open_element(&r, r.token, root);
  size_t after_root_name = markup->xml.count;
  put_element_value(&r);
  while (r.levels.count > 1 && !failed(&r)) put_member(&r);
  declare_namespaces(&r, after_root_name);
  if (markup->xml.count >= UB_NONE)
    report_problem(&r, UB_LIMIT, r.token, "the document is too large: as XML it passes 4 GB");
}
