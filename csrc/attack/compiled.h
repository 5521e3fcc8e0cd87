/* A circuit compiled to a BDD, on which the best attack is one pass. */
#ifndef ADTPF_COMPILED_H
#define ADTPF_COMPILED_H

#include "diagram/buddy.h"

/* All zeros to begin with. */
typedef struct Compiled {
  uint64_t searches, work; /* that the branch and bound has needed so far */
  uint64_t next_try;
  Diagram diagram;
  Value *values; /* NULL until it is compiled */
} Compiled;

/* Compiles the circuit if the searches have cost enough to pay for a try, and it is small. */
bool compile_if_due(Context *, Compiled *, const Circuit *);
/* The value of the best attack. If there is one, its leaves are appended. */
Value compiled_best_attack(Context *, Compiled *, const Value *prices, Indices *leaves);

#endif
