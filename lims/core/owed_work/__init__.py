"""Work in the background. The database says what is owed; a message only hurries a worker."""
