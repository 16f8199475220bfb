# From raw bytes and secret syndromes to preimages, by the steps of src_c/gadget/gadget.h.

include "gadget_products.pxi"

cdef extern from "gadget/gadget.h" nogil:
    enum: OAS_VALUE_LIMBS

    ctypedef struct oas_split:
        size_t fraction_limbs, value_limbs
        uint64_t weight
        const uint64_t *offset
        const uint64_t *scale
        const uint8_t *starts
        const uint8_t *digit_rows
        const uint8_t *shifts

    ctypedef struct oas_values:
        uint64_t *words
        uint64_t *tops

    ctypedef struct oas_gadget:
        oas_matrix trapdoor, left
        oas_factor base
        size_t digits

    ctypedef struct oas_work:
        uint64_t *p1
        uint64_t *p2
        uint64_t *product
        uint64_t *residues
        oas_values z
        uint64_t *scratch

    size_t oas_gadget_stride(const oas_gadget *)
    void oas_gadget_centre(const oas_gadget *, oas_work)
    void oas_gadget_cosets(const oas_gadget *, const oas_matrix *, oas_array *syndrome, oas_work)
    void oas_gadget_split(const oas_kernel *, const oas_split *, oas_digits, size_t count,
                          oas_values low, oas_values high)
    void oas_gadget_finish(const oas_gadget *, oas_work, uint64_t *preimage)


@cython.final
cdef class Split:
    """An oas_split, and the rows of z that it is used on, from the fields of a `SplitForm`."""

    cdef const oas_kernel *kernel
    cdef oas_split form
    cdef uint64_t offset[OAS_MAX_LIMBS]
    cdef uint64_t scale[OAS_MAX_LIMBS]
    cdef bytes starts, digit_rows, shifts, low_rows, high_rows
    cdef size_t last_row

    def __cinit__(self, str kernel, fields):
        cdef size_t k, size = len(fields.offset)
        self.kernel = kernel_named(kernel)
        self.low_rows, self.high_rows = fields.low_rows, fields.high_rows
        require(3 < size <= OAS_MAX_LIMBS and 2 <= fields.value_limbs <= OAS_VALUE_LIMBS
                and len(fields.shifts) == len(fields.limbs) and max(fields.limbs) < size
                and len(self.low_rows) == len(self.high_rows), "a split of the wrong shape")
        self.digit_rows = bytes(sorted(range(len(fields.limbs)), key=fields.limbs.__getitem__))
        self.shifts = bytes([fields.shifts[row] for row in self.digit_rows])
        self.starts = bytes([sum([limb < k for limb in fields.limbs]) for k in range(size + 1)])
        for k in range(size):
            self.offset[k], self.scale[k] = fields.offset[k], fields.scale[k]
        self.last_row = max(self.low_rows + self.high_rows)
        self.form = oas_split(fraction_limbs=size - 3, value_limbs=fields.value_limbs,
                              weight=fields.weight, offset=&self.offset[0], scale=&self.scale[0],
                              starts=self.starts, digit_rows=self.digit_rows, shifts=self.shifts)


@cython.final
cdef class Splittings(Sink):
    """Makes one kind of split in every coset. `values` has the words of z, and then their tops.

    It must be given whole blocks of samples.
    """

    cdef Split split
    cdef const uint8_t *low_rows
    cdef const uint8_t *high_rows
    cdef Memory memory
    cdef oas_values z
    cdef size_t stride

    def __cinit__(self, Split split not None, values):
        self.split, self.low_rows, self.high_rows = split, split.low_rows, split.high_rows
        self.result, self.memory = values, output_memory(values)
        cdef Py_buffer *view = &self.memory.view
        require(view.itemsize == 8 and view.ndim == 3 and view.shape[0] == 2
                and <size_t>view.shape[1] > split.last_row and view.shape[2] % OAS_BLOCK == 0,
                "values of the wrong shape")
        self.stride, self.z.words = view.shape[2], <uint64_t *>view.buf
        self.z.tops = self.z.words + view.shape[1] * self.stride
        self.rows, self.total = len(split.digit_rows), len(split.low_rows) * self.stride

    cdef inline oas_values at(self, size_t row, size_t coset) noexcept nogil:
        cdef size_t place = self.stride * row + coset
        return oas_values(self.z.words + place, self.z.tops + place)

    @cython.cdivision(True)
    cdef void write(self, oas_digits digits, size_t count) noexcept nogil:
        cdef size_t size, pair = self.done // self.stride, coset = self.done % self.stride
        if (count | coset) % OAS_BLOCK:  # no engine of blocks does that from its start
            return
        while count:
            size = min(count, self.stride - coset)
            oas_gadget_split(self.split.kernel, &self.split.form, digits, size,
                             self.at(self.low_rows[pair], coset), self.at(self.high_rows[pair], coset))
            digits.at += size
            pair, coset, count = pair + 1, 0, count - size


