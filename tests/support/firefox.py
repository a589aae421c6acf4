"""Drives the system's Firefox through Marionette, its own protocol: JSON messages, each after its length."""

import json
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager

KEYS = {"\n": "\ue006", "\x1b": "\ue00c"}  # WebDriver's names for Enter and Escape.
CONTROL = "\ue009"
PREFERENCES = {"marionette.port": 0, "network.dns.disabled": True}  # Any free port, and no network.
PATIENCE_SECONDS = 120


class Firefox:
    def __init__(self, stream):
        self._stream = stream
        self._receive()
        self.send("NewSession")

    def _receive(self):
        length = b"".join(iter(lambda: self._stream.read(1).strip(b":"), b""))
        return json.loads(self._stream.read(int(length)))

    def send(self, command, **parameters):
        message = json.dumps([0, 0, f"WebDriver:{command}", parameters]).encode()
        self._stream.write(b"%d:%b" % (len(message), message))
        self._stream.flush()
        _, _, error, result = self._receive()
        assert not error, error
        return result.get("value", result) if isinstance(result, dict) else result

    def evaluate(self, expression):
        return self.send("ExecuteScript", script=f"return {expression}", args=[])

    def wait_for(self, expression):
        wait_until(lambda: self.evaluate(expression), expression)

    def load(self, command, **parameters):
        """Navigates or refreshes, and waits for the report's script to start."""
        self.send(command, **parameters)
        self.wait_for("document.querySelector('html.started') !== null")

    def texts(self, selector):
        return self.evaluate(f"[...document.querySelectorAll({selector!r})].map(each => each.textContent)")

    def click(self, selector):
        [element] = self.send("FindElement", using="css selector", value=selector).values()
        self.send("ElementClick", id=element)

    def type(self, text, holding=""):
        steps = [(kind, KEYS.get(key, key)) for key in text for kind in ("keyDown", "keyUp")]
        steps = [("keyDown", holding), *steps, ("keyUp", holding)] if holding else steps
        actions = [{"type": kind, "value": key} for kind, key in steps]
        self.send("PerformActions", actions=[{"type": "key", "id": "keyboard", "actions": actions}])


def wait_until(condition, what):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline, f"never came true: {what}"
        time.sleep(0.05)


@contextmanager
def firefox(profile):
    program = shutil.which("firefox-esr") or shutil.which("firefox")
    assert program, "these tests need Firefox on PATH"
    settings = [
        f"user_pref({json.dumps(name)}, {json.dumps(value)});\n" for name, value in PREFERENCES.items()
    ]
    (profile / "user.js").write_text("".join(settings))
    command = [program, "--headless", "--marionette", "--no-remote", "--profile", profile]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            port = profile / "MarionetteActivePort"
            wait_until(lambda: port.exists() and port.read_text(), "Firefox listens")
            address = "127.0.0.1", int(port.read_text())
            with socket.create_connection(address, PATIENCE_SECONDS) as link, link.makefile("rwb") as stream:
                yield Firefox(stream)
        finally:
            process.terminate()
