/* What the agreement checks share: the verdict, and one alias draw in plain code. */
#ifndef PLAIN_H
#define PLAIN_H

#include "harness.h"

typedef unsigned __int128 wide;
typedef __int128 signed_wide;

static int failed;

/* Prints each kind of failure once, so that a report does not depend on which comes first. */
static void expect(int holds, const char *what)
{
    static const char *printed[32];
    if (holds)
        return;
    for (int i = 0; i < failed; i++)
        if (printed[i] == what)
            return;
    puts(what);
    if (failed < 32)
        printed[failed++] = what;
}

static size_t column_of(const oas_alias *t, const uint8_t *lane)
{
    unsigned top = lane[OAS_BLOCK * (t->bytes - 1)] << 8;
    if (t->bytes > 1)
        top |= lane[OAS_BLOCK * (t->bytes - 2)];
    return top >> (16 - t->column_bits);
}

static unsigned expected_digit(const oas_alias *t, const uint8_t *lane, unsigned d)
{
    const size_t size = oas_plane_size(t);
    const uint8_t *entry = t->planes + column_of(t, lane);
    size_t j = t->bytes - 1;
    while (j > 0 && lane[OAS_BLOCK * j] == entry[size * j])
        j--;
    const int keep = lane[OAS_BLOCK * j] < entry[size * j];
    int digit = entry[size * (t->bytes + d + (keep ? 0 : t->digits))];
    if (t->mirror != OAS_UNMIRRORED && lane[0] % 2)
        digit = -digit - (d == 0 && t->mirror == OAS_HALF_CENTRE);
    return (unsigned)(OAS_BIAS + digit);
}

#endif
