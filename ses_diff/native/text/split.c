/* Finds where lines, ASCII words and ASCII chars start. Offsets go back as bytes of native int64.
 * Each splitter counts first, so that its result is allocated once, at its final size. */
#include "../module.h"

#include <stdint.h>
#include <string.h>

#if defined(__SSE2__) && defined(__GNUC__) && !defined(SES_PLAIN_C)
#include <emmintrin.h>
#define HAVE_SSE2_SCAN
#endif

/* Bytes between polls for Ctrl-C. A text that is no longer than this keeps the GIL. */
#define STRIDE ((int64_t)1 << 20)

typedef struct {
    const uint8_t *data;
    int64_t start, stop;
    int64_t count;          /* Tokens so far in this pass. */
    int64_t *bounds, *ends; /* `ends` is for words alone. */
} Split;

typedef void Pass(Split *split, int64_t from, int64_t to);

/* Counts into a byte, a block at a time, which compilers turn into vector code. */
#define COUNT_WHERE(condition)                                                                     \
    while (from < to) {                                                                            \
        int64_t block_end = to - from < 240 ? to : from + 240;                                     \
        uint8_t found = 0;                                                                         \
        for (int64_t at = from; at < block_end; at++) found += (condition);                        \
        split->count += found;                                                                     \
        from = block_end;                                                                          \
    }

/* The first byte always starts a token. The passes see each later one, and may look one byte back. */

static void count_lines(Split *split, int64_t from, int64_t to) {
    const uint8_t *data = split->data;
    COUNT_WHERE(data[at - 1] == '\n')
}

static void mark_lines(Split *split, int64_t from, int64_t to) {
    const uint8_t *data = split->data;
    int64_t *next = split->bounds + split->count;
#ifdef HAVE_SSE2_SCAN
    for (; to - from >= 64; from += 64) {
        uint64_t newlines = 0;
        for (int lane = 0; lane < 64; lane += 16) {
            __m128i bytes = _mm_loadu_si128((const __m128i *)(data + from - 1 + lane));
            newlines |= (uint64_t)_mm_movemask_epi8(_mm_cmpeq_epi8(bytes, _mm_set1_epi8('\n'))) << lane;
        }
        for (; newlines; newlines &= newlines - 1) *next++ = from + __builtin_ctzll(newlines);
    }
#endif
    while (from < to) {
        const uint8_t *newline = memchr(data + from - 1, '\n', (size_t)(to - from));
        if (!newline) break;
        *next++ = newline - data + 1;
        from = newline - data + 2;
    }
    split->count = next - split->bounds;
}

static inline int starts_char(const uint8_t *byte) { return (byte[-1] != '\r') | (byte[0] != '\n'); }

static void count_chars(Split *split, int64_t from, int64_t to) {
    const uint8_t *data = split->data;
    COUNT_WHERE(starts_char(data + at))
}

/* This and mark_words store at every byte and advance only at a start, so no branch is mispredicted.
 * The last stray store lands on the closing bound, which is written afterwards. */
static void mark_chars(Split *split, int64_t from, int64_t to) {
    const uint8_t *data = split->data;
    int64_t *bounds = split->bounds, count = split->count;
    for (int64_t at = from; at < to; at++) {
        bounds[count] = at;
        count += starts_char(data + at);
    }
    split->count = count;
}

static inline int is_space(uint8_t byte) { return (byte == ' ') | ((uint8_t)(byte - '\t') < 5); }

static inline int is_letter(uint8_t byte) {
    return ((uint8_t)((byte | 0x20) - 'a') < 26) | ((uint8_t)(byte - '0') < 10) | (byte == '_');
}

static inline int starts_word(const uint8_t *byte) {
    return !(is_space(byte[0]) | (is_letter(byte[-1]) & is_letter(byte[0])));
}

static void count_words(Split *split, int64_t from, int64_t to) {
    const uint8_t *data = split->data;
    COUNT_WHERE(starts_word(data + at))
}

#ifdef HAVE_SSE2_SCAN
/* A bit for each of 64 flags, which are 0 or 1. */
static inline uint64_t as_bits(const uint8_t *flags) {
    uint64_t bits = 0;
    for (int lane = 0; lane < 64; lane += 16)
        bits |= (uint64_t)_mm_movemask_epi8(_mm_slli_epi16(_mm_loadu_si128((const __m128i *)(flags + lane)), 7)) << lane;
    return bits;
}

