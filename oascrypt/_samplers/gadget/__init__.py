"""Preimages under a gadget trapdoor: a design that is made of three draws."""

from .design import GadgetDesign
from .sampler import GadgetSampler, gadget
from .set_up import gadget_design

__all__ = ["GadgetDesign", "GadgetSampler", "gadget", "gadget_design"]
