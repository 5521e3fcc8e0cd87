/* Branch and bound on sets of labels. A label has a value for each criterion.
 *
 * A pass from the leaves up gives each node the labels that nothing beats. So that they are lower
 * bounds, a shared step counts for its price over the most times that one attack can count it; or
 * with cycles, an ALL takes the worse of its shared children, not their sum. The attack behind each
 * of the root's labels is real. If those found do not beat every label, a step that was underpaid
 * is first prepaid and then forbidden. On a tree, the first pass is the answer. */
#include "attack/tradeoff.h"

#include <math.h>
#include <string.h>

#define TOO_OFTEN 1e6

/* Its values, then where it came from: two labels, or NONE and a leaf. */
typedef VECTOR(Value) Labels;

typedef struct Branch {
  uint8_t *states;
  Value paid[MOST_CRITERIA];
} Branch;

typedef struct Trader {
  Context *context;
  const Circuit *circuit;
  Tradeoff *tradeoff;
  size_t count, width;
  Labels labels, best; /* one of the best has where its attack begins in `steps` */
  Indices steps, *sets, scratch, pending, leaves, alive;
  VECTOR(Branch) branches;
  Branch branch;
  uint8_t *own, *seen;
  double *times, *counts;
  Value *shares, *inside, *outside; /* by node and criterion */
} Trader;

#define FOR_CRITERIA(k) for (size_t k = 0; k < trader->count; k++)
#define SEMIRING(k) (&trader->tradeoff->criteria[k].semiring)

static Value *label_at(const Trader *trader, Index label) {
  return trader->labels.at + label * trader->width;
}

static Value price_of(const Trader *trader, Index leaf, size_t k) {
  const Point *option = trader->circuit->nodes[leaf].options;
  return option->trace ? trader->tradeoff->criteria[k].values[option->trace - 1] : option->attacker;
}

static inline bool no_worse(const Trader *trader, const Value *a, const Value *b, size_t count) {
  for (size_t k = 0; k < count; k++)
    if (less(SEMIRING(k), b[k] + SEMIRING(k)->slack, a[k])) return false;
  return true;
}

static bool is_hopeless(const Trader *trader, const Value *values) {
  FOR_CRITERIA (k)
    if (values[k] == IMPOSSIBLE ||
        less(SEMIRING(k), trader->tradeoff->criteria[k].limit, values[k]))
      return true;
  for (size_t at = 0; at < trader->best.count; at += trader->width)
    if (no_worse(trader, trader->best.at + at, values, trader->tradeoff->compared)) return true;
  return false;
}

static bool is_hopeless_at(const Trader *trader, Index n, const Value *values, const Value *more) {
  Value total[MOST_CRITERIA];
  FOR_CRITERIA (k) {
    total[k] = combine(SEMIRING(k), values[k], trader->branch.paid[k]);
    if (SEMIRING(k)->op == OP_SUM && total[k] != IMPOSSIBLE)
      total[k] = combine(
          SEMIRING(k), total[k],
          combine(SEMIRING(k), trader->outside[n * trader->count + k], more ? more[k] : EMPTY));
  }
  tick(trader->context, 10 + trader->best.count / 2);
  return is_hopeless(trader, total);
}

/* Adds a label to a set, unless one there is no worse. `label` is NONE for a new one. */
static bool offer(Trader *trader, Indices *set, const Value *values, Index label) {
  tick(trader->context, 10 + 3 * set->count);
  for (size_t i = set->count; i--;)
    if (no_worse(trader, label_at(trader, set->at[i]), values, trader->count)) return false;
  size_t kept = 0;
  for (size_t i = 0; i < set->count; i++)
    if (!no_worse(trader, values, label_at(trader, set->at[i]), trader->count))
      set->at[kept++] = set->at[i];
  set->count = kept;
  if (label == NONE) {
    label = (Index)(trader->labels.count / trader->width);
    for (size_t k = 0; k < trader->width; k++) PUSH(trader->context, trader->labels, values[k]);
  }
  PUSH(trader->context, *set, label);
  return true;
}

/* `ahead` is the least that the gate's later children add. */
static void extend(Trader *trader, Index gate, Indices *sums, Index child, bool overlaps,
                   const Value *ahead) {
  Indices *fresh = &trader->scratch, more = trader->sets[child];
  fresh->count = 0;
  for (size_t i = 0; i < sums->count; i++) {
    for (size_t j = 0; j < more.count; j++) {
      Value values[MOST_CRITERIA + 2];
      const Value *a = label_at(trader, sums->at[i]), *b = label_at(trader, more.at[j]);
      FOR_CRITERIA (k) values[k] = (overlaps ? higher_of : combine)(SEMIRING(k), a[k], b[k]);
      values[trader->count] = sums->at[i];
      values[trader->count + 1] = more.at[j];
      if (!is_hopeless_at(trader, gate, values, ahead)) offer(trader, fresh, values, NONE);
    }
  }
  Indices old = *sums;
  *sums = *fresh;
  *fresh = old;
}

