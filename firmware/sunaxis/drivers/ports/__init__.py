"""What differs from one microcontroller to the next."""
