"""What `flash` does to the source for a small heap changes no behaviour, file name or line."""

import ast
import re
from textwrap import dedent

import pytest

from sunaxis_tools import paths
from sunaxis_tools.device import (
    attributes,
    constants,
    flatten,
    image,
    labels,
    merge,
    minify,
    run_once,
    short_strings,
    strings,
    texts,
)


def squeezed(**modules):
    sources = {f"sunaxis/{name}.py": dedent(text) for name, text in modules.items()}
    small = constants.inlined(minify.minified(sources))
    return {path[len("sunaxis/") : -len(".py")]: text for path, text in small.items()}


def run(*texts_in_order):
    names = {}
    for text in texts_in_order:
        exec(text, names)
    return names


def test_a_subclass_in_another_module_shares_its_bases_private_names():
    small = squeezed(
        base="""
            class Base:
                def __init__(self):
                    self._zeal, self._count = 1, 20
                def total(self):
                    return self._extra() + self._zeal
        """,
        child="""
            class Child(Base):
                def _extra(self):
                    self._another = 300
                    return self._count + self._another
        """,
    )
    assert "_count" not in small["base"] + small["child"]
    assert run(small["base"], small["child"])["Child"]().total() == 321


def test_names_that_are_reached_from_outside_or_by_keyword_are_kept():
    small = squeezed(
        one="""
            class Box:
                _lid, _hinge = 1, 20
            def weigh(box, tare):
                return box._lid + getattr(box, "_hinge") - tare
        """,
        two="result = weigh(Box(), tare=5)",
    )
    assert run(small["one"], small["two"])["result"] == 16


def test_an_imported_constant_is_written_in_but_an_attribute_of_its_name_is_not():
    small = squeezed(
        limits="LOW, HIGH = range(2)\nOFFSET = const(-3)\nWORD = 'stop'",
        user="""
            from sunaxis.limits import (
                HIGH,
                OFFSET,
                WORD,
            )
            other = type("Other", (), {"HIGH": 7})
            result = OFFSET**2, HIGH, other.HIGH, WORD.upper()
        """,
    )
    assert run(small["user"])["result"] == (9, 1, 7, "STOP")


def test_a_constant_is_kept_only_if_something_needs_its_name():
    small = squeezed(
        limits="SPARE = 1\nBY_MODULE = 20\nLATE = 300\nSHOWN = 4\ntotal = SPARE + int(f'{SHOWN}')",
        user="""
            def later():
                from sunaxis.limits import LATE
                return limits.BY_MODULE + LATE
        """,
    )
    names = run(small["limits"])
    assert {name for name in names if name.isupper()} == {"BY_MODULE", "LATE", "SHOWN"}
    assert names["total"] == 5


def on_micropython(micropython, folder, modules, script):
    for path, text in modules.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_text(text)
    return micropython(dedent(script), path=folder).split()


def package(**modules):
    """A small firmware. Two underscores in a module's name stand for a slash."""
    packages = ("", "control/", "console/", "drivers/")
    empty = [f"{folder}__init__" for folder in packages] + ["loader", "drivers/safe_pins"]
    named = {name.replace("__", "/"): dedent(text) for name, text in modules.items()}
    whole = dict.fromkeys(empty, '"""Empty."""\n') | named
    return {f"sunaxis/{name}.py": text for name, text in whole.items()}


BUILT_ONCE = package(
    control__tracker="""
        from sunaxis.parts import Again, Child, Handed, Late, Once, Paused
        class Tracker:
            def __init__(self):
                self.parts = self._parts()
                self.make, self.kind, self.steps = lambda: Late(), Handed, self._steps()

            def _parts(self):
                return Once(), Again(), Child()
            def _steps(self):
                yield Paused()
            def again(self):
                return Again()
    """,
    parts="".join(
        f"class {name}:\n    def __init__(self):\n        self.built = True\n"
        for name in ("Again", "Base", "Handed", "Late", "Once", "Paused")
    )
    + "class Child(Base): pass\nclass Other(Base): pass\n",
)


