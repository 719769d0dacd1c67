"""Reads cases through the worklist page, in Chromium."""

import contextlib
import os
import time

from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By

from tests.browser import open_browser
from tests.orthanc import orthanc
from tests.web import simulation
from tests.web.machine import Machine

MARKUP = "<img src=x onerror=alert(1)>"
DICTATION = (
    "Findings:\tNo acute fracture. Unremarkable frontal sinuses.\n\n"
    "Impression:\t1. No urgent finding. 2. Routine follow-up for 3 nodules.\n"
    "fu fr FU FR n o z \n")
STUDIES = (("1.2.1", "CT head", "Alder^Ada", 0.9),
           ("1.2.2", "XR chest", "Birch^Ben", 0.6),
           ("1.2.3", MARKUP, "<hr>", 0.01))


class PageTest(orthanc.OrthancTest):
    def text(self, part):
        return self.browser.find_element(By.ID, part).text

    def shows(self, part, words):
        def look():
            text = self.text(part)
            return words if words in text else text
        self.until(look, words)

    def press(self, key):
        time.sleep(0.45)  # The page ignores a key just after a case comes up.
        ActionChains(self.browser).key_down(Keys.ALT).send_keys(key).key_up(
            Keys.ALT).perform()

    def click(self, part, label):
        self.shows(part, label)
        self.browser.find_element(
            By.XPATH, f"//*[@id='{part}']//button[contains(., '{label}')]").click()

    def viewer_shows(self, words, and_not):
        page, viewer = self.browser.window_handles
        self.browser.switch_to.window(viewer)

        def look():
            text = self.browser.execute_script("return document.body?.innerText")
            return words in (text or "") and and_not not in text or text
        self.until(look)
        self.assertNotIn("@", self.browser.current_url)
        self.browser.switch_to.window(page)

    def open_page(self, **section):
        self.start(**section)
        for uid, procedure, name, score in STUDIES:
            self.upload(uid, f"(0008,1030) LO [{procedure}]",
                        f"(0008,0050) SH [A{uid[-1]}]", name=name,
                        patient="P" + uid[-1])
            self.post(f"cases/{uid}/score", score=score,
                      device="bleed" if "Config" in section else None)
        self.browser = open_browser()
        self.addCleanup(self.browser.quit)
        self.browser.get(f"http://{orthanc.USER}:{orthanc.PASSWORD}@127.0.0.1:"
                         f"{self.port}/alphapoint/ui")
        self.shows("queue", MARKUP)

    def test_a_shift(self):
        self.open_page()
        browser = self.browser
        browser.find_element(By.ID, "name").send_keys("Ann Furn\n")
        self.shows("next", "Alt+N")
        self.assertIn("score 0.90", self.text("queue"))
        self.press("n")
        self.shows("hand", "ALDER, Ada ID P1")
        self.shows("viewer", "The viewer is not following")
        self.assertEqual(browser.get_log("browser"), [])
        self.press("o")
        self.until(lambda: len(browser.window_handles), 2)
        self.viewer_shows("Alder", and_not="Birch")
        self.shows("viewer", "The viewer follows this case")

        self.press("r")
        self.shows("hand", "BIRCH, Ben ID P2")
        self.assertNotIn("ALDER", browser.page_source)
        self.viewer_shows("Birch", and_not="Alder")
        self.shows("aside", "CT head")
        for jargon in ("p =", "β", "chance urgent"):
            self.assertNotIn(jargon, browser.page_source)
        browser.save_screenshot(
            os.environ["TEST_UNDECLARED_OUTPUTS_DIR"] + "/page.png")

        self.press("f")
        self.shows("prompt", "To finish, say what it was")
        self.press("u")
        self.shows("recent", "XR chest")
        self.viewer_shows("No study is shown", and_not="Birch")
        self.press("n")
        self.shows("hand", "ALDER, Ada")

        # Now every kind of button is on the page. The tabs take the text to
        # each in turn, and one "Finished" would be enough.
        histories = [self.ok("GET", f"cases/{uid}/history")["events"]
                     for uid, *_ in STUDIES]
        time.sleep(0.45)
        controls = len(browser.find_elements(By.TAG_NAME, "button"))
        browser.execute_script("document.body.style.minHeight = '300vh'")
        browser.switch_to.active_element.send_keys("The lungs are clear")
        time.sleep(0.3)
        self.assertEqual(browser.execute_script("return scrollY"), 0)
        for text in [DICTATION * 3] + ["\t \n"] * controls:
            browser.switch_to.active_element.send_keys(text)
        self.assertEqual([self.ok("GET", f"cases/{uid}/history")["events"]
                          for uid, *_ in STUDIES], histories)

        self.press("z")
        self.shows("notice", "XR chest (A2) is back on the list")
        self.assertEqual((self.case("A2")["state"], self.case("A2")["score"]),
                         ("waiting", 0.6))
        put_back = browser.find_element(By.XPATH, "//button[.='Put back']")
        put_back.send_keys(Keys.ALT, Keys.ENTER)
        self.shows("hand", "Nothing in hand")
        self.click("who", "End shift")
        self.shows("sign-in", "WHO IS READING?")
        for words in ("Alder", "Birch"):
            self.assertNotIn(words, self.log())

    def test_a_department_and_its_troubles(self):
        machine = self.enterContext(
            contextlib.closing(Machine(self.folder + "/list")))
        self.environment = machine.environment
        config = self.config(simulation.CONFIG.replace(
            '"bleed"', '"bleed" calibration { score: 0 probability: 0 }'
            ' calibration { score: 1 probability: 0.5 }').replace(
                'devices { name: "fracture" }', ""))
        self.open_page(Config=config, ReaderIsLogin=True)
        self.shows("who", orthanc.USER)
        self.shows("queue", "45% chance urgent")
        self.post("cases/A1/order", section="neuro", level="E")
        self.post("cases/A2/order", section="body")
        for chip in ("neuro", "emergency"):
            self.click("filters", chip)
            self.shows("filtered", "showing 1 of 3")
            self.assertIn("A1 · emergency · neuro", self.text("queue"))
            self.click("filtered", "Show all")
            self.shows("queue", "XR chest")
        self.click("my-sections", "body")
        self.shows("next", "XR chest")
        self.shows("alarms", "neuro")
        self.click("my-sections", "every section")
        self.shows("live", "Live")

        self.post("cases/A9/score", device="bleed", score=1)
        self.click("alarms", "See the case")
        self.shows("details-case", "expected")
        self.click("details-keys", "Back")
        self.click("alarms", "Dismiss")
        self.shows("live", "Live")

        self.click("queue", "A3")
        self.shows("details-case", "<HR>")
        self.click("details-order", "STAT")
        self.shows("history", "STAT")
        self.click("details-keys", "Cancel the study")
        self.shows("history", "cancel")
        self.click("details-keys", "Back")
        for name in ("A1", "A2"):
            self.post(f"cases/{name}/close")
        self.shows("more", "The list is clear")
        self.press("s")
        self.browser.switch_to.active_element.send_keys("A3")
        self.click("filtered", "Find off the list")
        self.shows("details-case", "cancelled at")
        self.click("details-keys", "Back")
        self.click("filtered", "Show all")

        machine.controls.disk_is_full = True
        self.upload("1.2.4", "(0008,1030) LO [MR spine]")
        self.shows("alarms", "1.2.4 is stored, but is not on the list")
        self.shows("more", "studies may be missing")
        self.assertNotIn("Live", self.text("live"))
        machine.controls.disk_is_full = False
        self.shows("queue", "MR spine")
        self.shows("live", "Live")

        self.kill()
        self.shows("lost", "The server is not answering")
        self.flip_a_byte()
        self.start(Config=config)
        self.shows("lost", "journal is damaged")
