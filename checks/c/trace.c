/* Under an emulator: runs the kernel that valgrind cannot, then each control, on four secrets,
 * between marks at which a trace starts and stops. */
#include "paths.h"
#include "paths_gadget.h"
#include "paths_rejection.h"
#include "paths_ring.h"

/* Bochs's debugger stops at this exchange; qemu's log names the function. */
__attribute__((noinline)) static void mark(void)
{
#ifdef __x86_64__
    __asm__ volatile("xchg %%bx, %%bx" : : : "memory");
#else
    __asm__ volatile("nop" : : : "memory");
#endif
}

static const oas_kernel *kernels[OAS_MAX_KERNELS];
static uint8_t secret[SECRET_BYTES];

static void best_kernel(const uint8_t *bytes)
{
    constant_time_paths(kernels[0], bytes);
    reserve_paths(kernels[0], bytes, 1);
    lattice_paths(kernels[0], bytes, 3);
    ring_paths(kernels[0], bytes, 3);
    gadget_paths(kernels[0], bytes, 2);
    rejection_paths(bytes, 11);
}

/* The first two secrets have special doubles for their centres. */
static void make_secret(int kind)
{
    static const uint64_t centres[][2] = {
        {0, UINT64_C(0x43cfffffffffffff)},                /* zero, and just under 2^62 */
        {UINT64_C(1) << 63 | 1, UINT64_C(0xc0934a0000000000)}, /* a subnormal, and -1234.5 */
    };
    for (size_t i = 0; i < SECRET_BYTES; i++) /* zeros, ones, and two random secrets */
        secret[i] = (uint8_t)(kind < 2 ? 0xff * (uint64_t)kind : next() >> 24);
    for (size_t i = 0; kind < 2 && i < CENTRES; i++)
        memcpy(secret + RANDOM_BYTES + 8 * i, &centres[kind][i & 1], 8);
}

__attribute__((noinline)) static void traced(void (*run)(const uint8_t *))
{
    mark();
    run(secret);
    mark();
}

int main(void)
{
    void (*volatile const subjects[])(const uint8_t *) = {best_kernel, leaky_index, leaky_tree};
    oas_kernels(kernels);
    make_tables();
    for (size_t subject = 0; subject < 3; subject++)
        for (int kind = 0; kind < 4; kind++) {
            make_secret(kind);
            traced(subjects[subject]);
        }
    return 0;
}
