/* The vector kernel on AVX-512 VBMI, where one shuffle (vpermb) covers a group and a block. */
#include "ct.h"
#include "oascrypt.h"

#ifdef __x86_64__
#include <immintrin.h>

#define TARGET __attribute__((target("avx512f,avx512bw,avx512vbmi")))
#define REGISTER "v"
#define SIGNED_SHIFT 1

typedef uint8_t vec __attribute__((vector_size(64)));
typedef __m512i places;

TARGET OAS_INLINE places prepare(vec index)
{
    return (places)index;
}

TARGET OAS_INLINE vec shuffle(const uint8_t *group, const places *p)
{
    return (vec)_mm512_permutexvar_epi8(*p, _mm512_loadu_si512(group));
}

#define shuffle_half shuffle /* it is one instruction either way */

typedef uint64_t lanes __attribute__((vector_size(64)));

TARGET OAS_INLINE lanes widen(const uint16_t *digits)
{
    return (lanes)_mm512_cvtepu16_epi64(_mm_loadu_si128((const __m128i *)digits));
}

TARGET OAS_INLINE lanes multiply(lanes a, lanes b)
{
    return (lanes)_mm512_mul_epi32((__m512i)a, (__m512i)b);
}

TARGET OAS_INLINE lanes product(lanes a, lanes b)
{
    return (lanes)_mm512_mul_epu32((__m512i)a, (__m512i)b);
}

TARGET OAS_INLINE lanes up(lanes v, lanes n)
{
    return (lanes)_mm512_sllv_epi64((__m512i)v, (__m512i)n);
}

TARGET OAS_INLINE lanes down(lanes v, lanes n)
{
    return (lanes)_mm512_srlv_epi64((__m512i)v, (__m512i)n);
}

/* Lane i of the result is lane order[i] of the sixteen in a and b. */
TARGET OAS_INLINE lanes pick(lanes a, lanes b, lanes order)
{
    return (lanes)_mm512_permutex2var_epi64((__m512i)a, (__m512i)order, (__m512i)b);
}

TARGET OAS_INLINE lanes unzip(lanes a, lanes b, size_t run, int second)
{
    const lanes lane = {0, 1, 2, 3, 4, 5, 6, 7};
    return pick(a, b, lane + (lane & -run) + (second ? run : 0));
}

TARGET OAS_INLINE lanes zip(lanes a, lanes b, size_t run, int second)
{
    static const lanes orders[] = {{0, 8, 1, 9, 2, 10, 3, 11},
                                   {0, 1, 8, 9, 2, 3, 10, 11},
                                   {0, 1, 2, 3, 8, 9, 10, 11}};
    return pick(a, b, orders[run >> 1] + (second ? 4 : 0));
}

#include "kernels/vector.h"

#include "kernels/kernel.h"

const oas_kernel oas_avx512 = KERNEL("avx512");
#endif
