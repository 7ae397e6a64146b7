"""The formulas of a definition: parsed, checked and worked out here, and never handed to Python."""
