"""Runs under valgrind: the public calls of the installed extension, on poisoned secrets."""

import ctypes
import json
import os
import sys
import warnings

import numpy as np

import oascrypt
from oascrypt._run.stream import Stream
from oascrypt._samplers import secret_input

valgrind = ctypes.CDLL(sys.argv[1])
read_into, reveal = Stream.read_into, secret_input.reveal


def address(buffer):
    return ctypes.c_void_p(np.frombuffer(buffer, np.uint8).ctypes.data)


def poisoned(buffer):
    valgrind.poison(address(buffer), ctypes.c_size_t(memoryview(buffer).nbytes))
    return buffer


def poisoned_read(self, buffer):
    read_into(self, buffer)
    poisoned(buffer)


def errors_in(work, *arguments):
    before = valgrind.errors()
    work(*arguments)
    return valgrind.errors() - before


def cleared_reveal(flag):
    """Whether all input was acceptable is public, as is a rejection step's decision."""
    valgrind.clear(address(flag), ctypes.c_size_t(flag.nbytes))
    return reveal(flag)


def must_be_poisoned(*results):
    if not all(valgrind.is_poisoned(address(samples)) for samples in results):
        sys.exit("the poison did not reach the samples, so this run shows nothing")


def every_output(sampler, dtypes, size=333):
    data = poisoned(bytearray(2 * sampler.block_bytes))
    choices = [{"dtype": dtype} for dtype in dtypes]
    choices += [
        {"dtype": f"{u}int{bits}", "modulus": 97} for u in ("", "u") for bits in (8, 16, 32, 64)
    ]
    for choice in [*choices, {"dtype": "uint64", "modulus": [12289, 2**64 - 59, 2**64]}]:
        must_be_poisoned(sampler.sample(size, **choice), sampler.transform(data, **choice))
    must_be_poisoned(sampler.transform(np.frombuffer(data, np.uint8)[::-1], modulus=97))


def every_centre(rounder, sigmas):
    """The random bytes of `transform` are clean here, so its poison is the centres' own."""
    special = [0.0, 5e-324, -1234.5, 2.0**61, -0.0]
    doubles, data = poisoned(np.array(special * 28)), bytes(2 * rounder.block_bytes)
    calls = [(doubles[:70], None), (doubles[::-2], None), (doubles[:1], None)]
    for dtype in ("bool", "int8", "uint16", "int32", "int64", "uint64"):
        calls += [(poisoned(np.ones(70, dtype)), denominator) for denominator in (1, 2, 12289)]
    for centres, denominator in calls:
        must_be_poisoned(rounder.round(centres, sigmas, denominator=denominator))
        if len(centres) == 70:
            must_be_poisoned(rounder.transform(data, centres, sigmas, denominator=denominator))


def every_decision(step):
    """The coins of `transform` are clean here, so its poison is that of z alone, or of v alone."""
    data = bytes(2 * step.block_bytes)
    for dtype in ("bool", "int8", "uint16", "int32", "int64", "uint64"):
        clean, secret = np.ones((2, 300), dtype), poisoned(np.ones((2, 300), dtype))
        must_be_poisoned(step.transform(data, secret, clean, axis=1))
        must_be_poisoned(step.transform(data, clean.T, secret[:, ::-1].T, axis=0))
        must_be_poisoned(step.accept(secret, secret, axis=-1))
        step.accept(secret, secret)  # this one decision is let out, through `reveal`


def every_joint_decision(step):
    """As above, with the poison in the second block alone."""
    data, clean = bytes(2 * step.block_bytes), [np.ones((2, 9), "int8"), np.ones((2, 300), "int64")]
    secret = [clean[0], poisoned(clean[1].copy())]
    must_be_poisoned(step.transform(data, secret, clean, axis=1))
    must_be_poisoned(step.transform(data, clean, secret, axis=1))
    must_be_poisoned(step.accept(secret, secret, axis=1))


def lattices():
    yield oascrypt.lattice([[2, -1, 0], [0, 2, -1], [1, 1, 1]], 6, 2**-90)
    yield oascrypt.lattice([[1, 0, 0], [2**40, 1, 0]], None, 2**-20, covariance=np.eye(3) * 9 + 1)


def every_point(sampler):
    """With clean bytes and no centre, the first points' poison is the table's own."""
    design = sampler._design
    poisoned(design.form.table)
    sink = design.sink(9, None)
    design.engine.core.transform(bytes(design.engine.core.unit_bytes), sink)
    must_be_poisoned(sink.result, sampler())
    doubles = poisoned(np.array([0.0, 5e-324, -1234.5, 2.0**40, -0.0] * 27)).reshape(-1, 3)
    wholes = [poisoned(np.ones((9, 3), dtype)) for dtype in ("int8", "uint32", "int64")]
    for centres in (doubles, doubles[::-2], doubles[0], *wholes):
        must_be_poisoned(sampler.sample(center=centres))
    data = poisoned(bytearray(sampler.block_bytes))
    for dtype in ("int8", "uint64", "int64"):
        centres = poisoned(np.ones((9, 3), dtype))
        must_be_poisoned(
            sampler.sample(center=centres, denominator=12289),
            sampler.sample(center=centres[0], denominator=2**63 - 25),
            sampler.transform(data, center=centres[0], denominator=3),
            sampler.derive(bytes(32), centres[:2]),
        )


