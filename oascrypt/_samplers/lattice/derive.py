"""A point for each centre, from a stream that only a key, the design and that centre decide."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._run import _core, keys
from ..._run.stream import Stream
from ..output import empty
from ..secret_input import entries
from .design import PointDesign


def derived_points(design: PointDesign, key: Any, center: Any) -> NDArray[np.int64]:
    root = keys.derive_root(key, design.digest)
    if center is None:
        raise TypeError("derive needs a center. For the origin, pass zeros.")
    centres = design.read_centres(center)
    if centres.dtype.kind == "f":
        raise TypeError(
            "derive takes integer centres, and center holds floats. A float that differed in its "
            "last bit would get a second point for the same message. Pass an integer array."
        )
    out = empty(centres.shape, np.int64)
    points = out.reshape(-1, math.prod(design.point_shape))
    design.check_centres(centres)

    # The key and the point come from one copy of the centre, so they agree even if another
    # thread writes to the caller's array.
    source, centre = entries(centres), np.empty(points.shape[1], np.int64)
    encoded, random = np.empty(centre.nbytes, np.uint8), np.empty(design.bytes_for(1), np.uint8)
    try:
        for point in points:
            _core.copy_centre(source, centre, encoded)
            Stream(keys.centre_key(root, encoded.data)).read_into(random.data)
            sink = _core.Points(design.core, entries(centre), False, point)
            design.engine.core.transform(random, sink)
    finally:
        for secret in (centre, encoded, random):
            _core.wipe(secret)
    return out
