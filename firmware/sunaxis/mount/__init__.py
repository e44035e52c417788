"""From a direction in the sky to axis angles and back. Nothing here knows of time or motors."""
