#include "write/xml/serializer.h"

#include "base/utf8.h"
#include "token/xml/namespaces.h"
#include "write/writers.h"

// More would bring every element nearer to the limit on namespaces in scope.
enum { MOST_ROOT_DECLARATIONS = 100 };

// Most texts are names of a few bytes, for which two overlapping moves are quicker than a call.
UB_INLINE void put(ub_serializer *s, ub_text text) {
  ub_vec_reserve(s->heap, &s->text, text.length);
  char *to = s->text.items + s->text.count;
  size_t length = text.length;
  s->text.count += length;
  if (length > 16) {
    memcpy(to, text.at, length);
  } else if (length >= 8) {
    memcpy(to, text.at, 8);
    memcpy(to + length - 8, text.at + length - 8, 8);
  } else if (length >= 4) {
    memcpy(to, text.at, 4);
    memcpy(to + length - 4, text.at + length - 4, 4);
  } else {
    for (size_t i = 0; i < length; i++) to[i] = text.at[i];
  }
}

// The length of the character at the start of a text, or 0 if XML cannot hold it.
static size_t character_length(ub_text text) {
  int length = ub_utf8_check(text);
  return length > 0 && ub_is_xml_char(ub_utf8_next(&text.at)) ? (size_t)length : 0;
}

// How many bytes from the start of a text XML can hold.
static size_t good_length(ub_text text) {
  size_t done = 0;
  for (size_t length; done < text.length && (length = character_length(ub_text_after(text, done)));) done += length;
  return done;
}

bool ub_serializer_explain_text(ub_heap *heap, ub_buffer *message, ub_text text) {
  size_t done = good_length(text);
  if (done == text.length) return false;
  ub_text rest = ub_text_after(text, done);
  if (ub_utf8_check(rest) > 0)
    ub_buffer_format(heap, message, "XML cannot hold the character %U", (uint64_t)ub_utf8_next(&rest.at));
  else
    ub_buffer_format(heap, message, "the text is not UTF-8 at byte %u (0x%x)", (uint64_t)done + 1,
                     (uint64_t)(uint8_t)rest.at[0]);
  return true;
}

static bool is_plain(char c) {
  const uint64_t special = 0xFFFFFFFFU | 1ULL << '"' | 1ULL << '&' | 1ULL << '<' | 1ULL << '>';
  return (uint8_t)c < 64 ? !(special >> c & 1) : (uint8_t)c < 128;
}

// NULL for a character that stands for itself. A reader would change the blanks that are escaped here.
static const char *escape_of(char c, bool in_attribute) {
  switch (c) {
  case '&': return "&amp;";
  case '<': return "&lt;";
  case '>': return "&gt;";
  case '\r': return "&#13;";
  case '"': return in_attribute ? "&quot;" : NULL;
  case '\t': return in_attribute ? "&#9;" : NULL;
  case '\n': return in_attribute ? "&#10;" : NULL;
  default: return NULL;
  }
}

static bool add_escaped(const ub_serializer *s, ub_buffer *to, ub_text text, bool in_attribute) {
  const char *end = text.at + text.length, *unwritten = text.at, *at = text.at;
  for (;;) {
    while (at < end && is_plain(*at)) at++;
    if (at == end) break;
    const char *escape = escape_of(*at, in_attribute);
    if (escape) {
      ub_buffer_add(s->heap, to, ub_text_between(unwritten, at));
      ub_buffer_add(s->heap, to, ub_text_of(escape));
      unwritten = ++at;
      continue;
    }
    size_t length = character_length(ub_text_between(at, end));
    if (!length) break;
    at += length;
  }
  ub_buffer_add(s->heap, to, ub_text_between(unwritten, at));
  return at == end;
}

bool ub_serializer_text(ub_serializer *s, ub_text text) {
  return !text.length || add_escaped(s, ub_serializer_raw(s), text, s->in_attribute);
}

// How far an offset moves when a text is inserted at each of some sorted offsets.
static size_t shift_of(size_t offset, const size_t *offsets, size_t count, ub_text text) {
  size_t low = 0, high = count;
  while (low < high) {
    size_t middle = low + (high - low) / 2;
    if (offsets[middle] <= offset)
      low = middle + 1;
    else
      high = middle;
  }
  return low * text.length;
}