def every_ring_point():
    sampler = oascrypt.ring_lattice([[[3, 1, 0, 2, 0, 0, 1, 1]]], 60, 2**-20)
    for table in ("ratios", "factors", "matrix"):
        poisoned(getattr(sampler._design.form, table))
    must_be_poisoned(sampler.transform(bytes(sampler.block_bytes)), sampler())
    doubles, wholes = poisoned(np.full((2, 1, 8), -1234.5)), poisoned(np.ones((2, 1, 8), "int32"))
    must_be_poisoned(
        sampler.sample(center=doubles[..., ::-1]),
        sampler.sample(center=wholes, denominator=12289),
        sampler.derive(bytes(32), wholes),
    )


def gadgets():
    """Over a ring with three primes and values of five limbs, and plain with one prime."""
    trapdoor, left = np.ones((1, 3, 4), int), np.ones((1, 1, 4), int)
    yield oascrypt.gadget(trapdoor, left, 2**63 - 25, None, 2**-10, base=2**31, norm_bound=5)
    yield oascrypt.gadget([[1, 0], [-1, 1]], [[2, 3]], 7, 99, 2**-10, base=3)


def every_preimage(sampler):
    """With clean bytes and no syndrome, the last preimage's poison is the trapdoor's own."""
    design, clean = sampler._design, bytes(sampler.block_bytes)
    shape = (2, *design.sizes.syndrome_shape)
    for dtype in ("int8", "uint64", "int64"):
        syndromes = poisoned(np.ones(shape, dtype))
        must_be_poisoned(
            sampler.transform(clean, syndrome=syndromes[0], tag=2),
            sampler(syndromes[::-1], tag=[1, 1, 0, 0] if design.sizes.is_ring else 3),
            sampler.derive(bytes(32), syndromes),
        )
    must_be_poisoned(sampler(), sampler.transform(poisoned(bytearray(clean))))
    design.load(poisoned(design.trapdoor))
    must_be_poisoned(sampler.transform(clean))
    for table in ("ratios", "factors", "matrix") if design.sizes.is_ring else ("table",):
        poisoned(getattr(design.upper_form, table))
    must_be_poisoned(sampler.transform(clean))


def every_sampler():
    signed = ["int8", "int16", "int32", "int64"]
    every_output(oascrypt.gaussian(3.2, 2**-90), signed)
    every_output(oascrypt.gaussian(8, 2**-90, center=0.5), signed)
    every_output(oascrypt.gaussian(215, 2**-90, center=0.3, seed=1), signed[1:])
    every_output(oascrypt.gaussian(2**70, 2**-20), [])
    every_output(oascrypt.discrete({3: 1, 2**40: 2}), ["uint64"])
    every_output(oascrypt.gaussian(3.2, 2**-90, stream_version=2), signed)
    every_output(oascrypt.gaussian(2**30, 2**-40, stream_version=2), ["int64"])
    for high in (8380417, 2**13, 2**64 - 59):
        every_output(oascrypt.uniform(high), ["uint64"])
    every_output(oascrypt.uniform(-64, 64), signed)
    every_output(oascrypt.uniform(-(2**80), 2**80 + 1), [])
    for weight in (20, {1: 9, -1: 8}):
        every_output(oascrypt.fixed_weight(70, weight), signed, 3)
    every_centre(oascrypt.rounder(4, 2**-30), None)
    every_centre(oascrypt.rounder((4, 900), 2**-20), poisoned(np.linspace(4, 900, 70)))
    every_decision(oascrypt.rejection(400, 30))
    every_decision(oascrypt.rejection(30, 30, 2**-20, bimodal=True))
    for rule in ({}, {"bimodal": True}, {"leak_sign": True}):
        every_joint_decision(oascrypt.rejection([400, "400.000000001"], [3, 30], 2**-20, **rule))


warnings.filterwarnings("ignore", ".*z is far too long or too short")  # these z have no mask
Stream.read_into = poisoned_read
found = {"verdict": errors_in(every_centre, oascrypt.rounder(4, 2**-30), None)}
secret_input.reveal = cleared_reveal
for kernel in oascrypt.available_kernels():
    os.environ["OASCRYPT_KERNEL"] = kernel
    found[kernel] = errors_in(every_sampler)
    found[kernel] += sum(errors_in(every_point, sampler) for sampler in lattices())
    found[kernel] += errors_in(every_ring_point)
    found[kernel] += sum(errors_in(every_preimage, sampler) for sampler in gadgets())
found["tree"] = errors_in(oascrypt.gaussian(3.2, 2**-90, constant_time=False).sample, 10)
found["python int"] = errors_in(oascrypt.gaussian(3.2, 2**-90))
print(json.dumps(found), flush=True)
