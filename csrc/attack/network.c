/* Branch and bound for the best attack where gates are shared, and may form cycles.
 *
 * Each node of the search has a graph of its own, cut down to what a better attack could use. On
 * it:
 *
 *   a walk that pays for a shared step every time   gives a real attack
 *   a walk that follows one chain                   gives a bound for each vertex, in any semiring
 *   dual ascent, and portions                       give far better ones for sums
 *
 * Under a maximum the first walk is the answer. Otherwise what is left is split on a leaf of the
 * latest attack, which is first prepaid and then forbidden. */
#include "attack/network.h"

#include <string.h>

#include "attack/ascent.h"
#include "attack/portions.h"

#define MOST_REST 8

typedef struct Frame {
  Graph graph;
  Value paid;
  Index leaf;
  int branches; /* begun so far */
} Frame;

struct Network {
  Context *context;
  Graph whole, spare;
  Walker walker;
  Ascent *ascent;
  Portions *portions;
  Value by_ascent;         /* its bound at the top of this search */
  bool portions_pay;       /* in this search */
  unsigned failures, rest; /* of portions in a row, and the searches until the next try */
  Value *reduced, *trial;
  VECTOR(Frame) frames;
  size_t depth;
  Value best;
  bool found;
  Indices chosen; /* the best attack's leaves that are not free, as nodes of the circuit */
};

Network *network_open(Context *context, const Circuit *circuit) {
  Network *network = NEW(context, Network, 1);
  *network = (Network){.context = context, .ascent = ascent_open(context, circuit->count)};
  graph_of(context, circuit, &network->whole);
  network->portions = portions_open(context);
  walker_open(&network->walker, context, circuit->count);
  network->reduced = NEW(context, Value, 2 * (size_t)circuit->count);
  network->trial = network->reduced + circuit->count;
  return network;
}

static bool may_improve(const Network *network, Value paid, Value cost) {
  const Semiring *attacker = &network->context->attacker;
  return less(attacker, combine(attacker, paid, cost), network->best);
}

/* Begins a new best attack with the leaves that the frames above have prepaid. */
static void record(Network *network, Value value) {
  network->best = value;
  network->found = true;
  network->chosen.count = 0;
  for (size_t d = 0; d < network->depth; d++) {
    const Frame *frame = &network->frames.at[d];
    if (frame->branches == 1)
      PUSH(network->context, network->chosen, frame->graph.at.at[frame->leaf].source);
  }
}

/* A shared leaf before an own one, and then the one whose sharing is worth most. */
static bool tells_more(const Semiring *attacker, const Graph *graph, Index leaf, Index other) {
  const Vertex *a = &graph->at.at[leaf], *b = &graph->at.at[other];
  const Value *prices = graph->prices.at;
  if (a->own != b->own) return b->own;
  if (attacker->op != OP_SUM) return less(attacker, prices[other], prices[leaf]);
  return (double)prices[leaf] * (a[1].above - a->above - 0.9) >
         (double)prices[other] * (b[1].above - b->above - 0.9);
}

/* Tries the attack behind the last walk, and makes its most telling leaf the one to split on. */
static void try_attack(Network *network, Frame *frame) {
  const Semiring *attacker = &network->context->attacker;
  const Graph *graph = &frame->graph;
  walk_back(&network->walker, graph);
  Indices leaves = network->walker.leaves;
  Value value = frame->paid;
  frame->leaf = leaves.at[0];
  for (size_t i = 0; i < leaves.count; i++) {
    Index leaf = leaves.at[i];
    value = combine(attacker, value, graph->prices.at[leaf]);
    if (tells_more(attacker, graph, leaf, frame->leaf)) frame->leaf = leaf;
  }
  if (!less(attacker, value, network->best)) return;
  record(network, value);
  for (size_t i = 0; i < leaves.count; i++)
    PUSH(network->context, network->chosen, graph->at.at[leaves.at[i]].source);
}

