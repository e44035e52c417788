import pytest


@pytest.fixture
def say(capsys):
    """Gives a command, and returns what it printed."""

    def run(command, *arguments):
        capsys.readouterr()
        command(*arguments)
        return capsys.readouterr().out

    return run
