/* The vector kernel on AArch64, where one shuffle (tbl of four registers) covers a group. */
#include "ct.h"
#include "oascrypt.h"

#ifdef __aarch64__
#include <arm_neon.h>

#define TARGET /* every AArch64 CPU has NEON */
#define REGISTER "w"
#define SIGNED_SHIFT 1

typedef uint8_t vec __attribute__((vector_size(16)));
typedef uint8x16_t places;

OAS_INLINE places prepare(vec index)
{
    return (places)index;
}

OAS_INLINE vec shuffle(const uint8_t *group, const places *p)
{
    return (vec)vqtbl4q_u8(vld1q_u8_x4(group), *p);
}

#define shuffle_half shuffle /* it is one instruction either way */

typedef uint64_t lanes __attribute__((vector_size(16)));

OAS_INLINE lanes widen(const uint16_t *digits)
{
    return (lanes){digits[0], digits[1]};
}

OAS_INLINE lanes multiply(lanes a, lanes b)
{
    return (lanes)vmull_s32(vmovn_s64((int64x2_t)a), vmovn_s64((int64x2_t)b));
}

OAS_INLINE lanes product(lanes a, lanes b)
{
    return (lanes)vmull_u32(vmovn_u64((uint64x2_t)a), vmovn_u64((uint64x2_t)b));
}

OAS_INLINE lanes up(lanes v, lanes n)
{
    return (lanes)vshlq_u64((uint64x2_t)v, (int64x2_t)n) & (lanes)vceqzq_u64((uint64x2_t)(n >> 6));
}

OAS_INLINE lanes down(lanes v, lanes n)
{
    return (lanes)vshlq_u64((uint64x2_t)v, (int64x2_t)-n) & (lanes)vceqzq_u64((uint64x2_t)(n >> 6));
}

OAS_INLINE lanes zip(lanes a, lanes b, size_t run, int second)
{
    (void)run; /* it can only be 1 */
    return (lanes){a[second], b[second]};
}

#define unzip zip /* with two lanes they are the same */

#include "kernels/vector.h"

#include "kernels/kernel.h"

const oas_kernel oas_neon = KERNEL("neon");
#endif
