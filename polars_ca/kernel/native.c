/* The module itself. */

#include "native.h"

PyObject *finish(Status status, size_t result, Py_buffer *buffers, int n_buffers) {
    for (int i = 0; i < n_buffers; i++) PyBuffer_Release(&buffers[i]);
    switch (status) {
    case DONE: return PyLong_FromSize_t(result);
    case NO_MEMORY: return PyErr_NoMemory();
    case TOO_MANY: return PyErr_Format(PyExc_OverflowError, "more labels than 32 bits can number");
    case UNREADABLE: return PyErr_Format(PyExc_TypeError, "keys must be string views or integers");
    default: return PyErr_Format(PyExc_IndexError, "an index or a length does not fit its array");
    }
}

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "native"};

PyMODINIT_FUNC PyInit_native(void) {
    PyObject *module = PyModule_Create(&definition);
    if (module && (PyModule_AddFunctions(module, label_functions) < 0 ||
                   PyModule_AddFunctions(module, sum_functions) < 0))
        Py_CLEAR(module);
    return module;
}
