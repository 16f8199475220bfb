# The steps of a lattice over a ring.

# Points that descend together each need their own scratch space, which this keeps to a few MB.
cdef size_t GROUP_ENTRIES = 2**14


cdef oas_constants constants(const uint64_t[:, ::1] table, size_t limbs, size_t count) except *:
    require(<size_t>table.shape[0] == limbs and <size_t>table.shape[1] >= count + OAS_MAX_LANES,
            "a ring's table of the wrong shape")
    return oas_constants(at=&table[0, 0], stride=table.shape[1])


@cython.final
cdef class Ring(Steps):
    """An oas_ring, from the fields of a `RingForm`."""

    cdef oas_ring form

    def __cinit__(self, str kernel, fields):
        cdef oas_ring *form = &self.form
        cdef size_t limbs = len(fields.factors), values, levels, terms
        form.rows, form.columns, form.degree = fields.shape
        form.fraction, form.whole = fields.fraction_limbs, limbs - fields.fraction_limbs
        form.matrix_limbs = len(fields.matrix)
        form.first, form.windows = fields.first, self.words - 1
        require(0 < form.rows <= form.columns <= OAS_MAX_RING_COLUMNS
                and 0 < form.degree <= 2 << OAS_MAX_RING_LEVELS and form.degree & form.degree - 1 == 0
                and 0 < form.fraction < limbs <= form.matrix_limbs <= OAS_MAX_DUAL_LIMBS
                and 0 < fields.first + form.windows <= fields.fraction_limbs + 1,
                "a ring of the wrong shape")
        self.steps, self.entries = form.rows * form.degree, form.columns * form.degree
        self.most = min(whole_groups(self.entries), GROUP_ENTRIES // self.entries) or 1

        values, levels = oas_ring_values(form), oas_ring_levels(form)
        terms = form.rows * (2 * form.columns) + form.rows * (form.rows - 1) // 2
        self.kept += [fields.roots, fields.ratios, fields.factors, fields.matrix]
        form.roots = constants(fields.roots, limbs,
                               sum([oas_ring_padded(1 << level) for level in range(levels)]))
        form.ratios = constants(fields.ratios, limbs, levels * form.rows * values // 2)
        form.factors = constants(fields.factors, limbs, self.steps)
        form.matrix = constants(fields.matrix, form.matrix_limbs, terms * values)

    cdef size_t room(self, size_t count, const oas_centres *centres) noexcept:
        return oas_ring_room(&self.form, count)

    cdef void draw(self, oas_batch batch) noexcept nogil:
        self.kernel.ring_points(&self.form, batch)
