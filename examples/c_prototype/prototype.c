/* What `oascrypt kat verify --run` starts: random bytes in, samples out.
 *
 * Call the very function that your project ships, compiled as you ship it.
 */
#include <inttypes.h>
#include <stdio.h>

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

#include "noise.h"

int main(void)
{
    static uint8_t block[noise_BLOCK_BYTES];
    int64_t samples[64];
#ifdef _WIN32
    _setmode(_fileno(stdin), _O_BINARY); /* text mode would change the bytes */
#endif
    while (fread(block, sizeof block, 1, stdin) == 1) {
        noise_sample(samples, block, 1);
        for (int i = 0; i < 64; i++)
            printf("%" PRId64 "\n", samples[i]);
    }
    return ferror(stdin) ? 1 : 0;
}
