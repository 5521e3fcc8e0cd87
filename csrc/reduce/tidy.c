/* Structural clean-up, in two linear passes.
 *
 * Going up, each gate loses its constant and repeated children, and is replaced by its only child
 * or by an earlier gate with the same children. Then the circuit is built anew, with each gate
 * taking in the children of same-kind gates that only it uses. */
#include <string.h>

#include "reduce/reduce.h"

typedef struct Tidier {
  Context *context;
  Circuit *circuit;
  Index *alias; /* the node that stands for this one */
  Index *stamp; /* the last gate that listed this node */
  Index *table; /* gates by their children; NULL for a tree, which has no equal gates */
  size_t mask;
} Tidier;

static bool same_children(const Tidier *tidier, Index gate, const Node *other) {
  const Node *node = &tidier->circuit->nodes[gate];
  if (node->kind != other->kind || node->count != other->count) return false;
  for (Index c = 0; c < other->count; c++)
    if (tidier->stamp[other->children[c]] != gate) return false;
  return true;
}

static Index first_equal_gate(Tidier *tidier, Index gate) {
  const Node *nodes = tidier->circuit->nodes;
  uint64_t hash = nodes[gate].kind;
  for (Index c = 0; c < nodes[gate].count; c++) hash += scramble(nodes[gate].children[c]);
  size_t slot = (size_t)hash & tidier->mask;
  for (; tidier->table[slot] != NONE; slot = (slot + 1) & tidier->mask)
    if (same_children(tidier, gate, &nodes[tidier->table[slot]])) return tidier->table[slot];
  return tidier->table[slot] = gate;
}

/* Returns the node that stands for the gate. */
static Index fold(Tidier *tidier, Index gate) {
  Node *nodes = tidier->circuit->nodes, *node = &nodes[gate];
  bool neutral = node->kind == ALL;
  Index kept = 0;
  for (Index c = 0; c < node->count; c++) {
    Index child = tidier->alias[node->children[c]];
    if (is_constant(&nodes[child], !neutral)) {
      become_constant(tidier->context, node, !neutral);
      return gate;
    }
    if (is_constant(&nodes[child], neutral) || tidier->stamp[child] == gate) continue;
    tidier->stamp[child] = gate;
    node->children[kept++] = child;
  }
  node->count = kept;
  if (kept == 0) become_constant(tidier->context, node, neutral);
  if (kept == 1) return node->children[0];
  return kept && tidier->table ? first_equal_gate(tidier, gate) : gate;
}

/* Lists the gate's children at `edge`, looking through the gates that are folded into it. */
static Index gather(Tidier *tidier, Index gate, const Index *position, Index *pending,
                    Index *edge) {
  const Node *nodes = tidier->circuit->nodes;
  Index count = 0, depth = 0;
  pending[depth++] = gate;
  while (depth) {
    Index n = pending[--depth];
    if (n == gate || position[n] == NONE) {
      for (Index c = nodes[n].count; c--;) pending[depth++] = nodes[n].children[c];
    } else if (tidier->stamp[n] != gate) {
      tidier->stamp[n] = gate;
      edge[count++] = position[n];
    }
  }
  return count;
}

static void rebuild(Tidier *tidier, Index root) {
  Context *context = tidier->context;
  Circuit *old = tidier->circuit, reach = {old->nodes, root + 1, NULL, false};
  Index *parents = count_parents(context, &reach), *position = tidier->alias;
  size_t edges = 0;
  Index kept = 0;
  for (Index n = 0; n <= root; n++) {
    const Node *node = &old->nodes[n];
    position[n] = parents[n] ? 0 : NONE;
    if (!parents[n]) continue;
    kept++;
    for (Index c = 0; node->kind != LEAF && c < node->count; c++, edges++) {
      Index child = node->children[c];
      if (parents[child] > 1 || old->nodes[child].kind != node->kind) continue;
      position[child] = NONE;
      kept--;
    }
  }
  Circuit fresh = {NEW(context, Node, kept), 0, NEW(context, Index, edges), false};
  Index *pending = NEW(context, Index, edges + 1), *edge = fresh.edges;
  memset(tidier->stamp, 0xff, old->count * sizeof(Index));
  for (Index n = 0; n <= root; n++) { /* no tick: the leaves are changing hands */
    if (position[n] == NONE) continue;
    Node node = old->nodes[n];
    old->nodes[n].owns_options = false;
    if (node.kind != LEAF) {
      node.count = gather(tidier, n, position, pending, edge);
      node.children = edge;
      edge += node.count;
    }
    position[n] = fresh.count;
    fresh.nodes[fresh.count++] = node;
  }
  circuit_free(context, old);
  *old = fresh;
  release(context, pending);
  release(context, parents);
  tick(context, 8 * edges);
}

bool tidy(Context *context, Circuit *circuit) {
  if (circuit->cyclic) {
    bool changed = untangle(context, circuit);
    if (circuit->cyclic) return changed;
  }
  Index before = circuit->count, *parents = count_parents(context, circuit);
  Tidier tidier = {context, circuit, NEW(context, Index, before), NEW(context, Index, before),
                   NULL,    1};
  memset(tidier.stamp, 0xff, before * sizeof(Index));
  if (has_shared(circuit, parents)) {
    while (tidier.mask < 2 * (size_t)before) tidier.mask = 2 * tidier.mask + 1;
    tidier.table =
        memset(NEW(context, Index, tidier.mask + 1), 0xff, (tidier.mask + 1) * sizeof(Index));
  }
  for (Index n = 0; n < before; n++) {
    bool gate = parents[n] && circuit->nodes[n].kind != LEAF;
    tidier.alias[n] = gate ? fold(&tidier, n) : n;
    if (gate) tick(context, 8 * (uint64_t)circuit->nodes[n].count);
  }
  release(context, parents);
  release(context, tidier.table);
  rebuild(&tidier, tidier.alias[before - 1]);
  release(context, tidier.alias);
  release(context, tidier.stamp);
  return circuit->count < before;
}
