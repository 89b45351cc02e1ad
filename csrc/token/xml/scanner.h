// The XML scanner: the tokens of XML 1.0 with namespaces, from the intake's window.
// A token that the window cuts short leaves no trace, and is scanned again when more has come.
// The driver holds the open elements, so it is the driver that checks the name in an end tag.
#ifndef UB_TOKEN_XML_SCANNER_H
#define UB_TOKEN_XML_SCANNER_H

#include "base/symbols.h"
#include "token/input/intake.h"
#include "token/xml/namespaces.h"

typedef enum {
  UB_XML_START, // a start tag, with its attributes in the scanner
  UB_XML_END,
  UB_XML_TEXT,  // a piece of character data; more pieces may follow
  UB_XML_ASIDE, // a comment or processing instruction outside the DTD; `text` is all of it
  UB_XML_OTHER, // markup that holds nothing for the driver
  UB_XML_MORE,  // the window is used up
  UB_XML_DONE,
  UB_XML_SLIP, // a problem that can be read past
  UB_XML_PROBLEM
} ub_xml_token_kind;

typedef struct {
  ub_text raw, prefix, local, uri;
  uint32_t ns; // the URI's number among the grammar's names, or UB_NONE
} ub_xml_name;

typedef struct {
  ub_xml_name name;
  ub_text value;
  size_t stored; // where the value lies in the scanner's `values`, or SIZE_MAX if it lies elsewhere
  uint64_t offset;
} ub_xml_attribute;

typedef struct {
  ub_xml_token_kind kind;
  uint64_t offset;
  ub_xml_name name; // of an end tag, only `raw`
  bool empty;       // a start tag that is its own end tag
  bool binds;       // a start tag that declares namespaces
  ub_text text;
} ub_xml_token;

typedef struct {
  ub_text text; // the replacement text, padded
  bool external, unparsed;
  bool open; // it is being expanded
} ub_entity;

typedef struct {
  ub_text name, value; // value: the default, or NULL
  bool tokenised;      // its type is not CDATA
  uint32_t next;       // the element's next attribute with a default, or UB_NONE
  uint64_t seen;       // the last start tag that gave it
} ub_dtd_attribute;

typedef struct {
  bool seen;
  bool incomplete;         // it has an external part, which is not read
  ub_symbols entity_names; // a parameter entity's starts with %
  UB_VEC(ub_entity) entities;
  ub_symbols element_names;
  ub_indexes first_defaults, last_defaults; // for each element
  ub_symbols attribute_names;               // an element's number, and the attribute's name
  UB_VEC(ub_dtd_attribute) attributes;
  uint64_t tags; // start tags so far
} ub_dtd;

typedef struct {
  uint32_t entity;
  const char *resume; // in the entity around this one; NULL for the document
  size_t depth;       // of elements, where it was named
} ub_expansion;

// A problem inside a token, which has been read past.
typedef struct {
  uint64_t offset;
  size_t start, length; // of its message, in `slip_texts`
} ub_xml_slip;

typedef enum { UB_XML_AT_START, UB_XML_IN_PROLOG, UB_XML_IN_SUBSET, UB_XML_IN_ROOT } ub_xml_part;

typedef struct {
  ub_heap *heap;
  ub_intake *intake;
  const ub_limits *limits;
  const ub_symbols *known; // the grammar's names
  bool any_prefix;         // undeclared prefixes are allowed
  bool tolerant;           // a reference that cannot be resolved is a slip
  bool knows_html;         // the entities of HTML need no declaration
  ub_text supplied;        // the caller's entities, until they are indexed in the next two
  ub_symbols supplied_names;
  ub_texts supplied_texts;
  UB_VEC(ub_xml_slip) slips; // the driver takes them after each token
  ub_buffer slip_texts;
  ub_xml_part part;
  uint64_t offset; // of the document's next token
  size_t depth;    // open elements
  ub_namespaces namespaces;
  ub_dtd dtd;
  UB_VEC(ub_expansion) expansions; // the entities being read, innermost last
  const char *in_entity;           // the next token, while there are any
  uint64_t reference_offset;       // where the outermost of them was named
  uint64_t costly_until;           // a token that was cut short here is not scanned again until it may be whole
  uint64_t expanded;               // bytes that entities have added
  UB_VEC(ub_xml_attribute) attributes;
  ub_buffer values, scratch;
  ub_symbols seen; // for finding a repeated name among many attributes
  char character[4];
  bool starved;            // the token being scanned has met the end of the text
  const char *token_start; // of that token
  const char *token_name;  // what it is, for messages
  ub_xml_token_kind failure;
  ub_problem_kind problem_kind;
  uint64_t problem_offset;
  ub_buffer problem_text;
} ub_xml_scanner;

void ub_xml_scanner_open(ub_xml_scanner *scanner, ub_intake *intake, const ub_limits *limits, const ub_symbols *known,
                         bool any_prefix);
// The token's texts are valid until the next call.
void ub_xml_scan(ub_xml_scanner *scanner, ub_xml_token *token);
// To be called when the driver has dealt with the end of an element.
void ub_xml_scanner_leave(ub_xml_scanner *scanner);
// Gives a name its namespace. False if its prefix is not declared, and has to be.
bool ub_xml_resolve_name(const ub_xml_scanner *scanner, ub_xml_name *name, bool takes_default);
// Whether a prefix may be bound to that namespace.
bool ub_xml_may_bind(const ub_xml_scanner *scanner, ub_text prefix, ub_text uri);
// Reads `&#...;` or a predefined entity into `character`. Returns the place after it, or NULL at anything else.
const char *ub_xml_read_character(const char *at, uint32_t *character);
bool ub_xml_is_unparsed_entity(const ub_xml_scanner *scanner, ub_text name);

#endif
