cimport cython
from libc.stdint cimport int64_t, uint8_t

from ses_diff.primitives cimport Bytes, copy_bytes, find_byte, put_number

cdef int64_t BLOCK_SIZE, MOST_DIGITS
cdef uint8_t NEWLINE

@cython.locals(writer=LineWriter)
cpdef str hunk_range(hunk)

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
    cdef write_number(self, int64_t number)
    cdef write_ranges(self, int64_t old_start, int64_t old_end, int64_t new_start, int64_t new_end)
    cdef write_range(self, bytes before, int64_t start, int64_t end)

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
