"""Starting, editing and saving a study, and reading tables into it."""

import io
import math
import signal
import zipfile

import tomllib
from support import ROOT, Keys, PageTest


def workbook(sheets):
    """An xlsx file with these rows in each sheet."""
    main = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    links = '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{}</Relationships>'

    def cell(value):
        return f'<c t="inlineStr"><is><t>{value}</t></is></c>' if isinstance(value, str) else f"<c><v>{value}</v></c>"

    contents = io.BytesIO()
    with zipfile.ZipFile(contents, "w") as archive:
        listed = linked = ""
        for i, (name, rows) in enumerate(sheets.items(), 1):
            listed += f'<sheet name="{name}" sheetId="{i}" r:id="r{i}"/>'
            linked += f'<Relationship Id="r{i}" Type="{kinds}/worksheet" Target="sheet{i}.xml"/>'
            data = "".join("<row>" + "".join(map(cell, row)) + "</row>" for row in rows)
            archive.writestr(f"xl/sheet{i}.xml", f"<worksheet {main}><sheetData>{data}</sheetData></worksheet>")
        book = f'<Relationship Id="r" Type="{kinds}/officeDocument" Target="xl/workbook.xml"/>'
        archive.writestr("_rels/.rels", links.format(book))
        archive.writestr("xl/_rels/workbook.xml.rels", links.format(linked))
        archive.writestr("xl/workbook.xml", f'<workbook {main} xmlns:r="{kinds}"><sheets>{listed}</sheets></workbook>')
    return contents.getvalue()


class Start(PageTest):
    def test_a_newcomer_gets_from_a_growth_curve_to_its_plan(self):
        self.open()
        self.drop("my lug.csv", (ROOT / "data/tutorial/growth.csv").read_bytes())
        self.assertEqual(self.plotted("#table-dialog")[0][:2], [[0, 0.02], [4030, 0.03]])
        self.click("use table")
        self.shows("#guide-warnings", "is in hours")
        for key, value in {"units.time": "hour", "service.life": "20000", "model.critical_size": "12"}.items():
            self.type(key, value)
            self.drafted(value)
        self.type("variables.a0.median", "0.08")
        self.drafted("0.08")
        self.click("#guide-done")
        shown = self.verified()
        study = tomllib.loads((self.folder / "curve/curve.toml").read_text())
        self.assertEqual((study["model"]["growth"], study["service"]["life"]), ("my_lug.csv", 20000))
        self.assertEqual(shown["plan"], self.command("rbmo run curve/curve.toml")["plan"])
        self.assertLess(shown["pof"]["high"], shown["pof_without_inspection"]["low"])

    def test_every_offer_opens_in_a_form_and_replaces_nothing(self):
        (self.folder / "plate").mkdir()
        (self.folder / "plate/notes.txt").write_text("mine")
        self.open()
        offers = self.server.ask("start")["offers"]
        for group in ("examples", "starters"):
            for offer in offers[group]:
                with self.subTest(offer["name"]):
                    script = "openOffer(arguments[0], arguments[1]).then(() => showView('study')).then(arguments[2])"
                    self.page.execute_async_script(script, group, offer["name"])
                    self.assertEqual([one.text for one in self.all(".problem, .alert")], [])
                    self.find('[name="model.kind"]')
                    self.assertNotRegex(self.text("#study-form"), r"undefined|\[object|\bnull\b")
        self.assertEqual([file.name for file in (self.folder / "plate").iterdir()], ["notes.txt"])
        self.view("start")
        self.click("studies plate-2/plate.toml")
        self.assertEqual(self.verified()["title"], "Welded plate under wave loading")


