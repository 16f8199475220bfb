"""Read the exact table out of a sampler in C, and find a slip that moves one unit in 2^72.

No test of samples could see that slip. It needs a C compiler, as `cc` or in the variable CC.
"""

import ctypes
import os
import shlex
import subprocess
import tempfile
from pathlib import Path

import oascrypt

BITS = 72


def running_table(library: Path, *flags: str) -> oascrypt.Table:
    """Compile table_scan.c, and ask the machine code what it does."""
    compiler = shlex.split(os.environ.get("CC", "cc"))
    source = Path(__file__).with_name("table_scan.c")
    subprocess.run(
        [*compiler, "-O2", "-shared", "-fPIC", *flags, source, "-o", library], check=True
    )
    sampler = ctypes.CDLL(str(library)).half_gaussian
    return oascrypt.recover_table(lambda u: sampler(u.to_bytes(BITS // 8, "big")), BITS)


target = oascrypt.targets.HalfGaussian(1.8205)
meant = oascrypt.approximate(target, precision=BITS).numerators

with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
    tables = {
        "with <": running_table(Path(folder, "right.so")),
        "with <=": running_table(Path(folder, "slip.so"), "-DSLIP"),
    }

for name, table in tables.items():
    found = table.numerators
    errors = {z: found.get(z, 0) - meant.get(z, 0) for z in sorted(found | meant)}
    wrong = [f"{z} has {error:+} in 2^{BITS}" for z, error in errors.items() if error]
    print(f"{name}: {', '.join(wrong) or 'the table that was meant'}")
    print(f"    its statistical distance from the target is {table.divergence(target)}")
