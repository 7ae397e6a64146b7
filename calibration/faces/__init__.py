"""How the laboratory's documents look and what they state, in versions."""
