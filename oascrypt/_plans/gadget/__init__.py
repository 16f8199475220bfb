"""Preimages under a gadget trapdoor: the plan, which follows from public numbers alone."""
