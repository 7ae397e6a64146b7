"""What a submitted run holds: freezing it, reading it, comparing it and showing it."""
