cimport cython
from libc.stdint cimport int32_t, int64_t

from ses_diff.engine.runs cimport Tokens, Walk

cdef int64_t WINDOW, UNREACHED, MARGIN, ROOTS, ALWAYS_TRIED, SLIDES_PER_TOKEN, FREE_SLIDES, TRIAL_SHARE, FEWEST_TOKENS_TO_RELEASE

@cython.final
cdef class Wavefront:
    cdef bint _substitutes, gave_up
    cdef int64_t _room, _width, _middle, _low, _high, _slides_left
    cdef object _memory
    cdef int32_t[::1] _fronts

    @cython.locals(size=int64_t, goal=int64_t, bound=int64_t, base=int64_t, distance=int64_t, saved=list)
    cdef bint solve(self, Tokens old, Tokens new, int64_t limit, Walk walk) except -1
    @cython.locals(needed=int64_t, k=int64_t)
    cdef int _start(self, int64_t goal, int64_t bound) except -1
    @cython.locals(cost=int64_t, front=int64_t)
    cdef int64_t _fill_window(self, Tokens old, Tokens new, int64_t base, int64_t row, int64_t goal, int64_t bound) noexcept nogil
    @cython.locals(furthest=int64_t, front=int64_t, k=int64_t)
    cdef bint _is_too_slow(self, int64_t rows, int64_t cost, int64_t bound) noexcept
    @cython.locals(base=int64_t, i=int64_t, j=int64_t, cheaper=int64_t)
    cdef _walk_back(self, Tokens old, Tokens new, int64_t cost, list saved, Walk walk)

@cython.locals(at=int64_t, inserted=int32_t, deleted=int32_t, substituted=int32_t)
cdef void _edit(int32_t[::1] fronts, int64_t start, int64_t end, int64_t width, int32_t substitutes) noexcept nogil

@cython.locals(slid=int64_t, rows=int64_t, columns=int64_t, k=int64_t, i=int64_t, start=int64_t, end=int64_t)
cdef int64_t _slide(Tokens old, Tokens new, int32_t[::1] fronts, int64_t front, int64_t low, int64_t high) noexcept nogil
