"""Verification (检定): a regulation's limits, and a run's verdict under them."""
