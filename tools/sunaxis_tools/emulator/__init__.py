"""An emulated Raspberry Pi Pico that runs the real MicroPython, with chips on its pins."""
