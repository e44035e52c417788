"""The `sunaxis` command: reference, bench, flashing and plots."""
