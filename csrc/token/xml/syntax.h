// The parts of the XML scanner, and the small pieces of syntax that they share.
// A function that takes a place in the text returns the place after what it read. After a failure it returns NULL,
// and given NULL it does nothing, so that steps can be chained.
#ifndef UB_TOKEN_XML_SYNTAX_H
#define UB_TOKEN_XML_SYNTAX_H

#include "token/xml/scanner.h"

// Fails at `at`. If the text ran out first, that is the failure instead.
const char *ub_xml_fail(ub_xml_scanner *s, const char *at, const char *format, ...);
const char *ub_xml_fail_limit(ub_xml_scanner *s, const char *at, ub_limit limit);
const char *ub_xml_fail_expecting(ub_xml_scanner *s, const char *at, const char *expected);
uint64_t ub_xml_offset(const ub_xml_scanner *s, const char *at);

// Whether `word` comes next; if so, steps over it.
bool ub_xml_take(ub_xml_scanner *s, const char **at, const char *word);
const char *ub_xml_expect(ub_xml_scanner *s, const char *at, const char *word);
const char *ub_xml_skip_blanks(const char *at);
const char *ub_xml_need_blanks(ub_xml_scanner *s, const char *at);
const char *ub_xml_nmtoken(ub_xml_scanner *s, const char *at, ub_text *token);
const char *ub_xml_name_text(ub_xml_scanner *s, const char *at, ub_text *name);
const char *ub_xml_ncname(ub_xml_scanner *s, const char *at, ub_text *name);
const char *ub_xml_qname(ub_xml_scanner *s, const char *at, ub_xml_name *name);
const char *ub_xml_quoted(ub_xml_scanner *s, const char *at, ub_text *inside);
// These two start after the opening `<!--` or `<?`.
const char *ub_xml_comment(ub_xml_scanner *s, const char *at);
const char *ub_xml_instruction(ub_xml_scanner *s, const char *at);

// Reads `&#...;` into `text`, or `&name;` into `name`; the other is left empty.
const char *ub_xml_reference(ub_xml_scanner *s, const char *at, ub_text *text, ub_text *name);
// Reads a reference and resolves it: to `text`, or else to the start of an entity's text, which is then being expanded.
const char *ub_xml_resolve(ub_xml_scanner *s, const char *at, ub_text *text);
// Starts to expand an entity named from `at` to `after`.
const char *ub_xml_enter_entity(ub_xml_scanner *s, const char *at, const char *after, uint32_t entity);
const char *ub_xml_leave_entity(ub_xml_scanner *s);
// Counts bytes that the DTD adds to the document.
const char *ub_xml_count_expansion(ub_xml_scanner *s, const char *at, size_t length);
// Reads and normalises a quoted attribute value.
const char *ub_xml_attribute_value(ub_xml_scanner *s, const char *at, ub_xml_attribute *attribute);
ub_text ub_xml_stored_value(const ub_xml_scanner *s, const ub_xml_attribute *attribute);
// Collapses the spaces of a value whose declared type is not CDATA.
void ub_xml_tokenise_value(ub_xml_scanner *s, ub_xml_attribute *attribute);

const char *ub_xml_start_tag(ub_xml_scanner *s, const char *at, ub_xml_token *token);
// Starts after `<!DOCTYPE`, and reads up to the internal subset or the end.
const char *ub_xml_doctype(ub_xml_scanner *s, const char *at);
// Reads one item of the internal subset.
const char *ub_xml_subset_item(ub_xml_scanner *s, const char *at);
// Applies the DTD's attribute types and defaults to the start tag just read.
const char *ub_xml_apply_dtd(ub_xml_scanner *s, const char *at, ub_text element);

// The character of an entity of HTML 4, or 0.
uint32_t ub_html_entity(ub_text name);

#endif
