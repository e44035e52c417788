"""Every command and example in the README and the docs is run, and every link leads somewhere.

Commands for a board get the fake one, and REPL sessions a tracker on the bench.
"""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from host_tests.campaigns.worlds import CROOKED
from host_tests.control.rigs import tracking_bench
from sunaxis_tools import cli, manual

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# These never end, or need a whole board or PC. Other tests run them; here they are only parsed.
NOT_RUN = (
    "sunaxis emulate",
    "sunaxis doctor",
    "sunaxis serve",
    "curl ",
    "mosquitto_",
    "pip install",
    "python3 -m venv",
    "git clone",
    "cd ",
    "mpremote",
    "sudo ",
)


def blocks(page, *languages):
    found = re.findall(r"^ *```(\w*)\n(.*?)^ *```$", page.read_text("utf-8"), re.M | re.S)
    return [text for language, text in found if language in languages]


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


@pytest.mark.slow
@pages_with("sh")
def test_shell_commands(page, sunaxis, board, monkeypatch):
    shutil.copytree(ROOT / "examples", "examples")
    for example in blocks(page, "toml"):
        if named := re.match(r"# (\S+\.toml)", example):
            Path(named[1]).write_text(example, "utf-8")
    monkeypatch.setattr("sys.stdin", open(shutil.copy(ROOT / "LICENSE", "keys"), "r+"))
    Path("keys").write_text("q")
    for line in "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines():
        program, *words = shlex.split(line, comments=True) or [""]
        if program == "make":
            subprocess.run(["make", "-n", *words], cwd=ROOT, check=True, capture_output=True)
        elif program == "sunaxis" and not line.strip().startswith(NOT_RUN):
            assert sunaxis(*["COM7" if word.startswith("/") else word for word in words])
        elif program == "sunaxis":
            assert cli.build_parser().parse_args(words).command in ("emulate", "doctor", "serve")
        else:
            assert not program or line.strip().startswith(NOT_RUN), line


@pytest.mark.slow
@pages_with("python")
def test_python_examples(page, capsys):
    for example in blocks(page, "python"):
        if "def every_minute" in example:
            run_as_user_code(example)
        else:
            exec(example, {})
        assert capsys.readouterr().out


def run_as_user_code(example):
    bench = tracking_bench(
        {"heliostat.target_azimuth_deg": 180, "heliostat.target_elevation_deg": 9}
    )
    names = {"tracker": bench.console}
    exec(example, names)
    names["every_minute"](bench.console.report())


@pages_with("repl")
def test_repl_sessions(page, capsys):
    bench = tracking_bench(CROOKED)
    for line in re.findall(r"^ *>>> (.*)", "".join(blocks(page, "repl")), re.M):
        exec(line, {"tracker": bench.console})
        answer = capsys.readouterr().out
        assert answer and "Refused" not in answer, line


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        assert not anchor or anchor in anchors(path), f"{target}#{anchor}"


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


@pytest.mark.parametrize("name", manual.PAGES)
def test_written_tables_are_current(name):
    page = (ROOT / "docs" / name).read_text("utf-8")
    assert page == manual.PAGES[name](page), "Run `python -m sunaxis_tools.manual`."


def test_the_architecture_names_real_files():
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    paths = re.findall(r"`([\w/]+(?:/|\.py))`", page)
    roots = (ROOT, ROOT / "firmware" / "sunaxis")
    assert paths
    assert [path for path in paths if not any((root / path).exists() for root in roots)] == []
