import ast

import pytest

PRELUDE = "from sunaxis.textbook import clearsky, models, orbit, sky, surfaces\n"


@pytest.fixture(params=["cpython", "micropython"])
def evaluate(request):
    """Gives the value of an expression, after some set-up code, on each interpreter in turn."""

    def on_cpython(expression, setup=""):
        names = {}
        exec(PRELUDE + setup, names)
        return eval(expression, names)

    def on_micropython(expression, setup=""):
        run = request.getfixturevalue("micropython")
        return ast.literal_eval(run(f"{PRELUDE}{setup}\nprint(repr({expression}))"))

    return on_cpython if request.param == "cpython" else on_micropython
