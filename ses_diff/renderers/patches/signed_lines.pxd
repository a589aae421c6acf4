cimport cython
from libc.stdint cimport int64_t, uint8_t

from ses_diff.primitives cimport Bytes, copy_bytes, find_byte

cdef int64_t BLOCK_SIZE
cdef uint8_t NEWLINE

cpdef str hunk_range(hunk)
cdef str _range(int64_t start, int64_t end)

@cython.final
cdef class _Sign:
    cdef bytes prefix, blank, after_cr
    cdef Bytes prefix_data
    cdef int64_t prefix_size

cdef class LineWriter:
    cdef readonly list blocks
    cdef bytearray buffer
    cdef unsigned char *room
    cdef int64_t tabsize, capacity, size

    cdef flush(self)

    @cython.locals(cut=int64_t)
    cdef write(self, Bytes data, int64_t start, int64_t end)

    cdef write_all(self, bytes data)

    @cython.locals(spaced=bytes, newline=int64_t, stop=int64_t)
    cdef write_lines(self, _Sign sign, Bytes data, int64_t start, int64_t end)

@cython.final
cdef class HunkWriter(LineWriter):
    cdef tuple texts
    cdef Bytes old, new
    cdef const int64_t[::1] old_bounds, new_bounds
    cdef _Sign kept, removed, added

    @cython.locals(done=int64_t, end=int64_t, i1=int64_t, i2=int64_t, j1=int64_t, j2=int64_t)
    cpdef write_hunk(self, hunk, str heading)

@cython.locals(writer=LineWriter)
cpdef bytes with_signs(bytes sign, bytes lines, view)
