/* What the kernel's C files share. compiled.py is their only caller: it gives each array the
 * right type and alignment, and keeps each call short so that Ctrl-C gets through. Lengths and
 * indices are checked here, unless a function says otherwise. */

#define Py_LIMITED_API 0x030B0000
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#ifdef __GNUC__
#define PREFETCH(address) __builtin_prefetch(address)
#define INLINE static inline __attribute__((always_inline))
#else
#define PREFETCH(address) ((void)0)
#define INLINE static inline
#endif

#define LENGTH(buffer, type) ((size_t)(buffer).len / sizeof(type))

typedef enum { DONE, MISFIT, NO_MEMORY, TOO_MANY, UNREADABLE } Status;

/* Release the buffers, then return `result` or raise what `status` stands for. */
PyObject *finish(Status status, size_t result, Py_buffer *buffers, int n_buffers);

extern PyMethodDef label_functions[], sum_functions[];
