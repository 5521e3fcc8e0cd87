/* The circuit becomes a decision diagram, and each fork an operation. A module has a diagram of its
 * own, and is one variable to the rest. With cycles, gates are rebuilt until none changes.
 *
 * The order of the variables decides the size, and no rule for it is good everywhere. So several
 * take turns, each time with more room. */
#include "risk/compile.h"

#include <math.h>
#include <stdlib.h>

#include "reduce/reduce.h"
#include "risk/store.h"

#define FEWEST_FORKS 60000
#define MOST_FORKS 6000000
#define BYTES_PER_FORK 150
#define ORDERS 3

typedef struct Ranked {
  double key;
  Index node;
} Ranked;

typedef struct Compiler {
  Plan *plan;
  const Events *events;
  const Circuit *circuit;
  Store store;
  Index *parents, *levels, *variables, *diagrams; /* `variables` has the value at each level */
  uint8_t *modules;
  double *sizes, *sharing;
  VECTOR(Ranked) ranked;
  Indices values, pending; /* `values` has that of each fork, or NONE */
} Compiler;

static int by_key(const void *left, const void *right) {
  const Ranked *a = left, *b = right;
  return a->key != b->key ? (a->key > b->key) - (a->key < b->key)
                          : (a->node > b->node) - (a->node < b->node);
}

static void find_modules(Compiler *c) {
  Context *context = c->plan->context;
  Index *dominators = find_dominators(context, c->circuit), *reach = c->levels;
  for (Index n = 0; n < c->circuit->count; n++) {
    const Node *node = &c->circuit->nodes[n];
    reach[n] = 0;
    for (Index i = 0; node->kind != LEAF && i < node->count; i++) {
      Index child = node->children[i];
      if (reach[child] > reach[n]) reach[n] = reach[child];
      if (dominators[child] > reach[n]) reach[n] = dominators[child];
    }
    c->modules[n] = reach[n] <= n;
  }
  release(context, dominators);
}

/* A node's size as a tree, and how much of that is shared. A module counts as a leaf. */
static void measure(Compiler *c) {
  for (Index n = 0; n < c->circuit->count; n++) {
    const Node *node = &c->circuit->nodes[n];
    c->sizes[n] = 1;
    c->sharing[n] = c->parents[n] - 1;
    for (Index i = 0; node->kind != LEAF && !c->modules[n] && i < node->count; i++) {
      c->sizes[n] = fmin(c->sizes[n] + c->sizes[node->children[i]], 1e100);
      c->sharing[n] = fmin(c->sharing[n] + c->sharing[node->children[i]], 1e100);
    }
  }
}

/* The most used first, or the smallest, or that which is most shared for its size. */
static double key_of(const Compiler *c, Index n, int order) {
  if (order == 0) return -(double)c->parents[n] - 1 / c->sizes[n];
  return order == 1 ? c->sizes[n] : -c->sharing[n] / c->sizes[n];
}

/* Depth first, with each gate's children by their key. */
static void set_levels(Compiler *c, int order) {
  Context *context = c->plan->context;
  Index level = 0;
  memset(c->levels, 0xff, c->circuit->count * sizeof(Index));
  c->ranked.count = 0;
  PUSH(context, c->ranked, (Ranked){0, root_of(c->circuit)});
  while (c->ranked.count) {
    Index n = c->ranked.at[--c->ranked.count].node;
    const Node *node = &c->circuit->nodes[n];
    if (c->levels[n] != NONE) continue;
    c->levels[n] = level++;
    if (node->kind == LEAF) continue;
    for (Index i = 0; i < node->count; i++)
      PUSH(context, c->ranked, (Ranked){-key_of(c, node->children[i], order), node->children[i]});
    qsort(c->ranked.at + c->ranked.count - node->count, node->count, sizeof(Ranked), by_key);
    tick(context, 40 * (uint64_t)node->count);
  }
}