def test_only_code_that_can_never_run_again_is_freed(micropython, tmp_path):
    script = """
        from sunaxis import parts
        from sunaxis.control.tracker import Tracker
        tracker = Tracker()
        later = tracker.again(), tracker.make(), tracker.kind(), next(tracker.steps), parts.Other()
        print(all(part.built for part in tracker.parts + later))
        print(hasattr(parts.Once(), "built"), hasattr(tracker, "_parts"))
    """
    printed = on_micropython(micropython, tmp_path, run_once.freed(BUILT_ONCE), script)
    assert printed == ["True", "False", "False"]


def test_joined_modules_keep_their_own_globals_and_can_be_loaded_under_short_names(
    micropython, tmp_path
):
    counter = """
        _STEP = const({step})
        _count = 0
        def {name}():
            global _count
            _count += _STEP
            return _count
    """
    modules = package(
        ones=counter.format(name="one", step=1),
        tens=counter.format(name="ten", step=10),
        control__far="def far(): return 10000\n",
        control__late="from sunaxis import tens\ndef late(): return tens.ten()\n",
        twin=counter.format(name="one", step=100) + "    hundred = one\n",
        shadow="def max(*_): return 1000\nthousand = max\n",
        control__tracker="""
            from sunaxis.control import far
            from sunaxis.ones import one
            from sunaxis.shadow import thousand
            from sunaxis.tens import ten
            from sunaxis.twin import hundred
            def tick():
                return max(one(), 0) + ten() + hundred() + thousand() + far.far()
            def later():
                from sunaxis.control.late import late
                return late()
        """,
    )
    script = """
        import sys
        from sunaxis.control.tracker import later, tick
        print(tick(), tick(), later())
        print(len([name for name in sys.modules if name.startswith("sunaxis._")]))
    """
    flat = flatten.moved(minify.minified(modules), flatten.short_paths(modules))
    printed = on_micropython(micropython, tmp_path, merge.merged(flat, on_demand=()), script)
    # The late one, the one that hides a built-in name, and one of the twins stay apart.
    assert printed == ["11111", "11222", "30", "3"]


def test_attributes_share_short_names_but_those_used_from_outside_are_kept():
    source = """
        class Shaft:
            turning = 1
            def __init__(self):
                self._hidden, self.angle, self.asked, self.shown = 20, 300, 4000, 0
            def append(self):
                return self.turning + self._hidden + self.angle + getattr(self, "asked")
        class Wheel(Shaft):
            def rolled(self):
                self.given.append(self.append())
                return self.given
        wheel = Wheel()
        wheel.given = []
        result = wheel.rolled()
    """
    other = "class Other:\n    def sliding(self): return 5\nmore = Other().sliding()"
    minified = minify.minified({"one.py": dedent(source), "two.py": other})
    small = attributes.shortened(minified, attributes.used_in_strings("ask('wheel.shown')"))
    names = run(*small.values())
    assert (names["result"], names["more"], names["wheel"].shown) == ([4321], 5, 0)
    public = {name for name in dir(names["wheel"]) + dir(names["Other"]) if name[0] != "_"}
    assert public == {"append", "asked", "given", "shown"}
    assert set(vars(names["Other"])) <= {*dir(names["wheel"])}


@pytest.mark.parametrize("every_one, is_a_name", [(False, "True False"), (True, "True True")])
def test_strings_become_names(micropython, tmp_path, every_one, is_a_name):
    values = (1.5, b"bytes", None, 1 << 70, "held by both, in °", ("x" * 300,))
    for name, last in ("one", "held by only one"), ("two", ""):
        (tmp_path / f"{name}.py").write_text(f"VALUES = {(*values, last)!r}", encoding="utf-8")
    compiled = {path: image.compiled(path) for path in sorted(tmp_path.iterdir())}
    for path, data in strings.named(compiled, every_one).items():
        path.unlink()
        path.with_suffix(".mpy").write_bytes(data)
    script = f"""
        import one, two
        assert one.VALUES[:-1] == two.VALUES[:-1] == {values!r}
        print(one.VALUES[4] is two.VALUES[4], one.VALUES[-1] is "held by" + " only one")
    """
    assert micropython(dedent(script), path=tmp_path).strip() == is_a_name


