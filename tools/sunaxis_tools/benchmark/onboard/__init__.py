"""Code that the benchmark copies to the emulated board. It runs on a PC too."""
