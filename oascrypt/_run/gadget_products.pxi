# Exact products of matrices of polynomials, which src_c/gadget/products.h describes.

cdef extern from "gadget/gadget.h" nogil:
    enum: OAS_MAX_PRIMES, OAS_MAX_LEVELS

    ctypedef struct oas_factor:
        uint64_t value, quotient

    ctypedef struct oas_modulus:
        uint64_t value

    ctypedef struct oas_prime:
        pass

    ctypedef struct oas_target:
        oas_modulus modulus

    ctypedef struct oas_matrix:
        size_t rows, columns, degree, count, root_stride
        const oas_prime *primes
        const oas_target *target
        const oas_factor *roots
        uint64_t *values

    size_t oas_matrix_room(const oas_matrix *)
    void oas_prepare(const oas_matrix *, const uint64_t *entries)
    void oas_multiply(const oas_matrix *, const uint64_t *vector, uint64_t *out, uint64_t *scratch)
    void oas_read_residues(const oas_modulus *, oas_array *, size_t count, uint64_t *out)


@cython.final
cdef class Multiplier:
    """The public constants of products, from the fields of a `ProductsForm`."""

    cdef const uint64_t[:, ::1] primes
    cdef const uint64_t[:, :, ::1] roots
    cdef const uint64_t[::1] target
    cdef oas_matrix form  # with no shape and no values

    def __cinit__(self, fields):
        self.primes, self.roots, self.target = fields.primes, fields.roots, fields.target
        require(0 < self.primes.shape[0] == self.roots.shape[0] <= OAS_MAX_PRIMES
                and <size_t>self.primes.shape[1] * sizeof(uint64_t) == sizeof(oas_prime)
                and <size_t>self.target.shape[0] * sizeof(uint64_t) == sizeof(oas_target)
                and <size_t>self.roots.shape[2] * sizeof(uint64_t) == sizeof(oas_factor)
                and self.roots.shape[1] <= 1 << OAS_MAX_LEVELS, "constants of the wrong shape")
        self.form.count, self.form.root_stride = self.primes.shape[0], self.roots.shape[1]
        self.form.primes = <const oas_prime *>&self.primes[0, 0]
        self.form.roots = <const oas_factor *>&self.roots[0, 0, 0]
        self.form.target = <const oas_target *>&self.target[0]

    def reduce(self, Entries entries not None, int64_t[::1] out not None):
        """Write the residues of the next entries, in constant time."""
        require(0 < <size_t>out.shape[0] <= entries.size, "a wrong length")
        oas_read_residues(&self.form.target.modulus, &entries.array, out.shape[0],
                          <uint64_t *>&out[0])

    def invert(self, int64_t[::1] f not None):
        """Replace a public polynomial of residues by its inverse, or raise ValueError."""
        cdef size_t degree = f.shape[0]
        require(0 < degree <= self.form.root_stride and degree & degree - 1 == 0,
                "a degree that has no roots")
        self.invert_at(<uint64_t *>&f[0], degree)

    cdef int invert_at(self, uint64_t *f, size_t degree) except -1:
        """f(x) f(-x) is g(x^2) for a g of half the degree, and then 1/f(x) = f(-x) / g(x^2)."""
        if degree == 1:
            f[0] = pow(<object>f[0], -1, <object>self.form.target.modulus.value)
            return 0
        cdef oas_matrix mirrored = self.form
        mirrored.rows, mirrored.columns, mirrored.degree = 1, 1, degree
        cdef size_t i, size = mirrored.count * degree
        mirrored.values = <uint64_t *>allocate(size + oas_matrix_room(&mirrored), sizeof(uint64_t))
        cdef uint64_t *scratch = mirrored.values + size
        try:
            for i in range(degree):
                scratch[i] = -f[i] if i & 1 else f[i]
            oas_prepare(&mirrored, scratch)
            oas_multiply(&mirrored, f, f, scratch)
            for i in range(degree >> 1):
                f[i] = f[2 * i]
            self.invert_at(f, degree >> 1)
            for i in reversed(range(degree >> 1)):
                f[2 * i], f[2 * i + 1] = f[i], 0
            oas_multiply(&mirrored, f, f, scratch)
        finally:
            PyMem_RawFree(mirrored.values)
        return 0


@cython.final
cdef class Matrix:
    """An oas_matrix, from entries by row, column and coefficient. It is wiped when it goes."""

    cdef Multiplier multiplier  # keeps what `form` points to
    cdef oas_matrix form
    cdef size_t size  # the words of its values

    def __cinit__(self, Multiplier multiplier not None, const int64_t[:, :, ::1] entries not None):
        cdef oas_matrix *form = &self.form
        cdef const uint64_t *first = <const uint64_t *>&entries[0, 0, 0]
        self.multiplier, form[0] = multiplier, multiplier.form
        form.rows, form.columns, form.degree = entries.shape[0], entries.shape[1], entries.shape[2]
        require(form.degree <= form.root_stride and form.degree & form.degree - 1 == 0,
                "a degree that has no roots")
        self.size = form.count * form.rows * form.columns * form.degree
        form.values = <uint64_t *>allocate(self.size, sizeof(uint64_t))
        with nogil:
            oas_prepare(form, first)

    def __dealloc__(self):
        if self.form.values != NULL:
            oas_wipe(self.form.values, self.size * sizeof(uint64_t))
        PyMem_RawFree(self.form.values)

    def times(self, const int64_t[:, ::1] vector not None):
        """The product with a polynomial for each column, which has one for each row."""
        require(<size_t>vector.shape[0] == self.form.columns
                and <size_t>vector.shape[1] == self.form.degree, "a vector of the wrong shape")
        result = np.empty((self.form.rows, self.form.degree), INT64)
        cdef Memory out = output_memory(result)
        cdef const uint64_t *first = <const uint64_t *>&vector[0, 0]
        cdef size_t room = oas_matrix_room(&self.form) * sizeof(uint64_t)
        cdef uint64_t *scratch = <uint64_t *>allocate(room, 1)
        with nogil:
            oas_multiply(&self.form, first, <uint64_t *>out.view.buf, scratch)
            oas_wipe(scratch, room)
        PyMem_RawFree(scratch)
        return result
