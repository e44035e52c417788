"""Where the time comes from: clock chips and the GPS."""
