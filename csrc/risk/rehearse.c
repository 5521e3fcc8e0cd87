/* Buys by gain for the price, and then adds to each point found, on worlds of its own.
 *
 * Buying more only takes wins away. So the worlds that a purchase leaves the attacker are packed
 * into a few words, and each further defense is tried on those alone. That measures a gain as well
 * at a chance of one in a thousand as at one in two. */
#include "risk/rehearse.h"

#include "risk/worlds.h"

#define OWN_SEED ((uint64_t)1 << 62)
#define MOST_WORDS 16384
#define MOST_DRAWS ((size_t)1 << 23)
#define MOST_PACKED 128 /* words of wins */
#define FEWEST_WINS 20
#define FEWEST_STEPS 40 /* that the effort should last for */

typedef struct Rehearsal {
  Worlds worlds;
  Risk *risk;
  Front *found; /* a point's `right` says that it has been added to */
  VECTOR(uint64_t) draws;
  uint64_t *packed;
  size_t most_words, most_packed;
  uint8_t *bought;
} Rehearsal;

/* Packs the first worlds that the purchase leaves, and returns how many. `seen` is of all worlds.
 */
static size_t pack_wins(Rehearsal *r, double *seen) {
  Context *context = r->worlds.context;
  size_t leaves = r->worlds.leaves.count, wins = 0, word = 0;
  memset(r->packed, 0, (r->most_packed + 1) * leaves * sizeof(uint64_t));
  for (; word < r->most_words && wins < 64 * r->most_packed; word++) {
    if (r->draws.count == word * leaves) {
      RESERVE(context, r->draws, r->draws.count + leaves);
      worlds_draw(&r->worlds, r->draws.at + r->draws.count);
      r->draws.count += leaves;
    }
    const uint64_t *draws = r->draws.at + word * leaves;
    for (uint64_t won = worlds_play(&r->worlds, draws, r->bought).any; won;
         won &= won - 1, wins++) {
      uint64_t *to = r->packed + wins / 64 * leaves;
      int bit = count_bits(~won & (won - 1));
      for (size_t i = 0; i < leaves; i++) to[i] |= (draws[i] >> bit & 1) << wins % 64;
      tick(context, leaves / 2);
    }
  }
  *seen = 64 * (double)word;
  /* The last word is filled up with its first world, as an empty world may be a win. */
  for (size_t i = wins / 64 * leaves; i < (wins / 64 + 1) * leaves; i++)
    r->packed[i] |= -(r->packed[i] & 1) << wins % 64;
  return wins;
}

static double mean_winnings(Rehearsal *r, size_t wins) {
  size_t words = wins < 64 ? 1 : wins / 64;
  double sum = 0;
  for (size_t word = 0; word < words; word++)
    sum += worlds_play(&r->worlds, r->packed + word * r->worlds.leaves.count, r->bought).sum;
  return sum / (64 * (double)words);
}

/* Posts the purchase with each offer added. Moves it on to the best of those for the price, or
 * returns false if none gains anything or wins are too rare to tell. */
static bool add_one(Rehearsal *r, Point *purchase, uint64_t end) {
  Context *context = r->worlds.context;
  const Semiring *defender = &context->defender;
  Indices offers = r->worlds.events->offers;
  Point from = *purchase;
  memset(r->bought, 0, r->risk->model.tree->count);
  trace_expand(context, r->risk->traces, from.trace, r->bought);
  double seen, highest = 0;
  size_t wins = pack_wins(r, &seen);
  if (wins < FEWEST_WINS) return false;
  tally(context, COUNT_REHEARSALS, 1);
  double before = mean_winnings(r, wins);
  for (size_t i = 0; i < offers.count && context->ticks < end; i++) {
    Index step = offers.at[i];
    Value price = r->risk->model.values[step], spent = combine(defender, from.defender, price);
    if (r->bought[step] || spent == IMPOSSIBLE || less(defender, r->risk->budget, spent)) continue;
    r->bought[step] = true;
    double after = mean_winnings(r, wins);
    r->bought[step] = false;
    if (!(after < before)) continue;
    Point point = {spent, code_of_chance((after * (double)wins + 0.5 * before) / seen),
                   .trace = trace_join(context, r->risk->traces, from.trace, trace_of_step(step))};
    front_insert(context, r->found, point);
    double ratio = gain_for_price(defender, before - after, price);
    if (ratio > highest) highest = ratio, *purchase = point;
  }
  return highest > 0 && context->ticks < end;
}

static void mark_done(Front *found, Trace trace) {
  for (size_t p = 0; p < found->count; p++) found->at[p].right |= found->at[p].trace == trace;
}

Trace rehearse(Context *context, Risk *risk, const Events *events, uint64_t effort,
               Front *purchases) {
  uint64_t end = context->ticks + effort;
  Rehearsal r = {worlds_open(context, risk, events, OWN_SEED), risk, .found = purchases};
  size_t leaves = r.worlds.leaves.count, play = 7 * (size_t)events->circuit.count + 1;
  size_t plays = (size_t)(effort / FEWEST_STEPS / play), room = memory_left(context) / 64;
  room = (room < MOST_DRAWS ? room : MOST_DRAWS) / leaves;
  r.most_words = plays < MOST_WORDS ? plays : MOST_WORDS;
  r.most_words = r.most_words < room ? r.most_words : room;
  r.most_packed = plays / (events->offers.count + 1);
  r.most_packed = r.most_packed < MOST_PACKED ? r.most_packed : MOST_PACKED;
  Point last = {0};
  front_insert(context, purchases, last);
  if (r.most_packed < 4 || r.most_words < r.most_packed)
    return last.trace; /* it would be all noise */
  r.packed = NEW(context, uint64_t, (r.most_packed + 1) * leaves);
  r.bought = NEW(context, uint8_t, risk->model.tree->count);
  for (Point next = last; mark_done(purchases, last.trace), add_one(&r, &next, end);) last = next;
  for (size_t p = 0; p < purchases->count && context->ticks < end; p++) {
    Point point = purchases->at[p];
    purchases->at[p].right = true;
    if (!point.right) add_one(&r, &point, end);
  }
  release(context, r.draws.at);
  return last.trace;
}
