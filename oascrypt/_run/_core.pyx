# cython: language_level=3, auto_pickle=False, boundscheck=True, wraparound=False
# cython: freethreading_compatible=True
"""Binds the C core. Every length is checked here, and the GIL is released around the work.

An engine turns random bytes into digits, a sink turns digits into a call's result, and a pool
joins the two to a keystream. Each has a file of its own, included below.
"""

import numpy as np

from .stream import Stream

cimport cython
from cpython.buffer cimport (
    PyBUF_C_CONTIGUOUS, PyBUF_SIMPLE, PyBUF_STRIDES, PyBUF_WRITABLE, PyBuffer_Release,
    PyObject_GetBuffer,
)
from cpython.exc cimport PyErr_CheckSignals
from cpython.mem cimport PyMem_RawCalloc, PyMem_RawFree
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t, uintptr_t
from libc.string cimport memcpy, memmove, memset

from ._c cimport *

cdef size_t MAX_ROWS = 1 << 21


cdef int require(bint condition, str what) except -1:
    if not condition:
        raise ValueError(f"the core was given {what}.")
    return 0


cdef void *allocate(size_t count, size_t size) except NULL:
    cdef void *memory = PyMem_RawCalloc(count, size)
    if memory == NULL:
        raise MemoryError
    return memory


def kernels():
    """The names of the kernels that this CPU runs, best first."""
    cdef const oas_kernel *found[OAS_MAX_KERNELS]
    return tuple([found[i].name.decode("ascii") for i in range(oas_kernels(found))])


cdef const oas_kernel *kernel_named(str name) except NULL:
    cdef const oas_kernel *found[OAS_MAX_KERNELS]
    oas_kernels(found)
    return found[<size_t>kernels().index(name)]


@cython.final
cdef class Memory:
    """An object's buffer, held for as long as this lives. Getting one may run any Python."""

    cdef Py_buffer view

    def __cinit__(self, owner, int flags):
        PyObject_GetBuffer(owner, &self.view, flags)

    def __dealloc__(self):
        PyBuffer_Release(&self.view)


cdef Memory output_memory(out):
    cdef Memory memory = Memory(out, PyBUF_WRITABLE | PyBUF_C_CONTIGUOUS)
    require(memory.view.itemsize in (1, 2, 4, 8)
            and <uintptr_t>memory.view.buf % memory.view.itemsize == 0, "an unusable output")
    return memory


def wipe(buffer):
    """Zero a contiguous buffer."""
    cdef Memory memory = Memory(buffer, PyBUF_WRITABLE)
    oas_wipe(memory.view.buf, memory.view.len)


include "digits.pxi"
include "engines.pxi"
include "pool.pxi"
include "sums.pxi"
include "entries.pxi"
include "rounding.pxi"
include "placing.pxi"
include "relay.pxi"
include "lattice.pxi"
include "ring.pxi"
include "rejection.pxi"
include "gadget.pxi"
include "constants.pxi"
