/* Relax the graph to one in which every attack is a chain, and each use of a leaf is a copy with a
 * portion of its price.
 *
 *     ALL ---- side        An ALL keeps its dearest gate on the chain. Its other children are
 *      |       |  |        written out as trees, a few levels deep, below which all is free.
 *     ALL    copy copy
 *
 * A real attack is a chain there, uses no copy twice, and pays no more for its copies than for its
 * leaves. So one walk gives a bound, for any portions. Subgradient steps then move each price to
 * the copies on the cheapest chain. Where attacks are nearly paths, a few steps leave almost no
 * gap, while dual ascent spends a leaf's price at the first use that it meets. */
#include "attack/portions.h"

#include <string.h>

#define FINEST_UNIT 256
#define SIDE_DEPTH 5
#define MOST_GROWTH 4
#define FIRST_PACE 2.0
#define LAST_PACE 0.5
#define MOST_IDLE 3

/* What a vertex of the relaxed graph stands for. */
typedef struct Use {
  Index vertex, depth; /* the depth is 0 on the chain */
  Index next;          /* copy of the same leaf */
} Use;

struct Portions {
  Context *context;
  const Graph *graph;
  Graph relaxed;
  VECTOR(Use) uses;
  Indices first; /* by vertex: a gate's place on the chain, or a leaf's first copy */
  Walker walker;
  Index room;
  Value unit; /* prices are scaled up, so that portions lose little to rounding */
  Value bound, highest;
  double pace;
  int idle;
};

Portions *portions_open(Context *context) {
  Portions *portions = NEW(context, Portions, 1);
  *portions = (Portions){.context = context};
  return portions;
}

static Index add_use(Portions *portions, Index v, Index depth) {
  Index *first = &portions->first.at[v], fresh = (Index)portions->uses.count;
  bool leaf = portions->graph->at.at[v].kind == LEAF;
  if (!leaf && !depth && *first != NONE) return *first;
  PUSH(portions->context, portions->uses, (Use){v, depth, leaf ? *first : NONE});
  if (leaf || !depth) *first = fresh;
  return fresh;
}

/* A shared choice among gates most often lies on the chain too, where it is paid for. */
static bool is_cut_off(const Portions *portions, Use use) {
  const Graph *graph = portions->graph;
  const Vertex *at = &graph->at.at[use.vertex];
  if (at->kind == LEAF || !use.depth) return false;
  bool cut = use.depth > SIDE_DEPTH || portions->uses.count > MOST_GROWTH * graph->children.count;
  if (at->kind == ANY && at[1].above - at->above > 1)
    FOR_CHILDREN (graph, use.vertex, child) cut |= graph->at.at[*child].kind != LEAF;
  return cut;
}

static Index dearest_gate(const Graph *graph, const Value *costs, Index parent) {
  Index best = NONE;
  FOR_CHILDREN (graph, parent, child)
    if (graph->at.at[*child].kind != LEAF && (best == NONE || costs[*child] > costs[best]))
      best = *child;
  return best;
}

static void write_out(Portions *portions, const Value *costs) {
  Context *context = portions->context;
  const Graph *graph = portions->graph;
  Graph *relaxed = &portions->relaxed;
  portions->uses.count = relaxed->at.count = relaxed->children.count = relaxed->prices.count = 0;
  add_use(portions, 0, 0);
  for (Index u = 0; u < portions->uses.count; u++, tick(context, 30)) {
    Use use = portions->uses.at[u];
    uint8_t kind = is_cut_off(portions, use) ? LEAF : graph->at.at[use.vertex].kind;
    PUSH(context, relaxed->at, (Vertex){kind, false, (Index)relaxed->children.count, 0, NONE});
    PUSH(context, relaxed->prices, EMPTY);
    if (kind == LEAF) continue;
    Index onward = kind == ALL && !use.depth ? dearest_gate(graph, costs, use.vertex) : NONE;
    FOR_CHILDREN (graph, use.vertex, child) {
      bool aside = use.depth || (kind == ALL && *child != onward);
      Index below = add_use(portions, *child, use.depth + aside);
      PUSH(context, relaxed->children, below);
    }
  }
  relaxed->count = (Index)relaxed->at.count;
  RESERVE(context, relaxed->at, relaxed->count + 1);
  RESERVE(context, relaxed->parents, relaxed->children.count + 1);
  link_vertices(relaxed);
}

