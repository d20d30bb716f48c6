/* Loops that add up by index. Sums are doubles, which count exactly to 2^53 and never wrap. */

#include "native.h"

enum { AHEAD = 32, BLOCK = 1024 };

#define WITHOUT_GIL(statement) Py_BEGIN_ALLOW_THREADS statement; Py_END_ALLOW_THREADS

/* table[rows[i], cols[i]] += values[i]. No `rows` means row 0, and no `values` means 1.
 * Only cells from `first` up to `stop` are written, so that threads can share a large table. */
static Status add(double *table, size_t size, size_t width, const uint32_t *rows,
                  const uint32_t *cols, const double *values, size_t n, size_t first, size_t stop) {
    uint64_t cells[BLOCK];
    uint16_t from[BLOCK];
    for (size_t start = 0; start < n; start += BLOCK) {
        size_t n_own = 0;
        for (size_t i = start; i < n && i < start + BLOCK; i++) {
            uint64_t cell = (rows ? (uint64_t)rows[i] * width : 0) + cols[i];
            if (cols[i] >= width || cell >= size) return MISFIT;
            if (stop - first == size) table[cell] += values ? values[i] : 1;
            else {
                cells[n_own] = cell, from[n_own] = (uint16_t)(i - start);
                n_own += cell - first < stop - first;
            }
        }
        for (size_t i = 0; i < n_own; i++) table[cells[i]] += values ? values[start + from[i]] : 1;
    }
    return DONE;
}

static PyObject *add_cells(PyObject *module, PyObject *args) {
    Py_buffer b[4]; /* table, rows, cols, values */
    unsigned int width;
    Py_ssize_t first, stop;
    if (!PyArg_ParseTuple(args, "w*Iz*y*z*nn", b, &width, b + 1, b + 2, b + 3, &first, &stop))
        return NULL;
    size_t n = LENGTH(b[2], uint32_t);
    Status status = MISFIT;
    if ((!b[1].buf || b[1].len == b[2].len) && (!b[3].buf || LENGTH(b[3], double) == n)) {
        WITHOUT_GIL(status = add(b[0].buf, LENGTH(b[0], double), width, b[1].buf, b[2].buf,
                                 b[3].buf, n, (size_t)first, (size_t)stop))
    }
    return finish(status, n, b, 4);
}

/* One pass of a counting sort: each item, and its value, goes to its key's next free place. */
static Status deal(const uint32_t *keys, const uint32_t *items, const double *values, size_t n,
                   uint64_t *next, size_t n_keys, uint32_t *to_items, double *to_values,
                   size_t room) {
    for (size_t i = 0; i < n; i++) {
        if (i + 2 * AHEAD < n && keys[i + 2 * AHEAD] < n_keys) PREFETCH(next + keys[i + 2 * AHEAD]);
        if (i + AHEAD < n && keys[i + AHEAD] < n_keys && next[keys[i + AHEAD]] < room) {
            PREFETCH(to_items + next[keys[i + AHEAD]]);
            if (to_values) PREFETCH(to_values + next[keys[i + AHEAD]]);
        }
        if (keys[i] >= n_keys || next[keys[i]] >= room) return MISFIT;
        uint64_t at = next[keys[i]]++;
        to_items[at] = items[i];
        if (to_values) to_values[at] = values ? values[i] : 1;
    }
    return DONE;
}

static PyObject *deal_items(PyObject *module, PyObject *args) {
    Py_buffer b[6] = {{0}}; /* keys, items, values, next, to_items, to_values */
    if (!PyArg_ParseTuple(args, "y*y*z*w*w*|w*", b, b + 1, b + 2, b + 3, b + 4, b + 5)) return NULL;
    size_t n = LENGTH(b[0], uint32_t), room = LENGTH(b[4], uint32_t);
    Status status = MISFIT;
    if (b[1].len == b[0].len && (!b[2].buf || LENGTH(b[2], double) == n) &&
        (!b[5].buf || LENGTH(b[5], double) == room)) {
        WITHOUT_GIL(status = deal(b[0].buf, b[1].buf, b[2].buf, n, b[3].buf,
                                  LENGTH(b[3], uint64_t), b[4].buf, b[5].buf, room))
    }
    return finish(status, n, b, 6);
}

/* Add up each row's repeats of a column, moving cells down to `*kept`. Row r runs from
 * `ends[r - 1]`, or `start`, to `ends[r]`, which then gets its new end. `sums` may be `values`. */
static Status merge(uint64_t *ends, size_t n_rows, size_t start, uint32_t *cols,
                    const double *values, double *sums, size_t n, size_t *kept) {
    size_t to = *kept;
    for (size_t row = 0, i = start; row < n_rows; ends[row++] = to) {
        if (ends[row] > n || to > i) return MISFIT;
        for (uint64_t last = UINT64_MAX; i < ends[row]; i++) {
            double value = values ? values[i] : 1;
            if (cols[i] == last) sums[to - 1] += value;
            else last = cols[to] = cols[i], sums[to++] = value;
        }
    }
    *kept = to;
    return DONE;
}

