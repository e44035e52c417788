"""Step pulses, and the chips that turn them into motor current."""
