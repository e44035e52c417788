"""Axes with DC motors: one module for each way of knowing where the motor is."""
