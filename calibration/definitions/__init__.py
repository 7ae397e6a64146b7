"""Procedures that a laboratory defines for itself. docs/definitions.md has their format."""
