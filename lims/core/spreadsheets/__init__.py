"""Tables on their way out, as CSV and xlsx files."""
