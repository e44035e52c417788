"""Starts the tracker behind the REPL. Type tracker.help() there."""

tracker = None
try:
    import sunaxis
    from sunaxis import lazy

    # Code is loaded while the tracker runs, and must be found after an os.chdir() too.
    sunaxis.__path__ = "/" + sunaxis.__path__.lstrip("/")  # type: ignore[attr-defined,assignment]
    tracker = lazy.load("sunaxis.drivers.start").start()
except Exception as error:
    print("sunaxis did not start: %s (%s)." % (error, type(error).__name__))
    print("No motor will move. Run `sunaxis flash` again, if need be with --drop-field-settings.")
