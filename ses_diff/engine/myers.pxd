cimport cython
from libc.stdint cimport int32_t, int64_t, uint32_t

ctypedef int64_t Int

cdef Int _LONG_MATCH, _HIGH_COST, _GOOD_PACE, _BEFORE_ALL, _BEYOND_ALL, _STEPS_BETWEEN_POLLS

@cython.final
cdef class _Front:
    cdef int32_t[::1] x
    cdef Int middle, unreached, low, high

    cdef inline void start(self, Int x, Int y) noexcept nogil
    cdef inline void widen(self, Int lowest, Int highest) noexcept nogil

@cython.final
cdef class MyersSearch:
    cdef const uint32_t[::1] _old, _new
    cdef _Front _ahead, _behind
    cdef Int _steps, _max_cost, _round_steps, _longest_match, _x1, _x2, _y1, _y2, _split_x, _split_y
    cdef bint _exact, _exact_before, _exact_after

    @cython.locals(x1=Int, x2=Int, y1=Int, y2=Int, exact=bint)
    cpdef edits(self)
    @cython.locals(cost=Int, found=bint, next_poll=Int)
    cdef bint _split(self, Int x1, Int x2, Int y1, Int y2, bint exact) except -1
    cdef inline void _split_at(self, Int x, Int k, bint exact_before, bint exact_after) noexcept nogil
    cdef bint _advance(self) noexcept nogil
    @cython.locals(x2=Int, y2=Int, middle=Int, may_meet=bint, steps=Int, longest=Int, k=Int, left=Int, above=Int, start=Int, x=Int)
    cdef bint _advance_ahead(self) noexcept nogil
    @cython.locals(x1=Int, y1=Int, middle=Int, may_meet=bint, steps=Int, longest=Int, k=Int, below=Int, right=Int, start=Int, x=Int)
    cdef bint _advance_behind(self) noexcept nogil
    cdef inline bint _on_same_diagonals(self) noexcept nogil
    cdef inline void _count_work(self, Int steps, Int longest_match) noexcept nogil
    cdef bint _cut_off(self, Int cost) noexcept nogil
    @cython.locals(best=Int, least=Int, k=Int, x=Int, passed=Int, inside=bint)
    cdef bint _split_at_long_match(self, Int cost) noexcept nogil
    @cython.locals(end=Int)
    cdef bint _starts_long_match(self, Int x, Int k) noexcept nogil
    @cython.locals(best=Int, k=Int, x=Int, passed=Int)
    cdef void _split_at_furthest(self) noexcept nogil
