"""Freezes sunaxis into a MicroPython image. See docs/frozen.md.

As a build's FROZEN_MANIFEST, it adds all that any board can use to the port's own modules. Another
manifest can include it with options, to leave out what its board cannot use:

    include("/path/to/sunaxis/boards/manifest.py", port="esp32")

port          "rp2" or "esp32": leave out the other port's drivers.
radio         False: leave out Wi-Fi, the page's server, MQTT and microdot.
port_modules  False: do not include the port's own manifest.

boot.py and main.py are not frozen. `sunaxis flash` writes them, with the settings and the page.
"""

# MicroPython's build runs this in its own folder, and supplies the undefined names.
# ruff: noqa: E402, F821

import sys
from pathlib import Path

firmware = Path("../firmware").resolve()
sys.path[:0] = [str(Path("../tools").resolve()), str(firmware)]

from sunaxis_tools import freezing

options.defaults(port=None, radio=True, port_modules=True)

if options.port_modules:
    include("$(PORT_DIR)/boards/manifest.py")

package("sunaxis", base_path=str(freezing.write_package(firmware, options.port, options.radio)))

# microdot, cut down to what the page uses, and the label by which the tools recognise the image.
for path in freezing.write_generated_modules(firmware, options.port, options.radio):
    module(path.name, base_path=str(path.parent))
