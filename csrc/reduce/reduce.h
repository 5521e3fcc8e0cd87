/* Rewrites of a circuit that keep its front. Each returns whether it changed anything, and
 * leaves a valid circuit behind if the run stops half way. */
#ifndef ADTPF_REDUCE_H
#define ADTPF_REDUCE_H

#include "model/circuit.h"

/* Applies the rewrites below until none has anything left to do. While there is a cycle, `prune`
 * and `absorb` are left out. */
void reduce(Context *, Circuit *, Traces *, Value budget);

/* Folds constants, flattens gates, makes equal gates one, and drops what is out of reach. */
bool tidy(Context *, Circuit *);

/* What `tidy` does to a cyclic circuit, which may come out with no cycle. */
bool untangle(Context *, Circuit *);
/* The part of that which looks for no loops or rings. It is enough after only leaves have changed.
 */
void simplify_cycles(Context *, Circuit *);
/* Drops each edge that could only be used to derive a node from itself. */
bool cut_loops(Context *, Circuit *);
/* Makes the ANY gates that all lead to each other one gate. */
bool contract_rings(Context *, Circuit *);

/* For each node, the part of its front that can matter to the root. */
Window *plan_windows(Context *, const Circuit *, Value budget);
/* Drops the options outside those windows, and the children that no best attack needs. */
bool prune(Context *, Circuit *, Value budget, Window **windows);

/* Replaces a node by a constant below a gate that already settles it. */
bool absorb(Context *, Circuit *);

/* Merges leaves that have the same parents, all of one kind. */
bool merge_twins(Context *, Circuit *, Traces *, const Window *);

/* For each node in reach, the nearest other node that every path from the root to it passes.
 * The root has itself, and a node out of reach has NONE. */
Index *find_dominators(Context *, const Circuit *);

#endif
