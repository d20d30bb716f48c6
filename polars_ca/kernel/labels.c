/* Labels to codes: a hash table over Arrow's string views and integers, read where they lie. */

#include "native.h"

#ifdef __linux__
#include <sys/mman.h>
#endif

/* The layouts that Arrow's C data interface fixes. */
typedef struct Schema {
    const char *format, *name, *metadata;
    int64_t flags, n_children;
    struct Schema **children, *dictionary;
    void (*release)(struct Schema *);
    void *private_data;
} Schema;

typedef struct Chunk {
    int64_t length, null_count, offset, n_buffers, n_children;
    const void **buffers;
    struct Chunk **children, *dictionary;
    void (*release)(struct Chunk *);
    void *private_data;
} Chunk;

typedef struct Stream {
    int (*get_schema)(struct Stream *, Schema *);
    int (*get_next)(struct Stream *, Chunk *);
    const char *(*get_last_error)(struct Stream *);
    void (*release)(struct Stream *);
    void *private_data;
} Stream;

enum {
    VIEW = 16,          /* bytes in a string view */
    IN_VIEW = 12,       /* text up to this long lies in its view */
    SHORT = 16,         /* and up to this long, wholly in `head` and `tail` */
    BLOCK = 64,         /* keys whose slots are fetched together */
    AHEAD = 24,         /* and how far ahead, where keys are admitted one by one */
    MET_BITS = 10,      /* `recall` remembers 2^10 views */
    LONGEST_PROBE = 128 /* chance gives this less than once in 10^10 labels */
};
#define UNSEEN UINT32_MAX
#define GOLDEN 0x9E3779B97F4A7C15u

/* A key, or a slot that holds one. `number` is its code plus 1, and 0 in an empty slot. */
typedef struct {
    uint64_t head, tail;
    const uint8_t *text;
    uint32_t size, number;
} Label;

typedef struct {
    Label *slots;
    void *allocation;
    uint64_t seeds[2];
    uint32_t count;
    int bits;
} Table;

INLINE uint64_t word(const uint8_t *bytes) {
    uint64_t value;
    memcpy(&value, bytes, 8);
    return value;
}

/* The two halves of the 128-bit product, folded together. */
INLINE uint64_t mix(uint64_t a, uint64_t b) {
#ifdef __SIZEOF_INT128__
    return (uint64_t)((__uint128_t)a * b >> 64) ^ a * b;
#else
    uint64_t a0 = (uint32_t)a, a1 = a >> 32, b0 = (uint32_t)b, b1 = b >> 32;
    return (a1 * b1 + (a1 * b0 >> 32) + (a0 * b1 >> 32)) ^ a * b;
#endif
}

/* Every byte counts, since URLs and paths share their ends. The seeds are random. */
INLINE size_t home(const Table *table, const Label *key) {
    uint64_t hash = mix(key->head ^ table->seeds[0], key->tail ^ (table->seeds[1] + key->size));
    for (size_t at = 8; at + 8 < key->size; at += 16) {
        size_t next = at + 16 < key->size ? at + 8 : key->size - 8;
        hash = mix(word(key->text + at) ^ table->seeds[0], word(key->text + next) ^ hash);
    }
    return (size_t)(hash * GOLDEN >> (64 - table->bits));
}

INLINE int is_null(const uint8_t *valid, size_t i) { return valid && !(valid[i / 8] >> i % 8 & 1); }

INLINE Label read_key(const Chunk *chunk, const uint8_t *valid, int width, size_t i) {
    static const uint8_t ones[16] = {255, 255, 255, 255, 255, 255, 255, 255};
    Label key = {0};
    i += (size_t)chunk->offset;
    const uint8_t *item = (const uint8_t *)chunk->buffers[1] + i * width;
    if (is_null(valid, i)) {
        key.tail = 1; /* no other key of size 0 has a tail */
    } else if (width < VIEW) {
        memcpy(&key.head, item, width);
    } else {
        uint32_t view[4];
        memcpy(view, item, VIEW);
        key.size = view[0];
        key.text = key.size <= IN_VIEW ? item + 4
                                       : (const uint8_t *)chunk->buffers[2 + view[2]] + view[3];
        uint32_t in_head = key.size < 8 ? key.size : 8;
        uint64_t mask = word(ones + 8 - in_head);
        key.head = word(key.text) & mask;
        key.tail = word(key.text + key.size - in_head) & mask;
    }
    return key;
}

INLINE int same(const Label *a, const Label *b) {
    if ((a->head ^ b->head) | (a->tail ^ b->tail) | (a->size ^ b->size)) return 0;
    return a->size <= SHORT || memcmp(a->text + 8, b->text + 8, a->size - SHORT) == 0;
}

/* The slot that holds the key, or the empty one where it belongs. */
INLINE size_t probe(const Table *table, const Label *key, size_t at) {
    while (!same(key, &table->slots[at]) && table->slots[at].number)
        at = (at + 1) & (((size_t)1 << table->bits) - 1);
    return at;
}