class Editing(PageTest):
    def open_plate(self):
        self.file = self.copy("plate.toml")
        self.first = self.file.read_text()
        self.open("plate.toml")
        self.view("study")

    def test_a_form_has_help_units_and_plots_and_saves_only_what_changed(self):
        self.open_plate()
        self.file.chmod(0o640)
        self.assertRegex(self.text('[data-key="service.life"]'), r"(?s)Service life.*year.*age at which service ends")
        self.assertEqual(len(self.all("#study-form canvas")), 9)
        self.type("variables.lnA.sd", "2e-1")
        self.drafted("2e-1")
        peak = max(self.plotted('[data-key="variables.lnA"]')[0], key=lambda point: point[1])
        self.assertAlmostEqual(peak[0], 2.26)
        self.assertAlmostEqual(peak[1], 1 / (0.2 * math.sqrt(2 * math.pi)))
        self.select("more service", "year")
        self.click("add service")
        self.type("service.year", "1")
        self.drafted("year = 1")
        self.assertEqual(self.file.read_text(), self.first)
        inode = self.file.stat().st_ino
        self.save()
        self.server.end(signal.SIGKILL)
        self.assertEqual(
            self.file.read_text(), self.first.replace("0.14916", "2e-1").replace("0.05\n", "0.05\nyear = 1\n")
        )
        self.assertNotEqual(self.file.stat().st_ino, inode)  # It was replaced in one step.
        self.assertEqual(self.file.stat().st_mode & 0o777, 0o640)

    def test_a_method_is_added_and_a_distribution_changes_its_family(self):
        self.open_plate()
        self.type("new methods", "visual")
        self.select("methods.visual.pod.curve", "exponential")
        self.type("methods.visual.pod.mean", "5")
        self.drafted("mean = 5")
        self.select("variables.a0.distribution", "lognormal")
        self.type("variables.a0.cov", "0.5")
        self.drafted("cov = 0.5")
        self.click("remove methods.eddy")
        self.until(lambda: not self.all('[data-key="methods.eddy"]'))
        self.click("#undo")
        self.find('[data-key="methods.eddy"]')
        self.save()
        checked = self.command("rbmo check plate.toml")
        self.assertAlmostEqual(checked["methods"]["visual"]["a50"], 5 * math.log(2), 5)
        self.assertAlmostEqual(checked["variables"]["a0"]["sd"], 0.055)
        self.assertIn("eddy", checked["methods"])

    def click_at_once(self, *names):
        """All before the server can answer the first, as when a study is slow to check."""
        self.find(f'[name="{names[0]}"]')
        self.page.execute_script("arguments[0].forEach((name) => document.getElementsByName(name)[0].click())", names)
        self.page.execute_async_script("draft.editing.then(() => draft.checking).then(arguments[0])")
        return tomllib.loads(self.page.execute_script("return draft.text"))

    def test_quick_changes_of_a_list_lose_nothing_and_reach_no_other_item(self):
        file = self.copy("plate.toml")
        records = "".join(f'[[observations]]\ntime = {t}\nmethod = "eddy"\nfound = false\n' for t in (1, 2, 3))
        file.write_text(file.read_text() + '[repairs.grind]\nkeep = ["a0"]\n' + records)
        self.open("plate.toml")
        self.view("study")
        study = self.click_at_once(*(f"repairs.grind.keep {name}" for name in ("lnA", "a0", "es")))
        self.assertEqual(study["repairs"]["grind"]["keep"], ["lnA", "es"])
        study = self.click_at_once("remove observations.0", "remove observations.1")
        self.assertEqual([one["time"] for one in study["observations"]], [2, 3])
        self.shows("#trouble", "is not made")
        study = self.click_at_once("add observations", "add observations")
        self.assertEqual([one.get("time") for one in study["observations"]], [2, 3, None, None])

    def test_a_double_click_adds_or_removes_one_record(self):
        self.copy("plate.toml")
        self.open("plate.toml")
        self.view("records")

        def click_twice(name, expected):
            click = "arguments[0].dispatchEvent(new MouseEvent('click', {detail: arguments[1]}))"
            for count in (1, 2):
                self.act(name, lambda element, count=count: self.page.execute_script(click, element, count))
                self.until(lambda: len(self.all("#record-list tbody tr")) == len(expected))
            self.page.execute_async_script("draft.editing.then(() => draft.checking).then(arguments[0])")
            study = tomllib.loads(self.page.execute_script("return draft.text"))
            self.assertEqual([one["time"] for one in study["observations"]], expected)

        self.type("record time", "2")
        self.click_at_once("add record", "add record")
        self.find('[name="remove record 0"]')
        self.type("record time", "4")
        click_twice("add record", [2, 4])
        click_twice("remove record 0", [4])

    def test_a_choice_among_no_names_says_so(self):
        (self.folder / "bare.toml").write_text("repairs.grind.keep = []\n")
        self.open("bare.toml")
        self.shows('[data-key="repairs.grind.keep"]', "none to choose from")

    def test_a_value_that_is_not_toml_is_refused_aloud_and_marked(self):
        file = self.copy("plate.toml")
        file.write_text(file.read_text().replace("step = 0.1", "step = 0.1\nwindows = [[2, 4]]"))
        self.open("plate.toml")
        self.view("study")
        self.type("plan.windows", "[2, 5")
        self.shows("#trouble", "windows cannot be")
        self.assertEqual(self.find('[name="plan.windows"][aria-invalid="true"]').get_property("value"), "[2, 5")
        self.assertEqual(self.page.execute_script("return draft.text"), file.read_text())
        self.type("plan.windows", "[2, 4]")
        self.until(lambda: not self.all('[aria-invalid="true"]'))

    def test_an_error_shows_at_its_field_and_at_its_line_and_is_not_saved(self):
        self.open_plate()
        self.type("variables.es.sd", "-1")
        self.shows('.field[data-key="variables.es.sd"] .problem', "is -1")
        self.click("#save")
        self.shows("#trouble", "variables.es.sd")
        self.assertEqual(self.file.read_text(), self.first)
        self.click("#as-text")
        line = 1 + [text[:3] for text in self.first.splitlines()].index("es ")
        self.assertEqual(self.text("#line-numbers .has-fault"), str(line))
        self.act("#text", lambda box: box.send_keys(Keys.CONTROL, Keys.HOME, Keys.NULL, "\n= oops\n"))
        self.shows("#line-fault", "Line 2: this is not valid TOML")
        self.view("plan")
        self.find('#plan[data-state="failed"]')
        self.assertEqual(self.text("#plan-state").count("not valid TOML"), 1)
        self.assertEqual(self.all("#plan-figures table"), [])

    def test_a_change_made_outside_is_taken_up_or_asked_about(self):
        self.open_plate()
        self.file.write_text(self.first.replace("life = 10", "life = 11"))
        self.drafted("life = 11")
        self.type("service.life", "12")
        self.drafted("life = 12")
        theirs = self.first.replace("life = 10", "life = 13").replace("\n", "\r\n").encode()
        self.file.write_bytes(theirs)
        self.click("#save")
        self.shows("#conflict", "changed outside")
        self.assertEqual(self.file.read_bytes(), theirs)
        self.click("#keep-mine")
        self.shows("#save-state", ": saved")
        self.assertEqual(self.file.read_bytes(), theirs.replace(b"life = 13", b"life = 12"))
        self.assertEqual([copy.read_bytes() for copy in self.folder.glob("plate.out/replaced-*")], [theirs])
        stale = self.server.ask("save", text=self.first, version="0")
        self.assertFalse(stale["is_saved"])

    def test_a_workbook_is_read_by_the_sheet_and_the_columns_that_are_chosen(self):
        file = self.copy("tutorial/lug.toml", "tutorial/growth.csv")
        self.open("lug.toml")
        self.view("study")
        header = ["hours", "size left", "size right"]
        sheets = {"A": [header, [0, 1, 2], [5, 2, 3]], "B": [header, [0, 0.01, 0.02], [4e4, 1, 2], [5e4, 13, 14]]}
        self.drop("tests.xlsx", workbook(sheets))
        self.find("#table-dialog .problem")
        self.assertFalse(self.find('[name="use table"]').is_enabled())
        self.select("sheet", "B")
        self.shows("#table-dialog table", "0.01")
        self.select("column size", "3")
        self.assertEqual(self.plotted("#table-dialog"), [[[0, 0.02], [4e4, 2], [5e4, 14]]])
        self.assertRegex(self.text("#table-dialog thead"), r"3: size right\s+read as size")
        self.click("use table")
        self.drafted("tests.xlsx")
        self.save()
        growth = tomllib.loads(file.read_text())["model"]["growth"]
        self.assertEqual(growth, {"file": "tests.xlsx", "sheet": "B", "columns": {"size": 3}})
        self.assertEqual(self.command("rbmo check lug.toml")["tables"][0]["columns"]["size"]["greatest"], 14)

        kept = (self.folder / "growth.csv").read_bytes()
        self.drop("growth.csv", b"size;POD\n0,5;0\n1,5;0,5\n4;1\n")
        self.select("use", "methods.eddy.pod")
        self.shows("#table-dialog thead", "read as probability")
        self.assertEqual(self.plotted("#table-dialog"), [[[0.5, 0], [1.5, 0.5], [4, 1]]])
        self.click("use table")
        self.drafted('table = "growth-2.csv"')
        self.assertEqual((self.folder / "growth.csv").read_bytes(), kept)
