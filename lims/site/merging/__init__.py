"""Making one of two customers, or of two instruments, that were registered twice."""
