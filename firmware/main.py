"""Starts the tracker behind the REPL. Type tracker.help() there."""

tracker = None
try:
    from sunaxis import lazy

    tracker = lazy.load("sunaxis.drivers.start").start()
except Exception as error:
    print("sunaxis did not start: %s (%s)." % (error, type(error).__name__))
    print("No motor will move. Run `sunaxis flash` again, if need be with --drop-field-settings.")
