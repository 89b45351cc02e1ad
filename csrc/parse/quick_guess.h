// What the quick loop remembers of tags that it has met: their bytes, and all that followed from them.
// A tag that equals one of these needs no search for its name's end, no hashing and no look at namespaces.
#ifndef UB_QUICK_GUESS_H
#define UB_QUICK_GUESS_H

#include "table/xml_tables.h"

// The first three need no counting, no defaults and no attribute but the guess's own.
typedef enum {
  UB_STEP_VALUE, // simple content that is all of the element's data
  UB_STEP_LEAF,  // simple content in a table
  UB_STEP_OPEN,  // elements inside
  UB_STEP_ANY
} ub_step;

typedef struct {
  uint64_t key;      // see ub_guess_key
  const char *bytes; // the name, and the byte after it or the first attribute up to its quote
  const ub_state *target;
  const ub_child *child;             // NULL for a tag that is left to the general code
  const ub_type *type;               // of the child's value, if it has one
  const ub_attribute_use *attribute; // the one in `bytes`, or NULL
  uint32_t slot;
  uint32_t edge; // among those of the state
  uint16_t ordinal, length, name_length, step;
} ub_guess;

// A tag of undeclared content, or one of its attributes, that has been found well-formed.
typedef struct {
  uint64_t key; // the epoch, the depth of an element, and whether the slot is set
  const char *bytes;
  uint32_t length;
  uint32_t slot;
  uint32_t identity; // of an element, its index among siblings; of an attribute, a hash of its local name
} ub_known_name;

enum {
  UB_GUESSES_BY_STATE = 256,
  UB_GUESSES_BY_NAME = 128,
  UB_KNOWN_NAMES = 256,
  UB_GUESSED_BYTES = 8192,
  UB_LONGEST_GUESS = 256
};

typedef struct {
  ub_guess by_state[UB_GUESSES_BY_STATE];    // the tag that has always come in a state
  ub_guess by_name[UB_GUESSES_BY_NAME];      // for states in which several have
  uint8_t indents[UB_GUESSES_BY_STATE];      // the blanks that last came in a state
  char bytes[UB_GUESSED_BYTES + UB_PADDING]; // of all guesses
  size_t bytes_used, pieces;
  ub_known_name *known; // made when first needed
  uint64_t epoch;       // in the high bits; what was remembered in another is stale
  uint64_t bindings;    // the namespaces' count of changes in this epoch
} ub_guesses;

enum { UB_EPOCH_SHIFT = 48, UB_EPOCHS = 256 };

// The epoch has bits 48 to 55, which addresses leave free unless a process asks for more than 256 terabytes.
UB_INLINE uint64_t ub_guess_key(uint64_t epoch, const ub_state *state) { return epoch ^ (uintptr_t)state; }

static inline bool ub_guess_is_current(const ub_guesses *guesses, const ub_guess *guess) {
  return guess->key && ((guess->key ^ guesses->epoch) >> UB_EPOCH_SHIFT) % UB_EPOCHS == 0;
}

// To be called when the namespaces change.
static inline void ub_guesses_forget(ub_guesses *guesses) {
  guesses->epoch = (guesses->epoch + ((uint64_t)1 << UB_EPOCH_SHIFT)) % ((uint64_t)UB_EPOCHS << UB_EPOCH_SHIFT);
  guesses->bytes_used = 0;
  if (guesses->epoch) return;
  memset(guesses->by_state, 0, sizeof guesses->by_state);
  memset(guesses->by_name, 0, sizeof guesses->by_name);
  if (guesses->known) memset(guesses->known, 0, UB_KNOWN_NAMES * sizeof *guesses->known);
}

// Copies the bytes of a new guess. To make room it may start a new epoch.
static inline const char *ub_guesses_keep(ub_guesses *guesses, ub_text text) {
  if (guesses->bytes_used + text.length > UB_GUESSED_BYTES) ub_guesses_forget(guesses);
  guesses->bytes_used += text.length;
  return memcpy(guesses->bytes + guesses->bytes_used - text.length, text.at, text.length);
}

#endif
