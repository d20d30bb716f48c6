"""A survey with one line for each respondent, and a grid of ticks, to a table and its units."""
