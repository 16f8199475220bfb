"""Preimages under a gadget trapdoor: a design that is made of three draws."""

from .design import GadgetDesign, gadget_design
from .sampler import GadgetSampler, gadget

__all__ = ["GadgetDesign", "GadgetSampler", "gadget", "gadget_design"]
