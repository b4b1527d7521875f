"""Two things that Windows does differently, by simulation."""

import ntpath
import os
import subprocess
import sys

import pytest

CLOSED_PIPE = """
import errno, io, sys

class Closed(io.FileIO):
    def write(self, data):
        raise OSError(errno.EINVAL, "Invalid argument")

    def isatty(self):
        return False

sys.stdout = io.TextIOWrapper(Closed(1, "w", closefd=False))
from bnsens.cli import run
run()
"""


@pytest.mark.parametrize("output_format", ["table", "csv"])
def test_a_closed_pipe_is_an_invalid_argument(folder, output_format):
    arguments = ["query", "asia.bif", "--format", output_format]
    done = subprocess.run([sys.executable, "-c", CLOSED_PIPE, *arguments], capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")


def test_a_model_on_another_drive_than_the_configuration(run, folder, monkeypatch):
    def across_drives(path, start=os.curdir):
        return ntpath.relpath("D:\\models", "C:\\project")

    (folder / "bnsens.yaml").write_text(
        "ignore: [{file: archive}]\n"
        f"expect: [{{file: '{folder}/asia.bif', measure: diameter, node: lung, max: 0.01}}]\n"
    )
    with monkeypatch.context() as patch:
        patch.setattr(os.path, "relpath", across_drives)
        outputs = [
            run(f"check {paths}", status=1) for paths in ("asia.bif", "--only-networks bnsens.yaml")
        ]
    assert all("above the expected maximum" in output.stdout for output in outputs)
