"""Studies for students and designers: textbook angles, a site's year, and sizing a mount."""
