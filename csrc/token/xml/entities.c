// References, the expansion of entities, and attribute values.
#include "base/hash.h"
#include "base/utf8.h"
#include "token/xml/syntax.h"

// Below this size the ratio of expansion says little: a short document may well use a long entity.
enum { RATIO_FLOOR = 65536 };

// A tolerant scanner keeps a reference that it cannot resolve as it was written. The problem is in `problem_text`.
static const char *keep_reference(ub_xml_scanner *s, const char *at, const char *after, ub_text *text) {
  if (!s->tolerant || s->failure != UB_XML_PROBLEM) return NULL;
  if (s->slips.count <= s->limits->most[UB_LIMIT_PROBLEMS]) {
    ub_vec_push(s->heap, &s->slips, (ub_xml_slip){s->problem_offset, s->slip_texts.count, s->problem_text.count});
    ub_buffer_add(s->heap, &s->slip_texts, ub_buffer_text(&s->problem_text));
  }
  *text = ub_text_between(at, after);
  return after;
}

// Reads the digits of `&#...;`, and returns the place after them. `*code` is UB_NONE if there are none.
static const char *read_code(const char *at, uint32_t *code) {
  uint32_t radix = at[2] == 'x' ? 16 : 10;
  const char *digits = at + (radix == 16 ? 3 : 2), *end = digits;
  for (*code = 0; (uint32_t)ub_hex_value(*end) < radix; end++)
    if (*code <= UB_LAST_CODE) *code = *code * radix + (uint32_t)ub_hex_value(*end);
  if (end == digits) *code = UB_NONE;
  return end;
}

static const char *character_reference(ub_xml_scanner *s, const char *at, ub_text *text) {
  uint32_t code = 0;
  const char *end = read_code(at, &code);
  s->starved |= !*end;
  if (code == UB_NONE || *end != ';') return ub_xml_fail(s, at, "a character reference has the form &#233; or &#xE9;");
  if (!ub_is_xml_char(code)) {
    ub_xml_fail(s, at, "%v names a character that XML does not allow", ub_text_between(at, end + 1));
    return s->part == UB_XML_IN_SUBSET ? NULL : keep_reference(s, at, end + 1, text);
  }
  *text = (ub_text){s->character, ub_utf8_put(s->character, code)};
  return end + 1;
}

const char *ub_xml_reference(ub_xml_scanner *s, const char *at, ub_text *text, ub_text *name) {
  *text = *name = UB_TEXT("");
  if (at[1] == '#') return character_reference(s, at, text);
  const char *end = at + 1, *first = end;
  if (ub_is_name_start(ub_utf8_next(&first))) end = ub_xml_ncname(s, end, name);
  if (!end) return NULL;
  s->starved |= !*end;
  return name->length && *end == ';' ? end + 1 : ub_xml_fail(s, at, "a bare & must be written as &amp;");
}

const char *ub_xml_read_character(const char *at, uint32_t *character) {
  static const struct {
    char text[8], meant;
    uint8_t length;
  } PREDEFINED[] = {{"&amp;", '&', 5}, {"&lt;", '<', 4}, {"&gt;", '>', 4}, {"&quot;", '"', 6}, {"&apos;", '\'', 6}};
  if (at[1] == '#') {
    const char *end = read_code(at, character);
    return *end == ';' && ub_is_xml_char(*character) ? end + 1 : NULL;
  }
  for (size_t i = 0; i < UB_COUNT(PREDEFINED); i++) {
    const char *text = PREDEFINED[i].text;
    size_t last = PREDEFINED[i].length - 4U;
    if (ub_load32(at) != ub_load32(text) || ub_load32(at + last) != ub_load32(text + last)) continue;
    *character = (uint8_t)PREDEFINED[i].meant;
    return at + PREDEFINED[i].length;
  }
  return NULL;
}

