/* The chance as arithmetic on the chances of events, to be worked out for many purchases.
 *
 * Every operation is "x * high + (1 - x) * low" with high at least low. Nothing cancels, so the
 * result is accurate to its last digits however small it is. */
#ifndef ADTPF_PLAN_H
#define ADTPF_PLAN_H

#include "risk/events.h"

typedef struct Operation {
  Index out, x, high, low;
} Operation;

/* The first values are the events'. What no purchase can change is worked out at once. */
typedef struct Plan {
  Context *context;
  VECTOR(double) values;
  VECTOR(uint8_t) varies;
  VECTOR(Operation) operations;
  Indices outputs; /* the answer is their sum */
  double *slopes;
} Plan;

Plan plan_open(Context *, const Events *);
Index plan_add(Plan *, Index x, Index high, Index low);
/* For two independent events. */
static inline Index plan_join(Plan *plan, Kind kind, Index a, Index b) {
  return kind == ALL ? plan_add(plan, a, b, NEVER) : plan_add(plan, a, ALWAYS, b);
}
/* Completes the plan as if a node were a new event at each use, which makes it only a guide. */
void plan_roughly(Plan *, const Events *);

double plan_value(Plan *);
/* After `plan_value`: how fast the answer rises with each value. */
const double *plan_slopes(Plan *);

/* Makes one leaf of leaves that only ever appear together, for as long as there are any. */
void merge_events(Plan *, Events *);

#endif
