// The option keep_markup: adds to the array all that the document has besides its data. See array/markup.h.
//
// The markup since the last tag waits here. The general code builds the data of the next tag as always, and the two are
// then merged. The fast path takes only undeclared content, and only while nothing waits.
#ifndef UB_PARSE_XML_MARKUP_H
#define UB_PARSE_XML_MARKUP_H

#include "parse/xml/xml.h"

// Before ub_xml_text.
void ub_markup_text(ub_xml *x, const ub_xml_token *token);
// For a comment or a processing instruction.
void ub_markup_aside(ub_xml *x, const ub_xml_token *token);
// In place of ub_xml_start and ub_xml_end, which they call.
void ub_markup_start(ub_xml *x, const ub_xml_token *token);
void ub_markup_end(ub_xml *x, uint64_t offset);
// At the end of the document.
void ub_markup_finish(ub_xml *x);

#endif
