"""Pixels, known before a browser draws them: text, collisions, placement and the viewport."""