/* Takes whole blocks of 64 bytes, and returns where it stopped. */
static int64_t mark_word_blocks(Split *split, int64_t from, int64_t to) {
    const uint8_t *data = split->data;
    int64_t *bound = split->bounds + split->count;
    int64_t *end = split->ends + split->count - !is_space(data[from - 1]);
    for (; to - from >= 64; from += 64) {
        uint8_t starts[64], stops[64];
        for (int k = 0; k < 64; k++) {
            const uint8_t *byte = data + from + k;
            starts[k] = (uint8_t)starts_word(byte);
            stops[k] = (uint8_t)!(is_space(byte[-1]) | (is_letter(byte[-1]) & is_letter(byte[0])));
        }
        for (uint64_t bits = as_bits(starts); bits; bits &= bits - 1) *bound++ = from + __builtin_ctzll(bits);
        for (uint64_t bits = as_bits(stops); bits; bits &= bits - 1) *end++ = from + __builtin_ctzll(bits);
    }
    if (!is_space(data[from - 1])) *end = from;
    split->count = bound - split->bounds;
    return from;
}
#endif

static void mark_words(Split *split, int64_t from, int64_t to) {
#ifdef HAVE_SSE2_SCAN
    from = mark_word_blocks(split, from, to);
#endif
    const uint8_t *data = split->data;
    int64_t *bounds = split->bounds, *ends = split->ends, count = split->count;
    int64_t end = ends[count - 1];
    for (int64_t at = from; at < to; at++) {
        bounds[count] = at;
        count += starts_word(data + at);
        end = is_space(data[at]) ? end : at + 1;
        ends[count - 1] = end;
    }
    split->count = count;
}

/* Runs a counting or marking pass over the text. Returns nonzero, with the exception set, after Ctrl-C. */
static int run_pass(Pass *pass, Split *split) {
    int64_t from = split->start + 1, stop = split->stop;
    split->count = split->start < stop;
    if (stop - from <= STRIDE) {
        if (from < stop) pass(split, from, stop);
        return 0;
    }
    PyThreadState *released = PyEval_SaveThread();
    int raised = 0;
    for (; from < stop && !raised; from += STRIDE) {
        pass(split, from, stop - from < STRIDE ? stop : from + STRIDE);
        raised = interrupted(&released);
    }
    PyEval_RestoreThread(released);
    return raised;
}

static PyObject *new_offsets(int64_t count, int64_t **offsets) {
    void *memory = NULL;
    PyObject *bytes = new_buffer(count, sizeof **offsets, &memory);
    *offsets = memory;
    return bytes;
}

/* Takes (data[, start, stop]). Only bytes will do: a buffer that changed between the passes would
 * overrun the count. */
static PyObject *split_with(PyObject *args, Pass *count, Pass *mark, int with_ends) {
    PyObject *data, *bounds = NULL, *ends = NULL, *result = NULL;
    Py_ssize_t start = 0, stop = PY_SSIZE_T_MAX;
    if (!PyArg_ParseTuple(args, "S|nn", &data, &start, &stop)) return NULL;
    if (stop > PyBytes_Size(data)) stop = PyBytes_Size(data);
    if (start < 0 || start > stop) return PyErr_Format(PyExc_ValueError, "the range is outside the data");

    Split split = {.data = (const uint8_t *)PyBytes_AsString(data), .start = start, .stop = stop};
    if (run_pass(count, &split) || too_many_tokens(split.count)) return NULL;
    if (!(bounds = new_offsets(split.count + 1, &split.bounds))) goto done;
    if (with_ends && !(ends = new_offsets(split.count, &split.ends))) goto done;
    split.bounds[0] = start;
    if (with_ends && split.count) split.ends[0] = start + !is_space(split.data[start]);
    if (run_pass(mark, &split)) goto done;
    split.bounds[split.count] = stop;
    result = with_ends ? PyTuple_Pack(2, bounds, ends) : Py_NewRef(bounds);
done:
    Py_XDECREF(bounds);
    Py_XDECREF(ends);
    return result;
}

static PyObject *split_lines(PyObject *Py_UNUSED(module), PyObject *args) {
    return split_with(args, count_lines, mark_lines, 0);
}

static PyObject *split_ascii_chars(PyObject *Py_UNUSED(module), PyObject *args) {
    return split_with(args, count_chars, mark_chars, 0);
}

static PyObject *split_ascii_words(PyObject *Py_UNUSED(module), PyObject *args) {
    return split_with(args, count_words, mark_words, 1);
}

PyMethodDef split_methods[] = {
    {"split_lines", split_lines, METH_VARARGS, "(data[, start, stop]) -> bounds"},
    {"split_ascii_chars", split_ascii_chars, METH_VARARGS, "(data[, start, stop]) -> bounds"},
    {"split_ascii_words", split_ascii_words, METH_VARARGS, "(data[, start, stop]) -> (bounds, ends)"},
    {NULL, NULL, 0, NULL},
};
