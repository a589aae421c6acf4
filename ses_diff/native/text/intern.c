/* Numbers the tokens of two texts by content, in order of first appearance.
 * A token's index counts through the old text and on into the new. */
#include "../module.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#if defined(__GNUC__) && !defined(SES_PLAIN_C)
#define PREFETCH(address) __builtin_prefetch(address)
#else
#define PREFETCH(address) ((void)(address))
#endif

#define FIRST_CAPACITY (1 << 15)
#define BATCH 32         /* Slots that are fetched from memory at once. */
#define RUN 16           /* Tokens that one comparison can confirm. */
#define STRIDE (1 << 16) /* Tokens between polls for Ctrl-C. */

typedef struct {
    const uint8_t *data;
    const int64_t *starts, *ends;
    size_t count, size;
    uint32_t *ids;
    Py_buffer bounds_view, ends_view;
} Side;

typedef struct {
    const uint8_t *bytes;
    size_t size;
    uint64_t head; /* The first eight bytes, or all of them and zeros. Most words need no more. */
} Key;

/* Open addressing. A slot is 0, or holds 1 + the index of an id's first token under `index_mask` and
 * hash bits above it, which reveal most mismatches without a look at the text. */
typedef struct {
    Side old, new;
    uint32_t *slots, index_mask;
    size_t capacity, distinct;
    uint32_t byte_ids[256]; /* 1 + the id of each one-byte token seen: most chars need no hash. */
    uint64_t seed;
    PyThreadState *released; /* NULL while the GIL is held. */
} Table;

typedef enum { DONE, NO_MEMORY, INTERRUPTED } Outcome;

static inline Key key_of(const Side *side, size_t i) {
    static const uint8_t ones_then_zeros[16] = {255, 255, 255, 255, 255, 255, 255, 255};
    Key key = {side->data + side->starts[i], (size_t)(side->ends[i] - side->starts[i]), 0};
    size_t taken = key.size < 8 ? key.size : 8;
    if ((size_t)side->starts[i] + 8 <= side->size) { /* Masking costs less than a branch on the size. */
        uint64_t word, mask;
        memcpy(&word, key.bytes, 8);
        memcpy(&mask, ones_then_zeros + 8 - taken, 8);
        key.head = word & mask;
    } else {
        uint64_t word = 0;
        memcpy(&word, key.bytes, taken);
        key.head = word;
    }
    return key;
}

static inline int equal(Key a, Key b) {
    return a.size == b.size && a.head == b.head && (a.size <= 8 || !memcmp(a.bytes, b.bytes, a.size));
}

static inline uint64_t mix(uint64_t state, uint64_t word) {
    state = (state ^ word) * UINT64_C(0x9E3779B97F4A7C15);
    return state ^ state >> 32;
}

static inline uint64_t hash_of(Key key, uint64_t seed) {
    uint64_t state = mix(mix(seed, key.size), key.head), word;
    if (key.size > 8) {
        for (size_t at = 8; at + 8 < key.size; at += 8) {
            memcpy(&word, key.bytes + at, 8);
            state = mix(state, word);
        }
        memcpy(&word, key.bytes + key.size - 8, 8);
        state = mix(state, word);
    }
    return mix(state, 0);
}

static inline size_t first_slot(const Table *table, uint64_t hash) {
    return (size_t)((hash >> 32) * table->capacity >> 32);
}

static inline const Side *side_of(const Table *table, size_t *index) {
    if (*index < table->old.count) return &table->old;
    *index -= table->old.count;
    return &table->new;
}

/* Hashes up to `width` tokens from `from` and starts fetching their slots. Returns where it stopped. */
static inline size_t hash_ahead(const Table *table, const Side *side, size_t from, size_t width,
                                uint64_t hashes[BATCH]) {
    size_t to = side->count - from < width ? side->count : from + width;
    for (size_t i = from; i < to; i++) {
        hashes[i % BATCH] = hash_of(key_of(side, i), table->seed);
        PREFETCH(table->slots + first_slot(table, hashes[i % BATCH]));
    }
    return to;
}

