"""One module per section: its docstring is the title, and report() returns its text."""
