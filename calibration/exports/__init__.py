"""Runs, their results, and the lists of this app as spreadsheets."""
