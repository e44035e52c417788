"""`sunaxis serve` in a process of its own."""

import contextlib
import re
import signal
import subprocess
import sys


@contextlib.contextmanager
def served(*words, program=(sys.executable, "-m", "sunaxis_tools"), folder=None):
    """Gives the link that it prints. It must end quietly at Ctrl-C."""
    command = [*program, "serve", "--listen", "127.0.0.1:0", *map(str, words)]
    pipe = subprocess.PIPE
    with subprocess.Popen(
        command,
        stdout=pipe,
        stderr=pipe,
        text=True,
        cwd=folder,
        # A shell makes its background jobs deaf to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            link = re.search(r"http://\S+", process.stdout.readline())
            assert link, process.stderr.read()
            yield link[0]
        finally:
            process.send_signal(signal.SIGINT)
            said = "".join(process.communicate(timeout=60))
    assert process.returncode == 0 and "Traceback" not in said and "recovered" not in said, said
