/* Roundings and strided arrays, against 128-bit arithmetic. Their forms are short enough for that;
 * tests/rounding/test_rounder.py takes the long ones. */
#include "plain.h"

/* floor(sqrt(square * 4^extra)), a bit at a time. */
static wide plain_root(wide square, int extra)
{
    wide root = 0, rest = 0;
    for (int pair = 63; pair >= -extra; pair--) {
        rest = rest << 2 | (pair >= 0 ? square >> 2 * pair & 3 : 0);
        const wide trial = root << 2 | 1;
        root = root << 1 | (rest >= trial);
        rest -= rest >= trial ? trial : 0;
    }
    return root;
}

/* K in units of 2^-96, for a width in [1, 4), a variance of 1 - 2^-14 and a root of 72 bits. */
static signed_wide plain_factor(uint64_t bits)
{
    const wide width = (wide)((bits << 12 >> 12) | UINT64_C(1) << 52) << ((bits >> 52) - 1023);
    const wide excess = width * width - ((wide)1 << 104) + ((wide)1 << 90); /* in 2^-104 */
    int g = -7;
    while (excess >> (104 + 2 * g))
        g++;
    return (signed_wide)(plain_root(excess, 20 - g) << (24 + g));
}

/* floor(centre * 2^96), for a double under 2^20. */
static signed_wide plain_double(uint64_t bits)
{
    const int exponent = bits >> 52 & 0x7ff, shift = (exponent ? exponent : 1) - 1075 + 96;
    const signed_wide size = (bits << 12 >> 12) | (uint64_t)(exponent > 0) << 52;
    const signed_wide value = bits >> 63 ? -size : size;
    return shift >= 0 ? value * ((signed_wide)1 << shift) : value >> (-shift < 127 ? -shift : 127);
}

static void set_offset(uint64_t offset[7], signed_wide value)
{
    for (size_t k = 0; k < 7; k++, value >>= OAS_LIMB_BITS)
        offset[k] = (uint64_t)value & 0xffffff;
}

static void check_rounding(const oas_kernel *kernel)
{
    static const uint8_t limbs[] = {0, 3, 4}, shifts[] = {0, 23, 1};
    static const uint64_t x[] = {-(uint64_t)256, 1};
    static const oas_widths root_form = {{x, NULL, 0, 1}, 1023, (1 << 22) - 256, 2, 3, 2, 18, 0};
    static oas_array centres, widths;
    const size_t count = 1 + below(150), stride = (count + 7) / 8 * 8;
    const int integers = below(3) == 0, secret_width = (int)below(2);
    uint64_t offset[7], scale[7], *inputs = malloc(8 * count), *sigmas = malloc(8 * count);
    const signed_wide start = -(signed_wide)((wide)next() << 40), step = (wide)next() << 20 | 1;
    set_offset(offset, start);
    set_offset(scale, step);
    const oas_rounding form = {4, 3, offset, limbs, shifts, integers ? scale : NULL,
                               secret_width ? &root_form : NULL};
    const oas_digits digits = {malloc(2 * 4 * stride), stride};
    int64_t *out = malloc(8 * count);
    for (size_t i = 0; i < 4 * stride; i++)
        digits.at[i] = (uint16_t)below(512);
    for (size_t i = 0; i < count; i++) {
        const uint64_t exponent = below(4) ? 900 + below(140) : 0, fraction = next() >> 12 >> below(60);
        inputs[i] = integers ? next() >> 30 ^ -below(2) : next() << 63 | exponent << 52 | fraction;
        sigmas[i] = (uint64_t)(1023 + below(2)) << 52 | next() >> 12 >> (below(2) ? below(53) : 0);
    }
    oas_round(kernel, &form, digits, count, row_of(&centres, inputs, 8, 1, count),
              row_of(&widths, sigmas, 8, 1, count), out);

    for (size_t i = 0; i < count; i++) {
        signed_wide total = integers ? (int64_t)inputs[i] * step : plain_double(inputs[i]);
        for (size_t r = 0; r < 3; r++)
            total += (signed_wide)digits.at[stride * r + i] << (OAS_LIMB_BITS * limbs[r] + shifts[r]);
        if (secret_width)
            total += plain_factor(sigmas[i]) * (digits.at[stride * 3 + i] - 256);
        expect(out[i] == (int64_t)((start + total) >> 96), "rounding differs");
        for (int under = 0; under < 2 && i < 9; under++) { /* on a step, and one unit under it */
            uint64_t centre[8] = {inputs[i]}, sigma[8] = {sigmas[i]};
            set_offset(offset, -total - under);
            if (i + 8 <= stride)
                kernel->round(&form, (oas_digits){digits.at + i, stride}, 1, centre, 1, sigma);
            expect(i + 8 > stride || centre[0] == -(uint64_t)under,
                   secret_width ? "root differs" : "rounding differs");
        }
    }
    void *all[] = {inputs, sigmas, digits.at, out};
    for (size_t i = 0; i < sizeof all / sizeof *all; i++)
        free(all[i]);
}

/* A matrix, read down its columns with the rows in reverse. */
static void check_reading(void)
{
    static oas_array array;
    const size_t width = (size_t)1 << below(4), rows = 1 + below(40), columns = 1 + below(9);
    const size_t count = rows * columns, split = below(count + 1);
    uint8_t *memory = random_bytes(width * count);
    uint64_t *out = malloc(8 * count), greatest = 0;
    row_of(&array, memory + width * (count - columns), width, 1, columns);
    array.axes = 2, array.shape[1] = rows, array.index[1] = 0, array.is_signed = (int)below(2);
    array.strides[1] = -(ptrdiff_t)(width * columns);
    oas_read(&array, split, out);
    oas_read(&array, count - split, out + split);
    for (size_t i = 0; i < count; i++) {
        const uint8_t *at = memory + width * ((rows - 1 - i % rows) * columns + i / rows);
        uint64_t entry = array.is_signed && at[width - 1] > 127 ? UINT64_MAX : 0;
        memcpy(&entry, at, width);
        expect(out[i] == entry, "array differs");
        greatest = entry - 5 > greatest ? entry - 5 : greatest;
    }
    for (uint64_t under = 0; under < 2 && greatest > 0; under++)
        expect(oas_any_outside(&array, count, UINT64_MAX, 5, greatest - under) == under, "range differs");
    free(memory);
    free(out);
}
