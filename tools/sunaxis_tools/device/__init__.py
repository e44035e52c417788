"""Talking to a board over its serial port, and what is put on it."""
