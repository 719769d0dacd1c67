"""The README's demonstration of `serve`, in a browser."""

import subprocess
import sys
import unittest

from selenium.webdriver.common.by import By

from serve.demo import made_up
from tests.browser import open_browser
from tests.serve.server import PATIENCE, PROGRAM, until


class DemoTest(unittest.TestCase):
    def test_a_reader_sees_the_feeds_cases_by_accession(self):
        demo = subprocess.Popen(
            [sys.executable, "-B", "serve/demo/demo.py", PROGRAM, "--port=0"],
            stdout=subprocess.PIPE, text=True)
        self.addCleanup(demo.communicate, timeout=PATIENCE)
        self.addCleanup(demo.terminate)
        address = demo.stdout.readline().split()[1]
        browser = open_browser()
        self.addCleanup(browser.quit)
        browser.get(address)

        def text():
            return browser.find_element(By.TAG_NAME, "body").text
        until(lambda: "A000002" in text())
        for words in ("CT head without contrast", "Emergency", "bleed"):
            self.assertIn(words, text())
        self.assertNotIn(made_up.PATIENT, browser.page_source)
        self.assertEqual(browser.get_log("browser"), [])
