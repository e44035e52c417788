"""MicroPython that the doctor sends to a board for one visit. It is never stored there."""
