"""List pages, their search and paging, and queries that stay quick as the tables grow."""
