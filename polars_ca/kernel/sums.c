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
#define X(i) xy[2 * (size_t)cols[i]]
#define Y(i) xy[2 * (size_t)cols[i] + 1]
#define STORED(i) values[i]
#define ONE(i) ((void)values, 1)
#define THERE_AND_BACK(name, Index, Value, VALUE)                                                  \
    static void name(const uint64_t *starts, size_t n_rows, const void *all_cols,                  \
                     const void *all_values, const double *scale, double *image, double *xy) {     \
        const Index *cols = all_cols;                                                              \
        const Value *values = all_values;                                                          \
        for (size_t row = 0; row < n_rows; row++) {                                                \
            size_t i, end = starts[row + 1];                                                       \
            double a = 0, b = 0, c = 0, d = 0;                                                     \
            for (i = starts[row]; i + 4 <= end; i += 4) {                                          \
                a += VALUE(i) * X(i), b += VALUE(i + 1) * X(i + 1);                                \
                c += VALUE(i + 2) * X(i + 2), d += VALUE(i + 3) * X(i + 3);                        \
            }                                                                                      \
            for (; i < end; i++) a += VALUE(i) * X(i);                                             \
            image[row] = scale[row] * ((a + b) + (c + d)) - image[row];                            \
            double back = scale[row] * image[row];                                                 \
            for (i = starts[row]; i + 4 <= end; i += 4) {                                          \
                Y(i) += VALUE(i) * back, Y(i + 1) += VALUE(i + 1) * back;                          \
                Y(i + 2) += VALUE(i + 2) * back, Y(i + 3) += VALUE(i + 3) * back;                  \
            }                                                                                      \
            for (; i < end; i++) Y(i) += VALUE(i) * back;                                          \
        }                                                                                          \
    }
THERE_AND_BACK(short_ones, uint16_t, void, ONE)
THERE_AND_BACK(short_floats, uint16_t, float, STORED)
THERE_AND_BACK(short_doubles, uint16_t, double, STORED)
THERE_AND_BACK(long_ones, uint32_t, void, ONE)
THERE_AND_BACK(long_floats, uint32_t, float, STORED)
THERE_AND_BACK(long_doubles, uint32_t, double, STORED)

/* One table serves many calls, so its caller has checked `starts` and `cols`, once. */
static PyObject *there_and_back(PyObject *module, PyObject *args) {
    static void (*const loops[2][3])(const uint64_t *, size_t, const void *, const void *,
                                     const double *, double *, double *) = {
        {short_ones, short_floats, short_doubles}, {long_ones, long_floats, long_doubles}};
    Py_buffer b[6]; /* starts, cols, values, scale, image, xy */
    if (!PyArg_ParseTuple(args, "y*y*z*y*w*w*", b, b + 1, b + 2, b + 3, b + 4, b + 5)) return NULL;
    size_t n_rows = LENGTH(b[3], double);
    int fits = b[4].len == b[3].len && LENGTH(b[0], uint64_t) == n_rows + 1;
    int kind = !b[2].buf ? 0 : b[2].itemsize == 4 ? 1 : 2;
    if (fits) {
        WITHOUT_GIL(loops[b[1].itemsize == 4][kind](b[0].buf, n_rows, b[1].buf, b[2].buf, b[3].buf,
                                                    b[4].buf, b[5].buf))
    }
    return finish(fits ? DONE : MISFIT, n_rows, b, 6);
}

PyMethodDef sum_functions[] = {
    {"add_cells", add_cells, METH_VARARGS, NULL},
    {"add_rows", add_rows, METH_VARARGS, NULL},
    {"deal_items", deal_items, METH_VARARGS, NULL},
    {"merge_repeats", merge_repeats, METH_VARARGS, NULL},
    {"there_and_back", there_and_back, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};
