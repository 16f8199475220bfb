"""Checks of other people's samplers: a verdict on their samples, and their exact table."""