@cython.final
cdef class Gadget:
    """An oas_gadget, and the ways to its three draws. `engines` are those of the draws, in order.

    `multiple` holds the limbs of the number by which -R p2 is multiplied to give p1's centre.
    """

    cdef oas_gadget form
    cdef Matrix trapdoor, left  # keep what `form` points to
    cdef tuple engines, multiple, splits
    cdef Sum p2
    cdef Steps p1

    def __cinit__(self, Matrix trapdoor not None, Matrix left not None, tuple base, tuple engines,
                  Sum p2 not None, Steps p1 not None, tuple multiple, tuple splits):
        self.trapdoor, self.left, self.engines = trapdoor, left, engines
        self.p2, self.p1, self.multiple, self.splits = p2, p1, multiple, splits
        self.form = oas_gadget(trapdoor=trapdoor.form, left=left.form,
                               base=oas_factor(base[0], base[1]),
                               digits=trapdoor.form.columns // left.form.rows)
        require(left.form.columns == trapdoor.form.rows and left.form.degree == trapdoor.form.degree
                and trapdoor.form.columns == self.form.digits * left.form.rows,
                "a gadget of the wrong shape")


@cython.final
cdef class Preimages(Relay):
    """Writes one preimage of each syndrome into `out`.

    All that lies between the steps gives the trapdoor away. It is wiped after each preimage, and
    by `close`, which a caller must reach after an exception too.
    """

    cdef Gadget gadget
    cdef Matrix inverse_tag
    cdef Entries syndromes
    cdef Memory out, memory
    cdef readonly object between  # one array that holds all of `work`
    cdef oas_work work
    cdef size_t entries, written  # the words of a preimage, and the preimages so far

    def __init__(self, Gadget gadget not None, Matrix inverse_tag not None,
                 Entries syndromes not None, out):
        cdef const oas_matrix *left = &gadget.form.left
        cdef const oas_matrix *tag = &inverse_tag.form
        cdef size_t cosets = left.rows * left.degree, upper = left.columns * left.degree
        cdef size_t lower = gadget.form.digits * cosets, count = syndromes.size // cosets
        cdef size_t stride = oas_gadget_stride(&gadget.form)
        require(self.gadget is None and tag.rows == tag.columns == 1 and tag.degree == left.degree,
                "a tag of the wrong shape")
        self.gadget, self.inverse_tag, self.syndromes = gadget, inverse_tag, syndromes
        self.result, self.out, self.entries = out, output_memory(out), upper + lower
        require(syndromes.size % cosets == 0 and self.out.view.itemsize == 8
                and self.out.view.len == <object>count * self.entries * 8, "a wrong output length")

        cdef size_t values = (gadget.form.digits + 1) * stride
        cdef size_t room = max(oas_matrix_room(&gadget.form.trapdoor), oas_matrix_room(left),
                               oas_matrix_room(tag))
        self.between = np.zeros(2 * values + lower + 2 * upper + 2 * cosets + room, INT64)
        self.memory = output_memory(self.between)
        self.work.z.words = <uint64_t *>self.memory.view.buf
        self.work.z.tops = self.work.z.words + values
        self.work.p2 = self.work.z.tops + values
        self.work.p1 = self.work.p2 + lower
        self.work.product = self.work.p1 + upper
        self.work.residues = self.work.product + upper
        self.work.scratch = self.work.residues + 2 * cosets

        z = self.view(self.work.z.words, 2 * values).reshape(2, -1, stride)
        centre = Entries(self.view(self.work.product, upper), True)
        sinks = [Sums((gadget.p2,), self.view(self.work.p2, lower), lower),
                 Points(gadget.p1, centre, False, self.view(self.work.p1, upper), gadget.multiple)]
        sinks += [Splittings(split, z) for split in gadget.splits]
        Relay.__init__(self, gadget.engines, tuple(sinks), count)
        self.rewind()

    cdef object view(self, uint64_t *start, size_t size):
        cdef size_t first = start - <uint64_t *>self.memory.view.buf
        return self.between[first : first + size]

    cdef void after(self, size_t part) noexcept nogil:
        if part == 0:
            oas_gadget_centre(&self.gadget.form, self.work)
        elif part == 1:
            oas_gadget_cosets(&self.gadget.form, &self.inverse_tag.form, &self.syndromes.array,
                              self.work)
        elif part + 1 == self.parts:
            oas_gadget_finish(&self.gadget.form, self.work,
                              <uint64_t *>self.out.view.buf + self.entries * self.written)
            oas_wipe(self.memory.view.buf, self.memory.view.len)
            self.written += 1

    cdef void rewind(self) noexcept:
        Relay.rewind(self)
        self.written = 0
        self.syndromes.rewind()

    cpdef close(self):
        if self.memory is not None and self.written * self.entries * 8 != <size_t>self.out.view.len:
            oas_wipe(self.memory.view.buf, self.memory.view.len)
        Relay.close(self)

    def fill_from(self, Pool pool not None):
        """As `pool.fill`, and then `close`, with no line of Python between them and the return."""
        try:
            return pool.fill(self)
        finally:
            self.close()
