"""Editing many instruments at once."""
