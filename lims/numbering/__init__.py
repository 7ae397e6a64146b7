"""The laboratory's own patterns of numbers, and the series that count them."""
