"""Labelled counts: what `tabulate` makes and `results` reads."""
