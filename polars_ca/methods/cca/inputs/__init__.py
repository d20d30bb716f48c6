"""The conditions and constraints: one value of each for each site."""