/* The index of the first token equal to `key`. That is `index` itself, now stored, if there was none. */
static inline size_t find_or_add(Table *table, Key key, uint64_t hash, size_t index) {
    uint32_t mask = table->index_mask, tag = (uint32_t)hash & ~mask;
    for (size_t at = first_slot(table, hash);; at = at + 1 == table->capacity ? 0 : at + 1) {
        uint32_t slot = table->slots[at];
        if (!slot) {
            table->slots[at] = tag | (uint32_t)(index + 1);
            return index;
        }
        if ((slot & ~mask) == tag) {
            size_t first = (slot & mask) - 1, i = first;
            const Side *side = side_of(table, &i);
            if (equal(key, key_of(side, i))) return first;
        }
    }
}

static inline int must_stop(Table *table, size_t step) {
    return step % STRIDE == 0 && table->released && interrupted(&table->released);
}

static int allocate(Table *table, uint64_t capacity) {
    free(table->slots);
    table->capacity = capacity < UINT32_MAX ? (size_t)capacity : UINT32_MAX;
    table->slots = calloc(table->capacity, sizeof *table->slots);
    /* Probes land anywhere, so with small pages nearly each one misses the TLB. */
    prefer_huge_pages(table->slots, table->capacity * sizeof *table->slots);
    return table->slots != NULL;
}

/* Makes room once `done` tokens have their ids. Slots do not hold enough of a hash to be moved, so the
 * table is rebuilt; it jumps to the size that the rate of new ids predicts, to do that rarely. */
static Outcome grow(Table *table, size_t done) {
    uint64_t horizon = table->old.count + (done < table->old.count ? 0 : table->new.count);
    uint64_t predicted = table->distinct * horizon / done, least = table->distinct * UINT64_C(2);
    if (!allocate(table, 2 * (predicted > least ? predicted : least))) return NO_MEMORY;
    for (size_t index = 0, id = 0; index < done; index++) {
        if (must_stop(table, index)) return INTERRUPTED;
        size_t i = index;
        const Side *side = side_of(table, &i);
        if (side->ids[i] != id) continue;
        find_or_add(table, key_of(side, i), hash_of(key_of(side, i), table->seed), index);
        id++;
    }
    return DONE;
}

/* Whether RUN new tokens from `i` are the old ones from `guess`. Tokens with gaps between them never are. */
static inline int run_repeats(const Side *new, size_t i, const Side *old, size_t guess) {
    if (i + RUN > new->count || guess + RUN > old->count) return 0;
    if (new->ends != new->starts + 1 || old->ends != old->starts + 1) return 0;
    const int64_t *here = new->starts + i, *there = old->starts + guess;
    int64_t differs = 0;
    for (int k = 1; k <= RUN; k++) differs |= (here[k] - there[k]) ^ (here[0] - there[0]);
    return !differs && !memcmp(new->data + here[0], old->data + there[0], (size_t)(here[RUN] - here[0]));
}

/* A new token is most often the old token after the last match, which one comparison confirms. Only
 * the misses are hashed, in batches that widen while they keep coming. */
static Outcome number_tokens(Table *table, const Side *side) {
    const Side *old = &table->old;
    const int guessing = side != old;
    const size_t base = guessing ? old->count : 0;
    uint64_t hashes[BATCH];
    size_t hashed = 0, width = 1, guess = 0;
    for (size_t i = 0; i < side->count; i++, guess++) {
        if (must_stop(table, i)) return INTERRUPTED;
        if (guessing && i % RUN == 0 && run_repeats(side, i, old, guess)) {
            memcpy(side->ids + i, old->ids + guess, RUN * sizeof *side->ids);
            i += RUN - 1, guess += RUN - 1;
            continue;
        }
        Key key = key_of(side, i);
        if (key.size == 1 && table->byte_ids[*key.bytes]) {
            side->ids[i] = table->byte_ids[*key.bytes] - 1;
            continue;
        }
        if (guessing && guess < old->count && equal(key, key_of(old, guess))) {
            side->ids[i] = old->ids[guess];
            continue;
        }
        if (i >= hashed) {
            width = i - hashed > 2 ? 1 : width < BATCH ? 2 * width : BATCH;
            hashed = hash_ahead(table, side, i, width, hashes);
        }
        size_t first = find_or_add(table, key, hashes[i % BATCH], base + i);
        if (first != base + i) {
            guess = first;
            const Side *holder = side_of(table, &first);
            side->ids[i] = holder->ids[first];
            continue;
        }
        side->ids[i] = (uint32_t)table->distinct++;
        if (key.size == 1) table->byte_ids[*key.bytes] = side->ids[i] + 1;
        if (table->distinct > table->capacity / 3 * 2) {
            Outcome outcome = grow(table, base + i + 1);
            if (outcome != DONE) return outcome;
        }
    }
    return DONE;
}

