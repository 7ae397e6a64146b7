"""Items that end with no certificate: broken, unfit, or taken back."""
