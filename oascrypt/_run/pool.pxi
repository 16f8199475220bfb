# The pool: the one owner of a sampler's place in its stream.
#
# Its invariant is that no sample is handed out twice, in this process or, without a seed, in any
# fork of it. Three rules keep that true whatever Python runs in the middle of a call, be it a
# signal handler, a finaliser, a hook or another thread:
#
# 1. A Pool's place in its stream and its owner change only behind its latch, where no Python runs.
#    With a GIL, that is the latch. A sample leaves the pool before any other call can see it.
# 2. One call at a time owns the pool. Another thread waits, and the owner's own thread is refused.
# 3. A fork ends the ownership, in the child. Python runs only at the lines marked "Python", and
#    after each the call checks that it is still the owner before it touches the pool.

cdef extern from "../_host/system.h":
    ctypedef uint64_t oas_latch
    void oas_shut(oas_latch *, uint64_t forks)
    void oas_open(oas_latch *)
    int oas_after_fork(void (*in_child)() noexcept nogil)

cdef extern from "pythread.h" nogil:
    ctypedef void *PyThread_type_lock
    PyThread_type_lock PyThread_allocate_lock()
    void PyThread_free_lock(PyThread_type_lock)
    int PyThread_acquire_lock_timed(PyThread_type_lock, long long microseconds, int interruptible)
    void PyThread_release_lock(PyThread_type_lock)
    unsigned long PyThread_get_thread_ident()
    enum: PY_LOCK_ACQUIRED

cdef size_t FIRST_SAMPLES = OAS_BLOCK
cdef long long WAIT_MICROSECONDS = 50_000  # between two looks for Ctrl-C, in a thread that waits
cdef uint64_t forks = 0


cdef void count_fork() noexcept nogil:
    global forks
    forks += 1


if oas_after_fork(count_fork):
    raise MemoryError


@cython.final
cdef class Feed:
    """A keystream, and the bytes read from it that no sample has used yet."""

    cdef object stream
    cdef readonly object buffer  # None until the first read
    cdef Memory memory
    cdef readonly size_t size, held  # bytes of the buffer, and those left from the last read
    cdef size_t samples  # about how many samples a full buffer gives
    cdef uint64_t skip  # the steps of the first unit that are already used

    def __cinit__(self, Engine engine, key, position):
        units, self.skip = divmod(position, engine.unit_steps)
        self.stream = Stream(key, units * engine.unit_bytes)

    cdef int read(self, Engine engine, size_t wanted) except -1:
        """Reads start small and at least double, so a sampler that is little used costs little."""
        self.samples = min(max(wanted, 2 * self.samples, FIRST_SAMPLES), engine.capacity)
        if self.size < engine.bytes_for(self.samples):
            self.grow(engine.bytes_for(self.samples))
        self.stream.read_into(self.buffer[self.held :])
        return 0

    cdef int grow(self, size_t size) except -1:
        buffer = np.empty(size, np.uint8).data
        cdef Memory memory = Memory(buffer, PyBUF_WRITABLE)
        if self.held:
            memcpy(memory.view.buf, self.memory.view.buf, self.held)
        self.wipe()
        self.buffer, self.memory, self.size = buffer, memory, size
        return 0

    cdef void wipe(self) noexcept:
        if self.size:
            oas_wipe(self.memory.view.buf, self.size)

    @cython.cdivision(True)
    cdef Drawn draw(self, Engine engine, Digits digits, size_t wanted) noexcept nogil:
        cdef uint8_t *random = <uint8_t *>self.memory.view.buf
        cdef Drawn drawn = engine.draw(random, self.size, self.skip, digits)
        cdef size_t used = drawn.end // engine.unit_steps * engine.unit_bytes
        self.skip, self.held = drawn.end % engine.unit_steps, self.size - used
        if self.held:  # only the tree engine leaves bits over
            memmove(random, random + used, self.held)
            random[0] &= 0xFF >> self.skip
        if wanted <= drawn.last - drawn.first:  # otherwise the next read overwrites or wipes them
            oas_wipe(random + self.held, used)
        digits.note_filled(drawn.last)
        digits.wipe(0, drawn.first)
        return drawn


