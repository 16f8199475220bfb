"""What every sampler runs on: keys, the keystream, the pool, kernels and the C binding."""

from .._host.build import require_core

require_core()
