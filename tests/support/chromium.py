"""Find a Chromium: the one in $CHROMIUM, one on the PATH, or Playwright's own.

Run as a script, it downloads Playwright's if there is none, or says how to get one.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

HOW_TO_GET_ONE = """The browser tests need Chromium, and none was found. Do one of these:
  sudo apt-get install chromium                      (Debian; on Fedora, dnf install chromium)
  .venv/bin/python -m playwright install chromium    (any system with internet access)
  export CHROMIUM=/path/to/chrome                    (a Chrome, Edge or Chromium that you have)"""
_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "msedge")
_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]


def find(playwright):
    places = [os.environ.get("CHROMIUM"), *map(shutil.which, _NAMES)]
    places.append(playwright.chromium.executable_path)
    return next((place for place in places if place and Path(place).is_file()), None)


def launch(playwright):
    path = find(playwright)
    assert path, HOW_TO_GET_ONE
    return playwright.chromium.launch(executable_path=path, args=_QUIET)


if __name__ == "__main__":
    with sync_playwright() as found_by:
        if not find(found_by):
            subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=False)
        sys.exit(None if find(found_by) else HOW_TO_GET_ONE)
