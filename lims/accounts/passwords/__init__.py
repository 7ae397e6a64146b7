"""Choosing a password, setting one by a link, and limits on guessing it."""
