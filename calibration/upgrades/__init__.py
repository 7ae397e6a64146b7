"""After an upgrade: the issued certificates that a corrected rule would change."""