/* Cuts a graph down to what a better attack could use. False if that leaves nothing to search. */
static bool cut(Network *network, const Graph *from, const Value *prices, Value paid, Graph *to) {
  Walker *walker = &network->walker;
  Value least = walk(walker, from, &network->context->attacker, prices, ONE_CHAIN);
  if (!may_improve(network, paid, least)) return false;
  if (least == EMPTY) {
    record(network, paid);
    return false;
  }
  for (size_t i = 0; network->best != IMPOSSIBLE && i < walker->order.count; i++)
    if (!may_improve(network, paid, walker->costs[walker->order.at[i]]))
      walker->costs[walker->order.at[i]] = IMPOSSIBLE;
  graph_cut(walker, from, to);
  return true;
}

/* Bounds a sum, tries the leaves that the ascent made free, and drops what it shows to be too dear.
 */
static bool bound_by_ascent(Network *network, Frame *frame) {
  const Semiring *attacker = &network->context->attacker;
  Walker *walker = &network->walker;
  Graph *graph = &frame->graph;
  Value bound = frame->paid + ascend(network->ascent, graph, walker->costs,
                                     network->best - frame->paid, network->reduced);
  if (!network->depth) network->by_ascent = bound;
  if (bound >= network->best) return false;
  for (Index v = 0; v < graph->count; v++)
    network->trial[v] = network->reduced[v] ? IMPOSSIBLE : graph->prices.at[v];
  walk(walker, graph, attacker, network->trial, TO_THE_ROOT);
  try_attack(network, frame);
  if (bound >= network->best) return false;
  walk(walker, graph, attacker, network->reduced, ONE_CHAIN);
  for (Index v = 0; v < graph->count; v++)
    walker->costs[v] = bound + walker->costs[v] >= network->best ? IMPOSSIBLE
                       : graph->at.at[v].kind == LEAF            ? graph->prices.at[v]
                                                                 : 1;
  Index leaf = graph->at.at[frame->leaf].source;
  graph_cut(walker, graph, &network->spare);
  Graph smaller = network->spare;
  network->spare = *graph;
  *graph = smaller;
  for (frame->leaf = 0; frame->leaf < graph->count && graph->at.at[frame->leaf].source != leaf;)
    frame->leaf++;
  return true;
}

static bool has_enough(const Network *network, Value enough) {
  return network->found && less(&network->context->attacker, network->best, enough);
}

/* Bounds a sum, and tries an attack near each better bound. */
static bool bound_by_portions(Network *network, Frame *frame, Value enough) {
  const Semiring *attacker = &network->context->attacker;
  const Graph *graph = &frame->graph;
  if (!network->portions_pay) return true;
  if (walk(&network->walker, graph, attacker, graph->prices.at, ONE_CHAIN) == IMPOSSIBLE)
    return false;
  portions_begin(network->portions, graph, network->walker.costs);
  Value highest = -1;
  do {
    Value bound = frame->paid + portions_bound(network->portions);
    if (bound >= network->best) return false;
    if (bound <= highest) continue;
    highest = bound;
    memcpy(network->trial, graph->prices.at, graph->count * sizeof(Value));
    portions_suggest(network->portions, network->trial);
    walk(&network->walker, graph, attacker, network->trial, TO_THE_ROOT);
    try_attack(network, frame);
    if (bound >= network->best || has_enough(network, enough)) return false;
  } while (portions_move(network->portions, network->best - frame->paid));
  if (!network->depth)
    network->portions_pay = highest - network->by_ascent > (network->best - network->by_ascent) / 3;
  return true;
}

