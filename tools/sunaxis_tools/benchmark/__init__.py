"""Speed, memory and accuracy, measured: `python -m sunaxis_tools.benchmark [SECTION]...`."""
