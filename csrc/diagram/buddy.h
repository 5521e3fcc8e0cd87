/* Builds a circuit's reduced ordered BDD with BuDDy, and hands it back as plain data. */
#ifndef ADTPF_BUDDY_H
#define ADTPF_BUDDY_H

#include "model/circuit.h"

/* `high` is followed when the leaf is true. */
typedef struct Decision {
  Index leaf, low, high;
} Decision;

/* Decisions 0 and 1 are false and true. Children come before their parents. */
typedef struct Diagram {
  Decision *at;
  Index count, root;
} Diagram;

/* The best attack from a decision, given the values of its children and its leaf's price. */
static inline Value decide_attack(const Semiring *attacker, const Value *values, Decision decision,
                                  Value price) {
  return lower_of(attacker, values[decision.low], combine(attacker, price, values[decision.high]));
}

bool buddy_available(void);
/* `order` lists the leaves from the top level down. STATUS_MEMORY if more than `most_nodes`, or
 * more memory than the run has left, would be needed; STATUS_BUDDY_IN_USE if another library has
 * it running. */
Status buddy_build(Context *, const Circuit *, Indices order, size_t most_nodes, Diagram *);

#endif
