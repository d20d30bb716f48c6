"""Detrending and rescaling."""
