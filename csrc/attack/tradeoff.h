/* The attacks that no other beats under every one of several semirings. */
#ifndef ADTPF_TRADEOFF_H
#define ADTPF_TRADEOFF_H

#include "model/circuit.h"

#define MOST_CRITERIA 16

typedef struct Criterion {
  Semiring semiring;
  const Value *values; /* by step */
  Value limit;         /* no attack may be worse */
} Criterion;

/* Each attack is its number of steps, and then those steps. Free steps may be left out, and
 * a constant appears as NONE. */
typedef struct Tradeoff {
  Criterion criteria[MOST_CRITERIA];
  size_t count;
  size_t compared; /* the criteria from here on only limit */
  Indices attacks;
} Tradeoff;

/* The circuit must be tidy, and each leaf that is no constant must have its step's trace. */
void find_tradeoffs(Context *, const Circuit *, Tradeoff *);

#endif