static bool label_node(Trader *trader, Index n) {
  const Node *node = &trader->circuit->nodes[n];
  Indices *set = &trader->sets[n], *sums = &trader->pending;
  Value values[MOST_CRITERIA + 2];
  bool changed = false, begun = false;
  if (node->kind == LEAF) {
    FOR_CRITERIA (k) values[k] = trader->shares[n * trader->count + k];
    values[trader->count] = NONE;
    values[trader->count + 1] = n;
    return !is_hopeless_at(trader, n, values, NULL) && offer(trader, set, values, NONE);
  }
  sums->count = 0;
  FOR_CRITERIA (k) values[k] = trader->inside[n * trader->count + k];
  for (int own = 0; own < 2; own++) {
    for (const Index *child = node->children; child < node->children + node->count; child++) {
      if (trader->own[*child] != own) continue;
      FOR_CRITERIA (k)
        values[k] -= node->kind == ALL ? trader->inside[*child * trader->count + k] : 0;
      if (begun && node->kind == ALL)
        extend(trader, n, sums, *child, !own && trader->circuit->cyclic, values);
      else
        for (size_t i = 0; i < trader->sets[*child].count; i++)
          PUSH(trader->context, *sums, trader->sets[*child].at[i]);
      begun = true;
    }
  }
  for (size_t i = 0; i < sums->count; i++)
    if (!is_hopeless_at(trader, n, label_at(trader, sums->at[i]), NULL))
      changed |= offer(trader, set, label_at(trader, sums->at[i]), sums->at[i]);
  return changed;
}

static void prepay(const Trader *trader, Branch *branch, Index leaf) {
  branch->states[leaf] = STATE_TAKEN;
  FOR_CRITERIA (k)
    branch->paid[k] = combine(SEMIRING(k), branch->paid[k], price_of(trader, leaf, k));
}

/* Bars what the root no longer reaches, lists the rest, and counts the paths to each. */
static void list_alive(Trader *trader) {
  const Circuit *circuit = trader->circuit;
  uint8_t *states = trader->branch.states;
  memset(trader->times, 0, circuit->count * sizeof(double));
  trader->times[root_of(circuit)] = 1;
  for (Index n = circuit->count; !circuit->cyclic && n--;) {
    const Node *node = &circuit->nodes[n];
    if (!trader->times[n]) states[n] = STATE_BARRED;
    for (Index c = 0; states[n] == STATE_OPEN && node->kind != LEAF && c < node->count; c++)
      trader->times[node->children[c]] =
          fmin(trader->times[node->children[c]] + trader->times[n], TOO_OFTEN);
  }
  trader->alive.count = 0;
  for (Index n = 0; n < circuit->count; n++) {
    trader->sets[n].count = 0;
    trader->counts[n] = 0;
    if (states[n] != STATE_BARRED) PUSH(trader->context, trader->alive, n);
  }
  tick(trader->context, 10 * (uint64_t)circuit->count);
}

/* Prepays the leaves that every attack left in this branch needs. */
static void pay_needed(Trader *trader) {
  const Circuit *circuit = trader->circuit;
  uint8_t *states = trader->branch.states;
  double *needed = memset(trader->counts, 0, circuit->count * sizeof(double));
  needed[root_of(circuit)] = true;
  for (Index n = circuit->count; n--;) {
    const Node *node = &circuit->nodes[n];
    Index ways = 0;
    if (!needed[n] || states[n] != STATE_OPEN) continue;
    for (Index c = 0; node->kind == ANY && c < node->count; c++)
      ways += states[node->children[c]] != STATE_BARRED;
    for (Index c = 0; node->kind != LEAF && ways < 2 && c < node->count; c++)
      needed[node->children[c]] = true;
    if (node->kind == LEAF) prepay(trader, &trader->branch, n);
  }
}

static double count_times(Trader *trader, size_t place) {
  const Node *nodes = trader->circuit->nodes;
  double *counts = trader->counts, count = counts[trader->alive.at[place]] = 1;
  for (size_t i = place + 1; i < trader->alive.count; i++) {
    const Node *node = &nodes[trader->alive.at[i]];
    count = 0;
    for (Index c = 0; node->kind != LEAF && c < node->count; c++) {
      double child = counts[node->children[c]];
      count = node->kind == ALL ? count + child : child > count ? child : count;
    }
    counts[trader->alive.at[i]] = count < TOO_OFTEN ? count : TOO_OFTEN;
  }
  counts[trader->alive.at[place]] = 0;
  tick(trader->context, 4 * (trader->alive.count - place));
  return fmax(fmin(count, TOO_OFTEN), 1);
}

