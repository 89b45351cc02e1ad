// Reads a packed grammar: 32-bit little-endian words, written by lua/ubnf/grammar/packer.lua.
// Every number is checked as it is read, so no damage can reach the tables.
#ifndef UB_TABLE_UNPACK_H
#define UB_TABLE_UNPACK_H

#include "table/name_index.h"
#include "table/tables.h"

#include <setjmp.h>

// What only the packed form has. Lua learns these, and the tables' own enumerations, from binding/enums.c.
enum { UB_TEXT_INPUT, UB_XML_INPUT, UB_NO_INPUT, UB_INPUT_KINDS };
enum { UB_NODE_LAZY_REPEAT = UB_NODE_KINDS, UB_NODE_INTERLEAVE, UB_PACKED_NODE_KINDS };
enum { UB_VARIETY_BUILTIN, UB_VARIETY_RESTRICTION, UB_VARIETY_LIST, UB_VARIETY_UNION, UB_VARIETIES };

// Ends the message of a fault that leniency forgives.
#define UB_LENIENT_HINT "; the option lenient (--lenient) accepts this"

typedef struct {
  ub_text rest;
  ub_tables *tables;
  ub_heap *heap;    // the tables'
  ub_heap *scratch; // lives as long as the build
  ub_heap *work;    // may be cleared between steps
  const ub_limits *limits;
  uint64_t budget; // what is left of limits.automaton_size
  ub_problems *problems;
  uint32_t site; // of what is being read
  bool is_xml;   // or it has only types, which may be those of XML
  bool is_text;
  uint32_t tests_needed; // by the assertions of the types
  jmp_buf give_up;
  ub_charset *sets;
  uint32_t set_count;
  ub_bindings *bindings;
  uint32_t bindings_count;
  ub_expression expression; // the last one read
  ub_converter converter;
  ub_buffer problem_text;
} ub_unpacker;

_Noreturn void ub_unpack_damaged(ub_unpacker *u);
_Noreturn void ub_unpack_too_large(ub_unpacker *u);
// Reports the text in `problem_text` as a problem of the current site, and empties it.
void ub_unpack_report(ub_unpacker *u);
// The same for a fault whose meaning is plain, which in a lenient grammar is only a warning.
void ub_unpack_forgive(ub_unpacker *u);

uint32_t ub_unpack_word(ub_unpacker *u);
uint32_t ub_unpack_below(ub_unpacker *u, size_t limit);
// An index below `limit` or UB_NONE, packed as one more than itself.
uint32_t ub_unpack_optional(ub_unpacker *u, size_t limit);
// The length of a list, each of whose items takes a word or more.
uint32_t ub_unpack_count(ub_unpacker *u);
uint32_t ub_unpack_string(ub_unpacker *u);
ub_text ub_unpack_text(ub_unpacker *u);
// A length, and so many bytes of the packed grammar itself.
ub_text ub_unpack_bytes(ub_unpacker *u);
const ub_bindings *ub_unpack_bindings(ub_unpacker *u);
const ub_type *ub_unpack_type(ub_unpacker *u);
// Reads an expression whose leaves are below `leaf_limit`. It is valid until the next is read.
const ub_node *ub_unpack_expression(ub_unpacker *u, uint32_t leaf_limit);
uint32_t ub_unpack_add_slot(ub_unpacker *u, ub_slot slot);

void ub_unpack_types(ub_unpacker *u);
void ub_unpack_xml(ub_unpacker *u);
void ub_unpack_text_grammar(ub_unpacker *u);

#endif