static const char *fail_undeclared(ub_xml_scanner *s, const char *at, ub_text name) {
  const char *unread = s->dtd.incomplete ? ", and external DTDs are never read" : "";
  uint64_t code = ub_html_entity(name);
  if (code)
    return ub_xml_fail(s, at,
                       "&%v; is an HTML entity, which XML does not know%s; write &#%u; or the character itself, "
                       "or read it with entities = \"html\" (--entities html)",
                       name, unread, code);
  return ub_xml_fail(
      s, at, "the entity &%v; is not declared%s; XML knows &amp; &lt; &gt; &quot; and &apos;, but not those of HTML",
      name, unread);
}

// Each name and each text of `supplied` ends in a zero byte. They are indexed when they are first needed.
static void index_supplied(ub_xml_scanner *s) {
  for (const char *at = s->supplied.at, *end = at + s->supplied.length; at < end;) {
    const char *name_end = memchr(at, 0, (size_t)(end - at));
    const char *text_end = name_end ? memchr(name_end + 1, 0, (size_t)(end - name_end - 1)) : NULL;
    if (!text_end) break;
    if (ub_symbols_add_new(s->heap, &s->supplied_names, ub_text_between(at, name_end)))
      ub_vec_push(s->heap, &s->supplied_texts, ub_text_between(name_end + 1, text_end));
    at = text_end + 1;
  }
  s->supplied.length = 0;
}

// The caller's text for an entity that the document does not declare.
static bool find_supplied(ub_xml_scanner *s, ub_text name, ub_text *text) {
  uint32_t code = s->knows_html ? ub_html_entity(name) : 0;
  if (code) {
    *text = (ub_text){s->character, ub_utf8_put(s->character, code)};
    return true;
  }
  if (s->supplied.length) index_supplied(s);
  uint32_t number = ub_symbols_find(&s->supplied_names, name);
  if (number != UB_NONE) *text = s->supplied_texts.items[number];
  return number != UB_NONE;
}

const char *ub_xml_resolve(ub_xml_scanner *s, const char *at, ub_text *text) {
  ub_text name;
  const char *after = ub_xml_reference(s, at, text, &name);
  if (!after || text->length) return after;
  uint32_t character = 0;
  if (ub_xml_read_character(at, &character)) {
    *text = (ub_text){s->character, ub_utf8_put(s->character, character)};
    return after;
  }
  uint32_t entity = ub_symbols_find(&s->dtd.entity_names, name);
  if (entity != UB_NONE) return ub_xml_enter_entity(s, at, after, entity);
  if (find_supplied(s, name, text)) {
    size_t written = (size_t)(after - at);
    return text->length <= written || ub_xml_count_expansion(s, at, text->length) ? after : NULL;
  }
  fail_undeclared(s, at, name);
  return keep_reference(s, at, after, text);
}

const char *ub_xml_count_expansion(ub_xml_scanner *s, const char *at, size_t length) {
  s->expanded += length;
  if (s->expanded > s->limits->most[UB_LIMIT_ENTITY_BYTES]) return ub_xml_fail_limit(s, at, UB_LIMIT_ENTITY_BYTES);
  uint64_t read = ub_xml_offset(s, at);
  if (s->expanded &&
      (s->expanded - 1) / (read > RATIO_FLOOR ? read : RATIO_FLOOR) >= s->limits->most[UB_LIMIT_ENTITY_RATIO])
    return ub_xml_fail_limit(s, at, UB_LIMIT_ENTITY_RATIO);
  return at;
}

const char *ub_xml_enter_entity(ub_xml_scanner *s, const char *at, const char *after, uint32_t entity) {
  ub_entity *named = &s->dtd.entities.items[entity];
  ub_text reference = ub_text_between(at, after);
  if (named->unparsed) return ub_xml_fail(s, at, "%v names an unparsed entity, which cannot stand in text", reference);
  if (named->external) return ub_xml_fail(s, at, "%v names an external entity, and those are never read", reference);
  if (named->open) return ub_xml_fail(s, at, "the entity %v refers to itself", reference);
  if (!ub_xml_count_expansion(s, at, named->text.length)) return NULL;
  s->reference_offset = ub_xml_offset(s, at);
  if (!s->expansions.count) s->offset = ub_xml_offset(s, after);
  ub_vec_push(s->heap, &s->expansions, (ub_expansion){entity, s->expansions.count ? after : NULL, s->depth});
  named->open = true;
  return named->text.at;
}

