"""`sunaxis doctor`: measures a board with its mount held still, and judges what it finds."""