def test_a_module_without_constants_does_not_keep_the_next_block_alive(micropython, tmp_path):
    """One module in four would, by its count of names. A module's fourth word is that pointer."""
    for count in range(8):
        source = tmp_path / f"m{count}.py"
        source.write_text("".join(f"name{each} = " for each in range(count + 1)) + "7")
        source.with_suffix(".mpy").write_bytes(image.compiled(source))
        source.unlink()
    script = """
        import struct, uctypes
        for count in range(8):
            module = __import__("m%d" % count)
            constants = struct.unpack("<I", uctypes.bytes_at(id(module) + 12, 4))[0]
            print(module.name0, uctypes.bytes_at(constants, 4) == struct.pack("<I", id(None)))
    """
    assert micropython(dedent(script), path=tmp_path).splitlines() == ["7 True"] * 8


def test_an_on_demand_modules_short_strings_leave_no_names(micropython, tmp_path):
    source = """
        def words(kind="°quuxes"):
            return {"quux1": "%s, quux" % kind, "quux2": ("quux3", kind), "quux4": f"{kind}!"}
    """
    late = short_strings.unnamed({"late.py": dedent(source)}, on_demand=["late.py"])
    (path := tmp_path / "source.py").write_text(late["late.py"], encoding="utf-8")
    (tmp_path / "late.mpy").write_bytes(image.compiled(path))
    script = """
        import late, micropython
        print(sorted(late.words().items()), "|")
        micropython.qstr_info(1)
    """
    values, names = micropython(dedent(script), path=tmp_path).split("|", 1)
    assert ast.literal_eval(values) == sorted(run(dedent(source))["words"]().items())
    assert "Q(words)" in names and "quux" not in names


@pytest.mark.slow
@pytest.mark.parametrize("further_files", [0, 15, 30])
def test_a_pico_has_room_for_its_logs_as_the_firmware_grows(further_files):
    more = {f"sunaxis/more/{number}.mpy": bytes(2000) for number in range(further_files)}
    files = image.fitted_to(image.compiled_files() | more, image.PICO_LITTLEFS["block_count"])
    logs = {f"data/{number}": bytes(4000) for number in range(38)}
    assert image.littlefs_image(files | logs)


@pytest.fixture(scope="module")
def sources():
    root = paths.firmware_dir()
    found = (root / "sunaxis").rglob("*.py")
    return {path.relative_to(root).as_posix(): path.read_text(encoding="utf-8") for path in found}


@pytest.mark.slow
def test_every_statement_of_the_firmwares_functions_stays_on_its_line(sources):
    def lines(text):
        functions = [
            x for x in ast.parse(text).body if isinstance(x, ast.FunctionDef | ast.ClassDef)
        ]
        nodes = [node for function in functions for node in ast.walk(function)]
        code = [x for x in nodes if not isinstance(getattr(x, "value", None), ast.Constant)]
        return {(type(node), node.lineno) for node in code if isinstance(node, ast.stmt)}

    def all_lines(text):
        return {(type(x), x.lineno) for x in ast.walk(ast.parse(text)) if isinstance(x, ast.stmt)}

    small = constants.inlined(minify.minified(texts.split(run_once.freed(sources))[0]))
    small = labels.removed(short_strings.unnamed(small, on_demand=small))
    assert not [path for path, text in sources.items() if lines(text) - all_lines(small[path])]


def test_a_traceback_on_micropython_names_the_true_file_and_line(micropython, sources, tmp_path):
    for name, data in image.compiled_files(loaded_from="").items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(data)
    script = """
        import sys
        from sunaxis.sun import Sun
        try:
            Sun(91, 0)
        except ValueError as error:
            sys.print_exception(error)
    """
    printed = micropython(dedent(script), path=tmp_path)
    module, line = re.findall(r'File "(\S+)\.mpy", line (\d+)', printed)[-1]
    assert "raise ValueError" in sources[module + ".py"].split("\n")[int(line) - 1]
