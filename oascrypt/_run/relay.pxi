# From raw bytes to the parts of a design that is made of other designs.

from cpython.object cimport PyObject

cdef size_t RELAYED_AT_ONCE = 8 * OAS_BLOCK  # samples of a part, whose digits then stay in cache


cdef struct Leg:  # borrowed, so that they can be reached without the GIL
    PyObject *engine
    PyObject *sink


cdef class Relay(Sink):
    """Fills each of `sinks` in turn through its own engine, and does all that `count` times.

    Its own engine is a `Raw`. A part reads whole units of its engine, and what its sink does not
    need of the last one is dropped. A subclass carries results from one part to the next.
    """

    cdef tuple kept  # keeps what `route` points to
    cdef Leg *route
    cdef size_t parts, part  # how many there are, and the one that is being filled
    cdef Digits digits
    cdef uint8_t *unit  # the start of a unit whose end has not come yet
    cdef size_t held, room  # its bytes so far, and the most that it can have

    def __init__(self, tuple engines not None, tuple sinks not None, size_t count):
        cdef Blocks engine
        cdef Sink sink
        cdef size_t rows = 0, size = 0
        require(self.route == NULL and 0 < len(engines) == len(sinks), "parts that do not pair up")
        self.kept, self.route = (engines, sinks), <Leg *>allocate(len(sinks), sizeof(Leg))
        for engine, sink in zip(engines, sinks):
            require(engine is not None and sink is not None and sink.rows == engine.rows
                    and sink.total > 0 and engine.unit_steps == OAS_BLOCK, "an unusable part")
            size += (sink.total + OAS_BLOCK - 1) // OAS_BLOCK * engine.unit_bytes
            rows, self.room = max(rows, engine.rows), max(self.room, engine.unit_bytes)
            self.route[self.parts] = Leg(<PyObject *>engine, <PyObject *>sink)
            self.parts += 1
        self.digits = Digits(rows, RELAYED_AT_ONCE, 0, False)
        self.unit = <uint8_t *>allocate(self.room, 1)
        self.rows, self.total = 1, <object>count * (size // 2)

    def __dealloc__(self):
        if self.unit != NULL:
            oas_wipe(self.unit, self.room)
        PyMem_RawFree(self.unit)
        PyMem_RawFree(self.route)

    cpdef close(self):
        """Wipe the bytes and digits that it holds, and let its sinks go, which wipe theirs.

        An exception's traceback may keep a relay alive for long. It takes no samples after this.
        """
        self.total = self.parts = 0
        self.digits = self.kept = None
        if self.unit != NULL:
            oas_wipe(self.unit, self.room)

    def holds_secrets(self):
        """Whether it still has bytes, digits or sinks, for the tests of wiping."""
        return self.digits is not None or self.kept is not None or any(self.unit[: self.room])

    cdef void after(self, size_t part) noexcept nogil:
        """The sink of this part is full. After the last part, one whole sample is done."""

    cdef void write(self, oas_digits digits, size_t count) noexcept nogil:
        cdef const uint8_t *random = <const uint8_t *>digits.at
        cdef const uint8_t *end = random + 2 * count
        while random < end:
            random += self.give(<Engine>self.route[self.part].engine,
                                <Sink>self.route[self.part].sink, random, end - random)

    @cython.cdivision(True)
    cdef size_t give(self, Engine engine, Sink sink, const uint8_t *random,
                     size_t size) noexcept nogil:
        """Give some of these bytes to the current part, and return how many."""
        cdef size_t units, wanted = min(sink.total - sink.done, RELAYED_AT_ONCE)
        if self.held or size < engine.unit_bytes:
            size = min(size, engine.unit_bytes - self.held)
            memcpy(self.unit + self.held, random, size)
            self.held += size
            if self.held < engine.unit_bytes:
                return size
            random, units, self.held = self.unit, 1, 0
        else:
            units = min(size // engine.unit_bytes, (wanted + OAS_BLOCK - 1) // OAS_BLOCK)
            size = units * engine.unit_bytes
        engine.draw(random, units * engine.unit_bytes, 0, self.digits)
        self.digits.note_filled(units * OAS_BLOCK)
        wanted = min(wanted, units * OAS_BLOCK)
        sink.write(self.digits.room, wanted)
        sink.done += wanted
        if sink.done == sink.total:
            self.next_part()
        return size

    cdef void next_part(self) noexcept nogil:
        self.after(self.part)
        self.part += 1
        if self.part == self.parts:
            self.digits.wipe(0, self.digits.touched)
            oas_wipe(self.unit, self.room)
            with gil:  # which runs no Python
                self.rewind_parts()

    cdef void rewind_parts(self) noexcept:
        cdef size_t part
        self.part = self.held = 0
        for part in range(self.parts):
            (<Sink>self.route[part].sink).rewind()

    cdef void rewind(self) noexcept:
        self.done = 0
        self.rewind_parts()
