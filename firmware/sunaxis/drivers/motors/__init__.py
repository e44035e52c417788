"""Each kind of motor, and the chips that turn its signals into current."""
