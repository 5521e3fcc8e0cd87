/* Structural clean-up of a circuit with cycles. Each step keeps the least fixpoint for every choice
 * of leaves, and they repeat while they pay:
 *
 *   settle      a gate that cannot be derived from all leaves is false, and one that follows from
 *               the free ones is true; a gate with one child left is that child
 *   rebuild     what the root still needs is numbered anew, and same-kind gates are flattened
 *   loops and rings have files of their own */
#include <string.h>

#include "reduce/reduce.h"

#define MOST_ROUNDS 16
#define FEW_NODES 64
#define ON_PATH (NONE - 1)

/* Lists the nodes that follow from the leaves that `holds` flags, and flags them, each after what
 * it follows from. Returns how many. */
static Index derive(const Circuit *circuit, Parents parents, uint8_t *holds, Index *lacking,
                    Index *order) {
  Index count = 0;
  for (Index n = 0; n < circuit->count; n++) {
    lacking[n] = circuit->nodes[n].kind == ALL ? circuit->nodes[n].count : 1;
    order[count] = n;
    count += holds[n];
  }
  for (Index i = 0; i < count; i++)
    for (Index e = parents.first[order[i]], end = parents.first[order[i] + 1]; e < end; e++)
      if (!--lacking[parents.at[e]]) holds[order[count++] = parents.at[e]] = true;
  return count;
}

/* Fills `alias` with the node that stands for each, or NONE for a constant. A gate's only child is
 * derived before it, so one pass in that order follows every chain. */
static void settle(Context *context, Circuit *circuit, Index *alias) {
  Node *nodes = circuit->nodes;
  Index count = circuit->count, *lacking = NEW(context, Index, 2 * (size_t)count + 1),
        *order = lacking + count;
  uint8_t *possible = NEW(context, uint8_t, 2 * (size_t)count), *certain = possible + count;
  Parents parents = link_parents(context, circuit);
  for (Index n = 0; n < count; n++) {
    possible[n] = nodes[n].kind == LEAF && nodes[n].options[0].attacker != IMPOSSIBLE;
    certain[n] = is_constant(&nodes[n], true);
    alias[n] = NONE;
  }
  derive(circuit, parents, certain, lacking, order);
  Index derived = derive(circuit, parents, possible, lacking, order);
  for (Index i = 0; i < derived; i++) {
    Index n = order[i], kept = 0, last = NONE;
    if (certain[n]) continue;
    for (Index c = 0; nodes[n].kind != LEAF && c < nodes[n].count; c++) {
      Index child = nodes[n].children[c];
      if (possible[child] && !certain[child] && child != n) kept++, last = child;
    }
    alias[n] = kept == 1 ? alias[last] : n;
  }
  Index root = root_of(circuit);
  if (alias[root] == NONE) become_constant(context, &nodes[alias[root] = root], certain[root]);
  void *blocks[] = {lacking, possible, parents.first, parents.at};
  RELEASE_ALL(context, blocks);
  tick(context, 25 * (uint64_t)count);
}

typedef struct Rebuild {
  Circuit *old, fresh;
  const Index *alias;
  Index *parents, *position, *stamp, *pending, *edge;
} Rebuild;

/* Counts the parents of each node that the root needs, and returns the number of edges. */
static size_t count_uses(Rebuild *rebuild, Index root) {
  size_t edges = 0;
  Index depth = 0;
  rebuild->parents[rebuild->pending[depth++] = root] = 2; /* so that it is never flattened */
  while (depth) {
    const Node *node = &rebuild->old->nodes[rebuild->pending[--depth]];
    rebuild->fresh.count++;
    for (Index c = 0; node->kind != LEAF && c < node->count; c++, edges++) {
      Index child = rebuild->alias[node->children[c]];
      if (child != NONE && !rebuild->parents[child]++) rebuild->pending[depth++] = child;
    }
  }
  return edges;
}

/* Lists the gate's children anew, looking through same-kind gates that only it uses. */
static void gather(Rebuild *rebuild, Index gate) {
  Node *nodes = rebuild->old->nodes;
  Index *children = rebuild->edge, depth = 0;
  rebuild->stamp[rebuild->pending[depth++] = gate] = gate + 1;
  while (depth) {
    const Node *node = &nodes[rebuild->pending[--depth]];
    for (Index c = 0; c < node->count; c++) {
      Index child = rebuild->alias[node->children[c]];
      if (child == NONE || rebuild->stamp[child] == gate + 1) continue;
      rebuild->stamp[child] = gate + 1;
      if (rebuild->parents[child] == 1 && nodes[child].kind == node->kind)
        rebuild->pending[depth++] = child;
      else *rebuild->edge++ = child;
    }
  }
  nodes[gate].children = children;
  nodes[gate].count = (Index)(rebuild->edge - children);
}

/* No tick: the leaves are changing hands. */
static void number_depth_first(Rebuild *rebuild, Index root, Index *path, Index *next) {
  Node *nodes = rebuild->old->nodes;
  Circuit *fresh = &rebuild->fresh;
  Index depth = fresh->count = 0;
  for (Index n = root;;) {
    rebuild->position[path[depth] = n] = ON_PATH;
    next[depth++] = 0;
    if (nodes[n].kind != LEAF) gather(rebuild, n);
    do {
      Node *node = &nodes[path[depth - 1]];
      if (node->kind != LEAF && next[depth - 1] < node->count) {
        n = node->children[next[depth - 1]++];
        fresh->cyclic |= rebuild->position[n] == ON_PATH;
        continue;
      }
      fresh->nodes[rebuild->position[path[--depth]] = fresh->count++] = *node;
      node->owns_options = false;
      if (!depth) return;
      n = path[depth - 1];
    } while (rebuild->position[n] != NONE);
  }
}

static void rebuild(Context *context, Circuit *circuit, const Index *alias) {
  size_t count = circuit->count;
  Index root = alias[root_of(circuit)], *room = NEW_ZEROED(context, Index, 6 * count);
  Rebuild state = {circuit,          {0}, alias, room, room + count, room + 2 * count,
                   room + 3 * count, NULL};
  memset(state.position, 0xff, count * sizeof(Index));
  size_t edges = count_uses(&state, root);
  state.fresh.nodes = NEW(context, Node, state.fresh.count);
  state.edge = state.fresh.edges = NEW(context, Index, edges);
  number_depth_first(&state, root, room + 4 * count, room + 5 * count);
  for (Index *edge = state.fresh.edges; edge < state.edge; edge++) *edge = state.position[*edge];
  circuit_free(context, circuit);
  *circuit = state.fresh;
  release(context, room);
  tick(context, 2 * count + 15 * edges);
}

void simplify_cycles(Context *context, Circuit *circuit) {
  Index *alias = NEW(context, Index, circuit->count);
  settle(context, circuit, alias);
  rebuild(context, circuit, alias);
  release(context, alias);
}

bool untangle(Context *context, Circuit *circuit) {
  Index before = circuit->count;
  simplify_cycles(context, circuit);
  for (int round = 0; circuit->cyclic && round < MOST_ROUNDS; round++) {
    bool changed = enabled(context, TECHNIQUE_LOOPS) && cut_loops(context, circuit);
    if (enabled(context, TECHNIQUE_RINGS)) changed |= contract_rings(context, circuit);
    if (!changed) break;
    Index count = circuit->count;
    simplify_cycles(context, circuit);
    if (circuit->count > count / 2 && count > FEW_NODES) break;
  }
  return circuit->count < before;
}
