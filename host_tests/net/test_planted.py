"""Each guard is taken out in turn, and the test that stands for it must then fail."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
NET, TOOLS = "firmware/sunaxis/net/", "tools/sunaxis_tools/"

GUARDS = {
    "no default password": (
        "firmware/sunaxis/settings/network.py",
        'range(1, 65), None, "The owner',
        'range(1, 65), "sunaxis", "The owner',
        "only_shows",
    ),
    "no password, no commands": (
        NET + "gate.py",
        "        if not self._digest:\n",
        "        if not self._digest:\n            return None\n",
        "without_a_password",
    ),
    "the password": (
        NET + "gate.py",
        ".digest() == self._digest",
        " is not None",
        "wrong_password_",
    ),
    "slowing down": (NET + "gate.py", "if left_ms > 0:", "if False:", "passwords_slow_down"),
    "shared counts": (NET + "gate.py", "< _MOST_HOSTS", "< 9999", "change_of_address"),
    "POST only": (NET + "web.py", " or not only_looks", "", "post_alone"),
    "no arguments by GET": (NET + "web.py", " or request.body or", " or", "open_to_all"),
    "Origin": (NET + "gate.py", "if origin is not None and", "if False and", "another_sites"),
    "Host": (NET + "gate.py", "if host in self._names or", "if True or", "pointed_at"),
    "no framing": (NET + "web.py", "; frame-ancestors 'none'", "", "framed"),
    "the emergency stop": (NET + "commands.py", 'name == "reset" and', "False and", "clears_an"),
    "its wiring": (NET + "commands.py", '"safety switches pins"', '""', "unwired"),
    "MQTT is off": (NET + "broker.py", 'if self._settings["mqtt.commands"]', "if True", "are_off"),
    "its few commands": (
        NET + "broker.py",
        "if name in COMMANDS.split()",
        "if name",
        "other_comm",
    ),
    "retained commands": (
        NET + "mqtt.py",
        "first == _PUBLISH",
        "first & ~1 == _PUBLISH",
        "retained",
    ),
    "a stop at the mount": (
        NET + "commands.py",
        "if from_afar and held",
        "if False",
        "nothing_ends",
    ),
    "a second stop": (NET + "commands.py", "from_afar and not held", "from_afar", "nothing_ends"),
    "a stop since": (
        "firmware/sunaxis/control/order.py",
        "        self.from_afar = False\n        if",
        "        if",
        "its_own_stop",
    ),
    "the page asks": (
        NET + "page/page.js",
        "if (!HELD[fresh.order] ||",
        "if (true ||",
        "page_asks",
    ),
    "text stays text": (
        NET + "page/page.js",
        "made.append(...children);",
        "for (const x of children) x.nodeType ? made.append(x) : (made.innerHTML += x);",
        "stays_text",
    ),
    "plain names": (
        "firmware/sunaxis/settings/forms.py",
        "if letter not in _NAME_LETTERS",
        "if False",
        "cannot_work",
    ),
    "hidden in answers": (
        "firmware/sunaxis/settings/__init__.py",
        'return "(hidden)" if',
        "return value if",
        "the_repl_the_logs",
    ),
    "hidden in check": (TOOLS + "commands/check.py", "masked(key, value)", "value", "check_and"),
    "hidden in flash": (TOOLS + "device/plan.py", "masked(key, value)", "value", "check_and"),
    "hidden in doctor": (
        TOOLS + "commands/doctor.py",
        "key.startswith(_REPORTED_SETTINGS)",
        "True",
        "does_doctor",
    ),
    "hidden in a mistake": (
        TOOLS + "config/file.py",
        "without_secrets(bare)",
        "bare",
        "in_a_file",
    ),
    "not in a backup": (TOOLS + "device/backups.py", "if with_passwords", "if True", "on_request"),
    "size": (NET + "clients.py", '= b"", MOST_BYTES,', '= b"", 1 << 30,', "long_request"),
    "size of a body": (NET + "clients.py", "count <= MOST_BODY_BYTES", "count", "long_request"),
    "time": (
        NET + "clients.py",
        "self._allow(ASK_WITHIN_MS)",
        "self._allow(None)",
        "slow_request",
    ),
    "number": (NET + "clients.py", "< self._link.most_clients", "< 99", "silent_clients"),
    "the slow give way": (NET + "clients.py", " or slow\n", "\n", "stop_reading"),
    "the silent give way": (
        NET + "clients.py",
        "if client.is_expendable()",
        "if False",
        "silent_c",
    ),
}


@pytest.mark.parametrize("guard", GUARDS)
def test_each_guard_is_where_this_list_says(guard):
    name, guarding, _, _ = GUARDS[guard]
    assert (ROOT / name).read_text("utf-8").count(guarding) == 1


@pytest.mark.accept
@pytest.mark.parametrize("guard", GUARDS)
def test_a_test_fails_without_it(guard, tmp_path):
    name, guarding, unguarded, test = GUARDS[guard]
    for folder in ("firmware", "tools", "host_tests", "boards", "examples"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__py*"))
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    path = tmp_path / name
    path.write_text(path.read_text("utf-8").replace(guarding, unguarded), "utf-8")
    result = subprocess.run(
        [sys.executable, "-m", "pytest", "-xq", "--tb=line", "host_tests/net", "-k", test],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(("firmware", "tools"))},
        capture_output=True,
        text=True,
    )
    # A failed assertion, and not a crash that the change has caused.
    assert (
        "1 failed" in result.stdout
        and "assert" in result.stdout.lower()
        or ("DID NOT RAISE" in result.stdout)
    ), result.stdout
