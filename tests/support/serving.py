"""The real server in a process of its own, on a free loopback port."""

import re
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

SERVE = [sys.executable, "-m", "clutterscope.dashboard", "serve", "--no-browser"]


@dataclass
class Server:
    process: subprocess.Popen
    url: str
    log_file: Path

    @property
    def port(self):
        return int(self.url.rstrip("/").rpartition(":")[2])

    @property
    def log(self):
        return self.log_file.read_text(errors="replace")


@contextmanager
def serving(*arguments, command=SERVE, port=0, **popen):
    with tempfile.TemporaryDirectory() as folder:
        log_file = Path(folder, "server.log")
        with log_file.open("w") as log:
            process = subprocess.Popen(
                [*command, "--port", str(port), *arguments],
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
                **{"cwd": folder} | popen,
            )
        try:
            found = re.search(r"http://\S+", process.stdout.readline())
            assert found, f"The server did not start:\n{log_file.read_text()}"
            yield Server(process, found.group(), log_file)
        finally:
            process.terminate()
            try:
                process.wait(15)
            except subprocess.TimeoutExpired:
                process.kill()
            process.stdout.close()
