#include "token/xml/syntax.h"

#include "base/utf8.h"

uint64_t ub_xml_offset(const ub_xml_scanner *s, const char *at) {
  return s->expansions.count ? s->reference_offset : s->intake->base + (uint64_t)(at - s->intake->window.items);
}

static void begin_problem(ub_xml_scanner *s, ub_problem_kind kind, const char *at) {
  s->failure = UB_XML_PROBLEM;
  s->problem_kind = kind;
  s->problem_offset = ub_xml_offset(s, at);
  s->problem_text.count = 0;
}

const char *ub_xml_fail(ub_xml_scanner *s, const char *at, const char *format, ...) {
  if (!at) return NULL;
  if (!s->starved && *at) {
    begin_problem(s, UB_SYNTAX, at);
    va_list arguments;
    va_start(arguments, format);
    ub_buffer_vformat(s->heap, &s->problem_text, format, arguments);
    va_end(arguments);
  } else if (s->expansions.count || s->intake->state == UB_INTAKE_ENDED) {
    begin_problem(s, UB_SYNTAX, s->token_start);
    ub_buffer_format(s->heap, &s->problem_text, "the %s ends inside %s that starts here",
                     s->expansions.count ? "entity" : "document", s->token_name);
  } else {
    s->failure = UB_XML_MORE;
  }
  return NULL;
}

const char *ub_xml_fail_limit(ub_xml_scanner *s, const char *at, ub_limit limit) {
  begin_problem(s, UB_LIMIT, at);
  ub_limit_describe(s->heap, &s->problem_text, s->limits, limit);
  return NULL;
}

const char *ub_xml_fail_expecting(ub_xml_scanner *s, const char *at, const char *expected) {
  if (!at) return NULL;
  const char *end = at;
  uint32_t code = ub_utf8_next(&end);
  const char *hint = code - 0x2018 < 8 ? ", which is a typographic quote"
                     : code == 0xA0    ? ", which is a no-break space"
                                       : "";
  return ub_xml_fail(s, at, "expected %s in %s, but found \"%v\"%s", expected, s->token_name, ub_text_between(at, end),
                     hint);
}

bool ub_xml_take(ub_xml_scanner *s, const char **at, const char *word) {
  const char *next = *at;
  if (!next) return false;
  for (; *word && *next == *word; word++) next++;
  if (*word && !*next) s->starved = true;
  if (!*word) *at = next;
  return !*word;
}

const char *ub_xml_expect(ub_xml_scanner *s, const char *at, const char *word) {
  return ub_xml_take(s, &at, word) ? at : ub_xml_fail_expecting(s, at, word);
}

const char *ub_xml_skip_blanks(const char *at) {
  while (at && ub_is_blank(*at)) at++;
  return at;
}

const char *ub_xml_need_blanks(ub_xml_scanner *s, const char *at) {
  return at && ub_is_blank(*at) ? ub_xml_skip_blanks(at) : ub_xml_fail_expecting(s, at, "a space");
}

const char *ub_xml_nmtoken(ub_xml_scanner *s, const char *at, ub_text *token) {
  *token = UB_TEXT("");
  if (!at) return NULL;
  const char *end = at;
  for (;;) {
    end = ub_skip_ascii_name(end);
    const char *next = end;
    if (!ub_is_name_char(ub_utf8_next(&next))) break;
    end = next;
  }
  if ((uint64_t)(end - at) > s->limits->most[UB_LIMIT_NAME_LENGTH])
    return ub_xml_fail_limit(s, at, UB_LIMIT_NAME_LENGTH);
  // Whatever holds a name goes on after it, so a name at the end of the text is cut short.
  if (end == at || !*end) return ub_xml_fail_expecting(s, end, "a name");
  *token = ub_text_between(at, end);
  return end;
}

static bool starts_name(const char *at) { return ub_is_letter(*at) || ub_is_name_start(ub_utf8_next(&at)); }

const char *ub_xml_name_text(ub_xml_scanner *s, const char *at, ub_text *name) {
  if (at && !starts_name(at)) at = ub_xml_fail_expecting(s, at, "a name");
  return ub_xml_nmtoken(s, at, name);
}

const char *ub_xml_ncname(ub_xml_scanner *s, const char *at, ub_text *name) {
  const char *end = ub_xml_name_text(s, at, name);
  return ub_text_has(*name, ':') ? ub_xml_fail(s, at, "the name %v may not hold a colon", *name) : end;
}

const char *ub_xml_qname(ub_xml_scanner *s, const char *at, ub_xml_name *name) {
  const char *end = ub_xml_name_text(s, at, &name->raw);
  if (!end) return NULL;
  const char *colon = memchr(at, ':', name->raw.length);
  name->prefix = ub_text_between(at, colon ? colon : at);
  name->local = ub_text_between(colon ? colon + 1 : at, end);
  if (colon && (colon == at || !starts_name(colon + 1) || ub_text_has(name->local, ':')))
    return ub_xml_fail(s, at, "%v is not of the form name or prefix:name", name->raw);
  return end;
}

// The first `mark` from `at` on, or the end of the text.
static const char *find(const char *at, const char *mark) {
  const char *found = strstr(at, mark);
  return found ? found : at + strlen(at);
}

const char *ub_xml_quoted(ub_xml_scanner *s, const char *at, ub_text *inside) {
  *inside = UB_TEXT("");
  if (!at || (*at != '"' && *at != '\'')) return ub_xml_fail_expecting(s, at, "a quote");
  const char *quote = *at == '"' ? "\"" : "'", *end = find(at + 1, quote);
  if (*end) *inside = ub_text_between(at + 1, end);
  return ub_xml_expect(s, end, quote);
}

const char *ub_xml_comment(ub_xml_scanner *s, const char *at) {
  s->token_name = "the comment";
  at = find(at, "--");
  return ub_xml_take(s, &at, "-->") ? at : ub_xml_fail(s, at, "a comment may not hold --");
}

const char *ub_xml_instruction(ub_xml_scanner *s, const char *at) {
  s->token_name = "the processing instruction";
  ub_text target;
  at = ub_xml_ncname(s, at, &target);
  if (ub_text_is(target, "xml"))
    return ub_xml_fail(s, s->token_start, "the XML declaration may come only at the very start of the document");
  if (ub_text_equal_any_case(target, UB_TEXT("xml")))
    return ub_xml_fail(s, s->token_start, "the name %v is reserved; the XML declaration is written <?xml", target);
  if (ub_xml_take(s, &at, "?>")) return at;
  at = ub_xml_need_blanks(s, at);
  return at ? ub_xml_expect(s, find(at, "?>"), "?>") : NULL;
}
