"""A draft: its fields, saving them, their history, and the standards chosen for it."""
