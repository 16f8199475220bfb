/* What the check programs share. They need only these few functions, so they also run with no
 * operating system, where bare.c provides them. */
#ifndef HARNESS_H
#define HARNESS_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "oascrypt.h"

static uint64_t random_state = 1;

/* Test data only: Marsaglia's xorshift. */
static inline uint64_t next(void)
{
    random_state ^= random_state << 13;
    random_state ^= random_state >> 7;
    return random_state ^= random_state << 17;
}

static inline size_t below(size_t limit)
{
    return (size_t)(next() >> 11) % limit;
}

static inline uint8_t *random_bytes(size_t size)
{
    uint8_t *bytes = malloc(size);
    for (size_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)(next() >> 24);
    return bytes;
}

/* Any bytes make a table whose look-up is well defined. */
static inline oas_alias random_table(unsigned bytes, unsigned column_bits, unsigned digits,
                                     oas_mirror mirror)
{
    oas_alias table = {NULL, bytes, column_bits, digits, mirror};
    const size_t size = oas_plane_size(&table), planes = bytes + 2 * digits;
    uint8_t *entries = random_bytes(size * planes);
    for (size_t j = 0; column_bits > 8 && j < planes; j += 2) { /* a real one ends in zeros too */
        const size_t zeros = below(size + size / 4), kept = zeros < size ? size - zeros : 0;
        memset(entries + size * j + kept, 0, size - kept);
    }
    table.planes = entries;
    return table;
}

static inline oas_part table_part(oas_alias table)
{
    return (oas_part){.kind = OAS_TABLE, .planes = table.bytes, .digits = table.digits, .table = table};
}

static inline oas_part split_part(oas_alias head, unsigned mark_bits, unsigned reserve)
{
    oas_part part = table_part(head);
    part.kind = OAS_SPLIT, part.mark_bits = mark_bits, part.reserve = reserve;
    part.rest = random_table(2, 6, head.digits, head.mirror);
    return part;
}

static inline oas_part bits_part(unsigned planes, unsigned pairs, unsigned levels)
{
    return (oas_part){.kind = OAS_BITS, .planes = planes, .digits = 1, .levels = levels, .pairs = pairs};
}

static inline oas_part take_part(unsigned planes, unsigned levels)
{
    return (oas_part){.kind = OAS_TAKE, .planes = planes, .digits = 1, .levels = levels};
}

static inline oas_part below_part(unsigned words, uint64_t bound)
{
    return (oas_part){.kind = OAS_BELOW, .planes = 4 * words, .digits = 4, .bound = bound};
}

static inline oas_part long_part(unsigned words, unsigned digits, const uint8_t *bound)
{
    return (oas_part){.kind = OAS_BELOW, .planes = 4 * words, .digits = digits, .long_bound = bound};
}

/* Sets up a row of entries, `step` apart. */
static inline oas_array *row_of(oas_array *array, const void *at, size_t width, size_t step,
                                size_t count)
{
    array->at = at, array->width = width, array->axes = 1, array->is_signed = 1;
    array->shape[0] = count, array->index[0] = 0, array->strides[0] = (ptrdiff_t)(width * step);
    return array;
}

#endif
