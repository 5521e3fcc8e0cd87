#include "reduce/reduce.h"

#include "reduce/bottom_up.h"

/* A round is linear, and real models settle in a few. The search takes over whatever is left. */
#define MOST_ROUNDS 32

static bool solved(const Circuit *circuit) { return circuit->nodes[root_of(circuit)].kind == LEAF; }

static bool reduce_cycles_once(Context *context, Circuit *circuit, Traces *traces, Value budget) {
  bool changed = false;
  Window *windows = NEW(context, Window, circuit->count);
  for (Index n = 0; n < circuit->count; n++) windows[n] = (Window){budget, IMPOSSIBLE};
  if (enabled(context, TECHNIQUE_MERGE))
    changed |= merge_bottom_up(context, circuit, traces, windows);
  if (enabled(context, TECHNIQUE_TWINS)) changed |= merge_twins(context, circuit, traces, windows);
  release(context, windows);
  return changed;
}

static bool reduce_once(Context *context, Circuit *circuit, Traces *traces, Value budget) {
  if (circuit->cyclic) return reduce_cycles_once(context, circuit, traces, budget);
  Window *windows;
  bool changed = prune(context, circuit, budget, &windows);
  if (enabled(context, TECHNIQUE_MERGE))
    changed |= merge_bottom_up(context, circuit, traces, windows);
  if (!solved(circuit) && enabled(context, TECHNIQUE_TWINS))
    changed |= merge_twins(context, circuit, traces, windows);
  if (!solved(circuit) && enabled(context, TECHNIQUE_ABSORB)) changed |= absorb(context, circuit);
  release(context, windows);
  return changed;
}

void reduce(Context *context, Circuit *circuit, Traces *traces, Value budget) {
  tidy(context, circuit);
  for (int round = 0; round < MOST_ROUNDS; round++) {
    tally(context, COUNT_REDUCE_ROUNDS, 1);
    if (!reduce_once(context, circuit, traces, budget)) break;
    if (circuit->cyclic) simplify_cycles(context, circuit);
    if (!circuit->cyclic) tidy(context, circuit);
    if (solved(circuit)) break;
  }
}
