// Finds the encoding of input from its first bytes, and turns other encodings into UTF-8.
#ifndef UB_TOKEN_INPUT_ENCODING_H
#define UB_TOKEN_INPUT_ENCODING_H

#include "base/text.h"

#include <iconv.h>

// The encoding label is sought in this many characters, so a longer XML declaration is refused.
enum { UB_LONGEST_DECLARATION = 1024 };

enum { UB_BY_ICONV, UB_ASCII, UB_LATIN_1, UB_WINDOWS_1252 };

typedef struct {
  uint8_t unit;      // bytes in a code unit: 1, 2 or 4; 0 until known
  uint8_t mark_size; // bytes in the byte-order mark
  bool big_endian;
  bool legacy;       // it is no form of Unicode
  uint8_t code_page; // a legacy encoding that is converted here; with UB_BY_ICONV, `converter` is open
  iconv_t converter;
  char name[48];
} ub_encoding;

typedef enum {
  UB_SNIFF_MORE, // the head is too short to tell
  UB_SNIFF_FOUND,
  UB_SNIFF_MISLABELLED, // the bytes contradict the label; the encoding is that of the bytes
  UB_SNIFF_UNKNOWN
} ub_sniff;

// A byte-order mark comes first, then `named` if it is not empty, then an XML declaration if `xml`, then UTF-8.
// With the last two results, `problem_text` gets the reason.
ub_sniff ub_encoding_sniff(ub_encoding *encoding, ub_text head, bool whole, bool xml, ub_text named, ub_heap *heap,
                           ub_buffer *problem_text);
// Appends the UTF-8 of all whole characters, and takes them off `bytes`. False at bytes that are no character.
bool ub_encoding_convert(ub_encoding *encoding, ub_text *bytes, bool last, ub_heap *heap, ub_buffer *utf8);
void ub_encoding_close(ub_encoding *encoding);
// The character that a byte of 128 or more stands for in Windows-1252.
uint32_t ub_encoding_windows_1252(uint8_t byte);

#endif
