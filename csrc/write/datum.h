// One value of the data that a writer is given, whatever holds that data.
#ifndef UB_WRITE_DATUM_H
#define UB_WRITE_DATUM_H

#include "base/text.h"

typedef enum {
  UB_DATUM_BOOLEAN, // `integer`
  UB_DATUM_INTEGER, // `integer`
  UB_DATUM_REAL,    // `real`
  UB_DATUM_DECIMAL, // `text`, like all up to the next remark: the digits of an exact number
  UB_DATUM_NUMBER,  // as JSON spells it, which does not tell whether it is exact
  UB_DATUM_STRING,
  UB_DATUM_NAME,       // a QName: {uri}local, or local in no namespace
  UB_DATUM_HEX_DIGITS, // whose letter case is free
  UB_DATUM_HEX,        // bytes
  UB_DATUM_BASE64,     // bytes
  UB_DATUM_OTHER,      // what XML has no form for; the text describes it
  UB_DATUM_NULL,
  UB_DATUM_RECORD, // `holder`, like those that follow
  UB_DATUM_LIST,
  UB_DATUM_GENERATOR // a list whose length is known only at its end
} ub_datum_kind;

typedef struct {
  ub_datum_kind kind;
  uint32_t place; // its offset in a text of the data, or UB_NONE
  union {
    int64_t integer;
    double real;
    ub_text text;
    struct {
      uint32_t handle; // the data's own
      uint32_t count;  // of the items of a list
      uint64_t next;   // how far a list has been read
    } holder;
  };
} ub_datum;

static inline bool ub_datum_is_atom(const ub_datum *datum) { return datum->kind < UB_DATUM_OTHER; }
static inline bool ub_datum_is_list(const ub_datum *datum) { return datum->kind >= UB_DATUM_LIST; }

#endif
