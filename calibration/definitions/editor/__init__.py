"""The pages on which a definition is written and tried."""
