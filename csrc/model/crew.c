/* Threads last for one call, so none is ever left behind by an error or missing after a fork. */
#include "model/crew.h"

#include "model/latch.h"

#define STACK_BYTES (1 << 20)

typedef struct Crew {
  const Task *tasks;
  size_t count;
  atomic_size_t next;
  Latch done;
} Crew;

static void take_tasks(Crew *crew) {
  for (size_t i; (i = atomic_fetch_add(&crew->next, 1)) < crew->count;)
    if (attempt(crew->tasks[i].context, crew->tasks[i].work, crew->tasks[i].argument)) return;
}

static void *helper(void *crew) {
  take_tasks(crew);
  latch_arrive(&((Crew *)crew)->done);
  return NULL;
}

void run_together(Context *context, const Task *tasks, size_t count) {
  Crew crew = {.tasks = tasks, .count = count};
  size_t hands = context->run->threads < count ? context->run->threads : count, started = 0;
  pthread_t threads[MOST_TASKS];
  pthread_attr_t attributes;
  if (hands < 2 || pthread_attr_init(&attributes)) {
    take_tasks(&crew);
    return;
  }
  pthread_attr_setstacksize(&attributes, STACK_BYTES);
  latch_init(&crew.done, (unsigned)hands - 1);
  for (size_t i = 1; i < hands; i++) {
    if (pthread_create(&threads[started], &attributes, helper, &crew)) latch_arrive(&crew.done);
    else started++;
  }
  take_tasks(&crew);
  while (!latch_wait(&crew.done)) run_check(context->run);
  for (size_t i = 0; i < started; i++) pthread_join(threads[i], NULL);
  latch_destroy(&crew.done);
  pthread_attr_destroy(&attributes);
  tally(context, COUNT_THREADS_STARTED, started);
}
