"""The manager's figures for a period."""
