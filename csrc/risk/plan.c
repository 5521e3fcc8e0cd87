#include "risk/plan.h"

#include "reduce/reduce.h"

#define ROUGH_SWEEPS 3
#define MOST_ROUNDS 16

Plan plan_open(Context *context, const Events *events) {
  Plan plan = {.context = context};
  for (Index e = 0; e < events->count; e++) {
    PUSH(context, plan.values, events->chances[e]);
    PUSH(context, plan.varies, events->offered[e]);
  }
  return plan;
}

static inline double work_out(const double *values, Operation o) {
  return values[o.x] * values[o.high] + (1 - values[o.x]) * values[o.low];
}

Index plan_add(Plan *plan, Index x, Index high, Index low) {
  if (high == ALWAYS && low == NEVER) return x;
  Operation operation = {(Index)plan->values.count, x, high, low};
  uint8_t varies = plan->varies.at[x] | plan->varies.at[high] | plan->varies.at[low];
  PUSH(plan->context, plan->values, work_out(plan->values.at, operation));
  PUSH(plan->context, plan->varies, varies);
  if (varies) PUSH(plan->context, plan->operations, operation);
  tick(plan->context, 10);
  return operation.out;
}

void plan_roughly(Plan *plan, const Events *events) {
  const Circuit *circuit = &events->circuit;
  Index *values = NEW_ZEROED(plan->context, Index, circuit->count), root;
  for (int sweep = 0; sweep < (circuit->cyclic ? ROUGH_SWEEPS : 1); sweep++) {
    for (Index n = 0; n < circuit->count; n++) {
      const Node *node = &circuit->nodes[n];
      Index value = node->kind == LEAF ? event_of(node) : node->kind == ALL ? ALWAYS : NEVER;
      for (Index c = 0; node->kind != LEAF && !is_sum(events, n) && c < node->count; c++)
        value = plan_join(plan, node->kind, values[node->children[c]], value);
      values[n] = value;
    }
  }
  Indices outputs = outputs_of(events, &root);
  for (size_t i = 0; i < outputs.count; i++)
    PUSH(plan->context, plan->outputs, values[outputs.at[i]]);
}

double plan_value(Plan *plan) {
  double *values = plan->values.at, sum = 0;
  for (size_t i = 0; i < plan->operations.count; i++)
    values[plan->operations.at[i].out] = work_out(values, plan->operations.at[i]);
  for (size_t i = 0; i < plan->outputs.count; i++) sum += values[plan->outputs.at[i]];
  tally(plan->context, COUNT_PLAN_PASSES, 1);
  tick(plan->context, 30 + 3 * plan->operations.count + plan->outputs.count);
  return sum;
}

const double *plan_slopes(Plan *plan) {
  if (!plan->slopes) plan->slopes = NEW(plan->context, double, plan->values.count);
  double *slopes = memset(plan->slopes, 0, plan->values.count * sizeof(double));
  const double *values = plan->values.at;
  for (size_t i = 0; i < plan->outputs.count; i++) slopes[plan->outputs.at[i]]++;
  for (size_t i = plan->operations.count; i--;) {
    Operation o = plan->operations.at[i];
    double slope = slopes[o.out];
    if (slope == 0) continue;
    slopes[o.x] += slope * (values[o.high] - values[o.low]);
    slopes[o.high] += slope * values[o.x];
    slopes[o.low] += slope * (1 - values[o.x]);
  }
  tick(plan->context, 4 * plan->operations.count + plan->values.count / 2);
  return slopes;
}

/* The kind of all a leaf's parents, or LEAF if they differ. */
static Kind kind_above(const Events *events, Parents parents, Index leaf, uint64_t *hash) {
  Kind kind = LEAF;
  for (Index e = parents.first[leaf]; e < parents.first[leaf + 1]; e++) {
    Index parent = parents.at[e];
    if (is_sum(events, parent) || (kind != LEAF && events->circuit.nodes[parent].kind != kind))
      return LEAF;
    kind = events->circuit.nodes[parent].kind;
    *hash += scramble(parent);
  }
  return kind;
}

static bool same_parents(Parents parents, Index a, Index b) {
  size_t count = parents.first[a + 1] - parents.first[a];
  return count == parents.first[b + 1] - parents.first[b] &&
         !memcmp(parents.at + parents.first[a], parents.at + parents.first[b],
                 count * sizeof(Index));
}

static bool merge_once(Plan *plan, Events *events) {
  Context *context = plan->context;
  Node *nodes = events->circuit.nodes;
  Parents parents = link_parents(context, &events->circuit);
  size_t room = 2 * (size_t)events->circuit.count + 1;
  Index *seen = memset(NEW(context, Index, room), 0xff, room * sizeof(Index));
  bool merged = false;
  for (Index n = 0; n < events->circuit.count; n++, tick(context, 20)) {
    uint64_t slot = 0;
    Kind kind = nodes[n].kind == LEAF ? kind_above(events, parents, n, &slot) : LEAF;
    if (kind == LEAF) continue;
    for (slot %= room; seen[slot] != NONE && !same_parents(parents, seen[slot], n);)
      slot = (slot + 1) % room;
    if (seen[slot] == NONE) {
      seen[slot] = n;
      continue;
    }
    Point *twin = nodes[seen[slot]].options;
    twin->trace = plan_join(plan, kind, twin->trace, event_of(&nodes[n]));
    become_constant(context, &nodes[n], kind == ALL);
    merged = true;
  }
  void *blocks[] = {parents.first, parents.at, seen};
  RELEASE_ALL(context, blocks);
  return merged;
}

void merge_events(Plan *plan, Events *events) {
  for (int round = 0;
       round < MOST_ROUNDS && enabled(plan->context, TECHNIQUE_MERGE) && merge_once(plan, events);
       round++)
    tidy(plan->context, &events->circuit);
}