/* Move the labels to 2^bits slots; at the same size, under new seeds. A failure changes nothing. */
static Status rebuild(Table *table, int bits) {
    Table old = *table;
    void *allocation = calloc(((size_t)1 << bits) + 1, sizeof(Label));
    if (!allocation) return NO_MEMORY;
#ifdef MADV_HUGEPAGE
    /* With small pages, each look-up in a large table would first have to find its page. */
    if (bits >= 17)
        madvise((char *)allocation - (uintptr_t)allocation % 4096, sizeof(Label) << bits,
                MADV_HUGEPAGE);
#endif
    table->allocation = allocation;
    /* Aligned, so that no slot straddles two cache lines. */
    table->slots = (Label *)((char *)allocation + -(uintptr_t)allocation % sizeof(Label));
    table->bits = bits;
    if (!old.slots) return DONE;
    for (int i = 0; i < 2 && bits == old.bits; i++)
        table->seeds[i] = mix(old.seeds[i] + GOLDEN, 0xD6E8FEB86659FD93u + 2 * i);
    for (Label *label = old.slots; label < old.slots + ((size_t)1 << old.bits); label++)
        if (label->number) table->slots[probe(table, label, home(table, label))] = *label;
    free(old.allocation);
    return DONE;
}

/* Give the key's code, which is the next one if the key is new. */
static Status admit(Table *table, Label key, uint32_t *code) {
    for (;;) {
        size_t start = home(table, &key), at = probe(table, &key, start);
        size_t size = (size_t)1 << table->bits;
        if (table->slots[at].number) return *code = table->slots[at].number - 1, DONE;
        if (table->count == INT32_MAX) return TOO_MANY;
        /* Small tables stay nearly empty, so that the first slot tried is the right one. */
        int is_full = table->count >= size / (size < 65536 ? 32 : 2);
        if (is_full || ((at - start) & (size - 1)) > LONGEST_PROBE) {
            if (rebuild(table, table->bits + is_full) != DONE) return NO_MEMORY;
            continue;
        }
        uint8_t *copy = key.size > SHORT ? malloc(key.size) : NULL;
        if (key.size > SHORT && !copy) return NO_MEMORY;
        key.text = copy ? memcpy(copy, key.text, key.size) : NULL;
        *code = table->count;
        key.number = ++table->count;
        table->slots[at] = key;
        return DONE;
    }
}

/* Equal views are equal labels, and a few short or shared labels have few views. So a view that
 * was met before needs no reading. Returns how many keys it coded before that stopped paying. */
INLINE size_t recall(const Table *table, Chunk chunk, const uint8_t *valid, uint32_t *codes) {
    /* An empty slot holds a size that no label has. A null stands as another. */
    uint64_t lows[1 << MET_BITS], highs[1 << MET_BITS] = {0};
    uint32_t met[1 << MET_BITS];
    memset(lows, 255, sizeof lows);
    const uint8_t *view = (const uint8_t *)chunk.buffers[1] + chunk.offset * VIEW;
    size_t i = 0, misses = 0;
    for (; i < (size_t)chunk.length; i++, view += VIEW) {
        PREFETCH((const void *)((uintptr_t)view + VIEW * BLOCK));
        int is_absent = is_null(valid, (size_t)chunk.offset + i);
        uint64_t low = is_absent ? UINT64_MAX - 1 : word(view), high = is_absent ? 0 : word(view + 8);
        size_t at = (low + high) * GOLDEN >> (64 - MET_BITS);
        if (lows[at] != low || highs[at] != high) {
            Label key = read_key(&chunk, valid, VIEW, i);
            lows[at] = low, highs[at] = high;
            met[at] = table->slots[probe(table, &key, home(table, &key))].number - 1;
            if (met[at] == UNSEEN || ++misses > table->count + i / 8) break;
        }
        codes[i] = met[at];
    }
    return i;
}

/* Inlined once for each width. Returns how many keys are unseen. */
INLINE size_t find(Table table, Chunk chunk, const uint8_t *valid, int width, uint32_t *codes) {
    size_t n = (size_t)chunk.length, n_unseen = 0, homes[BLOCK];
    Label keys[BLOCK];
    int are_few = width == VIEW && table.count <= (1 << MET_BITS) / 4 && n >> MET_BITS;
    for (size_t start = are_few ? recall(&table, chunk, valid, codes) : 0; start < n;
         start += BLOCK) {
        size_t size = n - start < BLOCK ? n - start : BLOCK;
        for (size_t i = 0; i < size; i++) {
            Label key = read_key(&chunk, valid, width, start + i);
            homes[i] = home(&table, &key);
            keys[i] = key;
            PREFETCH(&table.slots[homes[i]]);
        }
        for (size_t i = 0; i < size; i++) {
            uint32_t number = table.slots[probe(&table, &keys[i], homes[i])].number;
            codes[start + i] = number - 1;
            n_unseen += !number;
        }
    }
    return n_unseen;
}

