"""The parts of `fit.plot` that several kinds of fit share."""
