cimport cython
from libc.stdint cimport int8_t, int64_t, uint16_t, uint32_t, uint64_t

from ses_diff.engine.runs cimport Tokens, Walk

cdef extern from *:
    """
    #if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
    #define FOR_EACH_PROCESSOR __attribute__((flatten, target_clones("avx512f", "avx2", "default")))
    #else
    #define FOR_EACH_PROCESSOR
    #endif
    #ifdef _MSC_VER
    #include <intrin.h>
    #define __builtin_popcountll __popcnt64
    #endif
    """
    # A function that returns this is compiled for each width of vector, and the loader picks one.
    ctypedef void Vectorized "FOR_EACH_PROCESSOR void"
    const uint64_t ALL_ROWS "UINT64_MAX"
    const uint64_t ALL_COLUMNS "((uint64_t)UINT32_MAX)"
    int count_bits "(int)__builtin_popcountll"(uint64_t word) noexcept nogil

cdef enum:
    WORD_BITS = 64
    LANES = 16
    BLOCK = 32
    STRIP_ROWS = LANES * WORD_BITS
    DIGIT_BITS = 7
    DIGITS = 128

ctypedef uint64_t Word
ctypedef uint64_t[::1] Words
ctypedef uint16_t[::1] Entries

cdef int64_t FEWEST_ROUNDS_TO_RELEASE

@cython.locals(matched=Word, unmatched=Word, total=Word, falls=Word, falls_above=Word, level=Word, rises=Word, rises_above=Word)
cdef (Word, Word, Word, Word, Word) _step(Word plus, Word minus, Word matches, Word rose_above, Word fell_above, bint substitutes) noexcept nogil

@cython.final
cdef class BandRow:
    cdef int64_t first, end, origin, cost
    cdef uint32_t[::1] masks

    @cython.locals(at=int64_t, wanted=Word)
    cdef int64_t climb(self, int64_t block, int64_t columns) noexcept
    @cython.locals(cost=int64_t, block=int64_t)
    cdef int64_t cost_at(self, int64_t j) noexcept

@cython.final
cdef class Strip:
    cdef Word[LANES] _plus, _minus, _rises, _falls
    cdef Word[BLOCK * LANES] _matches, _deletes, _inserts, _level
    cdef Tokens _old, _new
    cdef Words _table, _saved
    cdef Entries _entry_by_id, _entry_by_column
    cdef bint _substitutes

    cdef int cross(self, int64_t start, BandRow top, BandRow bottom) except -1
    @cython.locals(block=int64_t, at=int64_t, falls=Word)
    cdef void _cross_blocks(self, BandRow top, BandRow bottom) noexcept nogil
    @cython.locals(end=int64_t, edge=int64_t, edits=int64_t, rounds=int64_t, number=int64_t, in_hand=int64_t, i=int64_t, j=int64_t)
    @cython.locals(lane=int64_t, bit=int64_t, block=int64_t, at=int64_t, deletes=Word, inserts=Word)
    cdef int64_t walk_up(self, int64_t start, BandRow top, Walk walk) except -1
    @cython.locals(used=int64_t, row=int64_t, token=uint32_t, bit=Word, entry=int64_t, at=int64_t, lane=int64_t)
    cdef int _enter(self, int64_t start, int64_t end, BandRow top) except -1
    @cython.locals(row=int64_t)
    cdef void _leave(self, int64_t start, int64_t end) noexcept
    @cython.locals(j=int64_t)
    cdef void _look_up(self, int64_t block) noexcept nogil
    @cython.locals(lane=int64_t, at=int64_t)
    cdef void _round(self, BandRow top, int64_t block, bint records) noexcept nogil
    @cython.locals(lane=int64_t, at=int64_t)
    cdef void _save(self, int64_t number) noexcept
    @cython.locals(lane=int64_t, at=int64_t)
    cdef void _restore(self, int64_t number) noexcept

@cython.locals(column=int64_t, lane=int64_t)
cdef void _gather(Strip strip, Words table, Entries entries, int64_t first) noexcept nogil

cdef Vectorized _sweep_tiles(Strip strip, bint records) noexcept nogil

@cython.locals(column=int64_t, lane=int64_t, at=int64_t, rose=Word, fell=Word, plus=Word, minus=Word, rises=Word, falls=Word, level=Word)
cdef void _sweep(Strip strip, bint substitutes, bint records) noexcept nogil

@cython.locals(above=int8_t[256], table=Word[384], distance=int64_t, columns=int64_t, start=int64_t, i=int64_t, j=int64_t)
@cython.locals(low=uint32_t, middle=uint32_t, high=uint32_t, bit=Word, rows=Word, matches=Word)
@cython.locals(plus=Word, minus=Word, rises=Word, falls=Word, _=Word)
cpdef int64_t short_distance(str old, str new) except -1

cdef (uint32_t, uint32_t, uint32_t) _digits(uint32_t point) noexcept
