/* Shared leaves with the same parents, all ALL or all ANY, only ever appear as one conjunction
 * or one disjunction. That is a leaf, and the bottom-up rule gives its options.
 *
 * The classes are found by refinement: each gate splits every class into the members that are its
 * children and the rest. */
#include <string.h>

#include "reduce/bottom_up.h"
#include "reduce/reduce.h"

typedef struct Class {
  Index split_by, split_into; /* the last gate to split the class, and where its children went */
  Index last;                 /* the latest member seen */
  uint8_t kinds;              /* of the parents, a bit for each */
} Class;

/* Links each leaf to the previous one with the same parents, and leaves their kinds in `kinds`. */
static void link_twins(Context *context, const Circuit *circuit, const Index *parents,
                       Index *previous, uint8_t *kinds) {
  Index *class_of = NEW_ZEROED(context, Index, circuit->count);
  VECTOR(Class) classes = {0};
  PUSH(context, classes, (Class){NONE, 0, NONE, 0});
  for (Index n = 0; n < circuit->count; n++) {
    const Node *gate = &circuit->nodes[n];
    if (!parents[n] || gate->kind == LEAF) continue;
    for (Index c = 0; c < gate->count; c++) {
      Index leaf = gate->children[c], old = class_of[leaf];
      if (parents[leaf] < 2 || circuit->nodes[leaf].kind != LEAF) continue;
      if (classes.at[old].split_by != n) {
        classes.at[old].split_by = n;
        classes.at[old].split_into = (Index)classes.count;
        PUSH(context, classes, (Class){NONE, 0, NONE, classes.at[old].kinds | gate->kind});
      }
      class_of[leaf] = classes.at[old].split_into;
    }
    tick(context, 6 * (uint64_t)gate->count);
  }
  for (Index n = 0; n < circuit->count; n++) {
    Class *class = &classes.at[class_of[n]];
    previous[n] = class->last;
    kinds[n] = class->kinds;
    class->last = n;
  }
  release(context, classes.at);
  release(context, class_of);
}

bool merge_twins(Context *context, Circuit *circuit, Traces *traces, const Window *windows) {
  Index *parents = count_parents(context, circuit), *previous = NEW(context, Index, circuit->count);
  uint8_t *kinds = NEW(context, uint8_t, circuit->count);
  link_twins(context, circuit, parents, previous, kinds);
  Merger merger = {.context = context, .traces = traces};
  Indices twins = {0};
  size_t merged = 0;
  for (Index n = circuit->count; n--;) {
    Kind kind = kinds[n];
    if ((kind != ALL && kind != ANY) || previous[n] == NONE) continue;
    twins.count = 0;
    for (Index twin = n; twin != NONE; twin = previous[twin]) {
      PUSH(context, twins, twin);
      kinds[twin] = LEAF;
    }
    merge_leaves(&merger, circuit, kind, twins, windows[root_of(circuit)]);
    merged += twins.count - 1;
  }
  tally(context, COUNT_TWINS, merged);
  merger_free(&merger);
  release(context, twins.at);
  release(context, kinds);
  release(context, previous);
  release(context, parents);
  return merged;
}
