# From raw bytes to vectors of fixed weight.

cdef size_t PLACES = 512  # places filled at a time


@cython.final
cdef class Placings(Sink):
    """Walks along vectors of n places, and gives `sums` the digits of each place.

    Its engine is a `Raw` with a unit of `words` 32-bit words.
    """

    cdef oas_placing placing
    cdef const uint32_t[::1] totals
    cdef Sums sums
    cdef Digits digits

    def __cinit__(self, size_t n, const uint32_t[::1] totals, bint signs, size_t words,
                  Sums sums not None):
        cdef size_t kinds = totals.shape[0]
        require(0 < n < 1 << 30 and kinds > 0 and 0 < words < 256 and not (signs and kinds > 1)
                and sums.rows == kinds + signs, "a placing of the wrong shape")
        self.totals, self.sums, self.digits = totals, sums, Digits(sums.rows, PLACES, 0, False)
        self.placing = oas_placing(n, 0, kinds, words, signs, &totals[0],
                                <uint32_t *>allocate(kinds, sizeof(uint32_t)))
        self.rows, self.total = 1, <object>sums.total * 2 * words

    def __dealloc__(self):
        if self.placing.left != NULL:
            oas_wipe(self.placing.left, self.placing.kinds * sizeof(uint32_t))
        PyMem_RawFree(self.placing.left)

    @cython.cdivision(True)
    cdef void write(self, oas_digits digits, size_t count) noexcept nogil:
        cdef const uint8_t *random = <const uint8_t *>digits.at
        cdef size_t size, left = count // (2 * self.placing.words)
        while left:
            size = min(left, PLACES)
            oas_place(&self.placing, random, size, self.digits.room)
            self.sums.take(self.digits, 0, size)
            random += 4 * self.placing.words * size
            left -= size

    cdef void rewind(self) noexcept:
        self.done = self.placing.place = 0
        self.sums.rewind()

    cdef object finished(self):
        return self.sums.finished()
