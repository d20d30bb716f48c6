"""Frames of any engine in, labelled counts out."""
