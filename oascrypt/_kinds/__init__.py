"""What the commands, the reports and the vector files know of each kind of sampler."""