const char *ub_xml_leave_entity(ub_xml_scanner *s) {
  const ub_expansion *left = &s->expansions.items[--s->expansions.count];
  s->dtd.entities.items[left->entity].open = false;
  return left->resume ? left->resume : s->intake->window.items + (s->offset - s->intake->base);
}

// The library is quicker for a long value only.
static const char *skip_plain(const char *at, char quote) {
  enum { SHORT_VALUE = 32 };
  for (int i = 0; i < SHORT_VALUE; i++, at++)
    if (*at == quote || *at == '&' || *at == '<' || (uint8_t)*at < ' ') return at;
  return at + strcspn(at, quote == '"' ? "\"&<\t\n\r" : "'&<\t\n\r");
}

static const char *normalise_value(ub_xml_scanner *s, const char *at, char quote, size_t stored) {
  size_t level = s->expansions.count;
  while (at && (*at != quote || s->expansions.count > level)) {
    if (s->values.count - stored > s->limits->most[UB_LIMIT_VALUE_LENGTH]) return at;
    if (*at == '&') {
      ub_text text;
      at = ub_xml_resolve(s, at, &text);
      ub_buffer_add(s->heap, &s->values, text);
    } else if (!*at && s->expansions.count > level) {
      at = ub_xml_leave_entity(s);
    } else if (!*at || *at == '<') {
      return ub_xml_fail(s, at, "a < in an attribute value must be written as &lt;, or a closing quote is missing");
    } else {
      size_t plain = (size_t)(skip_plain(at, quote) - at);
      ub_buffer_add(s->heap, &s->values, (ub_text){!plain && ub_is_blank(*at) ? " " : at, plain ? plain : 1});
      at += plain ? plain : 1;
    }
  }
  return at;
}

const char *ub_xml_attribute_value(ub_xml_scanner *s, const char *at, ub_xml_attribute *attribute) {
  if (!at || (*at != '"' && *at != '\'')) return ub_xml_fail_expecting(s, at, "a quoted value");
  const char *end = skip_plain(at + 1, *at);
  attribute->value = ub_text_between(at + 1, end);
  attribute->stored = SIZE_MAX;
  if (*end != *at && attribute->value.length <= s->limits->most[UB_LIMIT_VALUE_LENGTH]) {
    if (!*end) return ub_xml_fail(s, end, "");
    attribute->stored = s->values.count;
    end = normalise_value(s, at + 1, *at, attribute->stored);
    attribute->value.length = s->values.count - attribute->stored;
  }
  if (!end) return NULL;
  return attribute->value.length > s->limits->most[UB_LIMIT_VALUE_LENGTH]
             ? ub_xml_fail_limit(s, s->token_start, UB_LIMIT_VALUE_LENGTH)
             : end + 1;
}

ub_text ub_xml_stored_value(const ub_xml_scanner *s, const ub_xml_attribute *attribute) {
  if (attribute->stored == SIZE_MAX) return attribute->value;
  return (ub_text){ub_buffer_text(&s->values).at + attribute->stored, attribute->value.length};
}

// Only spaces count here: a tab or newline that a reference put in the value stays.
void ub_xml_tokenise_value(ub_xml_scanner *s, ub_xml_attribute *attribute) {
  ub_vec_reserve(s->heap, &s->values, attribute->value.length);
  ub_text value = ub_xml_stored_value(s, attribute);
  size_t stored = s->values.count;
  while (value.length && value.at[value.length - 1] == ' ') value.length--;
  for (size_t i = 0; i < value.length; i++)
    if (value.at[i] != ' ' || (i && value.at[i - 1] != ' ')) s->values.items[s->values.count++] = value.at[i];
  attribute->stored = stored;
  attribute->value.length = s->values.count - stored;
}

bool ub_xml_is_unparsed_entity(const ub_xml_scanner *scanner, ub_text name) {
  uint32_t entity = ub_symbols_find(&scanner->dtd.entity_names, name);
  return entity != UB_NONE && scanner->dtd.entities.items[entity].unparsed;
}
