"""The sun sensor, the anemometer and the switches."""
