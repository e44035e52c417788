"""Settings: one table of keys, and the checks that every source of them passes through."""
