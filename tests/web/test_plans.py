"""Moving plans, searching, comparing, structures and records. Each figure is held against the command line's."""

import json
import re
import signal

from selenium.webdriver import ActionChains
from support import Keys, PageTest

FIGURES = ("plan", "pof", "pof_without_inspection", "expected_repairs", "cost", "max_annual_pof", "risk_over_time")


class PlanTest(PageTest):
    def assert_figures(self, shown, line, names=FIGURES):
        expected = self.command(line)
        self.assertEqual({name: shown.get(name) for name in names}, {name: expected.get(name) for name in names})
        return expected

    def verified_after(self, action):
        before = self.page.execute_script("return plan.revision")
        action()
        self.until(lambda: self.page.execute_script("return plan.revision") > before)
        return self.verified()

    def press(self, *keys):
        ActionChains(self.page, duration=0).send_keys(*keys).perform()

    def shown_result(self, area):
        self.find(f"{area} .result")
        return json.loads(self.download("results.json"))


class Moving(PlanTest):
    def test_a_drag_gives_quick_figures_and_a_rest_verified_ones(self):
        self.copy("plate.toml")
        self.open("plate.toml")
        self.verified()
        width = self.find("#track").rect["width"]
        ActionChains(self.page, duration=0).click_and_hold(self.find(".mark")).move_by_offset(
            round(width / 10), 0
        ).perform()
        self.until(
            lambda: self.page.execute_script("return plan.state == 'quick' && plan.result.data.plan.times[0] == 4.3")
        )
        self.assertIn("NOT VERIFIED", self.text("#plan-state"))
        self.assertFalse(self.find("#pin").is_enabled())
        quick = self.page.execute_script("return plan.result.data")
        self.assert_figures(quick, "rbmo evaluate plate.toml --at 4.3,6.7 --no-certify --out other")
        self.assertEqual(self.find("#plan").get_attribute("data-state"), "quick")  # The hand still holds it.

        ActionChains(self.page, duration=0).release().perform()
        expected = self.assert_figures(self.verified(), "rbmo evaluate plate.toml --at 4.3,6.7 --out another")
        self.assertEqual(self.plotted("#risk-chart")[0][-1], [10, expected["pof"]["value"]])
        report = (self.folder / "another/report.html").read_text()
        row = re.search(r"<td>(Probability of failure)</td><td>(.*?)</td><td>(.*?)</td>", report)
        self.assertIn("\t".join(row.groups()), self.text("#plan-figures"))
        self.assertEqual([file.name for file in (self.folder / "plate.out").iterdir()], ["samples.h5"])
        estimates = [[2.004e-3, 1.969e-3, 2.041e-3], [1.04e-2, 9.96e-3, 0.0109], [3e-9, 0, 8.11e-9], [0.5, 0.4, 0.7]]
        self.assertEqual(
            self.page.execute_script("return arguments[0].map((one) => shownEstimate(...one, false))", estimates),
            ["2e-3 (1.96e-3 to 2.05e-3)", "1.04e-2 (9.9e-3 to 1.09e-2)", "3e-9 (0 to 8.2e-9)", "5e-1 (4e-1 to 7e-1)"],
        )

        at_nine = ActionChains(self.page, duration=0).move_to_element_with_offset(self.find("#track"), 0.4 * width, 0)
        self.assertEqual(self.verified_after(at_nine.click().perform)["plan"]["times"], [4.3, 6.7, 9])

    def test_the_keyboard_moves_adds_and_removes_and_changes_method_repair_and_pod(self):
        self.copy("plate.toml")
        self.open("plate.toml")
        self.verified()
        self.page.execute_script("document.getElementById('save').focus()")
        self.press(Keys.TAB, Keys.PAGE_DOWN, Keys.ARROW_RIGHT, Keys.ARROW_RIGHT, Keys.INSERT, Keys.PAGE_UP)
        self.press(Keys.INSERT, Keys.DELETE)
        self.assertEqual(self.verified()["plan"]["times"], [2.5, 5.6, 6.7])
        self.act("method 2", lambda choice: choice.send_keys("e"))
        self.act("repair", lambda choice: choice.send_keys("p"))
        self.find('[name="methods.eddy.pod.mean"]')
        shown = self.verified_after(
            lambda: self.act("methods.magnetic.pod.mean", lambda box: box.send_keys(Keys.ARROW_UP))
        )
        self.assert_figures(
            shown,
            "rbmo evaluate plate.toml --at 2.5,5.6,6.7 --method magnetic,eddy,magnetic --repair poor"
            " --set methods.magnetic.pod.mean=1.1 --out other",
        )
        self.click("#plan-details summary")
        self.shows("#plan-result .command", "--set methods.magnetic.pod.mean=1.1")
        self.assert_figures(shown, self.download("command.sh"))
        self.save()
        self.until(lambda: "--set" not in self.text("#plan-result .command"))
        self.assert_figures(shown, self.text("#plan-result .command"))

    def test_a_threshold_moves_the_annual_risk_across_its_limit(self):
        self.copy("pipeline.toml")
        self.open("pipeline.toml")
        self.verified()
        self.assertIn("1e-4, met", self.text("#plan-figures"))
        shown = self.verified_after(lambda: self.type("threshold 0", "55"))
        self.assertIn("1e-4, NOT MET", self.text("#plan-figures"))
        self.assertIn("does not meet the annual risk limit of 1e-4", self.text("#plan-figures .alert"))
        self.assert_figures(shown, "rbmo evaluate pipeline.toml --at 10,20 --set plan.responses.0.from=55 --out other")
        self.find('#other-risks [data-chart="annual"]')

    def test_figures_do_not_outlive_a_table_that_is_changed_outside(self):
        self.copy("tutorial/lug.toml", "tutorial/growth.csv")
        self.open("lug.toml")
        before = self.verified()
        (self.folder / "growth.csv").write_text("hours,size\n0,0.02\n30000,12\n")
        shown = self.verified_after(lambda: self.page.execute_script("dispatchEvent(new Event('focus'))"))
        self.assertGreater(shown["pof_without_inspection"]["low"], before["pof_without_inspection"]["high"])
        times = ",".join(map(str, shown["plan"]["times"]))
        self.assert_figures(shown, f"rbmo evaluate lug.toml --at {times} --out other")


