/* Calls into the host for a user's semiring, and reports its failure through the context. */
#include "model/context.h"

Value custom_combine(const Semiring *semiring, Value a, Value b) {
  if (a == IMPOSSIBLE || b == IMPOSSIBLE) return IMPOSSIBLE;
  if (a == EMPTY) return b;
  if (b == EMPTY) return a;
  Value result;
  uint64_t bytes_kept = 0;
  if (!semiring->combine(semiring->host, a, b, &result, &bytes_kept))
    fail(semiring->context, STATUS_HOST_FAILED);
  if (bytes_kept) charge(semiring->context, (size_t)bytes_kept);
  check_limits(semiring->context); /* one call into the host may take any time */
  return result;
}

bool custom_less(const Semiring *semiring, Value a, Value b) {
  if (a == b || a == IMPOSSIBLE || b == EMPTY) return false;
  if (b == IMPOSSIBLE || a == EMPTY) return true;
  bool result;
  if (!semiring->less(semiring->host, a, b, &result)) fail(semiring->context, STATUS_HOST_FAILED);
  return result;
}