static PyObject *merge_repeats(PyObject *module, PyObject *args) {
    Py_buffer b[4]; /* ends, cols, values, sums */
    Py_ssize_t start, to;
    if (!PyArg_ParseTuple(args, "w*w*z*w*nn", b, b + 1, b + 2, b + 3, &start, &to)) return NULL;
    size_t n = LENGTH(b[1], uint32_t), kept = (size_t)to;
    Status status = MISFIT;
    if (LENGTH(b[3], double) == n && (!b[2].buf || b[2].len == b[3].len)) {
        WITHOUT_GIL(status = merge(b[0].buf, LENGTH(b[0], uint64_t), (size_t)start, b[1].buf,
                                   b[2].buf, b[3].buf, n, &kept))
    }
    return finish(status, kept, b, 4);
}

/* sums[i] += table[codes[i]], for rows of `k` numbers. */
static Status gather(double *restrict sums, const double *restrict table, size_t height, size_t k,
                     const uint32_t *codes, size_t n) {
    for (size_t i = 0; i < n; i++) {
        if (codes[i] >= height) return MISFIT;
        for (size_t j = 0; j < k; j++) sums[i * k + j] += table[codes[i] * k + j];
    }
    return DONE;
}

static PyObject *add_rows(PyObject *module, PyObject *args) {
    Py_buffer b[3]; /* sums, table, codes */
    if (!PyArg_ParseTuple(args, "w*y*y*", b, b + 1, b + 2)) return NULL;
    size_t n = LENGTH(b[2], uint32_t), k = n ? LENGTH(b[0], double) / n : 0;
    Status status = DONE;
    if (k) {
        WITHOUT_GIL(status = gather(b[0].buf, b[1].buf, LENGTH(b[1], double) / k, k, b[2].buf, n))
    }
    return finish(status, n, b, 3);
}

/* For each row a of a sparse table: image = scale (a . x) - image, then y += scale image a.
 * x and y alternate in `xy`, so that the way back finds all that it needs in the nearest cache. */
#define THERE_AND_BACK(name, Index, Value)                                                       \
    static Status name(const Py_buffer *b) {                                                     \
        const uint64_t *starts = b[0].buf;                                                       \
        const Index *cols = b[1].buf;                                                            \
        const Value *values = b[2].buf;                                                          \
        const double *scale = b[3].buf;                                                          \
        double *image = b[4].buf, *xy = b[5].buf;                                                \
        size_t n = LENGTH(b[1], Index), width = LENGTH(b[5], double) / 2;                        \
        if (LENGTH(b[2], Value) != n) return MISFIT;                                             \
        for (size_t row = 0; row < LENGTH(b[3], double); row++) {                                \
            uint64_t i = starts[row], end = starts[row + 1];                                     \
            if (end > n || i > end) return MISFIT;                                               \
            double even = 0, odd = 0;                                                            \
            for (; i + 1 < end; i += 2) {                                                        \
                size_t first = cols[i], second = cols[i + 1];                                    \
                if (first >= width || second >= width) return MISFIT;                            \
                even += values[i] * xy[2 * first], odd += values[i + 1] * xy[2 * second];        \
            }                                                                                    \
            if (i < end && cols[i] >= width) return MISFIT;                                      \
            if (i < end) even += values[i] * xy[2 * (size_t)cols[i]];                            \
            image[row] = scale[row] * (even + odd) - image[row];                                 \
            double back = scale[row] * image[row];                                               \
            for (i = starts[row]; i < end; i++) xy[2 * (size_t)cols[i] + 1] += back * values[i]; \
        }                                                                                        \
        return DONE;                                                                             \
    }
THERE_AND_BACK(short_float, uint16_t, float)
THERE_AND_BACK(short_double, uint16_t, double)
THERE_AND_BACK(long_float, uint32_t, float)
THERE_AND_BACK(long_double, uint32_t, double)

static PyObject *there_and_back(PyObject *module, PyObject *args) {
    static Status (*const loops[2][2])(const Py_buffer *) = {{short_float, short_double},
                                                             {long_float, long_double}};
    Py_buffer b[6]; /* starts, cols, values, scale, image, xy */
    if (!PyArg_ParseTuple(args, "y*y*y*y*w*w*", b, b + 1, b + 2, b + 3, b + 4, b + 5)) return NULL;
    Status status = MISFIT;
    if (b[4].len == b[3].len && LENGTH(b[0], uint64_t) == LENGTH(b[3], double) + 1) {
        WITHOUT_GIL(status = loops[b[1].itemsize == 4][b[2].itemsize == 8](b))
    }
    return finish(status, 0, b, 6);
}

PyMethodDef sum_functions[] = {
    {"add_cells", add_cells, METH_VARARGS, NULL},
    {"add_rows", add_rows, METH_VARARGS, NULL},
    {"deal_items", deal_items, METH_VARARGS, NULL},
    {"merge_repeats", merge_repeats, METH_VARARGS, NULL},
    {"there_and_back", there_and_back, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};
