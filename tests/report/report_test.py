"""Opens the reports of replay, tune and sweep in headless Chromium."""

import csv
import datetime
import json
import pathlib
import random
import subprocess
import tempfile
import unittest

from selenium.webdriver.support.select import Select

from tests.browser import open_browser

PROGRAM = pathlib.Path("alphapoint").resolve()
POLICIES = ("fifo,priority,preemptive,hybrid,beta,wsrpt,gittins,interrupt,"
            "oracle-beta,oracle-wsrpt,recorded")
CASE_ID = "</script><b id=planted>@SCRIPT@</b>"
PROCEDURE = "<!--<script><i id=planted>CT &amp; MR"
CLASS = "<u id=planted></script>"

# For each chart: its caption, axis titles and series, and how many pixels
# inside the axes have a colour, which grid lines and text do not.
CHARTS = """
return [...document.querySelectorAll('canvas')].map((canvas) => {
  const chart = Chart.getChart(canvas);
  const {left, top, width, height} = chart.chartArea;
  const box = [left, top, width, height].map(
      (length) => length * chart.currentDevicePixelRatio);
  const {data} = chart.ctx.getImageData(...box);
  let coloured = 0;
  for (let k = 0; k < data.length; k += 4) {
    coloured += data[k + 3] > 200 && Math.abs(data[k] - data[k + 2]) > 30;
  }
  return {
    caption: canvas.getAttribute('aria-label'),
    titles: Object.values(chart.scales).filter((s) => s.type !== 'category')
        .map((scale) => scale.options.title.text),
    series: chart.data.datasets.map((set) => [set.label, set.data]),
    coloured,
  };
});
"""


def series(chart, label):
    return [dots for name, dots in chart["series"] if name == label]


