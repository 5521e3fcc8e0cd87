/* Turns bytes into a model, and aborts if the engines disagree on it or a witness is wrong.
 *
 * With -DWITH_FUZZER it is a libFuzzer target. Otherwise it runs that many seeded inputs, for the
 * leak and the thread checks. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "solve.h"

#define MOST 72
#define CHECK(condition)                                                                           \
  ((condition) ? (void)0 : (fprintf(stderr, "line %d: %s\n", __LINE__, #condition), abort()))

typedef struct Input {
  const uint8_t *at, *end;
} Input;

static unsigned next(Input *input, unsigned range) {
  return input->at < input->end ? *input->at++ % range : 0;
}

typedef struct Case {
  Tree tree;
  Value values[MOST];
  uint8_t states[MOST];
  Op attacker, defender;
  Value budget;
} Case;

static Index pick(Input *input, const uint8_t *defends, Index count, bool actor) {
  Index node = count - 1 - next(input, count);
  while (defends[node] != actor) node = (node + 1) % count;
  return node;
}

static void read_case(Input *input, Case *test) {
  uint8_t types[MOST], defends[MOST];
  Index first[MOST + 1] = {0}, children[4 * MOST], order[MOST], edges = 0;
  Index steps = 2 + next(input, 26), count = steps + 1 + next(input, MOST - 29);
  bool cycles = next(input, 3) == 1;
  for (Index n = 0; n < count; n++) {
    types[n] = (uint8_t)(n < 2 ? n : n < steps ? next(input, 2) : NODE_AND + next(input, 3));
    defends[n] = n < steps ? types[n] : next(input, 5) == 0;
  }
  for (Index n = 0; n < count; first[++n] = edges) {
    Index arity = n < steps ? 0 : types[n] == NODE_INH ? 2 : 2 + next(input, 3);
    for (Index c = 0; c < arity; c++)
      children[edges++] = pick(input, defends, cycles && c && !next(input, 6) ? count : n,
                               defends[n] != (types[n] == NODE_INH && c));
  }
  CHECK(tree_check(&(Tree){count, types, NULL, first, children, true}, count - 1, &test->tree,
                   order) == TREE_OK);
  int shift = (int[]){0, 0, 20, 46}[next(input, 4)];
  for (Index n = 0; n < test->tree.count; n++) {
    bool step = test->tree.types[n] < NODE_AND;
    Value value = step ? next(input, 256) : 0;
    test->values[n] = value == 255 ? IMPOSSIBLE
                      : value % 7  ? (value << shift) + (shift ? value % 3 : 0)
                                   : value / 28;
    test->states[n] =
        (uint8_t)(test->tree.types[n] == NODE_DEFENSE && !next(input, 16) ? next(input, 3) : 0);
  }
  test->attacker = next(input, 4) ? OP_SUM : OP_MAX;
  test->defender = next(input, 4) ? OP_SUM : OP_MAX;
  test->budget = next(input, 4) ? IMPOSSIBLE : (Value)next(input, 256) << shift;
}

static Run *fresh(Run *run, const Case *test) {
  *run = (Run){.attacker.op = test->attacker,
               .defender.op = test->defender,
               .deadline = INFINITY,
               .memory_limit = 1 << 30,
               .threads = 1};
  return run;
}

static void check_points(const Case *test, const Model *model, const Solution *solution) {
  for (size_t p = 0; p < solution->front.count; p++) {
    Run run;
    uint8_t chosen[MOST] = {0};
    Value value, sums[2] = {EMPTY, EMPTY};
    CHECK(!solve_purchase(fresh(&run, test), model, solution, p, chosen));
    CHECK(!solve_reply(fresh(&run, test), model, chosen, &value));
    for (Index n = 0; n < test->tree.count; n++) {
      uint8_t side = test->tree.types[n];
      if (chosen[n])
        sums[side] = combine(side ? &run.defender : &run.attacker, sums[side], test->values[n]);
    }
    CHECK(value == solution->front.at[p].attacker && (value == IMPOSSIBLE || value == sums[0]));
    CHECK(sums[1] == solution->front.at[p].defender);
  }
}

static void check_against(Front truth, const Solution *solution, Status status) {
  CHECK(status || solution->front.count == truth.count);
  for (size_t p = 0; p < truth.count; p++) {
    Point point = truth.at[p];
    bool bounded = !solution->bound.count;
    for (size_t b = 0; b < solution->bound.count; b++)
      bounded |= solution->bound.at[b].defender <= point.defender &&
                 solution->bound.at[b].attacker >= point.attacker;
    CHECK(bounded);
    CHECK(status || (solution->front.at[p].defender == point.defender &&
                     solution->front.at[p].attacker == point.attacker));
  }
}

/* Values stand in for chances. Every route must give the same front, and none may leak. */
static void check_risk(Input *input, const Case *test, Request request) {
  double chances[MOST], impacts[MOST];
  Index count = test->tree.count, defenses = 0;
  for (Index n = 0; n < count; n++) {
    chances[n] = (double)(scramble((uint64_t)test->values[n] + n) % 9) / 8;
    impacts[n] = n + 2 >= count ? 0.5 : 0;
    defenses += test->tree.types[n] == NODE_DEFENSE;
  }
  if (defenses > 12) return;
  request.chances = chances;
  request.impacts = next(input, 2) ? impacts : NULL;
  Run runs[3];
  Solution solutions[3];
  for (int turn = 0; turn < 3; turn++) fresh(&runs[turn], test)->attacker.op = OP_SUM;
  runs[1].off = 1u << TECHNIQUE_PATIENCE | next(input, 2) << TECHNIQUE_TABLES;
  runs[2].off = next(input, 2) << TECHNIQUE_PATIENCE | next(input, 2) << TECHNIQUE_DIAGRAM;
  runs[2].failing_allocation = 1 + next(input, 256);
  for (int turn = 0; turn < 3; turn++) runs[turn].attacker.slack = 1 << 14;
  for (int turn = 0; turn < 3; turn++)
    CHECK(!solve(&runs[turn], &request, &solutions[turn]) || turn == 2);
  CHECK(solutions[0].front.count == solutions[1].front.count);
  for (size_t p = 0; p < solutions[0].front.count; p++) {
    Point one = solutions[0].front.at[p], other = solutions[1].front.at[p];
    CHECK(one.defender == other.defender && llabs(one.attacker - other.attacker) <= 1 << 14);
  }
  for (int turn = 0; turn < 3; turn++) {
    solution_free(&solutions[turn]);
    CHECK(!runs[turn].used);
  }
}

