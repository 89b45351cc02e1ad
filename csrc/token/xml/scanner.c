// The scanner's outer loop: what may come where in a document.
#include "base/utf8.h"
#include "token/xml/syntax.h"

enum { COSTLY_LENGTH = 65536 };

void ub_xml_scanner_open(ub_xml_scanner *scanner, ub_intake *intake, const ub_limits *limits, const ub_symbols *known,
                         bool any_prefix) {
  *scanner = (ub_xml_scanner){
      .heap = intake->heap, .intake = intake, .limits = limits, .known = known, .any_prefix = any_prefix};
  ub_text xml = UB_TEXT(UB_XML_URI);
  ub_namespaces_bind(scanner->heap, &scanner->namespaces, UB_TEXT("xml"), xml, ub_symbols_find(known, xml), 0);
}

static bool is_version(ub_text value) {
  for (size_t i = 2; i < value.length; i++)
    if (!ub_is_digit(value.at[i])) return false;
  return value.length > 2 && value.at[0] == '1' && value.at[1] == '.';
}

static bool is_label(ub_text value) {
  for (size_t i = 0; i < value.length; i++)
    if (!ub_is_letter(value.at[i]) && (i == 0 || !(ub_is_digit(value.at[i]) || strchr("._-", value.at[i]))))
      return false;
  return value.length > 0;
}

static bool is_yes_or_no(ub_text value) { return ub_text_is(value, "yes") || ub_text_is(value, "no"); }

// Reads ` name="value"` if that name comes next.
static const char *setting(ub_xml_scanner *s, const char *at, const char *name, bool (*is_valid)(ub_text)) {
  const char *next = ub_xml_skip_blanks(at);
  if (next == at || !ub_xml_take(s, &next, name)) return at;
  ub_text value;
  next = ub_xml_quoted(s, ub_xml_skip_blanks(ub_xml_expect(s, ub_xml_skip_blanks(next), "=")), &value);
  return !next || is_valid(value)
             ? next
             : ub_xml_fail(s, value.at, "\"%v\" is not a valid %s in the XML declaration", value, name);
}

static const char *declaration(ub_xml_scanner *s, const char *start) {
  const char *at = setting(s, start + 5, "version", is_version);
  if (at == start + 5) return ub_xml_fail_expecting(s, ub_xml_skip_blanks(at), "version");
  at = setting(s, setting(s, at, "encoding", is_label), "standalone", is_yes_or_no);
  at = ub_xml_expect(s, ub_xml_skip_blanks(at), "?>");
  if (at && ub_xml_offset(s, at) > UB_LONGEST_DECLARATION)
    return ub_xml_fail(s, start, "an XML declaration that ends after byte %u is not supported",
                       (uint64_t)UB_LONGEST_DECLARATION);
  return at;
}

static const char *document_start(ub_xml_scanner *s, const char *start, ub_xml_token *token) {
  s->token_name = "the XML declaration";
  const char *first = ub_xml_skip_blanks(start), *at = first;
  bool declared = ub_xml_take(s, &at, "<?xml") && ub_is_blank(*at);
  if ((s->starved || !*at) && s->intake->state != UB_INTAKE_ENDED) return ub_xml_fail(s, at, "");
  at = declared ? declaration(s, first) : first;
  if (!at) return NULL;
  s->part = UB_XML_IN_PROLOG;
  if (declared && first > start) {
    ub_xml_fail(s, first, "the XML declaration must come first; remove the blank %s before it",
                memchr(start, '\n', (size_t)(first - start)) ? "line" : "space");
    token->kind = UB_XML_SLIP;
  }
  return at;
}

static const char *aside(const ub_xml_scanner *s, const char *end, ub_xml_token *token) {
  token->kind = UB_XML_ASIDE;
  if (end) token->text = ub_text_between(s->token_start, end);
  return end;
}

static const char *outside_root(ub_xml_scanner *s, const char *at, ub_xml_token *token) {
  bool after = s->part == UB_XML_IN_ROOT;
  if (ub_is_blank(*at)) return ub_xml_skip_blanks(at);
  if (*at != '<') {
    const char *end = at;
    bool mark = ub_utf8_next(&end) == 0xFEFF;
    return ub_xml_fail(s, at, "%s is not allowed %s the root element%s", mark ? "a byte-order mark" : "text",
                       after ? "after" : "before", after || mark ? "" : "; is this an XML document?");
  }
  if (ub_xml_take(s, &at, "<!--")) return aside(s, ub_xml_comment(s, at), token);
  if (ub_xml_take(s, &at, "<?")) return aside(s, ub_xml_instruction(s, at), token);
  if (!after && !s->dtd.seen && ub_xml_take(s, &at, "<!DOCTYPE")) return ub_xml_doctype(s, at);
  if (at[1] == '/') return ub_xml_fail(s, at, "this end tag has no start tag");
  if (at[1] == '!')
    return ub_xml_fail(s, at, "only comments, and one DOCTYPE before it, may start with <! outside the root element");
  if (after) return ub_xml_fail(s, at, "a document has one root element, and that has ended");
  return ub_xml_start_tag(s, at, token);
}

static const char *text(ub_xml_scanner *s, const char *at, ub_xml_token *token) {
  const char *end = at;
  for (;; end++) {
    end += strcspn(end, "<&]");
    const char *probe = end;
    if (*end != ']') break;
    bool forbidden = ub_xml_take(s, &probe, "]]>");
    bool undecided = s->starved && !s->expansions.count && s->intake->state != UB_INTAKE_ENDED;
    if (!forbidden && !undecided) continue;
    if (end == at) return ub_xml_fail(s, at, "]]> in text must be written as ]]&gt;");
    break;
  }
  token->kind = UB_XML_TEXT;
  token->text = ub_text_between(at, end);
  return end;
}

