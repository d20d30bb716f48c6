"""The parts of a report that several kinds of fit share."""
