"""Starts the tracker behind the REPL, and then any /user.py. Type tracker.help() there."""

import micropython

# A tool that connects now sends Ctrl-C. With that ignored, the watchdog is what ends a hang.
micropython.kbd_intr(-1)
tracker = _user_code = None
try:
    import sunaxis
    from sunaxis import loader

    if not loader.FROZEN:
        # Code is loaded while the tracker runs, and must be found after an os.chdir() too.
        sunaxis.__path__ = "/" + sunaxis.__path__.lstrip("/")  # type: ignore
    from sunaxis.drivers.start import start

    tracker, _user_code = start()
    del start
except Exception as error:
    # The cause comes last: a Pico keeps only the end of what it prints before a terminal opens.
    print("No motor will move. Run `sunaxis flash` again, if need be with --drop-field-settings.")
    print("sunaxis did not start: %s (%s)." % (error, type(error).__name__))
try:
    if _user_code:
        _user_code.run_top_level()
finally:
    del _user_code
    micropython.kbd_intr(3)