class Searching(PlanTest):
    def test_a_point_of_the_front_is_loaded_and_pinned_and_outlives_the_server(self):
        self.copy("plate.toml")
        self.open("plate.toml")
        first = self.verified()
        self.click("#pin")
        self.find("#pins table")
        self.view("search")
        self.type("tradeoff inspections", "2")
        self.select("tradeoff repair", "poor")
        self.click("run tradeoff")
        rows = self.assert_figures(
            self.shown_result("#search"), "rbmo tradeoff plate.toml --inspections 2 --repair poor --out other", ["rows"]
        )["rows"]
        for name in ("tradeoff.csv", "report.html"):
            numberless = [
                re.sub(r"Model runs</td><td>\d+|model_runs\":\d+", "", text)
                for text in (self.download(name), (self.folder / "other" / name).read_text())
            ]
            self.assertTrue(numberless[0] == numberless[1], name)

        canvas = self.find('#search [data-chart="cost"] canvas')
        x, y = self.page.execute_script(
            """const canvas = arguments[0], chart = Chart.getChart(canvas), scale = canvas.clientWidth / chart.width;
            const point = chart.getDatasetMeta(chart.data.datasets.length - 1).data[0];
            canvas.scrollIntoView({block: "center"});
            return [scale * (point.x - chart.width / 2), scale * (point.y - chart.height / 2)];""",
            canvas,
        )
        ActionChains(self.page, duration=0).move_to_element_with_offset(canvas, x, y).click().perform()
        second = self.verified()
        self.assertEqual(
            second["plan"], min((row for row in rows if row["on_front"]), key=lambda row: row["pof"]["value"])["plan"]
        )
        self.click("#pin")
        self.find('[name="load pin 2"]')

        self.server.end(signal.SIGKILL)
        self.page.get(self.serve("plate.toml").address)
        self.view("pins")
        for plan, curve in zip((first, second), self.plotted('[data-chart="pinned-risks"]'), strict=True):
            self.assertEqual(curve[-1], [10, plan["pof"]["value"]])
        self.assertRegex(self.text("#pin-table"), r"Probability of failure\t\d\.\d+e-3 \(.*\)\t\d\.\d+e-3 \(")
        self.click("load pin 2")
        self.assertEqual(self.verified()["pof"], second["pof"])

    def test_a_long_search_shows_progress_leaves_the_page_alive_and_is_cancelled(self):
        self.copy("plate.toml")
        self.open("plate.toml")
        self.verified()
        self.view("search")
        self.type("tradeoff inspections", "100")
        self.click("run tradeoff")
        self.find("#search-progress progress")
        job = self.page.execute_script("return searcher.current.job")
        self.view("plan")
        self.assertEqual(self.verified_after(lambda: self.type("time 0", "2"))["plan"]["times"], [2, 6.7])
        self.view("search")
        self.assertEqual(self.server.ask("progress", job=job)["state"], "running")
        self.click("#search-progress button")
        self.shows("#search-result", "Cancelled")
        self.until(lambda: self.server.ask("progress", job=job)["state"] == "cancelled")

        self.type("policy plan.step", "2")
        self.click("run policy")
        line = "rbmo policy plate.toml --set plan.step=2 --out other"
        self.assert_figures(self.shown_result("#search"), line, ["cost", "pof", "rule", "fixed_plan"])
        self.find('[data-chart="rule"]')
        self.click("run optimize")
        self.shows("#search .lead", "With 2 inspections")
        self.assert_figures(self.shown_result("#search"), "rbmo optimize plate.toml --out other")
        self.view("study")
        self.type("service.life", "9")
        self.view("search")
        self.shows("#search-result .alert", "The study has changed")