static void set_shares(Trader *trader) {
  for (size_t i = 0; i < trader->alive.count; i++) {
    Index n = trader->alive.at[i];
    trader->counts[n] = 0;
    if (trader->circuit->nodes[n].kind != LEAF) continue;
    bool taken = trader->branch.states[n] == STATE_TAKEN;
    double times = trader->times[n] = taken || trader->times[n] <= 1 ? 1 : count_times(trader, i);
    FOR_CRITERIA (k) {
      Value price = taken ? EMPTY : price_of(trader, n, k);
      trader->shares[n * trader->count + k] =
          times == 1 || SEMIRING(k)->op == OP_MAX || price == IMPOSSIBLE ? price
          : SEMIRING(k)->op == OP_SUM && times < TOO_OFTEN               ? price / (Value)times
                                                                         : EMPTY;
    }
  }
}

/* For a sum: the least that each node costs, and the least that an attack through it pays
 * elsewhere. */
static void bound_sum(Trader *trader, size_t k) {
  const Circuit *circuit = trader->circuit;
  Value *inside = trader->inside + k, *outside = trader->outside + k;
  size_t count = trader->count;
  for (Index n = 0; n < circuit->count; n++) {
    const Node *node = &circuit->nodes[n];
    Value least = node->kind == LEAF  ? trader->shares[n * count + k]
                  : node->kind == ALL ? EMPTY
                                      : IMPOSSIBLE;
    for (Index c = 0; node->kind != LEAF && c < node->count; c++)
      least = (node->kind == ALL ? combine : lower_of)(SEMIRING(k), least,
                                                       inside[node->children[c] * count]);
    inside[n * count] = trader->branch.states[n] == STATE_BARRED ? IMPOSSIBLE : least;
    outside[n * count] = n == root_of(circuit) ? EMPTY : IMPOSSIBLE;
  }
  for (Index n = circuit->count; n--;) {
    const Node *node = &circuit->nodes[n];
    if (inside[n * count] == IMPOSSIBLE) trader->branch.states[n] = STATE_BARRED;
    for (Index c = 0; inside[n * count] != IMPOSSIBLE && node->kind != LEAF && c < node->count;
         c++) {
      size_t child = node->children[c] * count;
      Value rest = node->kind == ALL ? inside[n * count] - inside[child] : EMPTY;
      outside[child] =
          lower_of(SEMIRING(k), outside[child], combine(SEMIRING(k), outside[n * count], rest));
    }
  }
  tick(trader->context, 15 * (uint64_t)circuit->count);
}

static void pass(Trader *trader) {
  pay_needed(trader);
  list_alive(trader);
  set_shares(trader);
  FOR_CRITERIA (k)
    if (SEMIRING(k)->op == OP_SUM && !trader->circuit->cyclic) bound_sum(trader, k);
  trader->labels.count = 0;
  for (bool changed = true; changed; changed &= trader->circuit->cyclic) {
    changed = false;
    for (size_t i = 0; i < trader->alive.count; i++)
      if (trader->branch.states[trader->alive.at[i]] != STATE_BARRED)
        changed |= label_node(trader, trader->alive.at[i]);
  }
  for (size_t i = 0; i < trader->alive.count; i++)
    if (!trader->sets[trader->alive.at[i]].count)
      trader->branch.states[trader->alive.at[i]] = STATE_BARRED;
}

/* Lists the leaves behind a label. A leaf has one label, and each label is met once. */
static void unfold(Trader *trader, Index label) {
  Indices *pending = &trader->pending;
  trader->leaves.count = pending->count = 0;
  PUSH(trader->context, *pending, label);
  trader->seen[label] = true;
  for (size_t i = 0; i < pending->count; i++) {
    const Value *source = label_at(trader, pending->at[i]) + trader->count;
    if (source[0] == NONE) PUSH(trader->context, trader->leaves, (Index)source[1]);
    for (int side = 0; side < 2 && source[0] != NONE; side++)
      if (!trader->seen[source[side]]) {
        trader->seen[source[side]] = true;
        PUSH(trader->context, *pending, (Index)source[side]);
      }
  }
  for (size_t i = 0; i < pending->count; i++) trader->seen[pending->at[i]] = false;
  tick(trader->context, 20 * pending->count);
}

