"""Discriminant (barycentric) correspondence analysis."""
