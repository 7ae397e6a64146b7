"""Each person's picture of their signature, which documents print beside their name."""