@cython.final
cdef class Pool:
    """A stream's key and position, and the samples drawn from it that are not yet handed out."""

    cdef readonly Engine engine
    cdef readonly bytes key  # None if the keys come from the OS
    cdef uint64_t children  # how many have been spawned
    cdef readonly Feed feed  # None while a call works with it; rebuilt from the position if lost
    cdef readonly Digits digits  # None until the first draw; it grows with the feed
    cdef size_t cursor, filled  # the waiting samples are those from `cursor` up to `filled`
    cdef uint64_t origin  # the step of the stream at which the last draw's bytes began
    cdef uint64_t skip  # the steps of those bytes that it passed over
    cdef oas_latch latch
    cdef PyThread_type_lock lock
    cdef unsigned long owner  # the thread that holds the lock, or 0
    cdef uint64_t forks

    def __cinit__(self, Engine engine not None, bytes key, uint64_t position, uint64_t spawned):
        self.engine, self.key, self.origin, self.children = engine, key, position, spawned
        self.forks = forks
        self.lock = PyThread_allocate_lock()
        if self.lock == NULL:
            raise MemoryError

    def __dealloc__(self):
        if self.lock != NULL:
            PyThread_free_lock(self.lock)

    @property
    def position(self):
        """The steps of the stream that the samples handed out so far have used."""
        oas_shut(&self.latch, forks)
        cdef uint64_t step = self.step()
        oas_open(&self.latch)
        return step

    @property
    def spawned(self):
        return self.claim_children(0)

    def claim_children(self, uint64_t count):
        """The index of the first of `count` children that nobody else will get."""
        oas_shut(&self.latch, forks)
        cdef uint64_t first = self.children
        self.children += count
        oas_open(&self.latch)
        return first

    cpdef object fill(self, Sink sink):
        """Give `sink` the stream's next samples, and return its result.

        Return that at once: a fork at any later line would share it with the child.
        """
        cdef uint64_t era
        require(sink is not None and sink.rows == self.engine.rows, "a sink for another engine")
        while True:
            era = self.enter()  # Python
            try:
                self.serve(sink, era)  # Python
            finally:
                if era == forks:
                    self.set_owner(0)
                    PyThread_release_lock(self.lock)
            if sink.done == sink.total and (era == forks or self.key is not None):
                result = sink.finished()  # Python
                if era == forks or self.key is not None:
                    return result
            if self.key is None:  # the parent has the samples written so far
                sink.rewind()

    cdef inline bint hold_one(self) noexcept:
        """Whether the caller may use the front sample. If so the latch stays shut, and the caller
        runs no Python until it has called `drop_one`.
        """
        oas_shut(&self.latch, forks)
        if self.cursor < self.filled and self.owner == 0 and self.forks == forks:
            return True
        oas_open(&self.latch)
        return False

    cdef inline oas_digits front(self) noexcept:
        return self.digits.starting(self.cursor)

    cdef inline void drop_one(self) noexcept:
        self.digits.wipe(self.cursor, 1)
        self.cursor += 1
        oas_open(&self.latch)

    cdef uint64_t step(self) noexcept:
        """For the owner, or behind the latch."""
        if self.cursor == 0:
            return self.origin + self.skip
        return self.origin + (self.digits.ends[self.cursor - 1] if self.engine.walks else self.cursor)

    cdef void empty(self, uint64_t skip) noexcept:
        """Behind the latch."""
        self.origin, self.skip = self.step() - skip, skip
        self.cursor = self.filled = 0

    cdef void set_waiting(self, size_t cursor, size_t filled) noexcept:
        oas_shut(&self.latch, forks)
        self.cursor, self.filled = cursor, filled
        oas_open(&self.latch)

    cdef void set_owner(self, unsigned long thread) noexcept:
        oas_shut(&self.latch, forks)
        self.owner = thread
        oas_open(&self.latch)

    cdef bint is_owner(self, unsigned long thread) noexcept:
        oas_shut(&self.latch, forks)
        cdef bint owns = self.owner == thread
        oas_open(&self.latch)
        return owns

    cdef uint64_t enter(self) except? 0:
        """Become the owner. Returns the count of forks, for as long as which that lasts."""
        cdef unsigned long me = PyThread_get_thread_ident()
        cdef int status
        while True:
            self.notice_fork()
            if self.is_owner(me):
                raise RuntimeError(
                    "this sampler was called in the middle of its own draw, as by a signal "
                    "handler or a finaliser. Give that code a sampler of its own, from spawn()."
                )
            status = PyThread_acquire_lock_timed(self.lock, 0, False)
            if status != PY_LOCK_ACQUIRED:
                with nogil:
                    status = PyThread_acquire_lock_timed(self.lock, WAIT_MICROSECONDS, True)
            if status == PY_LOCK_ACQUIRED:
                self.set_owner(me)
                return forks
            PyErr_CheckSignals()  # Python

    cdef int notice_fork(self) except -1:
        """The old lock is left alone, since a thread that the child lacks may have been in it."""
        cdef PyThread_type_lock lock
        oas_shut(&self.latch, forks)
        if self.forks != forks:
            lock = PyThread_allocate_lock()
            if lock == NULL:
                oas_open(&self.latch)
                raise MemoryError
            self.lock, self.owner, self.forks = lock, 0, forks
            if self.key is None:
                self.empty(0)
                old_digits, old_feed = self.digits, self.feed  # freed on return, past the latch
                self.digits = self.feed = None
        oas_open(&self.latch)
        return 0

    cdef int serve(self, Sink sink, uint64_t era) except -1:
        """Write samples until `sink` is full or a fork ends the ownership."""
        cdef Feed feed = self.feed
        cdef Digits digits = self.digits
        cdef size_t first, count
        cdef Drawn drawn
        self.feed = None
        try:
            while sink.done < sink.total and era == forks:
                if self.cursor < self.filled:
                    first, count = self.cursor, min(self.filled - self.cursor, sink.total - sink.done)
                    self.set_waiting(first + count, self.filled)
                    with nogil:
                        sink.take(digits, first, count)
                elif feed is None:
                    feed = Feed(self.engine, self.key, self.step())  # Python
                else:
                    PyErr_CheckSignals()  # Python
                    feed.read(self.engine, sink.total - sink.done)  # Python
                    if digits is None or digits.capacity < feed.samples:
                        digits = self.engine.new_digits(feed.samples)  # Python
                    if era == forks:
                        oas_shut(&self.latch, forks)
                        self.empty(feed.skip)
                        oas_open(&self.latch)
                        with nogil:
                            drawn = feed.draw(self.engine, digits, sink.total - sink.done)
                        self.digits = digits  # which nobody reads while the pool is empty
                        self.set_waiting(drawn.first, drawn.last)
            if era == forks:
                self.feed, feed = feed, None
        finally:
            if feed is not None:
                feed.wipe()
        return 0


cdef class Holder:
    """The base of every sampler. A subclass may keep a `shortcut` for drawing one sample."""

    cdef readonly Pool _pool

    def _attach(self, Pool pool not None, shortcut):
        self._pool = pool
