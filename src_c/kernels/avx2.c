/* The vector kernel on AVX2, where one shuffle (vpshufb) chooses among 16 bytes. */
#include "ct.h"
#include "oascrypt.h"

#ifdef __x86_64__
#include <immintrin.h>

#define TARGET __attribute__((target("avx2")))
#define REGISTER "x"
#define SIGNED_SHIFT 0

typedef uint8_t vec __attribute__((vector_size(32)));

/* The indices as each quarter of a group sees them. */
typedef struct {
    __m256i quarter[4];
} places;

/* vpshufb gives 0 where an index has its top bit set. Saturating addition of 0x70 sets that
 * bit for every index outside the quarter, and keeps the low four bits of those inside. */
TARGET OAS_INLINE __m256i within(vec index, uint8_t first)
{
    return _mm256_adds_epu8((__m256i)(index ^ first), _mm256_set1_epi8(0x70));
}

TARGET OAS_INLINE places prepare(vec index)
{
    return (places){{within(index, 0), within(index, 16), within(index, 32), within(index, 48)}};
}

TARGET OAS_INLINE vec shuffle_quarter(const uint8_t *bytes, __m256i index)
{
    const __m128i quarter = _mm_loadu_si128((const __m128i *)bytes);
    return (vec)_mm256_shuffle_epi8(_mm256_broadcastsi128_si256(quarter), index);
}

TARGET OAS_INLINE vec shuffle_half(const uint8_t *group, const places *p)
{
    return shuffle_quarter(group, p->quarter[0]) | shuffle_quarter(group + 16, p->quarter[1]);
}

TARGET OAS_INLINE vec shuffle(const uint8_t *group, const places *p)
{
    return shuffle_half(group, p) | shuffle_quarter(group + 32, p->quarter[2]) |
           shuffle_quarter(group + 48, p->quarter[3]);
}

typedef uint64_t lanes __attribute__((vector_size(32)));

TARGET OAS_INLINE lanes widen(const uint16_t *digits)
{
    return (lanes)_mm256_cvtepu16_epi64(_mm_loadl_epi64((const __m128i *)digits));
}

TARGET OAS_INLINE lanes multiply(lanes a, lanes b)
{
    return (lanes)_mm256_mul_epi32((__m256i)a, (__m256i)b);
}

TARGET OAS_INLINE lanes product(lanes a, lanes b)
{
    return (lanes)_mm256_mul_epu32((__m256i)a, (__m256i)b);
}

TARGET OAS_INLINE lanes up(lanes v, lanes n)
{
    return (lanes)_mm256_sllv_epi64((__m256i)v, (__m256i)n);
}

TARGET OAS_INLINE lanes down(lanes v, lanes n)
{
    return (lanes)_mm256_srlv_epi64((__m256i)v, (__m256i)n);
}

/* With runs of two lanes, zip and unzip are the same. */
TARGET OAS_INLINE lanes same_halves(lanes a, lanes b, int second)
{
    return (lanes)(second ? _mm256_permute2x128_si256((__m256i)a, (__m256i)b, 0x31)
                          : _mm256_permute2x128_si256((__m256i)a, (__m256i)b, 0x20));
}

/* Lanes 0 and 2 of each, in turn, or else lanes 1 and 3. */
TARGET OAS_INLINE lanes same_lanes(lanes a, lanes b, int second)
{
    return (lanes)(second ? _mm256_unpackhi_epi64((__m256i)a, (__m256i)b)
                          : _mm256_unpacklo_epi64((__m256i)a, (__m256i)b));
}

TARGET OAS_INLINE lanes unzip(lanes a, lanes b, size_t run, int second)
{
    if (run == 2)
        return same_halves(a, b, second);
    return same_lanes(same_halves(a, b, 0), same_halves(a, b, 1), second);
}

TARGET OAS_INLINE lanes zip(lanes a, lanes b, size_t run, int second)
{
    if (run == 2)
        return same_halves(a, b, second);
    return same_halves(same_lanes(a, b, 0), same_lanes(a, b, 1), second);
}

#include "kernels/vector.h"

#include "kernels/kernel.h"

const oas_kernel oas_avx2 = KERNEL("avx2");
#endif
