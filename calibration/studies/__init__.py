"""Repeatability studies that the laboratory pools from its own issued runs."""
