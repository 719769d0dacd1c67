"""Headless Chromium, for the tests of our pages."""

import os
import shutil

from selenium import webdriver
from selenium.webdriver.chrome.service import Service

FLAGS = (
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
    "--disable-background-networking", "--disable-component-update",
    "--disable-sync", "--disable-dev-shm-usage", "--no-proxy-server",
    "--window-size=1280,800",
    # No name resolves, so a page that reaches for another host fails here.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
)


def open_browser():
    """Returns a driver with a new profile. The caller calls its `quit`.

    `get_log("browser")` gives the console, and `get_log("performance")` the
    network's events.
    """
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in FLAGS:
        options.add_argument(flag)
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # It will not start as root else.
    options.set_capability("goog:loggingPrefs",
                           {"browser": "ALL", "performance": "ALL"})
    # Chromium writes under HOME, and its socket's path must be short.
    home = os.environ.get("TEST_TMPDIR", os.path.expanduser("~"))
    environment = dict(os.environ, HOME=home, TMPDIR="/tmp")
    service = Service(shutil.which("chromedriver"), env=environment)
    return webdriver.Chrome(service=service, options=options)
