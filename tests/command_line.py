"""Running the `kermack` command inside the test process."""

import contextlib
import io
import json
import shlex
import sys
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

from kermack.cli.main import main

ROOT = Path(__file__).resolve().parents[1]
EXAMPLE = ROOT / "examples" / "outbreak.csv"


@dataclass
class Ran:
    code: int
    out: str
    err: str

    @property
    def text(self):
        """Both streams, with lines unwrapped."""
        return " ".join((self.out + self.err).split())

    @property
    def json(self):
        assert self.code == 0, self.err

        def refuse(constant):
            raise AssertionError(f"{constant} is not strict JSON")

        return json.loads(self.out, parse_constant=refuse)


def kermack(line, *further):
    out, err, code = io.StringIO(), io.StringIO(), 0
    arguments = ["kermack", *shlex.split(line), *map(str, further)]
    with (
        mock.patch.object(sys, "argv", arguments),
        mock.patch("signal.signal"),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        try:
            main()
        except SystemExit as stop:
            code = stop.code or 0
    return Ran(code, out.getvalue(), err.getvalue())