static const char *cdata(ub_xml_scanner *s, const char *at, ub_xml_token *token) {
  s->token_name = "the CDATA section";
  const char *end = strstr(at, "]]>");
  if (!end) return ub_xml_fail(s, at + strlen(at), "");
  token->kind = UB_XML_TEXT;
  token->text = ub_text_between(at, end);
  return end + 3;
}

static const char *end_tag(ub_xml_scanner *s, const char *at, ub_xml_token *token) {
  s->token_name = "the end tag";
  if (s->expansions.count && ub_vec_last(&s->expansions)->depth == s->depth)
    return ub_xml_fail(s, at, "an entity may not end an element that it did not start");
  token->kind = UB_XML_END;
  return ub_xml_expect(s, ub_xml_skip_blanks(ub_xml_name_text(s, at + 2, &token->name.raw)), ">");
}

static const char *inside_root(ub_xml_scanner *s, const char *at, ub_xml_token *token) {
  if (*at == '&') {
    s->token_name = "the reference";
    at = ub_xml_resolve(s, at, &token->text);
    if (token->text.length) token->kind = UB_XML_TEXT;
    return at;
  }
  if (*at != '<') return text(s, at, token);
  if (at[1] == '/') return end_tag(s, at, token);
  const char *next = at + 1;
  if (ub_is_letter(*next) || ub_is_name_start(ub_utf8_next(&next))) return ub_xml_start_tag(s, at, token);
  if (ub_xml_take(s, &at, "<!--")) return aside(s, ub_xml_comment(s, at), token);
  if (ub_xml_take(s, &at, "<![CDATA[")) return cdata(s, at, token);
  if (ub_xml_take(s, &at, "<?")) return aside(s, ub_xml_instruction(s, at), token);
  return ub_xml_fail(s, at, "this < starts no tag; in text it must be written as &lt;");
}

// The driver knows which elements are open, so it reports a document that ends inside one.
static const char *text_end(ub_xml_scanner *s, const char *at, ub_xml_token *token) {
  if (s->expansions.count) {
    s->token_name = "an element";
    return ub_vec_last(&s->expansions)->depth == s->depth ? ub_xml_leave_entity(s) : ub_xml_fail(s, at, "");
  }
  if (s->intake->state != UB_INTAKE_ENDED) return ub_xml_fail(s, at, "");
  token->kind = UB_XML_DONE;
  return at;
}

static const char *scan_item(ub_xml_scanner *s, const char *at, ub_xml_token *token) {
  s->token_start = at;
  s->token_name = "the markup";
  s->starved = false;
  if (s->part == UB_XML_AT_START) return document_start(s, at, token);
  if (!*at) return text_end(s, at, token);
  if (s->depth) return inside_root(s, at, token);
  return s->part == UB_XML_IN_SUBSET ? ub_xml_subset_item(s, at) : outside_root(s, at, token);
}

// Markup is held whole, so its length has the limit of a value, and room for what surrounds one.
static bool is_too_long(const ub_xml_scanner *s, uint64_t length) {
  enum { MARKUP_ALLOWANCE = 1 << 20 };
  return length > MARKUP_ALLOWANCE && length - MARKUP_ALLOWANCE > s->limits->most[UB_LIMIT_VALUE_LENGTH];
}

// False if a tag or declaration is sure to be cut short still. This is far quicker than finding that out by scanning.
static bool may_be_whole(const ub_xml_scanner *s, const char *at) {
  if (s->intake->state != UB_INTAKE_OPEN || is_too_long(s, ub_intake_end(s->intake) - s->offset)) return true;
  for (at++; *(at += strcspn(at, "<>\"'")) == '"' || *at == '\''; at++) {
    at += 1 + strcspn(at + 1, *at == '"' ? "<\"" : "<'");
    if (!*at || *at == '<') break;
  }
  return *at;
}

void ub_xml_scan(ub_xml_scanner *s, ub_xml_token *token) {
  do {
    const char *at = s->expansions.count ? s->in_entity : s->intake->window.items + (s->offset - s->intake->base);
    uint64_t offset = s->offset, expanded = s->expanded;
    size_t slips = s->slips.count;
    token->kind = UB_XML_MORE;
    token->offset = ub_xml_offset(s, at);
    if (UB_UNLIKELY(offset < s->costly_until) && !s->expansions.count && !may_be_whole(s, at)) return;
    const char *end = scan_item(s, at, token);
    if (end && s->expansions.count) {
      s->in_entity = end;
      continue;
    }
    bool cut_short = !end && s->failure == UB_XML_MORE;
    s->offset = end ? ub_xml_offset(s, end) : offset;
    if ((cut_short || (end && (*at == '<' || *at == '&'))) &&
        is_too_long(s, (end ? s->offset : ub_intake_end(s->intake)) - offset))
      end = ub_xml_fail_limit(s, at, UB_LIMIT_VALUE_LENGTH);
    if (!end) {
      bool is_costly = s->expanded != expanded || ub_intake_end(s->intake) - offset > COSTLY_LENGTH;
      if (is_costly && *at == '<' && (at[1] != '!' || s->part == UB_XML_IN_SUBSET) && at[1] != '?')
        s->costly_until = offset + 1;
      s->expanded = expanded;
      if (cut_short) s->slips.count = slips;
      token->kind = s->failure;
      return;
    }
    if (token->kind == UB_XML_MORE) token->kind = UB_XML_OTHER;
  } while (token->kind == UB_XML_MORE);
}

void ub_xml_scanner_leave(ub_xml_scanner *scanner) { ub_namespaces_leave(&scanner->namespaces, scanner->depth--); }