#define FOR_COPIES(portions, copy, leaf)                                                           \
  for (Index copy = (portions)->first.at[leaf]; copy != NONE; copy = (portions)->uses.at[copy].next)

/* A copy far from the chain is less likely to be needed. */
static Value weight_of(const Portions *portions, Index copy) {
  return portions->uses.at[copy].depth > 2 ? 1 : 3;
}

static void divide_prices(Portions *portions) {
  const Graph *graph = portions->graph;
  Value total = 0;
  for (Index v = 0; v < graph->count; v++)
    if (graph->at.at[v].kind == LEAF) total += graph->prices.at[v];
  portions->unit = total < LARGEST_TOTAL / FINEST_UNIT ? FINEST_UNIT : 1;
  for (Index v = 0; v < graph->count; v++) {
    if (graph->at.at[v].kind != LEAF) continue;
    Value left = graph->prices.at[v] * portions->unit, weight = 0;
    FOR_COPIES (portions, copy, v) weight += weight_of(portions, copy);
    FOR_COPIES (portions, copy, v) {
      Value own = weight_of(portions, copy);
      left -= portions->relaxed.prices.at[copy] = own == weight ? left : left / weight * own;
      weight -= own;
    }
  }
}

void portions_begin(Portions *portions, const Graph *graph, const Value *costs) {
  Context *context = portions->context;
  portions->graph = graph;
  RESERVE(context, portions->first, graph->count);
  memset(portions->first.at, 0xff, graph->count * sizeof(Index));
  write_out(portions, costs);
  divide_prices(portions);
  if (portions->relaxed.count > portions->room) /* it doubles, so old walkers add up to little */
    walker_open(&portions->walker, context, portions->room = 2 * portions->relaxed.count);
  portions->highest = portions->idle = 0;
  portions->pace = FIRST_PACE;
}

Value portions_bound(Portions *portions) {
  const Graph *relaxed = &portions->relaxed;
  portions->bound = walk(&portions->walker, relaxed, &plain_sum, relaxed->prices.at, TO_THE_ROOT);
  walk_back(&portions->walker, relaxed);
  tally(portions->context, COUNT_PORTIONS, 1);
  return (portions->bound + portions->unit - 1) / portions->unit;
}

void portions_suggest(const Portions *portions, Value *prices) {
  for (size_t i = 0; i < portions->walker.leaves.count; i++)
    prices[portions->uses.at[portions->walker.leaves.at[i]].vertex] = EMPTY;
}

static bool is_underpriced(const Portions *portions, Index copy) {
  Index v = portions->uses.at[copy].vertex;
  return portions->graph->at.at[v].kind == LEAF &&
         portions->relaxed.prices.at[copy] < portions->graph->prices.at[v] * portions->unit;
}

/* Takes up to `wish` for one copy from the others, evenly. */
static void take(Portions *portions, Index taker, Value wish) {
  Value *prices = portions->relaxed.prices.at, givers = 0;
  Index leaf = portions->uses.at[taker].vertex;
  FOR_COPIES (portions, copy, leaf) givers += copy != taker && prices[copy];
  tick(portions->context, 10 * (uint64_t)givers);
  FOR_COPIES (portions, copy, leaf) {
    if (copy == taker || !prices[copy]) continue;
    Value share = wish / givers--, gift = share < prices[copy] ? share : prices[copy];
    prices[copy] -= gift, prices[taker] += gift, wish -= gift;
  }
}

/* Polyak's step, at a pace that halves when a few steps have closed little of the gap. */
bool portions_move(Portions *portions, Value target) {
  Indices copies = portions->walker.leaves;
  target *= portions->unit;
  if (portions->bound - portions->highest > (target - portions->highest) / 16)
    portions->highest = portions->bound, portions->idle = 0;
  else if (++portions->idle == MOST_IDLE) portions->pace /= 2, portions->idle = 0;
  double takers = 0;
  for (size_t i = 0; i < copies.count; i++) takers += is_underpriced(portions, copies.at[i]);
  if (!takers || portions->pace < LAST_PACE) return false;
  Value wish = (Value)(portions->pace * (double)(target - portions->bound) / takers);
  for (size_t i = 0; i < copies.count; i++)
    if (is_underpriced(portions, copies.at[i])) take(portions, copies.at[i], wish);
  return true;
}
