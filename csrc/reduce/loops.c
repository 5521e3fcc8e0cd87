/* A derivation of the root has no cycle, so it never uses an edge from a gate to a child
 *
 *   that cannot be derived without the gate   (the gate dominates it, seen from the leaves), or
 *   that the root cannot use the gate without (it dominates the gate, seen from the root).
 *
 * In a network that is every way back towards the entry, and every way on from the goal. Seen from
 * the leaves, an ALL is taken to need only the child that is derived last, which can only miss
 * some. Dominators are found by iterating to a fixpoint, as Cooper, Harvey and Kennedy do. */
#include <string.h>

#include "reduce/reduce.h"

#define MOST_SWEEPS 50
#define MOST_STEPS_PER_EDGE 100

/* Nodes go by their rank in an order that has each after its dominators. Rank 0 is the source. */
typedef struct Flow {
  Index count, *order, *rank, *above;
  uint64_t work;
} Flow;

static inline Index meet(Flow *flow, Index a, Index b) {
  for (; a != b; flow->work++) {
    if (a > b) a = flow->above[a];
    else b = flow->above[b];
  }
  return a;
}

static inline bool dominates(Flow *flow, Index node, Index other) {
  Index top = flow->rank[node], r = flow->rank[other];
  if (top == NONE || r == NONE) return false;
  for (int steps = 0; r > top && steps < MOST_STEPS_PER_EDGE; steps++) r = flow->above[r];
  return r == top;
}

static inline void reach(Flow *flow, Index node, Index from) {
  flow->above[flow->rank[node] = flow->count] = from;
  flow->order[flow->count++] = node;
}

static void order_from_leaves(Flow *flow, const Circuit *circuit, Parents parents, Index *lacking) {
  flow->count = 1;
  for (Index n = 0; n < circuit->count; n++) {
    lacking[n] = circuit->nodes[n].kind == ALL ? circuit->nodes[n].count : 1;
    if (circuit->nodes[n].kind == LEAF) reach(flow, n, 0);
  }
  for (Index r = 1; r < flow->count; r++)
    for (Index e = parents.first[flow->order[r]]; e < parents.first[flow->order[r] + 1]; e++)
      if (!--lacking[parents.at[e]]) reach(flow, parents.at[e], r);
}

static void order_from_root(Flow *flow, const Circuit *circuit) {
  flow->count = 1;
  reach(flow, root_of(circuit), 0);
  for (Index r = 1; r < flow->count; r++) {
    const Node *node = &circuit->nodes[flow->order[r]];
    for (Index c = 0; node->kind != LEAF && c < node->count; c++)
      if (flow->rank[node->children[c]] == NONE) reach(flow, node->children[c], r);
  }
}

/* A node is reached from its parents, or with none given from an ANY's children. False if it gave
 * up. */
static bool find_dominance(Context *context, Flow *flow, const Circuit *circuit,
                           const Parents *parents) {
  uint64_t most = MOST_STEPS_PER_EDGE * (uint64_t)count_edges(circuit);
  Index top = parents ? 1 : 0; /* the rank that dominates all */
  for (int sweep = 0; sweep < MOST_SWEEPS; sweep++) {
    bool changed = false;
    for (Index r = 2; r < flow->count && flow->work < most; r++) {
      Index n = flow->order[r], above = flow->above[r];
      const Node *node = &circuit->nodes[n];
      if (above <= top || (parents ? node->kind == LEAF : node->kind != ANY)) continue;
      const Index *from = parents ? parents->at + parents->first[n] : node->children;
      Index count = parents ? parents->first[n + 1] - parents->first[n] : node->count;
      for (Index i = 0; i < count && above > top; i++)
        if (flow->rank[from[i]] != NONE) above = meet(flow, above, flow->rank[from[i]]);
      changed |= above != flow->above[r];
      flow->above[r] = above;
    }
    tick(context, 10 * (uint64_t)flow->count);
    if (!changed || flow->work >= most) return flow->work < most;
  }
  return false;
}

bool cut_loops(Context *context, Circuit *circuit) {
  size_t room = (size_t)circuit->count + 1, cut = 0;
  Index *block = memset(NEW(context, Index, 7 * room), 0xff, 7 * room * sizeof(Index));
  Flow up = {0, block, block + room, block + 2 * room, 0};
  Flow down = {0, block + 3 * room, block + 4 * room, block + 5 * room, 0};
  Parents parents = link_parents(context, circuit);
  order_from_leaves(&up, circuit, parents, block + 6 * room);
  order_from_root(&down, circuit);
  bool upward = find_dominance(context, &up, circuit, NULL);
  bool downward = find_dominance(context, &down, circuit, &parents);
  for (Index n = 0; n < circuit->count; n++) {
    Node *node = &circuit->nodes[n];
    if (node->kind == LEAF) continue;
    Index kept = 0;
    for (Index c = 0; c < node->count; c++) {
      Index child = node->children[c];
      if (!(upward && dominates(&up, n, child)) &&
          !(downward && circuit->nodes[child].kind != LEAF && dominates(&down, child, n)))
        node->children[kept++] = child;
    }
    if (kept == node->count) continue;
    cut += node->count - kept;
    if (kept && node->kind == ANY) node->count = kept;
    else become_constant(context, node, false);
  }
  tally(context, COUNT_LOOPS, cut);
  void *blocks[] = {block, parents.first, parents.at};
  RELEASE_ALL(context, blocks);
  return cut;
}