static void try_attack(Trader *trader) {
  Value values[MOST_CRITERIA + 2] = {EMPTY};
  for (size_t i = 0; i < trader->leaves.count; i++)
    FOR_CRITERIA (k)
      values[k] = combine(SEMIRING(k), values[k], price_of(trader, trader->leaves.at[i], k));
  if (is_hopeless(trader, values)) return;
  Labels *best = &trader->best;
  for (size_t at = best->count; at;)
    if (no_worse(trader, values, best->at + (at -= trader->width), trader->tradeoff->compared))
      memmove(best->at + at, best->at + (best->count -= trader->width),
              trader->width * sizeof(Value));
  values[trader->count] = (Value)trader->steps.count;
  values[trader->count + 1] = (Value)trader->leaves.count;
  for (size_t k = 0; k < trader->width; k++) PUSH(trader->context, *best, values[k]);
  for (size_t i = 0; i < trader->leaves.count; i++)
    PUSH(trader->context, trader->steps, trader->leaves.at[i]);
}

/* The open leaf that the labels still in the running underpay most, or NONE. */
static Index choose_leaf(Trader *trader) {
  Index root = root_of(trader->circuit), best = NONE;
  Indices set = trader->sets[root];
  trader->seen = NEW_ZEROED(trader->context, uint8_t, trader->labels.count / trader->width + 1);
  for (size_t i = 0; i < set.count; i++) unfold(trader, set.at[i]), try_attack(trader);
  memset(trader->counts, 0, trader->circuit->count * sizeof(double));
  for (size_t i = 0; i < set.count; i++) {
    if (is_hopeless_at(trader, root, label_at(trader, set.at[i]), NULL)) continue;
    unfold(trader, set.at[i]);
    for (const Index *leaf = trader->leaves.at; leaf < trader->leaves.at + trader->leaves.count;
         leaf++) {
      if (trader->branch.states[*leaf] != STATE_OPEN) continue;
      FOR_CRITERIA (k) {
        Value price = price_of(trader, *leaf, k),
              share = trader->circuit->cyclic ? EMPTY : trader->shares[*leaf * trader->count + k];
        double whole = (double)label_at(trader, set.at[i])[k] + (double)trader->branch.paid[k] + 1;
        trader->counts[*leaf] +=
            SEMIRING(k)->op == OP_SUM ? (double)(price - share) / whole : 0.01 * (price != share);
      }
      if (trader->counts[*leaf] > 0 &&
          (best == NONE || trader->counts[*leaf] > trader->counts[best]))
        best = *leaf;
    }
  }
  release(trader->context, trader->seen);
  return best;
}

static void split(Trader *trader, Index leaf) {
  Branch with = trader->branch, without = with;
  without.states = memcpy(NEW(trader->context, uint8_t, trader->circuit->count), with.states,
                          trader->circuit->count);
  without.states[leaf] = STATE_BARRED;
  prepay(trader, &with, leaf);
  PUSH(trader->context, trader->branches, without);
  PUSH(trader->context, trader->branches, with);
}

void find_tradeoffs(Context *context, const Circuit *circuit, Tradeoff *tradeoff) {
  size_t nodes = circuit->count, count = tradeoff->count;
  Trader state = {context, circuit,   tradeoff,
                  count,   count + 2, .sets = NEW_ZEROED(context, Indices, nodes)},
         *trader = &state;
  FOR_CRITERIA (k) SEMIRING(k)->context = context;
  trader->own = NEW(context, uint8_t, nodes);
  trader->times = NEW(context, double, 2 * nodes);
  trader->counts = trader->times + nodes;
  trader->shares = NEW_ZEROED(context, Value, 3 * nodes * count);
  trader->inside = trader->shares + nodes * count;
  trader->outside = trader->inside + nodes * count;
  Index *parents = count_parents(context, circuit);
  for (Index n = 0; n < nodes; n++) {
    const Node *node = &circuit->nodes[n];
    trader->own[n] = parents[n] == 1;
    for (Index c = 0; node->kind != LEAF && c < node->count; c++)
      trader->own[n] &= node->children[c] < n && trader->own[node->children[c]];
  }
  PUSH(context, trader->branches, (Branch){NEW_ZEROED(context, uint8_t, nodes), {EMPTY}});
  while (trader->branches.count) {
    trader->branch = trader->branches.at[--trader->branches.count];
    tally(context, COUNT_ATTACK_NODES, 1);
    pass(trader);
    Index leaf = choose_leaf(trader);
    if (leaf != NONE) split(trader, leaf);
    else release(context, trader->branch.states);
  }
  for (size_t at = 0; at < trader->best.count; at += trader->width) {
    const Value *best = trader->best.at + at;
    PUSH(context, tradeoff->attacks, (Index)best[count + 1]);
    for (Value i = 0; i < best[count + 1]; i++)
      PUSH(context, tradeoff->attacks,
           circuit->nodes[trader->steps.at[best[count] + i]].options->trace - 1);
  }
}
