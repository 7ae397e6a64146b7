"""The forms of the guided path, a module for each step."""
