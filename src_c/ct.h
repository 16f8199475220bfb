/* Constant-time helpers. */
#ifndef OASCRYPT_CT_H
#define OASCRYPT_CT_H

#include <stdint.h>
#include <string.h>

/* Inlined at every optimisation level, so that it takes on its caller's instruction set. */
#define OAS_INLINE static inline __attribute__((always_inline))

/* For a long function that is copied only to fold its constant arguments, which -O0 does not do. */
#ifdef __OPTIMIZE__
#define OAS_FOLDED OAS_INLINE
#else
#define OAS_FOLDED static
#endif

/* For a function that holds such copies, so that its callers do not copy them again. */
#define OAS_APART static __attribute__((noinline))

/* A value barrier for a whole array. The compiler must store it and then forget what it held,
 * so it cannot know that an entry is a mask and turn its use into a branch. Loops on either
 * side still vectorise. */
OAS_INLINE void ct_barrier(void *array)
{
    __asm__ volatile("" : : "r"(array) : "memory");
}

/* The same barrier for one word. */
OAS_INLINE uint64_t ct_opaque(uint64_t word)
{
    __asm__("" : "+r"(word));
    return word;
}

/* 1 if a < b, and else 0: the borrow out of a - b. */
OAS_INLINE uint64_t ct_less(uint64_t a, uint64_t b)
{
    return ((~a & b) | (~(a ^ b) & (a - b))) >> 63;
}

/* A mask is all ones or all zeros. Each of these passes the barrier, so that the compiler does not
 * know it for one. This one is all ones if the top bit is set. */
OAS_INLINE uint64_t ct_sign_mask(uint64_t word)
{
    return ct_opaque(-(word >> 63));
}

/* All ones if any bit is set. Of a word and its negative, one then has the top bit. */
OAS_INLINE uint64_t ct_nonzero_mask(uint64_t word)
{
    return ct_sign_mask(word | -word);
}

/* All ones if a < b, where neither has a sign. */
OAS_INLINE uint64_t ct_less_mask(uint64_t a, uint64_t b)
{
    return ct_opaque(-ct_less(a, b));
}

/* mask ? if_set : if_clear, for a mask from the functions above. */
OAS_INLINE uint64_t ct_select(uint64_t mask, uint64_t if_set, uint64_t if_clear)
{
    return if_clear ^ ((if_clear ^ if_set) & mask);
}

enum { CT_BIG_ENDIAN = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ };

/* A little-endian word, at any address. */
OAS_INLINE uint32_t ct_load32(const uint8_t *bytes)
{
    uint32_t word;
    memcpy(&word, bytes, sizeof word);
    return CT_BIG_ENDIAN ? __builtin_bswap32(word) : word;
}

/* Asks for the memory that a pass along an array will reach 4 KiB later. Any address will do. */
OAS_INLINE void ct_prefetch(const void *at, size_t size)
{
    for (size_t line = 0; line < size; line += 64)
        __builtin_prefetch((const void *)((uintptr_t)at + 4096 + line));
}

OAS_INLINE void ct_wipe(void *memory, size_t size)
{
    memset(memory, 0, size);
    ct_barrier(memory);
}

#endif