static Index value_of(Compiler *c, Index diagram) {
  Context *context = c->plan->context;
  while (c->values.count < c->store.forks.count)
    PUSH(context, c->values, c->values.count < 2 ? (Index)c->values.count : NONE);
  Index *values = c->values.at;
  PUSH(context, c->pending, diagram);
  while (c->pending.count) {
    Index f = c->pending.at[c->pending.count - 1];
    Fork fork = c->store.forks.at[f];
    if (values[f] != NONE) c->pending.count--;
    else if (values[fork.high] == NONE) PUSH(context, c->pending, fork.high);
    else if (values[fork.low] == NONE) PUSH(context, c->pending, fork.low);
    else
      values[f] = plan_add(c->plan, c->variables[fork.level], values[fork.high], values[fork.low]);
  }
  return values[diagram];
}

static Index variable_for(Compiler *c, Index n, Index value) {
  c->variables[c->levels[n]] = value;
  return value < FIRST_EVENT ? value : store_variable(&c->store, c->levels[n]);
}

/* The children that begin lowest go first, so that each join adds on top. */
static Index build_gate(Compiler *c, const Node *node) {
  c->ranked.count = 0;
  for (Index i = 0; i < node->count; i++) {
    Index diagram = c->diagrams[node->children[i]];
    PUSH(c->plan->context, c->ranked, (Ranked){-(double)c->store.forks.at[diagram].level, diagram});
  }
  qsort(c->ranked.at, node->count, sizeof(Ranked), by_key);
  tick(c->plan->context, 40 * (uint64_t)node->count);
  Index diagram = node->kind == ALL;
  for (Index i = 0; i < node->count; i++)
    diagram = store_join(&c->store, node->kind, diagram, c->ranked.at[i].node);
  return diagram;
}

static bool build(Compiler *c, double until) {
  const Circuit *circuit = c->circuit;
  for (Index n = 0; n < circuit->count; n++)
    c->diagrams[n] =
        circuit->nodes[n].kind == LEAF ? variable_for(c, n, event_of(&circuit->nodes[n])) : NEVER;
  for (bool changed = true; changed; changed &= circuit->cyclic) {
    changed = false;
    for (Index n = 0; n < circuit->count; n++) {
      if (circuit->nodes[n].kind == LEAF || is_sum(c->events, n)) continue;
      size_t before = c->store.work;
      Index diagram = build_gate(c, &circuit->nodes[n]);
      if (diagram == NONE || (c->store.work > before + 100 && now() > until)) return false;
      changed |= diagram != c->diagrams[n];
      c->diagrams[n] = c->modules[n] ? variable_for(c, n, value_of(c, diagram)) : diagram;
    }
  }
  Index root;
  Indices outputs = outputs_of(c->events, &root);
  for (size_t i = 0; i < outputs.count; i++)
    PUSH(c->plan->context, c->plan->outputs, value_of(c, c->diagrams[outputs.at[i]]));
  return true;
}

static bool try_order(Compiler *c, int order, size_t most, double until) {
  Plan *plan = c->plan;
  size_t values = plan->values.count, operations = plan->operations.count;
  set_levels(c, order);
  c->store = store_open(plan->context, most);
  c->values.count = 0;
  bool built = build(c, until);
  tally(plan->context, COUNT_COMPILED_NODES, c->store.forks.count);
  store_close(&c->store);
  if (!built) plan->values.count = plan->varies.count = values, plan->operations.count = operations;
  return built;
}

bool compile_plan(Plan *plan, const Events *events, double until) {
  Context *context = plan->context;
  size_t count = events->circuit.count, room = memory_left(context) / BYTES_PER_FORK;
  Compiler c = {plan, events, &events->circuit,
                .parents = count_parents(context, &events->circuit)};
  c.levels = NEW(context, Index, 3 * count);
  c.variables = c.levels + count;
  c.diagrams = c.variables + count;
  c.modules = NEW_ZEROED(context, uint8_t, count);
  c.sizes = NEW_ZEROED(context, double, 2 * count);
  c.sharing = c.sizes + count;
  if (!events->circuit.cyclic && enabled(context, TECHNIQUE_MODULES)) find_modules(&c);
  measure(&c);
  if (room > MOST_FORKS + 4 * count) room = MOST_FORKS + 4 * count;
  for (size_t most = FEWEST_FORKS + 4 * count;; most *= 4) {
    bool last = 2 * most > room;
    for (int order = 0; order < ORDERS; order++) {
      if (try_order(&c, order, last ? room : order ? most / 2 : most, until)) return true;
      if (now() > until) return false;
    }
    if (last) return false;
  }
}
