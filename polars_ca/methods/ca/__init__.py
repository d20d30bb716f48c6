"""Simple correspondence analysis."""
