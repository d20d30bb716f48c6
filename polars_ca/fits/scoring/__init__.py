"""New data on a fit's axes: `transform` and `augment`, eager or lazy, for every method."""
