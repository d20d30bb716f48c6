"""The two parts of a square table, and what chance would make of each."""
