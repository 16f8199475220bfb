# Engines turn random bytes into digits. They are public and immutable, and samplers share them.

cdef struct Drawn:
    size_t first, last  # the samples to hand out
    uint64_t end  # the first step left unused


cdef class Engine:
    """Reads bytes in units, and counts its place in steps: samples, or bits for the trees."""

    cdef readonly size_t rows  # digits of each sample
    cdef readonly size_t unit_bytes, unit_steps
    cdef public size_t capacity, refill_bytes  # samples and bytes of a full refill
    cdef size_t spare  # room that a draw needs after its digits
    cdef bint walks  # whether samples take varying numbers of steps

    cdef Drawn draw(self, const uint8_t *random, size_t size, uint64_t skip,
                    Digits digits) noexcept nogil:
        """Fill `digits` from step `skip` of these bytes on. `skip` is less than a unit."""
        return Drawn(0, 0, 0)

    cdef size_t bytes_for(self, size_t samples) noexcept:
        """About what so many samples read: whole units, from one to a full refill."""
        cdef size_t share = max(1, self.refill_bytes * min(samples, self.capacity) // self.capacity)
        return min(self.refill_bytes, (share + self.unit_bytes - 1) // self.unit_bytes * self.unit_bytes)

    cdef Digits new_digits(self, size_t samples):
        require(0 < self.capacity <= 1 << 24 and self.refill_bytes >= self.unit_bytes > 0,
                "an engine without a size")
        samples = min(samples, self.capacity)
        return Digits(self.rows, samples + self.unit_steps - 1 - (samples - 1) % self.unit_steps,
                      self.spare, self.walks)

    def transform(self, data, Sink sink not None, uint64_t start=0):
        """Fill `sink` from step `start` of the caller's bytes, or stop where they run out.

        Returns the first step left unused.
        """
        cdef Memory memory = Memory(data, PyBUF_SIMPLE)
        cdef Digits digits = self.new_digits(sink.total or 1)
        cdef size_t at, count = 1, size = memory.view.len
        cdef uint64_t skip
        cdef Drawn drawn
        require(sink.rows == self.rows, "a sink for another engine")
        while sink.done < sink.total and count:
            at, skip = start // self.unit_steps * self.unit_bytes, start % self.unit_steps
            require(at + (skip > 0) * self.unit_bytes <= size, "a start past the end")
            with nogil:
                drawn = self.draw(<const uint8_t *>memory.view.buf + at, size - at, skip, digits)
                digits.note_filled(drawn.last)
                count = min(drawn.last - drawn.first, sink.total - sink.done)
                sink.take(digits, drawn.first, count)
            start -= skip
            if count:
                start += digits.ends[count - 1] if self.walks else drawn.first + count
            else:
                start += skip
            PyErr_CheckSignals()
        return start


cdef int read_alias(oas_alias *table, fields) except -1:
    """From the fields of a `PackedAlias`."""
    cdef bytes planes
    planes, table.bytes, table.column_bits, table.digits, table.mirror = fields
    require(0 < table.bytes <= MAX_ROWS and 0 < table.digits <= MAX_ROWS
            and table.column_bits <= min(16, 8 * table.bytes), "a table of the wrong shape")
    require(<size_t>len(planes) == oas_plane_size(table) * (table.bytes + 2 * table.digits),
            "planes of the wrong length")
    table.planes = planes
    return 0


cdef int read_part(oas_part *part, packed) except -1:
    """From the fields of a `Packed`."""
    cdef bytes long_bound
    part.kind, part.planes, part.digits = packed.kind, packed.planes, packed.digits
    require(0 < part.planes <= MAX_ROWS, "a part that reads nothing")
    if part.kind == OAS_BITS:
        part.levels, part.pairs = packed.levels, packed.pairs
        require(part.digits == 1 and 0 < part.levels <= 8 and part.pairs <= part.planes
                and part.planes + part.pairs <= 256, "bits of the wrong shape")
    elif part.kind == OAS_TAKE:
        part.levels = packed.levels
        require(part.digits == 1 and 0 < part.levels <= 8 and part.planes <= 2,
                "bytes of the wrong shape")
    elif part.kind == OAS_BELOW:
        require(part.digits > 0 and part.planes % 4 == 0, "words of the wrong shape")
        if part.digits <= 4:
            part.bound = packed.bound
        else:
            long_bound = packed.long_bound
            require(len(long_bound) == (part.digits + 1) // 2 * 4 < 1 << 16, "a bad bound")
            part.long_bound = long_bound
    else:
        read_alias(&part.table, packed.table)
        require(part.planes == part.table.bytes and part.digits == part.table.digits,
                "a part unlike its table")
    if part.kind == OAS_SPLIT:
        read_alias(&part.rest, packed.rest)
        part.mark_bits, part.reserve = packed.mark_bits, packed.reserve
        require(0 < part.reserve <= OAS_BLOCK and part.rest.digits == part.digits
                and part.mark_bits < 8 * part.planes,
                "a reserve of the wrong shape")
    return 0


@cython.final
cdef class Blocks(Engine):
    """The constant-time engine. A unit is a block, and a step is a sample."""

    cdef const oas_kernel *kernel
    cdef oas_part *parts
    cdef size_t count
    cdef tuple packed  # keeps what `parts` points to

    def __cinit__(self, str kernel, tuple packed):
        cdef size_t p
        require(len(packed) > 0, "no part")
        self.kernel, self.packed, self.count = kernel_named(kernel), packed, len(packed)
        self.parts = <oas_part *>allocate(self.count, sizeof(oas_part))
        for p in range(self.count):
            read_part(&self.parts[p], packed[p])
            self.rows += self.parts[p].digits
            self.spare = max(self.spare, OAS_BLOCK * self.parts[p].reserve)
        require(self.rows <= MAX_ROWS, "too many digits")
        self.unit_bytes = self.refill_bytes = oas_block_bytes(self.parts, self.count)
        self.unit_steps = self.capacity = OAS_BLOCK * oas_block_rows(self.parts, self.count)

    def __dealloc__(self):
        PyMem_RawFree(self.parts)

    @cython.cdivision(True)
    cdef Drawn draw(self, const uint8_t *random, size_t size, uint64_t skip,
                    Digits digits) noexcept nogil:
        cdef size_t blocks = min(size // self.unit_bytes, digits.capacity // self.unit_steps)
        oas_draw(self.kernel, self.parts, self.count, random, blocks, digits.room)
        return Drawn(skip, blocks * self.unit_steps, blocks * self.unit_steps)


@cython.final
cdef class Raw(Engine):
    """Passes the bytes on as they are, for a sink that must know where it is to read them.

    A step is two bytes, which fill one digit. Draws start and stop only at the ends of units.
    """

    def __cinit__(self, size_t unit_bytes):
        require(unit_bytes > 0 and unit_bytes % 2 == 0, "an odd unit")
        self.rows, self.unit_bytes, self.unit_steps = 1, unit_bytes, unit_bytes // 2

    @cython.cdivision(True)
    cdef Drawn draw(self, const uint8_t *random, size_t size, uint64_t skip,
                    Digits digits) noexcept nogil:
        cdef size_t units = min(size // self.unit_bytes, digits.capacity // self.unit_steps)
        memcpy(digits.room.at, random, units * self.unit_bytes)
        return Drawn(skip, units * self.unit_steps, units * self.unit_steps)


@cython.final
cdef class Trees(Engine):
    """The entropy-optimal engine. A unit is a byte, and a step is a bit."""

    cdef oas_tree *trees
    cdef size_t count
    cdef list arrays  # keeps what `trees` points to

    def __cinit__(self, tuple trees):
        """Each tree is (cells, jump, jump_bits, values)."""
        cdef const int32_t[::1] cells, jump
        cdef const uint8_t[::1] bits
        cdef const uint16_t[:, ::1] values
        cdef Py_ssize_t i
        self.arrays, self.unit_bytes, self.unit_steps, self.walks = [], 1, 8, True
        self.trees = <oas_tree *>allocate(len(trees), sizeof(oas_tree))
        for cells, jump, bits, values in trees:
            require(jump.shape[0] == bits.shape[0] == 1 << OAS_JUMP_BITS, "a short jump table")
            for i in range(jump.shape[0]):
                require(0 <= jump[i] < cells.shape[0] and bits[i] <= OAS_JUMP_BITS, "a bad jump")
            for i in range(cells.shape[0]):
                require(~cells[i] < values.shape[0] and cells[i] < cells.shape[0], "a bad cell")
                require(cells[i] < 0 or opens_node(cells, cells[i]), "a link into a node")
            for i in range(jump.shape[0]):
                require(opens_node(cells, jump[i]), "a jump into a node")
            self.trees[self.count] = oas_tree(
                &cells[0], &jump[0], &bits[0], &values[0, 0], values.shape[1])
            self.arrays.append((cells, jump, bits, values))
            self.count += 1
            self.rows += values.shape[1]

    def __dealloc__(self):
        PyMem_RawFree(self.trees)

    cdef Drawn draw(self, const uint8_t *random, size_t size, uint64_t skip,
                    Digits digits) noexcept nogil:
        cdef size_t count = oas_walk(self.trees, self.count, random, size, skip, digits.room,
                                     digits.ends, digits.capacity)
        return Drawn(0, count, digits.ends[count - 1] if count else skip)


cdef bint opens_node(const int32_t[::1] cells, Py_ssize_t at) except -1:
    """Whether a leaf is there, or the two links of a branch."""
    return cells[at] < 0 or (at + 1 < cells.shape[0] and cells[at + 1] >= 0)
