/* Defense in depth: where a control has a bypass of its own, buying it only adds to a price.
 *
 * Such a layer is ANY(the control is not bought, the bypass). With every layer folded into the step
 * that it guards, a much smaller circuit is left, and each leaf's price is linear in the purchase.
 */
#ifndef ADTPF_LAYERS_H
#define ADTPF_LAYERS_H

#include "model/circuit.h"

/* A column raises one leaf of the original circuit by one level. */
typedef struct Column {
  Index leaf, level;
  Value price;
} Column;

typedef struct Term {
  Index column;
  Value weight;
} Term;

/* Leaf n of the circuit costs bases[n], plus terms[first[n]] up to terms[first[n + 1]]. */
typedef struct Layers {
  Circuit circuit;
  VECTOR(Column) columns;
  VECTOR(Term) terms;
  Index *first;
  Value *bases;
  Point *options;
} Layers;

/* NULL unless there are few columns, and at least `fewest` layers for each use of a control. */
const Layers *fold_layers(Context *, const Circuit *, double fewest);

#endif
