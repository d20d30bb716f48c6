/* Loops that add up by index. Sums are doubles, which count exactly to 2^53 and never wrap. */

#include "native.h"

enum { BLOCK = 512 };

#define WITHOUT_GIL(statement) Py_BEGIN_ALLOW_THREADS statement; Py_END_ALLOW_THREADS

/* A load may have to wait for the addresses of the stores before it, so the loops read this many
 * indices before they write through any. */
enum { AT_ONCE = 8 };

INLINE void add_each(double *table, const size_t *cells, const double *values, size_t n) {
    size_t i = 0;
    for (; i + AT_ONCE <= n; i += AT_ONCE) {
        double *to[AT_ONCE];
        for (int j = 0; j < AT_ONCE; j++) to[j] = table + cells[i + j];
        for (int j = 0; j < AT_ONCE; j++) *to[j] += values ? values[i + j] : 1;
    }
    for (; i < n; i++) table[cells[i]] += values ? values[i] : 1;
}

/* table[rows[i], cols[i]] += values[i]. No `rows` means row 0, and no `values` means 1.
 * Only cells from `first` up to `stop` are written, so that threads can share a large table. */
static Status add(double *table, size_t size, uint32_t width, const uint32_t *rows,
                  const uint32_t *cols, const double *values, size_t n, size_t first, size_t stop) {
    static const uint32_t zeros[BLOCK];
    size_t cells[BLOCK];
    double kept[BLOCK];
    uint32_t height = !width ? 0 : size / width < UINT32_MAX ? (uint32_t)(size / width) : UINT32_MAX;
    for (size_t start = 0; start < n; start += BLOCK) {
        size_t count = n - start < BLOCK ? n - start : BLOCK;
        const uint32_t *row = rows ? rows + start : zeros, *col = cols + start;
        const double *own = values ? values + start : NULL;
        int strays = 0;
        for (size_t i = 0; i < count; i++) {
            strays |= (row[i] >= height) | (col[i] >= width);
            cells[i] = (size_t)row[i] * width + col[i];
        }
        if (strays) return MISFIT;
        if (stop - first < size) {
            size_t n_own = 0;
            for (size_t i = 0; i < count; i++) {
                size_t cell = cells[i];
                cells[n_own] = cell, kept[n_own] = own ? own[i] : 1;
                n_own += cell - first < stop - first;
            }
            own = kept, count = n_own;
        }
        if (own) add_each(table, cells, own, count);
        else add_each(table, cells, NULL, count);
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
INLINE Status deal(const uint32_t *keys, const uint32_t *items, const double *values, size_t n,
                   uint64_t *next, size_t n_keys, uint32_t *to_items, double *to_values,
                   size_t room) {
    uint64_t at[AT_ONCE];
    uint32_t key[AT_ONCE], item[AT_ONCE];
    for (size_t j = 0; j < n; j++)
        if ((key[j] = keys[j]) >= n_keys) return MISFIT;
    for (size_t j = 0; j < n; j++)
        if (item[j] = items[j], (at[j] = next[key[j]]++) >= room) return MISFIT;
    for (size_t j = 0; j < n; j++) to_items[at[j]] = item[j];
    for (size_t j = 0; j < n && to_values; j++) to_values[at[j]] = values ? values[j] : 1;
    return DONE;
}

static Status deal_all(const uint32_t *keys, const uint32_t *items, const double *values, size_t n,
                       uint64_t *next, size_t n_keys, uint32_t *to_items, double *to_values,
                       size_t room) {
#define DEAL(count)                                                                                \
    deal(keys + i, items + i, values ? values + i : NULL, count, next, n_keys, to_items,           \
         to_values, room)
    size_t i = 0;
    for (; i + AT_ONCE <= n; i += AT_ONCE)
        if (DEAL(AT_ONCE) != DONE) return MISFIT;
    return DEAL(n - i);
}

static PyObject *deal_items(PyObject *module, PyObject *args) {
    Py_buffer b[6] = {{0}}; /* keys, items, values, next, to_items, to_values */
    if (!PyArg_ParseTuple(args, "y*y*z*w*w*|w*", b, b + 1, b + 2, b + 3, b + 4, b + 5)) return NULL;
    size_t n = LENGTH(b[0], uint32_t), room = LENGTH(b[4], uint32_t);
    Status status = MISFIT;
    if (b[1].len == b[0].len && (!b[2].buf || LENGTH(b[2], double) == n) &&
        (!b[5].buf || LENGTH(b[5], double) == room)) {
        WITHOUT_GIL(status = deal_all(b[0].buf, b[1].buf, b[2].buf, n, b[3].buf,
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

/* sums[j, i] = the sum over p of table[codes[p, i], j]. Rows hold a multiple of AT_ONCE numbers. */
static Status gather(double *sums, const double *table, size_t height, size_t k,
                     const uint32_t *codes, size_t n_parts, size_t n) {
    for (size_t first = 0; first < k; first += AT_ONCE)
        for (size_t i = 0; i < n; i++) {
            double sum[AT_ONCE] = {0};
            for (size_t p = 0; p < n_parts; p++) {
                if (codes[p * n + i] >= height) return MISFIT;
                for (int j = 0; j < AT_ONCE; j++) sum[j] += table[codes[p * n + i] * k + first + j];
            }
            for (int j = 0; j < AT_ONCE; j++) sums[(first + j) * n + i] = sum[j];
        }
    return DONE;
}

static PyObject *sum_rows(PyObject *module, PyObject *args) {
    Py_buffer b[3]; /* sums, table, codes */
    unsigned int k;
    if (!PyArg_ParseTuple(args, "w*y*y*I", b, b + 1, b + 2, &k)) return NULL;
    size_t n = k ? LENGTH(b[0], double) / k : 0;
    Status status = k % AT_ONCE ? MISFIT : DONE;
    if (n && status == DONE) {
        WITHOUT_GIL(status = gather(b[0].buf, b[1].buf, LENGTH(b[1], double) / k, k, b[2].buf,
                                    LENGTH(b[2], uint32_t) / n, n))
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
            for (i = starts[row]; i + AT_ONCE <= end; i += AT_ONCE) {                              \
                double *to[AT_ONCE];                                                               \
                for (int j = 0; j < AT_ONCE; j++) to[j] = &Y(i + j);                               \
                for (int j = 0; j < AT_ONCE; j++) *to[j] += VALUE(i + j) * back;                   \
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
    {"deal_items", deal_items, METH_VARARGS, NULL},
    {"merge_repeats", merge_repeats, METH_VARARGS, NULL},
    {"sum_rows", sum_rows, METH_VARARGS, NULL},
    {"there_and_back", there_and_back, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};
