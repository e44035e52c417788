"""Settings: one table of keys, and the checks that every source of them passes through."""


class SettingError(ValueError):
    """A setting that cannot be used. The text names the key, the value and what is allowed."""
