#include "risk/store.h"

#include <string.h>

#define WORK_PER_FORK 12 /* past this, the store counts as full although little in it is new */

static inline size_t slot_of(const Store *store, Index a, Index b, Index c) {
  return (size_t)((a * 0x9e3779b97f4a7c15u + b * 0xc2b2ae3d27d4eb4fu + c * 0x165667b19e3779f9u) >>
                  36) &
         store->mask;
}

static void grow(Store *store) {
  Context *context = store->context;
  size_t room = store->mask ? 4 * (store->mask + 1) : 1024;
  release(context, store->buckets);
  release(context, store->memos);
  store->mask = room - 1;
  store->buckets = NEW_ZEROED(context, Index, room);
  store->memos = NEW_ZEROED(context, Memo, room / 2);
  for (Index f = 2; f < store->forks.count; f++, tick(context, 10)) {
    Fork *fork = &store->forks.at[f];
    Index *bucket = &store->buckets[slot_of(store, fork->level, fork->high, fork->low)];
    fork->next = *bucket;
    *bucket = f;
  }
}

Store store_open(Context *context, size_t most) {
  Store store = {.context = context, .most = most};
  for (Index f = 0; f < 2; f++) PUSH(context, store.forks, (Fork){NONE, f, f, 0});
  grow(&store);
  return store;
}

void store_close(Store *store) {
  void *blocks[] = {store->forks.at, store->pending.at, store->buckets, store->memos};
  RELEASE_ALL(store->context, blocks);
}

static inline Index fork_of(Store *store, Index level, Index high, Index low) {
  if (high == low) return low;
  if (store->forks.count > store->mask) grow(store);
  Index *bucket = &store->buckets[slot_of(store, level, high, low)];
  for (Index f = *bucket; f; f = store->forks.at[f].next) {
    const Fork *fork = &store->forks.at[f];
    if (fork->high == high && fork->low == low && fork->level == level) return f;
  }
  PUSH(store->context, store->forks, (Fork){level, high, low, *bucket});
  return *bucket = (Index)store->forks.count - 1;
}

Index store_variable(Store *store, Index level) { return fork_of(store, level, 1, 0); }

static inline Memo *memo_of(const Store *store, Kind kind, Index left, Index right) {
  return &store->memos[slot_of(store, left, right, kind) / 2];
}

static inline Index below(const Store *store, Index f, Index level, bool high) {
  const Fork *fork = &store->forks.at[f];
  return fork->level != level ? f : high ? fork->high : fork->low;
}

Index store_join(Store *store, Kind kind, Index left, Index right) {
  if (left == NONE || right == NONE) return NONE;
  store->pending.count = 0;
  for (;;) {
    Index lower = left < right ? left : right, higher = left < right ? right : left, result;
    const Memo *memo = memo_of(store, kind, lower, higher);
    if (lower < 2 || lower == higher) {
      result = lower == (kind == ALL) ? higher : lower;
    } else if (memo->left == lower && memo->right == higher && memo->kind == kind) {
      result = memo->result;
    } else {
      if (store->forks.count > store->most || ++store->work > WORK_PER_FORK * store->most)
        return NONE;
      Index a = store->forks.at[lower].level, b = store->forks.at[higher].level,
            level = a < b ? a : b;
      PUSH(store->context, store->pending, (Pending){lower, higher, level, NONE});
      left = below(store, lower, level, true);
      right = below(store, higher, level, true);
      tick(store->context, 60);
      continue;
    }
    for (; store->pending.count; store->pending.count--) {
      Pending *top = &store->pending.at[store->pending.count - 1];
      if (top->high == NONE) {
        top->high = result;
        left = below(store, top->left, top->level, false);
        right = below(store, top->right, top->level, false);
        break;
      }
      result = fork_of(store, top->level, top->high, result);
      *memo_of(store, kind, top->left, top->right) = (Memo){top->left, top->right, kind, result};
    }
    if (!store->pending.count) return result;
  }
}
