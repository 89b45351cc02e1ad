// The one writer of XML text: tags, escapes and namespace declarations.
//
// Nobody need know beforehand which namespaces a document uses. Until the first text is released the root's start tag
// can still be changed, and declarations go there. After that they go on the element that needs them.
#ifndef UB_WRITE_XML_SERIALIZER_H
#define UB_WRITE_XML_SERIALIZER_H

#include "base/symbols.h"

// The numbers of the first namespaces. A name in UB_AS_WRITTEN brings its own prefix, and its writer declares that.
enum { UB_NO_NAMESPACE, UB_XML_NAMESPACE, UB_XSI_NAMESPACE, UB_AS_WRITTEN = UB_NONE };

typedef struct {
  uint32_t uri; // from ub_serializer_add_uri
  ub_text local;
} ub_written_name;

// The XML from this offset on was made of what is at that place in another text.
typedef struct {
  uint32_t xml, place;
} ub_mark;

typedef struct {
  ub_text text; // with its colon; `at` is NULL until one is chosen
  bool is_declared;
} ub_prefix;

typedef struct {
  ub_written_name name;
  uint32_t declared;  // how many namespaces had been declared on inner elements before it
  bool hides_default; // it has xmlns=""
} ub_open_tag;

// Zero but for the heap and the choices, until it is opened.
typedef struct {
  ub_heap *heap;
  bool prefixes_only; // no namespace is the default one
  ub_buffer text;     // not yet released
  uint64_t released;
  UB_VEC(ub_mark) marks;
  UB_VEC(ub_open_tag) tags;
  bool in_tag, in_attribute;
  ub_text attribute; // the local name of the last one
  ub_symbols uris, prefix_names;
  UB_VEC(ub_prefix) prefixes; // for each URI
  ub_indexes declared;        // the URIs that open inner elements declare
  uint32_t default_uri;       // in force now
  uint32_t root_default_uri;
  uint32_t root_declarations, made_prefixes;
  // These are offsets in `text`.
  size_t root_start, root_declarations_end, tag_declarations_end;
  UB_VEC(size_t) bare_names; // the names in the default namespace that can still get a prefix
  ub_buffer given_declarations, scratch;
} ub_serializer;

void ub_serializer_open(ub_serializer *out);
// The number of a namespace, whose characters XML must be able to hold.
uint32_t ub_serializer_add_uri(ub_serializer *out, ub_text uri);
// Whether XML lets a prefix, which may be empty, be declared for a namespace.
bool ub_serializer_may_bind(ub_text prefix, ub_text uri);
// Before the root: has it declare a prefix. The empty one asks for the default namespace.
void ub_serializer_give_prefix(ub_serializer *out, ub_text prefix, ub_text uri);

// The name's text must last until the element ends.
void ub_serializer_start_element(ub_serializer *out, ub_written_name name);
void ub_serializer_end_element(ub_serializer *out);
void ub_serializer_start_attribute(ub_serializer *out, ub_written_name name, uint32_t place);
void ub_serializer_end_attribute(ub_serializer *out);
// Adds xsi:nil to the open start tag.
void ub_serializer_nil(ub_serializer *out, uint32_t place);
// Adds a declaration to the open start tag, for names that are written as they are.
void ub_serializer_declare(ub_serializer *out, ub_text prefix, ub_text uri);
// Writes text of the open attribute, or else of the open element. If XML cannot hold all of it, this writes the part
// before the first fault, and returns false.
bool ub_serializer_text(ub_serializer *out, ub_text text);
// Writes a QName as a value. In an element it must come before any child, and before any text is released.
void ub_serializer_name_value(ub_serializer *out, ub_written_name name);
// Starts a line that is indented for that depth.
void ub_serializer_line(ub_serializer *out, size_t depth);
// Notes that what comes next was made of what is at that place, unless it is UB_NONE.
void ub_serializer_mark(ub_serializer *out, uint32_t place);

// Ends the start tag if one is open, unless in an attribute. The caller may then add text that needs no escapes.
static inline ub_buffer *ub_serializer_raw(ub_serializer *out) {
  if (out->in_tag && !out->in_attribute) {
    ub_vec_push(out->heap, &out->text, '>');
    out->in_tag = false;
  }
  return &out->text;
}

// Hands over the text so far, which is valid until more is written. An element that is open gets no more attributes.
ub_text ub_serializer_release(ub_serializer *out);

// Appends what XML cannot hold of a text. False if there is nothing.
bool ub_serializer_explain_text(ub_heap *heap, ub_buffer *message, ub_text text);
// The place of the last mark up to an offset in the XML, or UB_NONE. `marks` is the bytes of a serializer's marks.
uint32_t ub_marks_find(ub_text marks, uint64_t offset);

#define UB_XML_DECLARATION "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"

#endif
