/* Where git's two-way Myers search splits a box. engine/myers.py is the twin, and explains it.
 *
 * A front holds the furthest x on every other diagonal, k = x - y, from `high` down to `low`. A point may lie
 * past the box's far edges, but never before its near ones, so only the far edges are checked. */
#include "../module.h"

#include "../kernels/engine.h"

#include <stdlib.h>
#include <string.h>

enum { LONG_MATCH = 20, HIGH_COST = 256, GOOD_PACE = 4, SEARCH_POLL_STEPS = 1 << 22 };

typedef struct {
    int64_t *x, high, low;
} SearchFront;

typedef struct {
    const Token *old, *new; /* From the box's first corner. */
    int64_t width, height, steps, longest;
    SearchFront ahead, behind;
    int64_t x, y; /* The result. */
    int exact_before, exact_after;
} Search;

static bool split_at(Search *s, int64_t x, int64_t k, bool exact_before, bool exact_after) {
    s->x = x, s->y = x - k, s->exact_before = exact_before, s->exact_after = exact_after;
    return true;
}

static bool holds(SearchFront front, int64_t k) {
    return front.low <= k && k <= front.high && (front.high - k) % 2 == 0;
}

static void widen(const Search *s, SearchFront *front, int64_t unreached) {
    if (front->high < s->width)
        front->x[++front->high + 1] = unreached;
    else
        front->high--;
    if (front->low > -s->height)
        front->x[--front->low - 1] = unreached;
    else
        front->low++;
}

/* Advances both fronts by one edit, and returns true if they meet. */
static bool advance_both(Search *s) {
    int64_t *forward = s->ahead.x, *backward = s->behind.x, steps = 0, longest = 0;
    widen(s, &s->ahead, -1);
    for (int64_t k = s->ahead.high; k >= s->ahead.low; k -= 2) {
        int64_t start = most(forward[k - 1] + 1, forward[k + 1]), x = start;
        while (x < s->width && x - k < s->height && s->old[x] == s->new[x - k]) x++;
        forward[k] = x, steps += 1 + x - start, longest = most(longest, x - start);
        if (holds(s->behind, k) && backward[k] <= x) return split_at(s, x, k, true, true);
    }
    widen(s, &s->behind, INT64_MAX);
    for (int64_t k = s->behind.high; k >= s->behind.low; k -= 2) {
        int64_t start = least(backward[k - 1], backward[k + 1] - 1), x = start;
        while (x > 0 && x - k > 0 && s->old[x - 1] == s->new[x - k - 1]) x--;
        backward[k] = x, steps += 1 + start - x, longest = most(longest, start - x);
        if (holds(s->ahead, k) && x <= forward[k]) return split_at(s, x, k, true, true);
    }
    s->steps -= steps, s->longest = longest;
    return false;
}

static bool long_match_from(const Search *s, int64_t x, int64_t y) {
    return !memcmp(s->old + x, s->new + y, LONG_MATCH * sizeof(Token));
}

static bool at_long_match(Search *s, int64_t cost) {
    int64_t best = GOOD_PACE * cost;
    bool found = false;
    for (int64_t k = s->ahead.high; k >= s->ahead.low; k -= 2) {
        int64_t x = s->ahead.x[k], y = x - k, passed = least(x, y);
        bool inside = passed >= LONG_MATCH && x < s->width && y < s->height;
        if (2 * passed > best && inside && long_match_from(s, x - LONG_MATCH, y - LONG_MATCH))
            best = 2 * passed, found = split_at(s, x, k, true, false);
    }
    if (found) return true;
    for (int64_t k = s->behind.high; k >= s->behind.low; k -= 2) {
        int64_t x = s->behind.x[k], y = x - k, passed = least(s->width - x, s->height - y);
        bool inside = passed >= LONG_MATCH && x > 0 && y > 0;
        if (2 * passed > best && inside && long_match_from(s, x, y))
            best = 2 * passed, found = split_at(s, x, k, false, true);
    }
    return found;
}

static bool at_furthest(Search *s) {
    int64_t best = -1;
    /* The backward front goes first, since it wins a tie. */
    for (int64_t k = s->behind.high; k >= s->behind.low; k -= 2) {
        int64_t x = most(s->behind.x[k], most(0, k)), passed = s->width + s->height - (2 * x - k);
        if (passed > best) best = passed, split_at(s, x, k, false, true);
    }
    for (int64_t k = s->ahead.high; k >= s->ahead.low; k -= 2) {
        int64_t x = least(s->ahead.x[k], least(s->width, s->height + k)), passed = 2 * x - k;
        if (passed > best) best = passed, split_at(s, x, k, true, false);
    }
    return true;
}

/* Returns false if the steps run out, or with the exception set after Ctrl-C. */
static bool search(Search *s, bool exact, int64_t max_cost) {
    PyThreadState *released = PyEval_SaveThread();
    bool found = false;
    for (int64_t cost = 1, polled = s->steps; !found && s->steps > 0; cost++) {
        found = advance_both(s);
        if (!found && !exact)
            found = (s->longest > LONG_MATCH && cost > HIGH_COST && at_long_match(s, cost)) ||
                    (cost >= max_cost && at_furthest(s));
        if (!found && polled - s->steps > SEARCH_POLL_STEPS) {
            polled = s->steps;
            if (interrupted(&released)) break;
        }
    }
    PyEval_RestoreThread(released);
    return found;
}

static PyObject *split_box(Search *s, bool exact, int64_t max_cost) {
    size_t diagonals = (size_t)(s->width + s->height + 3);
    int64_t *memory = diagonals < SIZE_MAX / 16 ? malloc(2 * diagonals * sizeof *memory) : NULL;
    if (!memory) return PyErr_NoMemory();
    int64_t skew = s->width - s->height;
    s->ahead = (SearchFront){memory + s->height + 1, 0, 0};
    s->behind = (SearchFront){s->ahead.x + diagonals, skew, skew};
    s->ahead.x[0] = 0, s->behind.x[skew] = s->width;
    bool found = search(s, exact, max_cost);
    free(memory);
    if (!found) return PyErr_Occurred() ? NULL : Py_NewRef(Py_None);
    return Py_BuildValue("LLNNL", (long long)s->x, (long long)s->y, PyBool_FromLong(s->exact_before),
                         PyBool_FromLong(s->exact_after), (long long)s->steps);
}

static PyObject *py_myers_split(PyObject *Py_UNUSED(module), PyObject *args) {
    Py_buffer old, new;
    long long max_cost, steps;
    int exact;
    if (!PyArg_ParseTuple(args, "y*y*pLL", &old, &new, &exact, &max_cost, &steps)) return NULL;
    Search s = {.old = old.buf, .new = new.buf, .steps = steps, .width = old.len / (Py_ssize_t)sizeof(Token),
                .height = new.len / (Py_ssize_t)sizeof(Token)};
    PyObject *result = s.width && s.height ? split_box(&s, exact, max_cost)
                                           : PyErr_Format(PyExc_ValueError, "a side is empty");
    PyBuffer_Release(&old);
    PyBuffer_Release(&new);
    return result;
}

PyMethodDef myers_methods[] = {
    {"myers_split", py_myers_split, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};
