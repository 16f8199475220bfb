"""How the package meets the Python that runs it: warnings, progress, forks and foreign types."""
