cimport cython
from libc.stdint cimport int64_t

cdef int64_t _MAX_GAP

@cython.locals(count=int64_t, i1=int64_t, i2=int64_t, j1=int64_t, j2=int64_t)
cpdef int64_t count_changed(changes) except -1

@cython.final
cdef class _Group:
    cdef int64_t first, end, size
    cdef object within
    cdef bint is_small

@cython.locals(group=_Group, done=int64_t)
cdef _tighten_groups(old, new, changes)

@cython.locals(first=int64_t, substitutions=int64_t, start=int64_t, reached=int64_t, index=int64_t)
@cython.locals(largest=int64_t, i1=int64_t, i2=int64_t, j1=int64_t, j2=int64_t)
cdef list _groups(changes)
