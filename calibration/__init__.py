"""Runs, from the first reading to the review, and their calculation."""

from lims.compatibility.finder import keep_old_paths

keep_old_paths()
