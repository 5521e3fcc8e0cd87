/* ANY gates that lead to each other through ANY gates alone are all true as soon as one is. The
 * first of each such set takes the children of all, and the others become that one.
 *
 * The sets are strongly connected components, found by Gabow's method with two stacks. */
#include <string.h>

#include "reduce/reduce.h"

typedef struct Rings {
  const Node *nodes;
  Index *head, *next_member; /* of each gate's ring; NONE until it is known */
  Index *rank, *open, *bounds, *path, *cursor;
  Index opened, bounded;
  size_t merged;
} Rings;

static void close_ring(Rings *rings, Index gate) {
  rings->bounded--;
  for (Index member = NONE, last = NONE; member != gate; last = member) {
    rings->head[member = rings->open[--rings->opened]] = gate;
    rings->next_member[member] = last;
    rings->merged += member != gate;
  }
}

static void walk(Rings *rings, Index start) {
  for (Index depth = 0, n = start; n != NONE || depth;) {
    if (n != NONE) {
      rings->bounds[rings->bounded++] = rings->rank[n] = rings->opened;
      rings->open[rings->opened++] = rings->path[depth++] = n;
      rings->cursor[n] = 0;
    }
    Index gate = rings->path[depth - 1];
    n = NONE;
    if (rings->cursor[gate] == rings->nodes[gate].count) {
      if (rings->bounds[rings->bounded - 1] == rings->rank[gate]) close_ring(rings, gate);
      depth--;
      continue;
    }
    Index child = rings->nodes[gate].children[rings->cursor[gate]++];
    if (rings->nodes[child].kind != ANY || rings->head[child] != NONE) continue;
    if (rings->rank[child] == NONE) n = child;
    else
      while (rings->bounds[rings->bounded - 1] > rings->rank[child]) rings->bounded--;
  }
}

static void join_members(Context *context, Circuit *circuit, const Rings *rings) {
  Node *nodes = circuit->nodes;
  Index *edges = NEW(context, Index, count_edges(circuit) + rings->merged), *edge = edges;
  for (Index n = 0; n < circuit->count; n++) {
    bool any = nodes[n].kind == ANY;
    if (nodes[n].kind == LEAF || (any && rings->head[n] != n)) continue;
    Index *children = edge;
    for (Index m = n; m != NONE; m = any ? rings->next_member[m] : NONE)
      for (Index c = 0; c < nodes[m].count; c++)
        if (!any || rings->head[nodes[m].children[c]] != n) *edge++ = nodes[m].children[c];
    nodes[n].children = children;
    nodes[n].count = (Index)(edge - children);
    if (!nodes[n].count) become_constant(context, &nodes[n], false);
  }
  for (Index n = 0; n < circuit->count; n++) {
    if (nodes[n].kind != ANY || rings->head[n] == n) continue;
    nodes[n].children = edge;
    nodes[n].count = 1;
    *edge++ = rings->head[n];
  }
  release(context, circuit->edges);
  circuit->edges = edges;
}

bool contract_rings(Context *context, Circuit *circuit) {
  size_t count = circuit->count;
  Index *block = NEW(context, Index, 7 * count);
  Rings rings = {circuit->nodes,
                 block,
                 block + 2 * count,
                 block + count,
                 block + 3 * count,
                 block + 4 * count,
                 block + 5 * count,
                 block + 6 * count,
                 0,
                 0,
                 0};
  memset(block, 0xff, 2 * count * sizeof(Index));
  for (Index n = 0; n < count; n++)
    if (circuit->nodes[n].kind == ANY && rings.rank[n] == NONE) walk(&rings, n);
  if (rings.merged) join_members(context, circuit, &rings);
  release(context, block);
  tally(context, COUNT_RINGS, rings.merged);
  tick(context, 10 * count);
  return rings.merged;
}
