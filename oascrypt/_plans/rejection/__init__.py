"""The plan of the rejection step: its constant M, its coin, and its certificate."""
