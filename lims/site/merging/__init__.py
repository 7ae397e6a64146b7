"""Merging two customers, or two instruments, that are one."""
