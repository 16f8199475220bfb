# Declarations of src_c/oascrypt.h, which documents them.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t

cdef extern from "oascrypt.h" nogil:
    enum: OAS_BLOCK, OAS_JUMP_BITS, OAS_LIMB_BITS, OAS_MAX_LIMBS, OAS_MAX_AXES, OAS_MAX_KERNELS
    enum: OAS_MAX_DUAL_LIMBS, OAS_MAX_LANES, OAS_RECIPROCAL_LIMBS
    enum: OAS_GROUP, OAS_BIAS, OAS_MOST_PAIRS, OAS_MAX_RING_LEVELS, OAS_MAX_RING_COLUMNS

    ctypedef enum oas_mirror:
        OAS_UNMIRRORED, OAS_WHOLE_CENTRE, OAS_HALF_CENTRE

    ctypedef struct oas_digits:
        uint16_t *at
        size_t stride

    ctypedef struct oas_alias:
        const uint8_t *planes
        unsigned bytes, column_bits, digits
        oas_mirror mirror

    ctypedef enum oas_kind:
        OAS_TABLE, OAS_SPLIT, OAS_BITS, OAS_TAKE, OAS_BELOW

    ctypedef struct oas_part:
        oas_kind kind
        unsigned planes, digits, mark_bits, reserve, levels, pairs
        oas_alias table, rest
        uint64_t bound
        const uint8_t *long_bound

    ctypedef struct oas_tree:
        const int32_t *cells
        const int32_t *jump
        const uint8_t *jump_bits
        const uint16_t *values
        unsigned digits

    ctypedef struct oas_sum:
        const uint64_t *coefficients
        const uint64_t *quotients
        uint64_t modulus
        size_t rows

    ctypedef struct oas_widths:
        oas_sum x
        uint64_t exponent, variance
        size_t variance_limbs, digits, pieces, first
        unsigned lift

    ctypedef struct oas_rounding:
        size_t fraction, rows
        const uint64_t *offset
        const uint8_t *limbs
        const uint8_t *shifts
        const uint64_t *scale
        const oas_widths *widths

    ctypedef struct oas_array:
        const uint8_t *at
        size_t width, axes
        bint is_signed
        size_t shape[OAS_MAX_AXES]
        size_t index[OAS_MAX_AXES]
        Py_ssize_t strides[OAS_MAX_AXES]

    ctypedef struct oas_placing:
        size_t n, place, kinds, words
        bint signs
        const uint32_t *totals
        uint32_t *left

    ctypedef struct oas_lattice:
        size_t rank, columns, below, limbs, whole, windows, first
        const uint64_t *table

    ctypedef enum oas_centre_kind:
        OAS_INTEGERS, OAS_DOUBLES, OAS_FRACTIONS

    ctypedef struct oas_centres:
        oas_centre_kind kind
        bint is_signed
        uint32_t reciprocal[OAS_RECIPROCAL_LIMBS]

    ctypedef struct oas_batch:
        size_t count, stride
        const oas_centres *centres
        const uint64_t *noise
        uint64_t *points
        uint64_t *scratch

    ctypedef struct oas_constants:
        const uint64_t *at
        size_t stride

    ctypedef struct oas_ring:
        size_t rows, columns, degree, fraction, whole, matrix_limbs, windows
        Py_ssize_t first
        oas_constants roots, ratios, factors, matrix

    ctypedef struct oas_kernel:
        const char *name
        void (*sum)(const oas_sum *, oas_digits, size_t, void *, size_t) noexcept nogil
        void (*round)(const oas_rounding *, oas_digits, size_t, uint64_t *centres, bint is_signed,
                      const uint64_t *widths) noexcept nogil
        void (*points)(const oas_lattice *, oas_batch) noexcept nogil
        void (*ring_points)(const oas_ring *, oas_batch) noexcept nogil

    size_t oas_plane_size(const oas_alias *)
    size_t oas_lattice_stride(const oas_lattice *)
    size_t oas_lattice_planes(const oas_lattice *)
    size_t oas_lattice_room(const oas_lattice *, size_t count, const oas_centres *)
    size_t oas_ring_values(const oas_ring *)
    size_t oas_ring_levels(const oas_ring *)
    size_t oas_ring_padded(size_t count)
    size_t oas_ring_room(const oas_ring *, size_t count)
    size_t oas_kernels(const oas_kernel **)
    size_t oas_block_rows(const oas_part *, size_t count)
    size_t oas_block_bytes(const oas_part *, size_t count)
    void oas_draw(const oas_kernel *, const oas_part *, size_t count, const uint8_t *random,
                  size_t blocks, oas_digits)
    void oas_read(oas_array *, size_t count, uint64_t *out)
    uint64_t oas_any_outside(oas_array *, size_t count, uint64_t mask, uint64_t low, uint64_t span)
    void oas_round(const oas_kernel *, const oas_rounding *, oas_digits, size_t count,
                   oas_array *centres, oas_array *widths, int64_t *out)
    void oas_place(oas_placing *, const uint8_t *random, size_t count, oas_digits)
    void oas_sum_limbs(const uint64_t *, size_t rows, size_t limbs, oas_digits, size_t count,
                       uint32_t *out)
    size_t oas_walk(const oas_tree *, size_t terms, const uint8_t *random, size_t size,
                    uint64_t start, oas_digits, uint64_t *ends, size_t count)
    void oas_wipe(void *, size_t)
