/* Under valgrind: counts the branches and addresses that depend on undefined "secret" bytes. */
#include <valgrind/memcheck.h>

#include "paths.h"
#include "paths_gadget.h"
#include "paths_rejection.h"
#include "paths_ring.h"

static void report(const char *name)
{
    static unsigned before;
    const unsigned errors = VALGRIND_COUNT_ERRORS;
    printf("%s %u\n", name, errors - before);
    before = errors;
}

int main(void)
{
    const oas_kernel *kernels[OAS_MAX_KERNELS];
    const size_t count = oas_kernels(kernels);
    uint8_t *secret = random_bytes(SECRET_BYTES);
    make_tables();
    VALGRIND_MAKE_MEM_UNDEFINED(secret, SECRET_BYTES);
    for (size_t k = 0; k < count; k++) {
        constant_time_paths(kernels[k], secret);
        reserve_paths(kernels[k], secret, 3);
        lattice_paths(kernels[k], secret, SIZE_MAX);
        ring_paths(kernels[k], secret, SIZE_MAX);
        gadget_paths(kernels[k], secret, 40);
        rejection_paths(secret, 300);
        report(kernels[k]->name);
    }
    leaky_index(secret);
    report("index");
    leaky_tree(secret);
    report("tree");
    return 0;
}