/* Works on a frame that has just been cut, and says whether it has to be split. */
static bool examine(Network *network, Frame *frame, Value enough) {
  Context *context = network->context;
  const Semiring *attacker = &context->attacker;
  for (Index before = NONE;
       frame->graph.count < before - before / 4 || frame->leaf == frame->graph.count;) {
    before = frame->graph.count;
    if (walk(&network->walker, &frame->graph, attacker, frame->graph.prices.at, EVERY_TIME) ==
            IMPOSSIBLE &&
        walk(&network->walker, &frame->graph, attacker, frame->graph.prices.at, ONE_CHAIN) ==
            IMPOSSIBLE)
      return false;
    try_attack(network, frame);
    if (attacker->op == OP_MAX || has_enough(network, enough)) return false;
    if (attacker->op != OP_SUM || !enabled(context, TECHNIQUE_ASCENT))
      return may_improve(network, frame->paid,
                         walk(&network->walker, &frame->graph, attacker, frame->graph.prices.at,
                              ONE_CHAIN)) &&
             bound_by_portions(network, frame, enough);
    if (!bound_by_ascent(network, frame)) return false;
  }
  return bound_by_portions(network, frame, enough);
}

static Frame *next_frame(Network *network) {
  if (network->depth == network->frames.count) PUSH(network->context, network->frames, (Frame){0});
  return &network->frames.at[network->depth];
}

static void branch_and_bound(Network *network, Value enough) {
  const Semiring *attacker = &network->context->attacker;
  while (network->depth && !has_enough(network, enough)) {
    Frame *below = next_frame(network), *frame = below - 1;
    if (++frame->branches > 2) {
      network->depth--;
      continue;
    }
    Value *price = &frame->graph.prices.at[frame->leaf];
    below->paid = frame->branches == 1 ? combine(attacker, frame->paid, *price) : frame->paid;
    below->branches = 0;
    *price = frame->branches == 1 ? EMPTY : IMPOSSIBLE;
    tally(network->context, COUNT_ATTACK_NODES, 1);
    if (cut(network, &frame->graph, frame->graph.prices.at, below->paid, &below->graph) &&
        examine(network, below, enough))
      network->depth++;
  }
}

/* The search drops free leaves as it goes. This finds ones that complete its attack, and few. */
static void complete(Network *network, Indices *attack) {
  const Graph *whole = &network->whole;
  for (Index v = 0; v < whole->count; v++)
    network->trial[v] = whole->prices.at[v] == EMPTY ? 1 : IMPOSSIBLE;
  for (size_t i = 0; i < network->chosen.count; i++)
    network->trial[whole->count - 1 - network->chosen.at[i]] = 0;
  walk(&network->walker, whole, &plain_sum, network->trial, TO_THE_ROOT);
  walk_back(&network->walker, whole);
  for (size_t i = 0; i < network->walker.leaves.count; i++)
    PUSH(network->context, *attack, whole->at.at[network->walker.leaves.at[i]].source);
}

/* Where many goals are needed at once they do not beat the ascent, and are tried ever more rarely.
 */
static void judge_portions(Network *network, bool tried) {
  if (!tried) network->rest -= network->rest > 0;
  else if (network->portions_pay) network->failures = 0;
  else network->rest = network->failures += network->failures < MOST_REST;
}

Value network_attack(Network *network, const Value *prices, Value cutoff, Value enough,
                     Indices *attack) {
  Graph *whole = &network->whole;
  for (Index v = 0; v < whole->count; v++) whole->prices.at[v] = prices[whole->at.at[v].source];
  network->best = cutoff;
  network->found = false;
  network->depth = attack->count = 0;
  Frame *top = next_frame(network);
  top->paid = EMPTY;
  top->branches = 0;
  bool trying = network->portions_pay = !network->rest && network->context->attacker.op == OP_SUM &&
                                        enabled(network->context, TECHNIQUE_PORTIONS);
  network->depth =
      cut(network, whole, whole->prices.at, EMPTY, &top->graph) && examine(network, top, enough);
  if (network->depth) judge_portions(network, trying);
  branch_and_bound(network, enough);
  if (!network->found) return IMPOSSIBLE;
  complete(network, attack);
  return network->best;
}
