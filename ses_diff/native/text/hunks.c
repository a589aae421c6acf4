/* Writes the hunks of a unified diff. The twin of `group` in shape/lines/hunks.py and of renderers/patches/unified.py.
 * Each hunk is measured and then written by the same code, so the two cannot disagree. */
#include "../module.h"

#include "../kernels/engine.h"

#include <string.h>

enum { BLOCK = 1 << 18 }; /* One call returns whole hunks, until it has this many bytes. */
enum { LINES_BETWEEN_POLLS = 1 << 16 };

static const char NO_NEWLINE_NOTE[] = "\n\\ No newline at end of file\n";

typedef struct {
    const char *data;
    const int64_t *bounds;
    int64_t size, count;
} Lines;

typedef struct {
    Lines old, new;
    const Range *changes;
    int64_t count, context;
    char *out; /* NULL while measuring. */
    int64_t size;
    bool failed; /* An index or an offset lay outside its array, or Ctrl-C came. */
} Writer;

static inline void put(Writer *writer, const char *bytes, int64_t size) {
    if (writer->out) memcpy(writer->out + writer->size, bytes, (size_t)size);
    writer->size += size;
}

static void put_number(Writer *writer, int64_t number) {
    char digits[20], *first = digits + sizeof digits;
    do *--first = (char)('0' + number % 10);
    while ((number /= 10) > 0);
    put(writer, first, digits + sizeof digits - first);
}

static void put_range(Writer *writer, int64_t start, int64_t end) {
    put_number(writer, start + (end > start));
    if (end - start == 1) return;
    put(writer, ",", 1);
    put_number(writer, end - start);
}

static void put_lines(Writer *writer, char sign, Lines lines, int64_t start, int64_t end) {
    writer->failed |= start < 0 || start > end || end > lines.count;
    for (int64_t line = start; line < end && !writer->failed; line++) {
        int64_t from = lines.bounds[line], to = lines.bounds[line + 1];
        if ((writer->failed = from < 0 || from >= to || to > lines.size)) return;
        if (line % LINES_BETWEEN_POLLS == 0 && (writer->failed = PyErr_CheckSignals())) return;
        put(writer, &sign, 1);
        put(writer, lines.data + from, to - from);
        if (to == lines.size && lines.data[to - 1] != '\n') put(writer, NO_NEWLINE_NOTE, sizeof NO_NEWLINE_NOTE - 1);
    }
}

/* Returns the change after the hunk that starts with change `first`. */
static int64_t put_hunk(Writer *writer, int64_t first) {
    const Range *changes = writer->changes;
    int64_t last = first, context = writer->context;
    while (last + 1 < writer->count && (int64_t)changes[last + 1].old_start - changes[last].old_end <= 2 * context)
        last++;
    int64_t before = least(context, changes[first].old_start), done = changes[first].old_start - before;
    int64_t after = least(context, writer->old.count - changes[last].old_end);
    put(writer, "@@ -", 4);
    put_range(writer, done, changes[last].old_end + after);
    put(writer, " +", 2);
    put_range(writer, changes[first].new_start - before, changes[last].new_end + after);
    put(writer, " @@\n", 4);
    for (int64_t k = first; k <= last; done = changes[k++].old_end) {
        put_lines(writer, ' ', writer->old, done, changes[k].old_start);
        put_lines(writer, '-', writer->old, changes[k].old_start, changes[k].old_end);
        put_lines(writer, '+', writer->new, changes[k].new_start, changes[k].new_end);
    }
    put_lines(writer, ' ', writer->old, done, done + after);
    return last + 1;
}

static PyObject *block_from(Writer *writer, int64_t first) {
    int64_t end = first;
    while (end < writer->count && writer->size < BLOCK && !writer->failed) end = put_hunk(writer, end);
    if (PyErr_Occurred()) return NULL;
    if (writer->failed) return PyErr_Format(PyExc_ValueError, "a change lies outside its text");
    PyObject *block = PyBytes_FromStringAndSize(NULL, (Py_ssize_t)writer->size);
    if (!block) return NULL;
    writer->out = PyBytes_AsString(block), writer->size = 0;
    while (first < end) first = put_hunk(writer, first);
    if (writer->failed) Py_CLEAR(block); /* Py_BuildValue then fails too. */
    return Py_BuildValue("NL", block, (long long)end);
}

static Lines lines_of(PyObject *data, Py_buffer bounds) {
    return (Lines){PyBytes_AsString(data), bounds.buf, PyBytes_Size(data), bounds.len / 8 - 1};
}

static PyObject *unified_hunks(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *old, *new;
    Py_buffer old_bounds, new_bounds, changes;
    long long context, first;
    if (!PyArg_ParseTuple(args, "Sy*Sy*y*LL", &old, &old_bounds, &new, &new_bounds, &changes, &context, &first))
        return NULL;
    Writer writer = {.old = lines_of(old, old_bounds), .new = lines_of(new, new_bounds), .changes = changes.buf,
                     .count = changes.len / (Py_ssize_t)sizeof(Range), .context = least(context, INT32_MAX),
                     .failed = context < 0 || first < 0};
    PyObject *result = block_from(&writer, first);
    PyBuffer_Release(&old_bounds);
    PyBuffer_Release(&new_bounds);
    PyBuffer_Release(&changes);
    return result;
}

PyMethodDef hunk_methods[] = {
    {"unified_hunks", unified_hunks, METH_VARARGS,
     "(old_data, old_bounds, new_data, new_bounds, changes, context, first) -> (block, next)"},
    {NULL, NULL, 0, NULL},
};