// Inserts a text at each of some sorted offsets, and keeps the marks and the ends of declarations true.
static void insert(ub_serializer *s, const size_t *offsets, size_t count, ub_text text) {
  if (!count) return;
  ub_vec_reserve(s->heap, &s->text, count * text.length);
  size_t end = s->text.count;
  for (size_t i = count; i--; end = offsets[i]) {
    char *from = s->text.items + offsets[i];
    memmove(from + (i + 1) * text.length, from, end - offsets[i]);
    memcpy(from + i * text.length, text.at, text.length);
  }
  s->text.count += count * text.length;
  for (size_t i = s->marks.count; i-- && s->marks.items[i].xml >= s->released + offsets[0];)
    s->marks.items[i].xml += (uint32_t)shift_of(s->marks.items[i].xml - s->released, offsets, count, text);
  s->root_declarations_end += shift_of(s->root_declarations_end, offsets, count, text);
  s->tag_declarations_end += shift_of(s->tag_declarations_end, offsets, count, text);
}

// `prefix` is without its colon.
static void add_declaration(const ub_serializer *s, ub_buffer *to, ub_text prefix, ub_text uri) {
  ub_buffer_format(s->heap, to, prefix.length ? " xmlns:%t=\"" : " xmlns%t=\"", prefix);
  add_escaped(s, to, uri, true);
  ub_vec_push(s->heap, to, '"');
}

static void insert_declaration(ub_serializer *s, size_t offset, ub_text prefix, uint32_t uri) {
  s->scratch.count = 0;
  add_declaration(s, &s->scratch, prefix, ub_symbols_text(&s->uris, uri));
  insert(s, &offset, 1, ub_buffer_text(&s->scratch));
  for (size_t i = s->bare_names.count; i-- && s->bare_names.items[i] >= offset;)
    s->bare_names.items[i] += s->scratch.count;
}

// False if the prefix is taken. A namespace keeps the first prefix that it gets.
static bool take_prefix(ub_serializer *s, uint32_t uri, ub_text prefix) {
  if (!ub_symbols_add_new(s->heap, &s->prefix_names, prefix)) return false;
  if (s->prefixes.items[uri].text.at) return true;
  char *text = ub_new(s->heap, char, prefix.length + 1);
  memcpy(text, prefix.at, prefix.length);
  text[prefix.length] = ':';
  s->prefixes.items[uri].text = (ub_text){text, prefix.length + 1};
  return true;
}

static void choose_prefix(ub_serializer *s, uint32_t uri) {
  if (uri == UB_XSI_NAMESPACE && take_prefix(s, uri, UB_TEXT("xsi"))) return;
  if (ub_text_is(ub_symbols_text(&s->uris, uri), "http://www.w3.org/2001/XMLSchema") &&
      take_prefix(s, uri, UB_TEXT("xs")))
    return;
  do {
    s->scratch.count = 0;
    ub_buffer_format(s->heap, &s->scratch, "ns%u", (uint64_t)++s->made_prefixes);
  } while (!take_prefix(s, uri, ub_buffer_text(&s->scratch)));
}

static void declare(ub_serializer *s, uint32_t uri, bool on_root) {
  ub_prefix *prefix = &s->prefixes.items[uri];
  if (!prefix->text.at) choose_prefix(s, uri);
  ub_text name = {prefix->text.at, prefix->text.length - 1};
  insert_declaration(s, on_root ? s->root_declarations_end : s->tag_declarations_end, name, uri);
  prefix->is_declared = true;
  if (on_root)
    s->root_declarations++;
  else
    ub_vec_push(s->heap, &s->declared, uri);
}

// Gives the prefix of a namespace with its colon, once it is in scope.
static ub_text prefix_of(ub_serializer *s, uint32_t uri) {
  if (UB_UNLIKELY(!s->prefixes.items[uri].is_declared))
    declare(s, uri, !s->released && s->root_declarations < MOST_ROOT_DECLARATIONS);
  return s->prefixes.items[uri].text;
}