class StructuresAndRecords(PlanTest):
    def test_a_click_drops_an_inspection_and_moves_the_shares(self):
        self.copy("rotor.toml")
        self.open("rotor.toml")
        before = self.verified()
        self.click("work web 0")
        shown = self.verified_after(lambda: self.press(Keys.ARROW_RIGHT, Keys.SPACE))
        rows = [
            f"{name},{time},{method}\n"
            for name, method in {
                "bore": "ultrasonic",
                "bore-surface": "eddy",
                "rim": "ultrasonic",
                "slots": "eddy",
            }.items()
            for time in (6500, 13500)
        ]
        (self.folder / "plan.csv").write_text("location,time,method\n" + "".join(rows) + "web,,\n")
        line = "rbmo evaluate rotor.toml --plan plan.csv --out other"
        web = self.assert_figures(shown, line, [*FIGURES, "locations"])["locations"][2]
        self.assertIn(f"web\t{100 * web['share']:.1f}%\tnone\tnone", self.text("#campaigns"))
        self.assertGreater(web["share"], 4 * before["locations"][2]["share"])
        self.assertEqual(shown["warnings"], [])
        self.click("#plan-details summary")
        self.assert_figures(shown, self.download("command.sh"))
        self.assertEqual(self.verified_after(lambda: self.click("work web 1"))["locations"][2]["times"], [13500])

    def test_a_result_gives_the_posterior_and_the_advice_of_a_log(self):
        self.copy("plate.toml")
        (self.folder / "log.csv").write_text("time,method,found\n4,magnetic,no\n")
        self.open("plate.toml")
        self.view("records")
        self.type("advice step", "2")
        self.type("record time", "4")
        self.type("record size", "2")
        self.click("add record")
        self.shows("#record-form .problem", "the inspection found nothing")
        self.type("record size", "")
        self.click("add record")
        self.shows("#advice-result .lead", "Now, at 4 years")
        line = "rbmo next plate.toml --log log.csv --set plan.step=2 --out other"
        self.assert_figures(
            self.shown_result("#advice-result"), line, ["now", "next_visit", "present_risk", "cost", "pof"]
        )
        self.shows('#posterior-result [data-chart="posterior-0"]', "Prior and posterior of initial depth")
        self.save()
        curve = self.command("rbmo update plate.toml --out other")["posterior"]["a0"]["curve"]
        self.assertEqual([y for _, y in self.plotted('[data-chart="posterior-0"]')[0]], curve["density"])
        self.view("plan")
        self.assert_figures(self.verified(), "rbmo evaluate plate.toml --at 6.7 --out other")

    def test_a_find_at_one_location_teaches_the_common_load(self):
        (self.folder / "pair.toml").write_text("""
            parameters.load = { distribution = "lognormal", median = 1, log_sd = 0.3 }
            variables.rate = { distribution = "lognormal", median = 0.3, log_sd = 0.3 }
            model = { kind = "formula", life = "10 / (load * rate)", size = "load * rate * t" }
            service.life = 12
            methods.eddy = { pod = { curve = "lognormal", a50 = 2, a90 = 4 }, sizing.sd = 0.3 }
            plan = { inspections = 1, step = 2 }
            accuracy.error = 0.2
            structure.locations = [{ name = "north" }, { name = "south" }]
        """)
        self.open("pair.toml")
        self.view("records")
        self.type("record time", "4")
        self.select("record location", "south")
        self.select("record result", "true")
        self.type("record size", "3")
        self.select("record repair", "as-new")
        self.click("add record")
        self.shows("#advice-result .lead", "campaign")
        self.shows("#posterior-result", "Locations, by their share")
        self.shows("#record-list", "south\teddy\tfound\t3\tas-new")
        self.assert_figures(self.shown_result("#advice-result"), self.text("#advice-result .command") + " --out other")
        (posterior,), (prior,) = self.plotted('[data-chart="posterior-0"]')
        self.assertEqual(
            posterior[0], self.command(self.text("#posterior-result .command"))["posterior"]["load"]["median"]
        )
        self.assertGreater(posterior[0], 1.3 * prior[0])
