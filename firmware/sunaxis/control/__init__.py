"""The controller. It is handed its hardware, so the same code runs on a board and a bench.

Slow work is written as generators that do a bounded piece at each step, and yield how many
milliseconds they want to wait before the next.
"""
