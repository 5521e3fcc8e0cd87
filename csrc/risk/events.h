/* The model as a circuit whose leaves are independent events.
 *
 * For a loss, the root is a sum over ALL(a node with an impact, an event whose chance is that
 * impact). It is written as an ANY, which tidying treats in the same way. */
#ifndef ADTPF_EVENTS_H
#define ADTPF_EVENTS_H

#include "risk/question.h"

#define NEVER 0
#define ALWAYS 1
#define FIRST_EVENT 2 /* event FIRST_EVENT + n is step n; the impacts follow the steps */

typedef struct Events {
  Circuit circuit;
  Index count, impacts; /* the number of events, and the first impact */
  double *chances;      /* with nothing bought */
  Indices offers;       /* the steps that can be bought, and matter */
  uint8_t *offered;     /* by event */
  bool is_loss;
} Events;

Events events_of(Context *, const Risk *);

static inline Index event_of(const Node *leaf) {
  return is_constant(leaf, true) ? ALWAYS : leaf->options->trace;
}

static inline bool is_sum(const Events *events, Index n) {
  return events->is_loss && n == root_of(&events->circuit) && events->circuit.nodes[n].kind == ANY;
}

/* The nodes whose chances add up to the answer. `root` is room for one. */
static inline Indices outputs_of(const Events *events, Index *root) {
  *root = root_of(&events->circuit);
  const Node *node = &events->circuit.nodes[*root];
  return is_sum(events, *root) ? (Indices){node->children, node->count, 0} : (Indices){root, 1, 0};
}

#endif
