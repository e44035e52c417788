"""The page's files, as a board holds them."""

from sunaxis_tools import paths


def files() -> dict[str, bytes]:
    """Each file by its name."""
    return {path.name: path.read_bytes() for path in sorted(paths.page_dir().iterdir())}
