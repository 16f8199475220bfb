# From digits to offset + sum of coefficient * digit, in any dtype or modulus.

cdef object INT64 = np.int64


@cython.final
cdef class Sum:
    """Turns digits into samples: an oas_sum, or exact sums if there are `limbs`."""

    cdef const oas_kernel *kernel
    cdef const uint64_t[:, ::1] table
    cdef oas_sum form
    cdef size_t limbs

    def __cinit__(self, str kernel, const uint64_t[:, ::1] table, uint64_t modulus, size_t limbs):
        """Rows of `table`: the coefficients, then any quotients; or one row for each limb."""
        require(<size_t>table.shape[0] == (limbs or 1 + (modulus > 0)), "a sum of the wrong size")
        require(1 < table.shape[1] and <size_t>table.shape[1] <= MAX_ROWS, "too many digits")
        self.kernel, self.table, self.limbs = kernel_named(kernel), table, limbs
        self.form = oas_sum(&table[0, 0], &table[table.shape[0] - 1, 0], modulus, table.shape[1] - 1)


@cython.final
cdef class Sums(Sink):
    """Writes `total` samples into one row of `out` for each sum.

    The sums all read the same digits, unless they are `apart`: then each takes the next ones.
    """

    cdef const oas_kernel *kernel
    cdef tuple sums  # keeps what `forms` points to
    cdef oas_sum *forms
    cdef Memory out
    cdef size_t count, limbs, width
    cdef bint apart

    def __cinit__(self, tuple sums, out, size_t total, bint apart=False):
        cdef Sum form = sums[0]
        require(form is not None, "no sum")
        self.sums, self.result, self.total, self.out = sums, out, total, output_memory(out)
        self.kernel, self.limbs, self.apart = form.kernel, form.limbs, apart
        self.rows = 0 if apart else form.form.rows
        self.width = self.limbs * sizeof(uint32_t) or self.out.view.itemsize
        require((not self.limbs or self.out.view.itemsize == sizeof(uint32_t))
                and self.out.view.len == <object>total * len(sums) * self.width,
                "a wrong output length")
        self.forms = <oas_sum *>allocate(len(sums), sizeof(oas_sum))
        for form in sums:
            require(form is not None and form.limbs == self.limbs
                    and (apart or form.form.rows == self.rows), "sums that differ in size")
            self.rows += form.form.rows if apart else 0
            self.forms[self.count] = form.form
            self.count += 1

    def __dealloc__(self):
        PyMem_RawFree(self.forms)

    cdef void write(self, oas_digits digits, size_t count) noexcept nogil:
        cdef size_t row
        cdef char *out
        for row in range(self.count):
            out = <char *>self.out.view.buf + (row * self.total + self.done) * self.width
            if self.limbs:
                oas_sum_limbs(self.forms[row].coefficients, self.forms[row].rows, self.limbs,
                              digits, count, <uint32_t *>out)
            else:
                self.kernel.sum(&self.forms[row], digits, count, out, self.width)
            if self.apart:
                digits.at += digits.stride * self.forms[row].rows


cdef class Dispenser(Holder):
    """The base of samplers of single integers. It hands out a waiting one without any Python."""

    cdef Sum single  # the sum into int64, if every sample fits there

    def _attach(self, Pool pool not None, Sum shortcut):
        require(shortcut is None or (shortcut.form.rows == pool.engine.rows and not shortcut.limbs),
                "a bad sum")
        self._pool, self.single = pool, shortcut

    cdef object many(self, size, dtype, out, modulus):
        cdef Sink sink = self._sink(size, dtype, out, modulus)
        cdef Pool pool = self._pool
        require(pool is not None, "a sampler without a stream")
        return pool.fill(sink)

    cdef object one(self):
        cdef int64_t value
        if self.single is None or not self._pool.hold_one():
            return self.many(None, INT64, None, None)
        self.single.kernel.sum(&self.single.form, self._pool.front(), 1, &value, sizeof(value))
        self._pool.drop_one()
        return value

    def __call__(self):
        """Draw one sample, as `sample()` does with no arguments.

        Returns
        -------
        int
            A Python int, which is outside the timing promise.

        Examples
        --------
        >>> oascrypt.uniform(5)() in range(5)
        True
        """
        return self.one()

    def sample(self, size=None, *, dtype=INT64, out=None, modulus=None):
        """Draw an array of shape `size`, fill `out`, or with neither return one Python int.

        Parameters
        ----------
        size : int or tuple of ints, optional
            The shape of the result.
        dtype : NumPy integer type or object, default np.int64
            It must hold every possible result. `object` gives Python ints of any size.
        out : ndarray, optional
            A writable, C-contiguous array of integers to fill.
        modulus : int or list of ints, optional
            With a modulus q the results are residues in [0, q). With a list they are the same
            samples modulo each, along a new first axis. For residues that are independent of each
            other, make the sampler with `uniform(moduli=[...])`.

        Returns
        -------
        ndarray or int
            The samples, in `out` if that was given. Python ints are outside the timing promise.

        Raises
        ------
        ValueError
            If the type cannot hold every possible result, or `size`, `out` or `modulus` is unfit.
        TypeError
            If an argument is of the wrong type.

        Examples
        --------
        >>> oascrypt.gaussian(3.2).sample((4, 256), dtype=np.int16, modulus=3329).shape
        (4, 256)
        """
        if size is None and dtype is INT64 and out is None and modulus is None:
            return self.one()
        return self.many(size, dtype, out, modulus)
