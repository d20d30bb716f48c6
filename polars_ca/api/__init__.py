"""The entry points and the fits that they return: each joins tabulate, core and results."""