class ReportTest(unittest.TestCase):

    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.folder = pathlib.Path(folder.name)
        cls.browser = open_browser()
        cls.addClassCleanup(cls.browser.quit)

    def write_log(self, cases, columns):
        """A log for one reader at load 0.7; `columns` adds to each row."""
        draw = random.Random(1)
        rows, now, free = [], 0, 0
        for k in range(cases):
            now += draw.expovariate(0.07)
            start = max(now, free)
            free = start + draw.uniform(5, 15)
            rows.append({"case_id": f"{CASE_ID}{k}", "procedure": PROCEDURE,
                         "arrival": self.clock(now),
                         "read_start": self.clock(start),
                         "read_end": self.clock(free), **columns(draw)})
        with open(self.folder / "log.csv", "w", newline="") as file:
            writer = csv.DictWriter(file, rows[0])
            writer.writeheader()
            writer.writerows(rows)

    @staticmethod
    def clock(minutes):
        start = datetime.datetime(2024, 1, 1)
        return f"{start + datetime.timedelta(minutes=minutes):%F %T}"

    @staticmethod
    def scored(draw):
        score = draw.random() ** 5
        return {"score": f"{score:.4f}", "urgent": int(draw.random() < score)}

    def open(self, *args):
        """Checks what holds for every report, and returns the JSON result."""
        done = subprocess.run(
            [PROGRAM, *args, "--format=json", "--report=report.html"],
            cwd=self.folder, capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.browser.get_log("performance")
        page = (self.folder / "report.html").as_uri()
        self.browser.get(page)
        events = [json.loads(entry["message"])["message"]
                  for entry in self.browser.get_log("performance")]
        self.assertEqual(
            [event["params"]["request"]["url"] for event in events
             if event["method"] == "Network.requestWillBeSent"
             and event["params"]["documentURL"] == page], [page])
        self.look()
        self.assertIn("no clinical validation", self.text("header"))
        self.assertIn("--report=report.html", self.text("pre"))
        for line in done.stderr.splitlines():
            if line.startswith("warning: "):
                self.assertIn(line[10:], self.text("header .warnings"))
        return json.loads(done.stdout)

    def look(self):
        # Reading pixels back earns a warning of its own.
        self.assertEqual([entry for entry in self.browser.get_log("browser")
                          if "willReadFrequently" not in entry["message"]], [])
        self.assertEqual(self.texts("#planted"), [])
        self.assertNotRegex(self.text("main"),
                            r"\b(undefined|null|NaN|Infinity|false)\b|∞")
        self.charts = self.browser.execute_script(CHARTS)
        for chart in self.charts:
            for title in chart["titles"]:
                self.assertRegex(title, r"\(.+\)|%|^(Minutes|Times|In a) ?")

    def texts(self, selector):
        return self.browser.execute_script(
            "return [...document.querySelectorAll(arguments[0])]"
            ".map((each) => each.textContent)", selector)

    def text(self, selector):
        return "\n".join(self.texts(selector))

    def chart(self, caption):
        return next(chart for chart in self.charts
                    if chart["caption"].startswith(caption))

    def assert_drawn(self, charts):
        self.assertEqual(len(self.charts), charts)
        for chart in self.charts:
            self.assertGreater(chart["coloured"], 100, chart["caption"])

    def test_replay(self):
        self.write_log(4000, self.scored)
        result = self.open("replay", "log.csv", "--policy=fifo,beta")
        self.assertEqual(self.text("h1"), result["finding"])
        self.assertEqual(self.texts("h2"), [
            "How the policies compare", "Turnaround by class",
            "The trade between urgent and routine waits",
            "How near the replay comes to what happened", "Backlog over time",
            "The busiest stretch", "The classifier",
            "Assumptions and command"])
        self.assert_drawn(16)
        for sentence in (result["who_waits"], result["headroom"]["text"],
                         result["fidelity"]["text"]):
            self.assertIn(sentence, self.texts("p"))

        beta = result["policies"][1]
        point, ends = series(self.chart("Weighted turnaround"), "beta")
        self.assertEqual([dot["x"] for dot in point + ends],
                         [beta["versus_baseline"][key]
                          for key in ("ratio", "low", "high")])
        self.assertEqual(
            series(self.chart("Worst waits, not flagged"), "beta"),
            [[{"x": beta["classes"][1]["max_wait"],
               "y": beta["missed_urgent"]["max_wait"]}]])
        self.assertTrue(series(self.chart("beta: "), "set aside here")[0])
        self.assertEqual(self.texts("tr.marked td")[:2],
                         ["beta", f"{beta['weighted_turnaround']:,.0f}"])
        self.assertIn(PROCEDURE, self.texts("th"))
        self.assertIn(CASE_ID, self.text("td"))

    def test_a_department_on_turns(self):
        self.write_log(1500, lambda draw: {
            "reader": "one", "urgent": (urgent := draw.random() < 0.2) + 0,
            "section": draw.choice([CLASS, "3T"]),
            "level": draw.choice(["ED", "1b"]),
            "a_score": f"{draw.random() ** (0.3 if urgent else 3):.3f}",
            "b_flagged": int(draw.random() < (0.7 if urgent else 0.1))})
        result = self.open("replay", "log.csv", "--devices=a,b", "--without=b",
                           "--levels=ED:4:30,1b:1:60", "--policy=fifo,beta")
        beta = result["policies"][1]
        self.assertIn(result["readers_text"], self.text("header"))
        self.assertIn(result["left_out"]["text"], self.texts("p"))
        self.assertIn(f"{beta['urgent_delayed']['cases']} of ",
                      self.text(".tile strong"))
        for caption, key, figure in (
                ("Share within target by order", "levels", "within_target"),
                ("Mean turnaround by section", "sections", "mean_turnaround")):
            self.assertEqual(
                series(self.chart(caption), "beta"),
                [[{"x": each[figure], "y": each["name"]}
                  for each in beta[key]]])
        [dots] = series(self.chart("Waits by hour: urgent"), "recorded")
        self.assertEqual([dot["y"] for dot in dots],
                         [hour["classes"][0]["recorded_mean_wait"]
                          for hour in result["fidelity"]["by_hour"]])
        self.assertIn("b (left out)", self.texts("td"))
        self.assert_drawn(20)

    def test_simulated_readers_are_not_drawn_against_recorded(self):
        self.write_log(300, self.scored)
        result = self.open("replay", "log.csv", "--readers=2",
                           "--policy=recorded,beta")
        chart = self.chart("Weighted turnaround against fifo")
        self.assertEqual(series(chart, "beta")[0][0]["x"],
                         result["policies"][1]["versus_fifo"]["ratio"])
        self.assertEqual(series(chart, "recorded"), [])

    def test_the_page_may_load_nothing(self):
        self.open("sweep", "--vary=alpha=0.4:0.4:1")
        refused = self.browser.execute_async_script("""
            addEventListener('securitypolicyviolation',
                (event) => arguments[0](event.effectiveDirective));
            new Image().src = 'report.html';""")
        self.assertEqual(refused, "img-src")
        self.browser.get("about:blank")
        self.browser.get_log("browser")

    def test_tune(self):
        self.write_log(1000, self.scored)
        result = self.open("tune", "log.csv", "--output=tuned.textproto")
        self.assertEqual(self.text("h1"), result["later"]["finding"])
        self.assertIn(result["choice"], self.texts("p"))
        for key in ("reason", "robustness", "clinic"):
            self.assertIn(result[key], self.texts("p"))
        self.assertIn(f"{result['policy']} (chosen)", self.texts("td"))
        self.assertIn(PROCEDURE, self.texts("th"))
        self.assert_drawn(19)

    def test_eight_classes_under_every_policy(self):
        names = [CLASS] + [str(k) for k in range(7)]
        self.write_log(120, lambda draw: {
            "class": draw.choice(names),
            "predicted_class": draw.choice(names)})
        classes = ",".join(f"{name}:{80 - 10 * k}:30"
                           for k, name in enumerate(names))
        result = self.open("replay", "log.csv", f"--classes={classes}",
                           f"--policy={POLICIES}", "--max_wait=60")
        self.assertIn(f"{CLASS} cases missed by the AI", self.text("th"))
        self.assertIn("Class 6 cases", self.text("th"))
        self.assertIn("beta, without", self.texts("td"))
        share = result["policies"][0]["classes"][0]["within_target"]
        self.assertIn(f"{share:.1%}", self.texts("td"))
        self.assertIn("The recorded times have no timeline", self.text("main"))
        # Too short a log for intervals: nothing may look like a winner.
        self.assertIn(result["no_interval"], self.text(".note"))
        self.assertEqual(self.texts("tr.marked"), [])

    def test_one_case(self):
        for urgent in (0, 1):
            with self.subTest(urgent=urgent):
                self.write_log(1, lambda _: {"flagged": 1, "urgent": urgent})
                self.open("replay", "log.csv", "--policy=recorded")
                self.assertIn("1 case at once", self.text("header"))
                self.assertIn("missed by the AI (none)", self.text("th"))
                self.assertIn("An ROC curve needs", self.text("main"))

    def test_a_batch_of_flags_with_many_readers(self):
        self.write_log(300, lambda draw: {"flagged": draw.randrange(2),
                                          "urgent": draw.randrange(2)})
        self.open("replay", "log.csv", "--batch", "--readers=50",
                  "--policy=beta")
        self.assertIn("Only 8 of the readers", self.text("main"))
        self.assertIn("no calibration to show", self.text("main"))
        self.assert_drawn(11)

    def test_sweep_of_closed_forms(self):
        self.open("sweep", "--vary=epsilon=0:0.5:0.1", "--cases=100")
        self.assertIn("beta costs least, alone or tied, at all 6 points",
                      self.text("h1"))
        self.assert_drawn(2)
        # The paper's first figure.
        dot = series(self.chart("Expected cost"), "priority")[0][1]
        self.assertEqual((dot["x"], round(dot["y"], 5)), (0.1, 1.27391))

    def test_sweep_past_overload(self):
        self.open("sweep", "--vary=load=0.5:1.1:0.3")
        self.assertIn("against 5.0 to 20.0 under fifo", self.text("h1"))
        self.assertIn("only at 2 of the 3 points", self.text("header"))

    def test_sweep_of_ten_thousand_points_by_slices(self):
        result = self.open("sweep", "--vary=urgent_weight=10:100:10,"
                           "epsilon=0.01:0.5:0.01,alpha=0.04:0.8:0.04")
        Select(self.browser.find_elements("tag name", "select")[1]
               ).select_by_visible_text("0.8")
        self.look()
        self.assert_drawn(2)
        self.assertEqual(
            series(self.chart("Expected cost"), "preemptive")[0],
            [{"x": point["values"]["epsilon"],
              "y": point["cost_ratio"]["preemptive"]}
             for point in result["points"]
             if point["values"]["urgent_weight"] == 10
             and point["values"]["alpha"] == 0.8])

    def test_sweep_of_replays(self):
        self.write_log(4000, self.scored)
        points = self.open("sweep", "log.csv", "--policy=fifo,beta",
                           "--vary=readers=1:9:8")["points"]
        self.assertEqual([point["winner"] for point in points], ["beta", None])
        self.assertIn("beta at 1 of the 2 points; elsewhere they name no",
                      self.text("h1"))
        self.assert_drawn(8)
        fifo, beta = points[0]["policies"]
        self.assertEqual(
            series(self.chart("Weighted completion"), "beta")[0][0]["y"],
            beta["weighted_completion"] / fifo["weighted_completion"])
        self.assertIn(PROCEDURE, self.texts("th"))

    def test_sweep_with_no_intervals_names_no_winner(self):
        self.open("sweep", "--policy=fifo,beta", "--load=1.2", "--cases=200",
                  "--vary=epsilon=0:0.5:0.5")
        self.assertIn("no winner is named", self.text("header"))
        self.assertEqual(self.texts("tr.marked"), [])
