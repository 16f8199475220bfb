# From digits and secret centres to lattice points.

cdef extern from "Python.h":
    enum: PY_LITTLE_ENDIAN

cdef size_t BATCH_ENTRIES = 512  # about so many entries of points are drawn at a time


cdef size_t whole_groups(size_t entries) except 0:
    """The points in a batch, if each has so many entries. They fill the lanes of any kernel."""
    return (BATCH_ENTRIES // entries | OAS_MAX_LANES - 1) + 1


cdef class Steps:
    """A lattice's way from noise to points. Each kind of lattice is a subclass.

    It is made from a kernel's name and a form. The form's `sums` give X and each word of Y, as
    `step_sums` makes them. A subclass sets the three sizes, and replaces `room` and `draw`.
    """

    cdef const oas_kernel *kernel
    cdef size_t steps, entries  # of one point
    cdef size_t most  # points in a batch
    cdef list kept  # keeps what `sums` points to
    cdef oas_sum sums[OAS_MAX_DUAL_LIMBS + 1]  # of X, and then of each word of Y
    cdef size_t first_rows[OAS_MAX_DUAL_LIMBS + 1]
    cdef size_t words, rows  # the sums and the digits of one step

    def __cinit__(self, str kernel, fields):
        cdef Sum word_sum
        cdef size_t w
        self.kernel, self.kept, self.words = kernel_named(kernel), [], len(fields.sums)
        require(0 < self.words <= <size_t>OAS_MAX_DUAL_LIMBS + 1, "a wrong number of sums")
        for w in range(self.words):
            self.first_rows[w], coefficients = fields.sums[w]
            require(self.first_rows[w] < MAX_ROWS, "a digit out of place")
            word_sum = Sum(kernel, np.array([coefficients], np.uint64), 0, 0)
            self.kept.append(word_sum)
            self.sums[w] = word_sum.form
            self.rows = max(self.rows, self.first_rows[w] + word_sum.form.rows)

    cdef size_t room(self, size_t count, const oas_centres *centres) noexcept:
        """The words of scratch space for a batch of up to so many points."""
        return 0

    cdef void draw(self, oas_batch batch) noexcept nogil:
        """Replace the batch's centres by their points, and leave its scratch space zero."""


@cython.final
cdef class Lattice(Steps):
    """An oas_lattice, from the fields of a `LatticeForm`."""

    cdef oas_lattice form
    cdef const uint64_t[:, :, ::1] table

    def __cinit__(self, str kernel, fields):
        cdef oas_lattice *form = &self.form
        self.table = fields.table
        form[0] = oas_lattice(rank=self.table.shape[0], columns=fields.columns,
                              below=fields.fraction_limbs,
                              limbs=fields.limbs, whole=fields.whole, windows=self.words - 1,
                              first=fields.first, table=&self.table[0, 0, 0])
        require(2 <= form.below <= form.limbs <= OAS_MAX_DUAL_LIMBS and 2 <= form.whole <= form.limbs
                and 0 < form.first <= form.below and form.first + form.windows <= form.below + 1
                and 0 < form.columns < MAX_ROWS
                and <size_t>self.table.shape[1] == oas_lattice_planes(form)
                and <size_t>self.table.shape[2] == oas_lattice_stride(form),
                "a lattice of the wrong shape")
        self.steps, self.entries = form.rank, form.columns
        self.most = whole_groups(form.columns)

    cdef size_t room(self, size_t count, const oas_centres *centres) noexcept:
        return oas_lattice_room(&self.form, count, centres)

    cdef void draw(self, oas_batch batch) noexcept nogil:
        self.kernel.points(&self.form, batch)


@cython.final
cdef class Points(Sink):
    """Writes one lattice point for each centre into `out`. A sample is the noise of one step.

    Integer centres are numerators if `reciprocal` holds the limbs of one over their denominator.
    """

    cdef Steps lattice
    cdef Entries centres
    cdef oas_centres form
    cdef Memory out
    cdef uint64_t *noise  # `capacity` words for each sum
    cdef uint64_t *scratch
    cdef size_t capacity, held  # steps whose noise can wait, and those that do
    cdef size_t noise_bytes, written  # `written` counts points

    def __cinit__(self, Steps lattice not None, Entries centres not None, bint doubles, out,
                  tuple reciprocal=None):
        require(lattice.steps and lattice.entries and lattice.most, "a lattice of no kind")
        cdef size_t count = centres.size // lattice.entries
        self.lattice, self.centres = lattice, centres
        self.form.kind = OAS_DOUBLES if doubles else OAS_INTEGERS
        if reciprocal is not None:
            require(not doubles and len(reciprocal) == OAS_RECIPROCAL_LIMBS, "a wrong reciprocal")
            self.form.kind, self.form.is_signed = OAS_FRACTIONS, centres.array.is_signed
            self.form.reciprocal = reciprocal
        self.result, self.out = out, output_memory(out)
        require(centres.size % lattice.entries == 0 and self.out.view.itemsize == 8
                and <size_t>self.out.view.len // 8 == centres.size, "a wrong output length")
        self.rows, self.total = lattice.rows, <object>count * lattice.steps
        count = min(count, lattice.most) or 1
        self.capacity = count * lattice.steps
        self.noise_bytes = lattice.words * self.capacity * sizeof(uint64_t)
        self.noise = <uint64_t *>allocate(self.noise_bytes, 1)
        self.scratch = <uint64_t *>allocate(lattice.room(count, &self.form), sizeof(uint64_t))
        self.rewind()

    def __dealloc__(self):
        if self.noise != NULL:
            oas_wipe(self.noise, self.noise_bytes)
        PyMem_RawFree(self.noise)
        PyMem_RawFree(self.scratch)

    @cython.cdivision(True)
    cdef void write(self, oas_digits digits, size_t count) noexcept nogil:
        cdef size_t w, size
        cdef bint last = self.done + count == self.total
        cdef oas_digits of_word = digits
        while count:
            size = min(count, self.capacity - self.held)
            for w in range(self.lattice.words):
                of_word.at = digits.at + digits.stride * self.lattice.first_rows[w]
                self.lattice.kernel.sum(&self.lattice.sums[w], of_word, size,
                                        self.noise + self.capacity * w + self.held, 8)
            digits.at += size
            self.held += size
            count -= size
            if self.held == self.capacity or (last and count == 0):
                self.draw(self.held // self.lattice.steps)

    cdef void draw(self, size_t count) noexcept nogil:
        cdef uint64_t *points = <uint64_t *>self.out.view.buf + self.lattice.entries * self.written
        oas_read(&self.centres.array, count * self.lattice.entries, points)
        self.lattice.draw(oas_batch(count=count, stride=self.capacity, centres=&self.form,
                                    noise=self.noise, points=points, scratch=self.scratch))
        self.written, self.held = self.written + count, 0

    cdef void rewind(self) noexcept:
        self.done = self.held = self.written = 0
        self.centres.rewind()


def copy_centre(Entries centres not None, words, little):
    """Copy the next integer entries to `words`, and to `little` as little-endian bytes."""
    cdef Memory native = output_memory(words), encoded = output_memory(little)
    cdef size_t i, count = native.view.len // 8
    require(native.view.itemsize == 8 and encoded.view.len == native.view.len
            and 0 < count <= centres.size, "a wrong length")
    oas_read(&centres.array, count, <uint64_t *>native.view.buf)
    cdef uint8_t *raw = <uint8_t *>native.view.buf
    if PY_LITTLE_ENDIAN:
        memcpy(encoded.view.buf, raw, 8 * count)
    else:
        for i in range(8 * count):
            (<uint8_t *>encoded.view.buf)[i] = raw[i ^ 7]
