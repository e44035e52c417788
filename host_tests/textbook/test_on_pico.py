"""The textbook as it is flashed, on the emulated Pico's own MicroPython and arithmetic."""

from pytest import approx

from sunaxis_tools.device import image
from sunaxis_tools.emulator.pico import Pico

PHOENIX = """
from sunaxis.textbook import clearsky, models, sky, surfaces
day = models.on_date("holbert", 2027, 7, 21)
sun = sky.position(33.43, day.declination, -68.5)
incidence = surfaces.incidence(sun, (33.43, 112.5))
flux = clearsky.ClearSky(33.43, day.number, 339).flux(sun[1], incidence, 33.43)
print(day.equation_of_time_min, sun[0] - 180, sun[1], flux.reflected * 0.3173)
"""


def test_holberts_example(pico_image):
    library = {path: code for path, code in image.compiled_files().items() if "sunaxis/" in path}
    pico = Pico(pico_image, image.littlefs_image(library))
    pico.boot()
    found = [float(word) for word in pico.exec(PHOENIX).split()]
    assert found == approx([-6.05, -96.69, 28.62, 2.31], abs=0.005)
