"""The time, how far to trust it, where it comes from, and each correction made to it."""