// A name in no namespace has come. The default namespace ends for the whole document if that is still possible, and
// otherwise for this element. The names that relied on it get a prefix.
static void end_default(ub_serializer *s) {
  uint32_t uri = s->default_uri;
  s->default_uri = UB_NO_NAMESPACE;
  if (s->released) {
    insert_declaration(s, s->tag_declarations_end, UB_TEXT(""), UB_NO_NAMESPACE);
    ub_vec_last(&s->tags)->hides_default = true;
  }
  if (!s->bare_names.count) return;
  if (!s->prefixes.items[uri].is_declared) declare(s, uri, !s->released);
  insert(s, s->bare_names.items, s->bare_names.count, s->prefixes.items[uri].text);
  s->bare_names.count = 0;
}

static bool has_prefix(const ub_serializer *s, ub_written_name name) {
  return name.uri != s->default_uri && name.uri != UB_NO_NAMESPACE && name.uri != UB_AS_WRITTEN;
}

// Writes a name to which the default namespace applies. What it needs is declared by `bind`.
static void put_name(ub_serializer *s, ub_written_name name) {
  if (has_prefix(s, name))
    put(s, s->prefixes.items[name.uri].text);
  else if (name.uri == s->default_uri && name.uri != UB_NO_NAMESPACE)
    ub_vec_push(s->heap, &s->bare_names, s->text.count);
  put(s, name.local);
}

static void bind(ub_serializer *s, ub_written_name name) {
  if (has_prefix(s, name))
    prefix_of(s, name.uri);
  else if (name.uri == UB_NO_NAMESPACE && s->default_uri != UB_NO_NAMESPACE)
    end_default(s);
}

uint32_t ub_serializer_add_uri(ub_serializer *s, ub_text uri) {
  uint32_t number = ub_symbols_add(s->heap, &s->uris, uri);
  if (number == s->prefixes.count) ub_vec_push(s->heap, &s->prefixes, (ub_prefix){0});
  return number;
}

void ub_serializer_open(ub_serializer *s) {
  ub_serializer_add_uri(s, UB_TEXT(""));
  ub_serializer_add_uri(s, UB_TEXT(UB_XML_URI));
  ub_serializer_add_uri(s, UB_TEXT(UB_XSI_URI));
  take_prefix(s, UB_XML_NAMESPACE, UB_TEXT("xml"));
  s->prefixes.items[UB_XML_NAMESPACE].is_declared = true;
}

bool ub_serializer_may_bind(ub_text prefix, ub_text uri) {
  if (good_length(prefix) < prefix.length || good_length(uri) < uri.length) return false;
  if (ub_text_is(prefix, "xmlns") || ub_text_is(uri, UB_XMLNS_URI)) return false;
  if (ub_text_is(prefix, "xml") != ub_text_is(uri, UB_XML_URI)) return false;
  return !prefix.length || (ub_is_ncname(prefix) && uri.length);
}

void ub_serializer_give_prefix(ub_serializer *s, ub_text prefix, ub_text uri) {
  uint32_t number = ub_serializer_add_uri(s, uri);
  if (!prefix.length) {
    s->default_uri = number;
    s->prefixes_only = number == UB_NO_NAMESPACE;
  } else if (take_prefix(s, number, prefix)) {
    add_declaration(s, &s->given_declarations, prefix, uri);
    s->prefixes.items[number].is_declared = true;
  }
}

static void start_root(ub_serializer *s, ub_written_name name) {
  s->root_start = s->text.count;
  bool is_free = !s->prefixes_only && s->default_uri == UB_NO_NAMESPACE;
  if (is_free && has_prefix(s, name) && !s->prefixes.items[name.uri].is_declared) s->default_uri = name.uri;
}

void ub_serializer_start_element(ub_serializer *s, ub_written_name name) {
  ub_serializer_raw(s);
  bool is_root = !s->tags.count;
  if (is_root) start_root(s, name);
  if (s->released) s->bare_names.count = 0;
  ub_vec_push(s->heap, &s->tags, (ub_open_tag){name, (uint32_t)s->declared.count, false});
  if (has_prefix(s, name) && !s->prefixes.items[name.uri].text.at) choose_prefix(s, name.uri);
  ub_vec_push(s->heap, &s->text, '<');
  put_name(s, name);
  if (is_root) put(s, ub_buffer_text(&s->given_declarations));
  if (is_root) s->root_declarations_end = s->text.count;
  s->tag_declarations_end = s->text.count;
  s->in_tag = true;
  bind(s, name);
}

