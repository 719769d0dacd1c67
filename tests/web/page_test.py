"""Reads cases through the worklist page, in Chromium."""

import os
import time

from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By

from tests.browser import open_browser
from tests.orthanc import orthanc

MARKUP = "<img src=x onerror=alert(1)>"


class PageTest(orthanc.OrthancTest):
    def shows(self, part, words):
        def look():
            text = self.browser.find_element(By.ID, part).text
            return words if words in text else text
        self.until(look, words)

    def press(self, key):
        time.sleep(0.5)  # The page ignores a key just after a case comes up.
        ActionChains(self.browser).send_keys(key).perform()

    def test_a_shift(self):
        self.start()
        studies = {}
        for uid, name, score in (("1.2.1", "CT head", 0.9),
                                 ("1.2.2", "XR chest", 0.6),
                                 ("1.2.3", MARKUP, 0.01)):
            studies[uid] = self.upload(uid, f"(0008,1030) LO [{name}]")
            self.post(f"cases/{uid}/score", score=score)
        self.browser = browser = open_browser()
        self.addCleanup(browser.quit)
        browser.get(f"http://{orthanc.USER}:{orthanc.PASSWORD}@127.0.0.1:"
                    f"{self.port}/alphapoint/ui")
        self.shows("queue", MARKUP)
        browser.find_element(By.ID, "name").send_keys("Ann Furn\n")
        self.shows("next", "Why: first in the list, with p = 0.90")
        self.assertEqual(self.states()[0], "1.2.1 waiting")

        self.press("n")
        self.shows("hand", "CT head")
        link = browser.find_element(By.CSS_SELECTOR, "#hand a")
        self.assertTrue(link.get_attribute("href").endswith(
            f"{self.port}/app/explorer.html#study?uuid={studies['1.2.1']}"))
        self.press("r")
        self.shows("hand", "next case p = 0.60 is above β = 0.035")
        self.shows("aside", "CT head")
        self.shows("next", "Why: next case p = 0.010 is not above β = 0.035")
        browser.save_screenshot(
            os.environ["TEST_UNDECLARED_OUTPUTS_DIR"] + "/page.png")
        self.press("f")
        self.shows("prompt", "To finish, say what it was")
        self.press("u")
        self.shows("notice", "XR chest (1.2.2) is finished")
        self.press("n")
        self.shows("hand", "CT head")
        self.press("f")
        self.shows("hand", "Nothing in hand")
        self.assertEqual(self.states(), ["1.2.3 waiting"])
        self.assertEqual(browser.get_log("browser"), [])

        self.upload("1.2.4", "(0008,1030) LO [MR spine]",
                    "(0040,1003) SH [STAT]")
        self.shows("next", "ordered as STAT")
        self.kill()
        self.shows("lost", "The server is not answering")
        self.start()
        self.shows("live", "Live")
        self.assertFalse(browser.find_element(By.ID, "lost").is_displayed())

        browser.find_elements(By.CSS_SELECTOR, "#queue button")[1].click()
        self.shows("hand", "the reader chose it")
        self.press("u")
        self.shows("hand", "Go on to the end")
        browser.find_element(By.ID, "leave").click()
        self.shows("sign-in", "WHO IS READING?")
        self.assertEqual(sorted(self.states()),
                         ["1.2.3 waiting", "1.2.4 waiting"])
