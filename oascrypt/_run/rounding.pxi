# From digits and secret centres to floor(centre + noise).

from cpython.float cimport PyFloat_AS_DOUBLE, PyFloat_Check

cdef enum:
    MANTISSA_BITS = 52  # of a double, below its exponent
    EXPONENT_BIAS = 1023
    WHOLE_LIMBS = 3  # a rounding's limbs above the binary point, which hold 64 bits
    LEAST_ROOT_LIMBS = 3  # this and the next are the limits that oas_widths states
    MOST_FACTOR_LIMBS = 6

cdef uint64_t CENTRE_LIMIT = <uint64_t>(EXPONENT_BIAS + 62) << MANTISSA_BITS  # the double 2^62


@cython.final
cdef class Rounding:
    """An oas_rounding, from the fields of a `RoundingForm`."""

    cdef const oas_kernel *kernel
    cdef oas_rounding form
    cdef oas_widths widths
    cdef uint64_t offset[OAS_MAX_LIMBS]
    cdef uint64_t scale[OAS_MAX_LIMBS]
    cdef bytes limbs, shifts
    cdef Sum x
    cdef size_t rows
    cdef uint64_t least_width, width_span  # the bits of the doubles that are accepted

    def __cinit__(self, str kernel, fields):
        cdef size_t k, size = len(fields.offset)
        require(WHOLE_LIMBS <= size <= OAS_MAX_LIMBS, "too many limbs")
        self.kernel, self.limbs, self.shifts = kernel_named(kernel), fields.limbs, fields.shifts
        self.rows = len(self.limbs)
        require(len(self.shifts) == len(self.limbs) and max(self.limbs) < size, "a digit out of place")
        for k in range(size):
            self.offset[k] = fields.offset[k]
            self.scale[k] = fields.scale[k] if fields.scale else 0
        self.form = oas_rounding(size - WHOLE_LIMBS, self.rows, &self.offset[0], self.limbs,
                                 self.shifts, NULL, NULL)
        if fields.scale:
            self.form.scale = &self.scale[0]
        if fields.widths:
            self.read_widths(kernel, fields.widths)

    cdef int read_widths(self, str kernel, fields) except -1:
        cdef oas_widths *widths = &self.widths
        self.x = Sum(kernel, np.array([fields.x], np.uint64), 0, 0)
        widths.x, widths.variance = self.x.form, fields.variance
        widths.exponent = fields.least >> MANTISSA_BITS
        widths.variance_limbs, widths.digits = fields.variance_limbs, fields.digits
        widths.pieces, widths.lift, widths.first = fields.pieces, fields.lift, fields.first
        require(LEAST_ROOT_LIMBS <= widths.digits <= <size_t>OAS_MAX_LIMBS >> 1
                and widths.variance_limbs <= MOST_FACTOR_LIMBS
                and 0 < widths.pieces <= MOST_FACTOR_LIMBS and widths.first < OAS_MAX_LIMBS,
                "a root of the wrong size")
        self.least_width, self.width_span = fields.least, fields.most - fields.least
        self.form.widths = widths
        self.rows += widths.x.rows
        return 0


@cython.final
cdef class Roundings(Sink):
    """Writes one rounding of each centre into `out`."""

    cdef Rounding rounding
    cdef Entries centres, widths
    cdef Memory out

    def __cinit__(self, Rounding rounding not None, Entries centres not None, Entries widths, out):
        require((widths is None) == (rounding.form.widths == NULL), "widths that it cannot use")
        self.rounding, self.centres, self.widths = rounding, centres, widths or centres
        self.result, self.out = out, output_memory(out)
        self.rows, self.total = rounding.rows, centres.size
        require(self.widths.size == self.total and self.out.view.itemsize == 8
                and <size_t>self.out.view.len // 8 == self.total, "a wrong output length")
        self.rewind()

    cdef void write(self, oas_digits digits, size_t count) noexcept nogil:
        oas_round(self.rounding.kernel, &self.rounding.form, digits, count, &self.centres.array,
                  &self.widths.array, <int64_t *>self.out.view.buf + self.done)

    cdef void rewind(self) noexcept:
        self.done = 0
        self.centres.rewind()
        self.widths.rewind()


cdef inline uint64_t bits_of(number) noexcept:
    cdef double value = PyFloat_AS_DOUBLE(number)
    cdef uint64_t bits
    memcpy(&bits, &value, sizeof(bits))
    return bits


cdef class RoundingDispenser(Holder):
    """The base of `Rounder`. It rounds one Python float without running any Python."""

    cdef Rounding doubles

    def _attach(self, Pool pool not None, Rounding shortcut not None):
        require(shortcut.rows == pool.engine.rows and shortcut.form.scale == NULL, "a bad rounding")
        self._pool, self.doubles = pool, shortcut

    cdef bint takes(self, center, sigma) noexcept:
        """Whether these are floats that need no error message."""
        if self.doubles is None or not PyFloat_Check(center):
            return False
        if self.doubles.form.widths == NULL:
            if sigma is not None:
                return False
        elif not PyFloat_Check(sigma):
            return False
        elif bits_of(sigma) - self.doubles.least_width > self.doubles.width_span:
            return False
        return bits_of(center) << 1 < CENTRE_LIMIT << 1

    def __call__(self, center, sigma=None):
        """One draw around `center`, as a Python int, which is outside the timing promise.

        Parameters
        ----------
        center : float or exact number
            Such as an int or a Fraction. It must be under 2^62 in size.
        sigma : float, optional
            The width of this draw, for a rounder that was made with a range of widths.

        Returns
        -------
        int

        Raises
        ------
        ValueError
            If `center` is too large or not finite, or `sigma` is outside the rounder's range.
        TypeError
            If an argument is not a number.

        Examples
        --------
        >>> abs(oascrypt.rounder(1.5)(100.25) - 100) < 30
        True
        """
        cdef uint64_t words[2][OAS_MAX_LANES]  # a vector for the centre, and one for the width
        cdef int64_t value
        if not (self.takes(center, sigma) and self._pool.hold_one()):
            sink = self._single_sink(center, sigma)
            return self._pool.fill(sink)
        memset(words, 0, sizeof(words))
        words[0][0], words[1][0] = bits_of(center), 0 if sigma is None else bits_of(sigma)
        self.doubles.kernel.round(&self.doubles.form, self._pool.front(), 1, words[0], True, words[1])
        self._pool.drop_one()
        value = <int64_t>words[0][0]
        oas_wipe(words, sizeof(words))
        return value
