"""计量标准 (JJF 1033): standards that were assessed together, under one 考核证书."""
