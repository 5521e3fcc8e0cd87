#include "risk/events.h"

#include "reduce/reduce.h"

static Node leaf_of(Point *option, Index event) {
  *option = (Point){.attacker = 1, .trace = event};
  return (Node){.kind = LEAF, .count = 1, .options = option};
}

static void set_step(Context *context, Events *events, const Risk *risk, Index n, Point *option) {
  const Model *model = &risk->model;
  Node *node = &events->circuit.nodes[n];
  bool settled = model->tree->types[n] == NODE_ATTACK || model->states[n] == STATE_TAKEN;
  bool offered = !settled && model->states[n] == STATE_OPEN && risk->chances[n] < 1 &&
                 model->values[n] != IMPOSSIBLE &&
                 !less(&context->defender, risk->budget, model->values[n]);
  double chance = events->chances[FIRST_EVENT + n] = settled ? risk->chances[n] : 1;
  *node = leaf_of(option, FIRST_EVENT + n);
  events->offered[FIRST_EVENT + n] = offered;
  if (!offered && (chance == 0 || chance == 1)) become_constant(context, node, chance == 1);
}

Events events_of(Context *context, const Risk *risk) {
  const Tree *tree = risk->model.tree;
  size_t count = tree->count, stakes = 0, edges = tree->first[count];
  for (Index n = 0; risk->impacts && n < count; n++) stakes += risk->impacts[n] > 0;
  Events events = {.count = (Index)(FIRST_EVENT + count + stakes),
                   .impacts = (Index)(FIRST_EVENT + count),
                   .is_loss = risk->impacts};
  events.chances = NEW_ZEROED(context, double, events.count);
  events.offered = NEW_ZEROED(context, uint8_t, events.count);
  events.chances[ALWAYS] = 1;
  Circuit *circuit = &events.circuit;
  *circuit = (Circuit){NEW(context, Node, count + 2 * stakes + 1), tree->count,
                       NEW(context, Index, edges + 3 * stakes + 1), tree->cyclic};
  Point *options = NEW(context, Point, count + stakes);
  memcpy(circuit->edges, tree->children, edges * sizeof(Index));
  for (Index n = 0; n < count; n++, tick(context, 10)) {
    circuit->nodes[n] =
        (Node){(uint8_t)kind_of(tree, n), false, tree->first[n + 1] - tree->first[n],
               .children = circuit->edges + tree->first[n]};
    if (circuit->nodes[n].kind == LEAF) set_step(context, &events, risk, n, options + n);
  }
  Index *terms = circuit->edges + edges, *pair = terms + stakes, stake = 0;
  for (Index n = 0; stake < stakes; n++) {
    if (!(risk->impacts[n] > 0)) continue;
    events.chances[events.impacts + stake] = risk->impacts[n];
    circuit->nodes[pair[0] = circuit->count++] =
        leaf_of(options + count + stake, events.impacts + stake);
    pair[1] = n;
    circuit->nodes[terms[stake++] = circuit->count++] = (Node){ALL, false, 2, .children = pair};
    pair += 2;
  }
  if (risk->impacts)
    circuit->nodes[circuit->count++] = (Node){ANY, false, stake, .children = terms};
  if (risk->impacts && !stake) become_constant(context, &circuit->nodes[root_of(circuit)], false);
  tidy(context, circuit);
  for (Index n = 0; n < circuit->count; n++)
    if (circuit->nodes[n].kind == LEAF && events.offered[event_of(&circuit->nodes[n])])
      PUSH(context, events.offers, event_of(&circuit->nodes[n]) - FIRST_EVENT);
  return events;
}
