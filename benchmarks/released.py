"""A release, unpacked from git, to be run beside the working tree with the same libraries."""

import atexit
import compileall
import io
import os
import shutil
import subprocess
import tempfile
import zipfile
from functools import cache
from pathlib import Path

COMMITS = {"0.1": "bae400b", "0.2": "026bc4b"}
_ROOT = Path(__file__).resolve().parents[1]
_FOLDERS = ("assets", "core", "dashboard", "sample_data")


@cache
def environments(release: str = "0.1") -> tuple[dict[str, str], dict[str, str]]:
    """For a process that imports the working tree, and for one that imports the release."""
    commit = COMMITS[release]
    command = ["git", "-C", str(_ROOT), "archive", "--format=zip", commit, *_FOLDERS]
    archive = subprocess.run(command, capture_output=True)
    if archive.returncode:
        raise SystemExit(f"This benchmark needs a git clone that holds commit {commit}.")
    folder = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    package = Path(folder, "clutterscope")
    zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(package)
    shutil.copy(_ROOT / "package" / "__init__.py", package)
    for source in (package, *(_ROOT / name for name in _FOLDERS)):
        compileall.compile_dir(source, quiet=1)
    return dict(os.environ), os.environ | {"PYTHONPATH": folder}
