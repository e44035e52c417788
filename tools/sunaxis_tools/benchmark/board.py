"""An emulated Pico to measure on."""

from pathlib import Path

from sunaxis_tools import toolchain
from sunaxis_tools.device import image
from sunaxis_tools.emulator.pico import Pico


def idle_pico() -> Pico:
    """A Pico at its prompt, holding the library and the modules of `onboard`, with no tracker."""
    # With no main.py, modules are found by relative paths. A flashed board holds each name once.
    compiled = image.compiled_files(loaded_from="")
    files = {name: data for name, data in compiled.items() if "/" in name}
    for path in Path(__file__).with_name("onboard").glob("[a-z]*.py"):
        files[path.name] = path.read_bytes()
    pico = Pico(toolchain.pico_image(), image.littlefs_image(files))
    pico.boot()
    return pico