static int width_of(Stream *stream) {
    Schema schema;
    if (!stream->release || stream->get_schema(stream, &schema)) return 0;
    const char *integers = "cCsSiIlL", *kind = strchr(integers, schema.format[0]);
    int width = strcmp(schema.format, "vu") == 0 ? VIEW : kind ? 1 << (kind - integers) / 2 : 0;
    if (schema.dictionary) width = 0;
    schema.release(&schema);
    return width;
}

/* Without `firsts`, find every key and count the unseen; threads may do that at once. With it,
 * admit the keys still unseen, and count the new labels and note where each first stands. */
static Status scan(Table *table, Stream *stream, uint32_t *codes, size_t n, int64_t *firsts,
                   size_t *count) {
    int width = width_of(stream);
    Status status = width ? DONE : UNREADABLE;
    for (size_t done = 0; status == DONE;) {
        Chunk chunk;
        if (stream->get_next(stream, &chunk)) return UNREADABLE;
        if (!chunk.release) return done == n ? DONE : MISFIT;
        const uint8_t *valid = chunk.null_count ? chunk.buffers[0] : NULL;
        uint32_t *into = codes + done;
        if ((size_t)chunk.length > n - done) status = MISFIT;
        else if (firsts)
            for (size_t i = 0; i < (size_t)chunk.length && status == DONE; i++) {
                if (i + AHEAD < (size_t)chunk.length && into[i + AHEAD] == UNSEEN) {
                    Label later = read_key(&chunk, valid, width, i + AHEAD);
                    PREFETCH(&table->slots[home(table, &later)]);
                }
                if (into[i] != UNSEEN) continue;
                uint32_t before = table->count;
                status = admit(table, read_key(&chunk, valid, width, i), &into[i]);
                if (table->count > before) firsts[(*count)++] = (int64_t)(done + i);
            }
        else if (width == VIEW && !valid) *count += find(*table, chunk, NULL, VIEW, into);
        else if (width == VIEW) *count += find(*table, chunk, valid, VIEW, into);
        else if (width == 8) *count += find(*table, chunk, valid, 8, into);
        else if (width == 4) *count += find(*table, chunk, valid, 4, into);
        else if (width == 2) *count += find(*table, chunk, valid, 2, into);
        else *count += find(*table, chunk, valid, 1, into);
        done += (size_t)chunk.length;
        chunk.release(&chunk);
    }
    return status;
}

static PyObject *scan_keys(PyObject *module, PyObject *args) {
    PyObject *labels, *keys;
    Py_buffer b[2] = {{0}}; /* codes, firsts */
    if (!PyArg_ParseTuple(args, "OOw*|w*", &labels, &keys, b, b + 1)) return NULL;
    Table *table = PyCapsule_GetPointer(labels, "labels");
    Stream *stream = PyCapsule_GetPointer(keys, "arrow_array_stream");
    size_t n = LENGTH(b[0], uint32_t), count = 0;
    Status status = table && stream ? MISFIT : UNREADABLE;
    if (table && stream && (!b[1].obj || LENGTH(b[1], int64_t) >= n)) {
        Py_BEGIN_ALLOW_THREADS
        status = scan(table, stream, b[0].buf, n, b[1].buf, &count);
        Py_END_ALLOW_THREADS
    }
    return finish(status, count, b, 2);
}

static void free_table(Table *table) {
    for (size_t at = 0; table->slots && at < (size_t)1 << table->bits; at++)
        if (table->slots[at].text) free((void *)table->slots[at].text);
    free(table->allocation);
    free(table);
}

static void free_labels(PyObject *labels) { free_table(PyCapsule_GetPointer(labels, "labels")); }

static PyObject *new_labels(PyObject *module, PyObject *args) {
    unsigned long long first, second;
    if (!PyArg_ParseTuple(args, "KK", &first, &second)) return NULL;
    Table *table = calloc(1, sizeof(Table));
    if (!table) return PyErr_NoMemory();
    table->seeds[0] = first, table->seeds[1] = second;
    PyObject *labels = rebuild(table, 9) == DONE ? PyCapsule_New(table, "labels", free_labels)
                                                 : PyErr_NoMemory();
    if (!labels) free_table(table);
    return labels;
}

/* The most slots that any label lies from its home, which bounds the cost of finding it. */
static PyObject *longest_probe(PyObject *module, PyObject *labels) {
    Table *table = PyCapsule_GetPointer(labels, "labels");
    if (!table) return NULL;
    size_t longest = 0, last = ((size_t)1 << table->bits) - 1;
    for (size_t at = 0; at <= last; at++) {
        size_t steps = table->slots[at].number ? (at - home(table, &table->slots[at])) & last : 0;
        if (steps > longest) longest = steps;
    }
    return PyLong_FromSize_t(longest);
}

PyMethodDef label_functions[] = {
    {"longest_probe", longest_probe, METH_O, NULL},
    {"new_labels", new_labels, METH_VARARGS, NULL},
    {"scan_keys", scan_keys, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};
