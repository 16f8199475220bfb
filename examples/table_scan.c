/* A prototype's own sampler: a scan of a table for the half Gaussian of sigma 1.8205, on 72 bits.
 *
 * With -DSLIP it compares by <= where it should by <. recover_table.py finds that.
 */
#include <stddef.h>
#include <stdint.h>

#ifdef SLIP
#define FIRST_BORROW 1
#else
#define FIRST_BORROW 0
#endif

/* 2^72 P(X > z) for z = 0, 1, ..., in limbs of 24 bits, the highest first. */
static const uint32_t ABOVE[][3] = {
    {0xA3F7F4, 0x2ED3AC, 0x39180A}, {0x54D32B, 0x181F3F, 0x7DDB8A}, {0x227DCD, 0xD09348, 0x29C206},
    {0x0AD175, 0x4377C7, 0x994AEA}, {0x029584, 0x6CAEF3, 0x3F1F75}, {0x00774A, 0xC754ED, 0x74BD64},
    {0x001024, 0xDD542B, 0x776AE9}, {0x0001A1, 0xFFDC65, 0xAD63DF}, {0x00001F, 0x80D88A, 0x7B642C},
    {0x000001, 0xC3FDB2, 0x040C6C}, {0x000000, 0x12CF24, 0xD031FE}, {0x000000, 0x00949F, 0x8B0921},
    {0x000000, 0x000366, 0x5DA999}, {0x000000, 0x00000E, 0xBF6EBC}, {0x000000, 0x000000, 0x2F5D7F},
    {0x000000, 0x000000, 0x007099}, {0x000000, 0x000000, 0x0000C6}, {0x000000, 0x000000, 0x000001},
};

/* The number of entries that are over u, which is given in nine bytes, the highest first. */
int half_gaussian(const uint8_t u[9]) {
    int z = 0;
    for (size_t row = 0; row < sizeof ABOVE / sizeof ABOVE[0]; row++) {
        uint32_t borrow = FIRST_BORROW;
        for (int limb = 2; limb >= 0; limb--) {
            const uint8_t *bytes = u + 3 * limb;
            uint32_t word = (uint32_t)bytes[0] << 16 | (uint32_t)bytes[1] << 8 | bytes[2];
            borrow = (word - ABOVE[row][limb] - borrow) >> 31;
        }
        z += (int)borrow;
    }
    return z;
}