void ub_serializer_end_element(ub_serializer *s) {
  const ub_open_tag *tag = &s->tags.items[--s->tags.count];
  if (s->in_tag) {
    put(s, UB_TEXT("/>"));
  } else {
    put(s, UB_TEXT("</"));
    put_name(s, tag->name);
    ub_vec_push(s->heap, &s->text, '>');
  }
  s->in_tag = false;
  while (s->declared.count > tag->declared)
    s->prefixes.items[s->declared.items[--s->declared.count]].is_declared = false;
  if (tag->hides_default) s->default_uri = s->root_default_uri;
}

void ub_serializer_start_attribute(ub_serializer *s, ub_written_name name, uint32_t place) {
  ub_text prefix = UB_TEXT("");
  if (name.uri != UB_NO_NAMESPACE && name.uri != UB_AS_WRITTEN) prefix = prefix_of(s, name.uri);
  s->in_attribute = true;
  s->attribute = name.local;
  ub_vec_push(s->heap, &s->text, ' ');
  if (place != UB_NONE) ub_serializer_mark(s, place);
  if (prefix.length) put(s, prefix);
  put(s, name.local);
  put(s, UB_TEXT("=\""));
}

void ub_serializer_end_attribute(ub_serializer *s) {
  ub_vec_push(s->heap, &s->text, '"');
  s->in_attribute = false;
}

void ub_serializer_nil(ub_serializer *s, uint32_t place) {
  ub_serializer_start_attribute(s, (ub_written_name){UB_XSI_NAMESPACE, UB_TEXT("nil")}, place);
  put(s, UB_TEXT("true"));
  ub_serializer_end_attribute(s);
}

void ub_serializer_declare(ub_serializer *s, ub_text prefix, ub_text uri) { add_declaration(s, &s->text, prefix, uri); }

void ub_serializer_name_value(ub_serializer *s, ub_written_name name) {
  ub_serializer_raw(s);
  bind(s, name);
  put_name(s, name);
}

void ub_serializer_line(ub_serializer *s, size_t depth) {
  ub_output output = {.heap = s->heap, .buffer = *ub_serializer_raw(s)};
  ub_put(&output, '\n');
  ub_write_indent(&output, depth);
  s->text = output.buffer;
}

void ub_serializer_mark(ub_serializer *s, uint32_t place) {
  if (place == UB_NONE) return;
  uint64_t offset = s->released + ub_serializer_raw(s)->count;
  if (offset < UB_NONE) ub_vec_push(s->heap, &s->marks, (ub_mark){(uint32_t)offset, place});
}

ub_text ub_serializer_release(ub_serializer *s) {
  ub_serializer_raw(s);
  if (!s->released && s->root_declarations_end && s->default_uri != UB_NO_NAMESPACE) {
    size_t name_end = s->root_start;
    while (name_end < s->root_declarations_end && s->text.items[name_end] != ' ') name_end++;
    s->bare_names.count = 0;
    insert_declaration(s, name_end, UB_TEXT(""), s->default_uri);
    s->root_default_uri = s->default_uri;
  }
  ub_text text = ub_buffer_text(&s->text);
  s->released += text.length;
  s->text.count = s->bare_names.count = 0;
  return text;
}

static ub_mark mark_at(ub_text marks, size_t index) {
  ub_mark mark;
  memcpy(&mark, marks.at + index * sizeof mark, sizeof mark);
  return mark;
}

uint32_t ub_marks_find(ub_text marks, uint64_t offset) {
  size_t low = 0, high = marks.length / sizeof(ub_mark);
  if (!high) return UB_NONE;
  while (high - low > 1) {
    size_t middle = low + (high - low) / 2;
    *(mark_at(marks, middle).xml <= offset ? &low : &high) = middle;
  }
  return mark_at(marks, low).place;
}
