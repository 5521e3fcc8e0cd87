/* Reads one attribute of many steps, in the usual case that all are whole. On a model that is
 * solved in a millisecond, doing this in Python would take as long again. */
#include "python/extension.h"

#include <math.h>

/* Negative for any other kind of value, or for none; an exception may then be set. */
static Value whole_value(PyObject *values, PyObject *step, PyObject *attribute) {
  Py_ssize_t node = PyLong_AsSsize_t(step);
  PyObject *own = node < 0 ? NULL : PyList_GetItem(values, node);
  PyObject *value = own && PyDict_CheckExact(own) ? PyDict_GetItemWithError(own, attribute) : NULL;
  if (!value) return -1;
  if (PyFloat_CheckExact(value)) return PyFloat_AsDouble(value) == INFINITY ? IMPOSSIBLE : -1;
  int overflow;
  Value whole = PyLong_CheckExact(value) ? PyLong_AsLongLongAndOverflow(value, &overflow) : -1;
  return whole <= LARGEST_TOTAL ? whole : -1;
}

static Value common_divisor(Value a, Value b) {
  for (Value rest; b; a = b, b = rest) rest = a % b;
  return a;
}

PyObject *core_whole_column(PyObject *Py_UNUSED(module), PyObject *arguments) {
  PyObject *values, *steps, *attribute;
  if (!PyArg_ParseTuple(arguments, "O!O!U", &PyList_Type, &values, &PyList_Type, &steps,
                        &attribute))
    return NULL;
  Py_ssize_t count = PyList_Size(steps);
  Value *codes = PyMem_Malloc((size_t)count * sizeof(Value) + 1), total = 0, unit = 0;
  if (!codes) return PyErr_NoMemory();
  for (Py_ssize_t i = 0; i < count; i++) {
    PyObject *step = PyList_GetItem(steps, i);
    codes[i] = step ? whole_value(values, step, attribute) : -1;
    if (codes[i] == IMPOSSIBLE) continue;
    if (codes[i] < 0 || (total += codes[i]) > LARGEST_TOTAL) {
      PyMem_Free(codes);
      return PyErr_Occurred() ? NULL : Py_NewRef(Py_None);
    }
    if (unit != 1) unit = common_divisor(unit, codes[i]);
  }
  for (Py_ssize_t i = 0; unit > 1 && i < count; i++)
    if (codes[i] != IMPOSSIBLE) codes[i] /= unit;
  PyObject *column = Py_BuildValue("y#L", (const char *)codes, count * (Py_ssize_t)sizeof(Value),
                                   (long long)(unit ? unit : 1));
  PyMem_Free(codes);
  return column;
}