static int view_offsets(PyObject *offsets, Py_buffer *view) {
    if (PyObject_GetBuffer(offsets, view, PyBUF_FORMAT | PyBUF_C_CONTIGUOUS)) return 0;
    if (view->itemsize == 8 && (!view->len || (uintptr_t)view->buf % sizeof(void *) == 0)) return 1;
    PyErr_SetString(PyExc_ValueError, "offsets must be aligned 64-bit integers");
    return 0;
}

static int offsets_fit(const Side *side, size_t from) {
    uint64_t signs = 0;
    for (size_t i = from, to = side->count - from < STRIDE ? side->count : from + STRIDE; i < to; i++) {
        uint64_t start = (uint64_t)side->starts[i], end = (uint64_t)side->ends[i];
        signs |= start | end | (end - start) | (side->size - end);
    }
    return !(signs >> 63);
}

/* Returns the bytes object that will hold the side's ids, or NULL with the exception set. */
static PyObject *open_side(Side *side, PyObject *data, PyObject *bounds, PyObject *ends) {
    if (!view_offsets(bounds, &side->bounds_view)) return NULL;
    if (ends != Py_None && !view_offsets(ends, &side->ends_view)) return NULL;
    Py_ssize_t count = side->bounds_view.len / 8 - 1;
    if (count < 0 || (ends != Py_None && side->ends_view.len / 8 != count))
        return PyErr_Format(PyExc_ValueError, "n tokens need n + 1 bounds and n ends");
    if (too_many_tokens(count)) return NULL;
    side->data = (const uint8_t *)PyBytes_AsString(data);
    side->size = (size_t)PyBytes_Size(data);
    side->count = (size_t)count;
    side->starts = side->bounds_view.buf;
    side->ends = ends == Py_None ? side->starts + 1 : side->ends_view.buf;
    for (size_t from = 0; from < side->count; from += STRIDE) {
        if (from && PyErr_CheckSignals()) return NULL;
        if (!offsets_fit(side, from)) return PyErr_Format(PyExc_ValueError, "a token lies outside its data");
    }
    void *memory = NULL;
    PyObject *ids = new_buffer(count, sizeof *side->ids, &memory);
    side->ids = memory;
    return ids;
}

static Outcome number_both(Table *table) {
    size_t total = table->old.count + table->new.count;
    while (table->index_mask < total) table->index_mask = table->index_mask << 1 | 1;
    if (!allocate(table, total < FIRST_CAPACITY / 2 ? 2 * total + 4 : FIRST_CAPACITY)) return NO_MEMORY;
    /* Addresses are randomised, so no fixed file collides on every run. Ids do not depend on the seed. */
    table->seed = mix((uintptr_t)table, (uintptr_t)table->slots << 16);
    if (total > STRIDE) table->released = PyEval_SaveThread();
    Outcome outcome = number_tokens(table, &table->old);
    if (outcome == DONE) outcome = number_tokens(table, &table->new);
    if (table->released) PyEval_RestoreThread(table->released);
    free(table->slots);
    return outcome;
}

static PyObject *intern(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *old[3], *new[3], *old_ids = NULL, *new_ids = NULL, *result = NULL;
    if (!PyArg_ParseTuple(args, "SOOSOO", old, old + 1, old + 2, new, new + 1, new + 2)) return NULL;
    Table table = {0};
    if ((old_ids = open_side(&table.old, old[0], old[1], old[2])) &&
        (new_ids = open_side(&table.new, new[0], new[1], new[2]))) {
        Outcome outcome = number_both(&table);
        if (outcome == DONE) result = PyTuple_Pack(2, old_ids, new_ids);
        if (outcome == NO_MEMORY) PyErr_NoMemory();
    }
    PyBuffer_Release(&table.old.bounds_view);
    PyBuffer_Release(&table.old.ends_view);
    PyBuffer_Release(&table.new.bounds_view);
    PyBuffer_Release(&table.new.ends_view);
    Py_XDECREF(old_ids);
    Py_XDECREF(new_ids);
    return result;
}

PyMethodDef intern_methods[] = {
    {"intern", intern, METH_VARARGS,
     "(old_data, old_bounds, old_ends, new_data, new_bounds, new_ends) -> (old_ids, new_ids)"},
    {NULL, NULL, 0, NULL},
};
