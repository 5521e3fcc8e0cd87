/* One request for each criterion, all on one tree. A request's budget is the criterion's limit. */
#include "python/extension.h"

#include <stdlib.h>

static bool read_criterion(Tradeoff *tradeoff, Inputs *inputs, ModuleState *state,
                           PyObject *fields) {
  Inputs *own = inputs + tradeoff->count;
  Request request = {0};
  if (!inputs_open(own, state, fields)) return false;
  bool fits = read_request(&request, own, fields) && own->tree == inputs->tree;
  if (!fits && !PyErr_Occurred())
    PyErr_SetString(PyExc_ValueError, "the requests differ in their tree");
  tradeoff->criteria[tradeoff->count++] =
      (Criterion){own->attacker->semiring, own->model.values, request.budget};
  request_free(&request);
  return fits;
}

PyObject *core_tradeoffs(PyObject *module, PyObject *arguments) {
  PyObject *requests, *attacks = NULL;
  Py_ssize_t compared;
  if (!PyArg_ParseTuple(arguments, "O!n", &PyTuple_Type, &requests, &compared)) return NULL;
  Py_ssize_t count = PyTuple_Size(requests);
  if (compared < 1 || compared > count || count > MOST_CRITERIA)
    return PyErr_Format(PyExc_ValueError, "expected from 1 to %d criteria", MOST_CRITERIA);
  Inputs inputs[MOST_CRITERIA], *holder = inputs;
  Tradeoff tradeoff = {.compared = (size_t)compared};
  Run run = {0};
  bool fits = read_limits(&run, PyTuple_GetItem(requests, 0));
  for (Py_ssize_t k = 0; fits && k < count; k++) {
    fits =
        read_criterion(&tradeoff, inputs, PyModule_GetState(module), PyTuple_GetItem(requests, k));
    if (fits && inputs[k].attacker->semiring.op == OP_CUSTOM) holder = inputs + k; /* of the GIL */
  }
  if (fits) {
    Call call = {0};
    call_begin(&call, &run, holder);
    Status status = solve_tradeoffs(&run, &inputs->model, &tradeoff);
    call_end(&call);
    if (!status)
      attacks = PyBytes_FromStringAndSize((char *)tradeoff.attacks.at,
                                          (Py_ssize_t)(tradeoff.attacks.count * sizeof(Index)));
    else if (!PyErr_Occurred())
      PyErr_SetNone(status == STATUS_TIMEOUT ? PyExc_TimeoutError : PyExc_MemoryError);
  }
  free(tradeoff.attacks.at);
  for (size_t k = 0; k < tradeoff.count; k++) inputs_close(inputs + k);
  return attacks;
}
