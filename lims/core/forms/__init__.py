"""Forms that take input as people type it, and the page that shows one."""
