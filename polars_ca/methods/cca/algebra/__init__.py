"""The regression of a table on its constraints, and its permutation tests."""
