"""The one level at which readings, charts and reports call something more than chance."""

SIGNIFICANT = 0.05
NOTABLE_Z = 1.96
"""The z-score whose two-sided p-value that is."""
