# From secret vectors to their odds, and from the odds and raw bytes to decisions.

cdef extern from "rejection/rejection.h" nogil:
    enum: OAS_ENTRY_BITS, OAS_MAX_ENTRIES, OAS_SUM_BITS, OAS_SUM_WORDS, OAS_MAX_EXPONENT_WORDS
    enum: OAS_MAX_COIN_WORDS, OAS_ONE_BITS, OAS_MAX_BLOCKS

    ctypedef struct oas_rule_block:
        uint64_t length

    ctypedef struct oas_rule:
        size_t words, exponent_words, bits, block_count
        bint bimodal, leak_sign
        const oas_rule_block *blocks
        const uint64_t *weights
        const uint64_t *peak
        const uint64_t *start
        const uint64_t *factors

    ctypedef struct oas_findings:
        pass

    void oas_weigh(const oas_rule *, oas_array **z, oas_array **v, size_t count, uint64_t *odds,
                   oas_findings *)
    void oas_toss(size_t words, const uint64_t *odds, const uint8_t *coins, size_t count,
                  uint8_t *kept)

# Between two looks for Ctrl-C come about so many entries, and at most so many products of a factor.
cdef size_t WEIGHED_ENTRIES = 1 << 20
cdef size_t WEIGHED_FACTORS = 1 << 17


@cython.final
cdef class Rule:
    """An oas_rule, from the fields of a `RuleForm` and the `block_rows` of some lengths."""

    cdef oas_rule form
    cdef const uint64_t[:, ::1] exponents, numbers, blocks  # keep what `form` points to
    cdef size_t pairs_at_once

    def __cinit__(self, form, blocks):
        self.exponents, self.numbers, self.blocks = form.exponents, form.numbers, blocks
        cdef size_t words = self.numbers.shape[1], bits = self.numbers.shape[0] - 1
        cdef size_t wide = self.exponents.shape[1], count = self.blocks.shape[0], length = 0, j
        require(0 < words <= OAS_MAX_COIN_WORDS and OAS_SUM_WORDS <= wide <= OAS_MAX_EXPONENT_WORDS
                and bits < 64 * wide and 0 < count <= OAS_MAX_BLOCKS
                and <size_t>self.exponents.shape[0] == 1 + count
                and self.blocks.shape[1] * sizeof(uint64_t) == sizeof(oas_rule_block),
                "a rule of the wrong shape")
        cdef const uint64_t *start = &self.numbers[0, 0]
        self.form = oas_rule(
            words=words, exponent_words=wide, bits=bits, block_count=count, bimodal=form.bimodal,
            leak_sign=form.leak_sign, blocks=<const oas_rule_block *>&self.blocks[0, 0],
            weights=&self.exponents[1, 0], peak=&self.exponents[0, 0], start=start,
            factors=start + words)
        for j in range(count):
            require(self.form.blocks[j].length <= OAS_MAX_ENTRIES - length, "too long a vector")
            length += self.form.blocks[j].length
        self.pairs_at_once = 1 + min(WEIGHED_ENTRIES // (1 + length),
                                     WEIGHED_FACTORS // (bits + count * wide))


@cython.final
cdef class Decisions(Sink):
    """Writes one decision for each pair of vectors into `out`, once `weigh` has found their odds.

    Its engine is a `Raw` whose unit is one coin.
    """

    cdef Rule rule
    cdef Memory out
    cdef uint64_t *odds
    cdef size_t words, pairs
    cdef size_t weighed  # the pairs whose odds are written, or being written

    def __cinit__(self, Rule rule not None, out):
        self.rule, self.result, self.out = rule, out, output_memory(out)
        require(self.out.view.itemsize == 1, "an output that is not of bytes")
        self.words, self.pairs = rule.form.words, self.out.view.len
        self.odds = <uint64_t *>PyMem_RawCalloc(self.pairs, 2 * self.words * sizeof(uint64_t))
        if self.odds == NULL:
            raise MemoryError("there is no memory for so many decisions. Ask for fewer at a time.")
        self.rows, self.total = 1, self.pairs * 4 * self.words

    def __dealloc__(self):
        if self.odds != NULL:
            oas_wipe(self.odds, self.weighed * 2 * self.words * sizeof(uint64_t))
        PyMem_RawFree(self.odds)

    def weigh(self, tuple z not None, tuple v not None, findings):
        """Find the odds, from the `Entries` of each block, and write an oas_findings."""
        cdef const oas_rule *rule = &self.rule.form
        cdef oas_array *masked[OAS_MAX_BLOCKS]
        cdef oas_array *secret[OAS_MAX_BLOCKS]
        cdef Memory found = output_memory(findings)
        cdef size_t j, first
        require(self.weighed == 0 and <size_t>found.view.len == sizeof(oas_findings)
                and <size_t>len(z) == <size_t>len(v) == rule.block_count, "the wrong blocks")
        for j in range(rule.block_count):
            masked[j], secret[j] = self.block(z[j], j), self.block(v[j], j)
        memset(found.view.buf, 0, sizeof(oas_findings))
        while self.weighed < self.pairs:
            PyErr_CheckSignals()
            first = self.weighed
            self.weighed = min(self.pairs, first + self.rule.pairs_at_once)
            with nogil:
                oas_weigh(rule, masked, secret, self.weighed - first,
                          self.odds + 2 * self.words * first, <oas_findings *>found.view.buf)

    cdef oas_array *block(self, Entries entries, size_t j) except NULL:
        require(entries is not None
                and entries.size == <object>self.pairs * self.rule.form.blocks[j].length,
                "vectors of the wrong length")
        return &entries.array

    def first_odds(self):
        """The top and the bottom of the first pair's odds, as Python ints. Not constant time."""
        require(self.weighed > 0, "nothing to weigh")
        cdef size_t w
        both = 0
        for w in range(2 * self.words):
            both |= <object>self.odds[w] << <object>(64 * w)
        bottom, top = divmod(both, <object>1 << <object>(64 * self.words))
        return top, bottom

    @cython.cdivision(True)
    cdef void write(self, oas_digits digits, size_t count) noexcept nogil:
        cdef size_t first = self.done // (4 * self.words)
        oas_toss(self.words, self.odds + 2 * self.words * first, <const uint8_t *>digits.at,
                 count // (4 * self.words), <uint8_t *>self.out.view.buf + first)
