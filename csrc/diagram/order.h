/* Variable orders for a BDD. */
#ifndef ADTPF_ORDER_H
#define ADTPF_ORDER_H

#include "model/circuit.h"

/* Sorts each gate's children into the order that promises the smallest diagram. */
void bdd_arrange(Context *, Circuit *);
/* Improves an order that begins with this many defenses, and keeps those first. */
void bdd_sift(Context *, const Circuit *, Indices order, size_t defenses);
/* The leaves as a depth-first walk meets them. */
Indices leaves_depth_first(Context *, const Circuit *);

#endif
