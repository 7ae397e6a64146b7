"""Monte Carlo checks of a run's results: asking for one, making it and showing it."""