/* One of them is as good as the reply to the front's first point, which may buy free defenses. */
static void check_tradeoffs(const Case *test, const Model *model, Value best) {
  Value others[MOST];
  for (Index n = 0; n < test->tree.count; n++) others[n] = (Value)(scramble(n) % 7);
  Run run;
  Tradeoff tradeoff = {.criteria = {{{.op = test->attacker}, test->values, IMPOSSIBLE},
                                    {{.op = OP_SUM}, others, IMPOSSIBLE}},
                       .count = 2,
                       .compared = 2};
  CHECK(!solve_tradeoffs(fresh(&run, test), model, &tradeoff));
  Value least = IMPOSSIBLE;
  for (size_t at = 0; at < tradeoff.attacks.count;) {
    Value value = EMPTY;
    for (Index left = tradeoff.attacks.at[at++]; left; left--, at++)
      if (tradeoff.attacks.at[at] != NONE)
        value = combine(&run.attacker, value, test->values[tradeoff.attacks.at[at]]);
    if (value < least) least = value;
  }
  CHECK(least <= best);
  free(tradeoff.attacks.at);
}

static unsigned long threads_started;

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  Input input = {data, data + size};
  Case test;
  read_case(&input, &test);
  Request request = {
      .model = {&test.tree, test.values, test.states}, .method = METHOD_BDD, .budget = test.budget};
  Run first, run;
  Solution truth, solution;
  CHECK(!solve(fresh(&first, &test), &request, &truth));
  for (int turn = 0; turn < 5; turn++) {
    request.method = turn == 4 ? (test.tree.count < 24 ? METHOD_NAIVE : METHOD_BDD) : METHOD_AUTO;
    fresh(&run, &test)->threads = 1 + next(&input, 3);
    if (turn) run.off = next(&input, 256) | next(&input, 256) << 8 | next(&input, 256) << 16;
    if (turn >= 3 && next(&input, 2)) run.failing_allocation = 1 + next(&input, 256);
    else if (turn >= 3) run.failing_check = 1 + 4 * next(&input, 256);
    Status status = solve(&run, &request, &solution);
    CHECK(!status || turn >= 3);
    check_against(truth.front, &solution, status);
    check_points(&test, &request.model, &solution);
    threads_started += solution.context.stats.counts[COUNT_THREADS_STARTED];
    solution_free(&solution);
    CHECK(!run.used);
  }
  request.method = METHOD_AUTO;
  check_risk(&input, &test, request);
  check_tradeoffs(&test, &request.model, truth.front.at->attacker);
  solution_free(&truth);
  tree_free(&test.tree);
  return 0;
}

#ifndef WITH_FUZZER
int main(int count, char **arguments) {
  int cases = count > 1 ? atoi(arguments[1]) : 100;
  for (int seed = 0; seed < cases; seed++) {
    uint8_t data[400];
    for (size_t i = 0; i < sizeof data; i++)
      data[i] = (uint8_t)scramble((uint64_t)seed * sizeof data + i);
    LLVMFuzzerTestOneInput(data, sizeof data);
  }
  CHECK(threads_started);
  printf("The engines agree on %d models; %lu threads were started.\n", cases, threads_started);
  return 0;
}
#endif
