/* All the C that differs between systems, or between Pythons with and without the GIL.
 * `system.py` holds the Python. Only `_run/pool.pxi` includes this, so `src_c` stays pure. */
#ifndef OASCRYPT_SYSTEM_H
#define OASCRYPT_SYSTEM_H

#include <Python.h>
#include <stdint.h>

/* oas_after_fork has `in_child` called in the child of each fork, and returns 0 if it could.
 * oas_yield offers this thread's core to another. */
#ifdef _WIN32
#define WIN32_LEAN_AND_MEAN
#include <windows.h>

static inline int oas_after_fork(void (*in_child)(void))
{
    (void)in_child; /* Windows has no fork */
    return 0;
}

static inline void oas_yield(void)
{
    SwitchToThread();
}
#else
#include <pthread.h>
#include <sched.h>

/* Unlike os.register_at_fork, this also sees a fork made by a server or library written in C. */
static inline int oas_after_fork(void (*in_child)(void))
{
    return pthread_atfork(NULL, NULL, in_child);
}

static inline void oas_yield(void)
{
    sched_yield();
}
#endif

/* A latch keeps other threads out of a few lines that run no Python. The GIL does that where
 * there is one, and then a latch costs nothing.
 *
 * An open latch holds 0, and a shut one holds 1 + the count of `forks` behind the process that
 * shut it. So in a child every latch counts as open. Python's own critical sections would not do:
 * one can be handed to a waiting thread just as another forks, and then stays shut in the child. */
typedef uint64_t oas_latch;

#ifdef Py_GIL_DISABLED
static inline void oas_shut(oas_latch *latch, uint64_t forks)
{
    while (__atomic_exchange_n(latch, forks + 1, __ATOMIC_ACQUIRE) == forks + 1) {
        Py_BEGIN_ALLOW_THREADS /* so that the collector need not wait for this thread */
        oas_yield();
        Py_END_ALLOW_THREADS
    }
}

static inline void oas_open(oas_latch *latch)
{
    __atomic_store_n(latch, 0, __ATOMIC_RELEASE);
}
#else
static inline void oas_shut(oas_latch *latch, uint64_t forks)
{
    (void)latch, (void)forks;
}

static inline void oas_open(oas_latch *latch)
{
    (void)latch;
}
#endif

#endif
