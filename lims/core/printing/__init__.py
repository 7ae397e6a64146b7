"""HTML to PDF, and the fonts for it."""
