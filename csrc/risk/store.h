/* Decision diagrams for many roots, with nothing global and a limit on their size. BuDDy is neither
 * needed for a chance nor locked by it. */
#ifndef ADTPF_STORE_H
#define ADTPF_STORE_H

#include "model/circuit.h"

/* Forks 0 and 1 are false and true. A lower level is nearer the root. */
typedef struct Fork {
  Index level, high, low, next;
} Fork;

typedef struct Memo {
  Index left, right, kind, result;
} Memo;

typedef struct Pending {
  Index left, right, level, high;
} Pending;

typedef struct Store {
  Context *context;
  VECTOR(Fork) forks;
  VECTOR(Pending) pending;
  Index *buckets;
  Memo *memos;
  size_t mask, most;
  uint64_t work;
} Store;

Store store_open(Context *, size_t most);
void store_close(Store *);
Index store_variable(Store *, Index level);
/* NONE if the store is full, as it is for either operand of NONE. */
Index store_join(Store *, Kind, Index left, Index right);

#endif
