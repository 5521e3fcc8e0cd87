/* Neither engine wins everywhere: `cover` where attacks are short or controls guard many steps,
 * `relax` where attacks are long and little is shared. So they take turns on one board, and the
 * one that has lately closed more thresholds for its work gets most of the time. */
#include "search/lane.h"

#include <math.h>

#include "search/dual.h"

#define SHORTEST_STINT 100000.0
#define SMALLEST_SHARE (1.0 / 24)
#define TICKS_PER_PART 600 /* what `relax` needs to get going, for each part of its tree */

Course course_of(const Problem *problem) {
  Context *context = problem->context;
  Course course = {.circuit = problem->circuit, .known = problem->board};
  if (context->attacker.op != OP_CUSTOM && enabled(context, TECHNIQUE_RELAX))
    course.relax_size = relax_size(context, problem->circuit);
  /* The tree has twice as many parts as leaves. The fewer are copies, the tighter it is. */
  size_t leaves = 0;
  for (Index n = 0; n < course.circuit->count; n++) leaves += course.circuit->nodes[n].kind == LEAF;
  course.promise = course.relax_size < 3 * leaves ? 4 : 1;
  return course;
}

static double rate(Record record, double stint) {
  return (record.closed + 0.5) / (record.work + stint);
}

static void choose_engine(Lane *lane) {
  Context *context = lane->context;
  Record *cover = &lane->records[BY_COVER], *relax = &lane->records[BY_RELAX];
  double stint = enabled(context, TECHNIQUE_PATIENCE)
                     ? fmax(SHORTEST_STINT, (cover->work + relax->work) / 16)
                     : 1;
  double lead = lane->course->promise * rate(*relax, stint) / rate(*cover, stint);
  double share =
      fmin(fmax(lead * lead, SMALLEST_SHARE * lane->course->promise * lane->course->promise),
           1 / SMALLEST_SHARE);
  bool ready =
      lane->relax || !enabled(context, TECHNIQUE_PATIENCE) ||
      cover->work * lane->course->promise > (double)lane->course->relax_size * TICKS_PER_PART;
  bool relax_turn =
      !enabled(context, TECHNIQUE_COVER) || (ready && relax->work < share * cover->work);
  lane->engine = lane->course->relax_size && relax_turn ? BY_RELAX : BY_COVER;
  lane->stint_end = context->ticks + (uint64_t)stint;
  for (int e = 0; e < CONTENDERS; e++) {
    lane->records[e].work *= 0.97;
    lane->records[e].closed *= 0.97;
  }
}

static void step(Lane *lane) {
  if (lane->engine == BY_COVER) {
    if (!lane->cover) lane->cover = cover_open(&lane->problem);
    cover_step(lane->cover, lane->from);
  } else {
    if (!lane->relax) lane->relax = relax_open(&lane->problem);
    relax_step(lane->relax, lane->from, lane->until);
  }
}

/* Moves `from` to the next open threshold, and returns how many it passed. */
static size_t advance(Lane *lane) {
  Context *context = lane->context;
  size_t closed = 0;
  for (; less(&context->attacker, lane->from, lane->until); closed++) {
    if (board_is_open(context, &lane->board, lane->from)) return closed;
    lane->from = board_after(context, &lane->board, lane->from);
    tick(context, 40);
  }
  lane->from = IMPOSSIBLE;
  return closed;
}

void lane_run(Context *context, void *argument) {
  Lane *lane = argument;
  board_copy(context, &lane->board, lane->course->known);
  if (!lane->problem.context)
    problem_open(&lane->problem, context, lane->course->circuit, &lane->board, &by_covering);
  uint64_t end = context->ticks + lane->quantum;
  double start = now();
  advance(lane);
  while (lane->from != IMPOSSIBLE && context->ticks < end) {
    if (context->ticks >= lane->stint_end) choose_engine(lane);
    uint64_t before = context->ticks;
    step(lane);
    lane->records[lane->engine].closed += (double)advance(lane);
    lane->records[lane->engine].work += (double)(context->ticks - before);
    lap(context, lane->engine == BY_COVER ? ENGINE_COVER : ENGINE_RELAX, &start);
  }
}
