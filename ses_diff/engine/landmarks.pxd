cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t

ctypedef int64_t[::1] Offsets
ctypedef uint64_t[::1] Words

cdef uint64_t MULTIPLIER, WORD_BITS, WORD_MASK

@cython.locals(starts=Offsets, fingerprints=Words, fingerprint=uint64_t, leaving=uint64_t, count=int64_t, end=int64_t)
cpdef list landmarks(const uint32_t[::1] tokens, int64_t width, int rarity, int64_t room)
