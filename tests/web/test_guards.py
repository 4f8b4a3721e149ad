"""The server lets no one else in, and the page reaches no file and no program but the study's."""

import json
import os
import signal
import subprocess
import time
from pathlib import Path
from urllib.parse import quote, urlsplit

from support import PATIENCE, PROGRAM, PageTest, Server, ServerTest

SECRET = "hours,size\n0,0.01\n123456,77\n"
QUICKLY = {"at": ["5000"], "no-certify": []}


class Requests(ServerTest):
    def test_every_request_needs_the_token_the_host_and_no_other_origin(self):
        self.copy("plate.toml")
        server = self.serve("plate.toml")
        self.assertRegex(server.address, r"^http://127\.0\.0\.1:\d+/\?token=[0-9a-f]{32}$")
        self.assertNotEqual(server.query, self.serve("plate.toml").query)
        own = f"127.0.0.1:{server.port}"
        for method, path in (
            ("GET", "/"),
            ("POST", "/api/start"),
            ("POST", "/upload"),
            ("POST", "/download"),
            ("GET", "/x"),
        ):
            for query in ("", "token=", server.query[:-1], server.query + "0", self.server.query):
                self.assertEqual(server.request(method, f"{path}?{query}", "{}")[0], 403, (path, query))
            for header in (
                {"Host": "example.test"},
                {"Host": f"localhost:{server.port}"},
                {"Host": f"{own}.example.test"},
                {"Origin": "http://example.test"},
                {"Origin": "null"},
                {"Origin": f"http://127.0.0.1:{server.port + 1}"},
            ):
                self.assertEqual(server.request(method, f"{path}?{server.query}", "{}", header)[0], 403, (path, header))
        status, _, headers = server.request("GET", f"/?{server.query}", headers={"Origin": f"http://{own}"})
        self.assertEqual(status, 200)
        self.assertIn("default-src 'none'", headers["Content-Security-Policy"])
        self.assertIn("frame-ancestors 'none'", headers["Content-Security-Policy"])
        self.assertEqual(server.request("GET", f"/plate.toml?{server.query}")[0], 404)

    def test_it_listens_on_the_loopback_address_alone_and_shares_no_port(self):
        server = self.serve()
        tables = [path.read_text() for path in map(Path, ("/proc/net/tcp", "/proc/net/tcp6")) if path.exists()]
        sockets = [line.split() for table in tables for line in table.splitlines()[1:]]
        listening = [words[1] for words in sockets if words[3] == "0A" and words[1].endswith(f":{server.port:04X}")]
        self.assertEqual(listening, [f"0100007F:{server.port:04X}"])
        words = [PROGRAM, "serve", "--no-browser", "--port", str(server.port)]
        second = subprocess.run(words, cwd=self.folder, capture_output=True, text=True, timeout=PATIENCE)
        self.assertEqual(second.returncode, 2)
        self.assertIn("--port 0", second.stderr)
        self.assertEqual(server.end(signal.SIGINT), 0)
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_the_browser_gets_an_address_that_serves_once(self):
        opener = self.scratch / "xdg-open"
        opener.write_text(f'#!/bin/sh\necho "$1" >{self.scratch}/new && mv {self.scratch}/new {self.scratch}/opened\n')
        opener.chmod(0o755)
        server = Server(self.folder, environment={**os.environ, "PATH": f"{self.scratch}:{os.environ['PATH']}"})
        self.addCleanup(server.end)
        for _ in range(20 * PATIENCE):
            if (self.scratch / "opened").exists():
                break
            time.sleep(0.05)
        query = urlsplit((self.scratch / "opened").read_text().strip()).query
        status, _, headers = server.request("GET", f"/?{query}")
        self.assertEqual((status, headers["Location"]), (303, f"/?{server.query}"))
        self.assertEqual(server.request("GET", f"/?{query}")[0], 403)

    def test_requests_have_limits_and_malformed_ones_do_no_harm(self):
        self.copy("plate.toml")
        server = self.serve("plate.toml")
        for path, header, status in (
            ("/api/check", {"Content-Length": str(9 << 20)}, 413),
            ("/upload", {"Content-Length": str(65 << 20)}, 413),
            ("/api/check", {"Content-Length": "-1"}, 413),
            ("/api/check", {"Transfer-Encoding": "chunked"}, 411),
            ("/api/check", {"Content-Encoding": "gzip"}, 415),
        ):
            self.assertEqual(server.request("POST", f"{path}?{server.query}", None, header)[0], status, header)
        for body in (
            "",
            "[",
            "[]",
            "7",
            "[" * 100_000,
            '{"study": "plate.toml"}',
            '{"study": "plate.toml", "text": 1}',
        ):
            for action in ("check", "run", "save", "edit", "table", "pin", "unpin", "progress", "open", "other"):
                self.assertIn(server.request("POST", f"/api/{action}?{server.query}", body)[0], (400, 422), action)
        self.assertEqual(server.request("POST", f"/api/check?{server.query}", " " * (9 << 20))[0], 413)
        many = {f"X-{i}": "a" * 100 for i in range(2000)}
        self.assertIn(server.request("GET", f"/?{server.query}", headers=many)[0], (400, 431))
        self.assertEqual(server.ask("file")["status"], 200)


class Files(ServerTest):
    def test_a_draft_reads_no_file_outside_but_those_that_the_study_named(self):
        file = self.copy("tutorial/lug.toml", "tutorial/growth.csv")
        for name in ("secret.csv", "work-other/secret.csv"):
            (self.scratch / name).parent.mkdir(exist_ok=True)
            (self.scratch / name).write_text(SECRET)
        (self.folder / "growth.csv").rename(self.scratch / "named.csv")
        (self.folder / "link.csv").symlink_to(self.scratch / "secret.csv")
        (self.folder / "up").symlink_to(self.scratch)
        (self.folder / "zones.csv").write_text("name,model.growth\nA,../secret.csv\n")
        first = file.read_text().replace("growth.csv", "../named.csv")
        file.write_text(first)
        server = self.serve("lug.toml")
        self.assertEqual(server.run("evaluate", first, **QUICKLY)["state"], "done")

        names = ["../secret.csv", self.scratch / "secret.csv", "link.csv", "up/secret.csv", "../work-other/secret.csv"]
        drafts = [
            first.replace("../named.csv", str(name)) for name in [*names, "../secret.csv\\u0000/../work/zones.csv"]
        ]
        drafts += [
            first + more
            for more in (
                '[[observations]]\nfile = "../secret.csv"\nsd = 1',
                '[[findings]]\ntime = -1\n[[findings]]\nfile = "../secret.csv"',
                '[structure]\nlocations = "../secret.csv"',
                '[structure]\nlocations = "zones.csv"',
                '[structure]\nlocations = [{ name = "A", set = { "model.growth" = "../secret.csv" } }]',
            )
        ]
        for text in drafts:
            answers = [
                server.ask("check", text=text),
                server.run("evaluate", text, at=["5000"]),
                server.ask("save", text=text, version=server.ask("file")["version"]),
            ]
            for answer in answers:
                self.assertRegex(
                    answer.get("fault", answer)["message"], "reads only the study's folder|findings.0", text
                )
            for key in ("model.growth", "observations.0", "structure.locations"):
                self.assertNotIn("123456", json.dumps(server.ask("table", text=text, key=key)))
        for options in ({"set": ["model.growth=../secret.csv"]}, {"sweep": ["model.growth=../secret.csv"]}):
            self.assertIn("reads only", server.run("tradeoff", first, **options)["fault"]["message"])
        for command, options in (
            ("next", {"log": ["../secret.csv"]}),
            ("evaluate", {"out": [".."]}),
            ("init", {}),
            ("batch", {}),
        ):
            self.assertIn("the workbench cannot", server.run(command, first, **options)["message"])
        self.assertEqual(server.ask("open", group="examples", name="plate")["status"], 422)
        self.assertEqual(file.read_text(), first)

    def test_a_dropped_file_stays_in_the_folder_replaces_nothing_and_is_no_program(self):
        file = self.copy("plate.toml")
        file.write_text(file.read_text() + '\n[structure]\nlocations = "absent.csv"\n')
        (self.folder / "link.csv").symlink_to(self.scratch / "target.csv")
        server = self.serve("plate.toml")
        for given, stored in {
            "../up.csv": "up.csv",
            "C:\\data\\a b.txt": "a_b.csv",
            "sitecustomize.py": "sitecustomize.csv",
            "plate.toml": "plate.csv",
            "link.csv": "link-2.csv",
            "absent.csv": "absent-2.csv",
        }.items():
            _, body, _ = server.request("POST", f"/upload?{server.query}&study=plate.toml&name={quote(given)}", SECRET)
            self.assertEqual(json.loads(body), {"name": stored})
            self.assertEqual((self.folder / stored).read_text(), SECRET)
        self.assertEqual(server.request("POST", f"/upload?{server.query}&study=other.toml&name=a", SECRET)[0], 422)
        self.assertEqual(
            server.request("POST", f"/upload?{server.query}&study=plate.toml&name=a", b"\x7fELF\2\1\1\0\0\0\0\0\0")[0],
            422,
        )
        self.assertEqual(list(self.scratch.iterdir()), [self.folder])

    def test_the_start_opens_nothing_that_it_does_not_offer(self):
        (self.scratch / "other.toml").write_text("[model]\nkind = 'formula'")
        server = self.serve()
        for group, name in (("studies", "../other.toml"), ("starters", "external"), ("examples", "../plate")):
            self.assertEqual(server.ask("open", group=group, name=name)["status"], 422)
        self.assertEqual(list(self.folder.iterdir()), [])


class Solvers(PageTest):
    def test_no_draft_brings_in_a_solver(self):
        file = self.copy("plate.toml")
        first = file.read_text()
        command = f'["touch", "{self.scratch}/ran"]'
        model = f'{{ kind = "external", command = {command}, critical_size = 1 }}'
        (self.folder / "zones.csv").write_text(f"name\tmodel.kind\tmodel.command\nA\texternal\t{command}\n")
        server = self.serve("plate.toml")
        server.ask("agree", solvers=f"command = {command}\n")
        lives = f"{{ life = 2, set = ['model={model}'] }}"
        for analysis, text, options in (
            ("optimize", server.ask("edit", text=first, edits=[{"path": ["model"], "value": model}])["text"], {}),
            ("optimize", first + f'[structure]\nlocations = [{{ name = "A", set = {{ model = {model} }} }}]', {}),
            ("optimize", first + '[structure]\nlocations = "zones.csv"', {}),
            ("calibrate", first + f'[calibration]\nfit = ["a0.mean"]\nlives = [{lives}]', {}),
            ("calibrate", first + f'[calibration]\nfit = ["a0.mean"]\nlives = [{{ life = -1 }}, {lives}]', {}),
            ("optimize", first, {"set": [f"model={model}"]}),
            ("tradeoff", first, {"sweep": [f"model={model}"]}),
        ):
            self.assertRegex(server.run(analysis, text, **options)["fault"]["message"], "solver's command|is -1", text)
            server.ask("save", text=text, version=server.ask("file")["version"])
            self.assertEqual(file.read_text(), first)
        self.assertFalse((self.scratch / "ran").exists())

    def test_a_study_with_a_solver_asks_first_and_keeps_its_command(self):
        file = self.copy("external/study.toml", "external/solver.in")
        (self.folder / "solver.sh").write_text(f"touch {self.scratch}/ran; echo time,size; echo 0,1; echo 1e6,30\n")
        first = file.read_text().replace('"python3", "{study}/solver.py"', '"sh", "{study}/solver.sh"')
        file.write_text(first)
        self.open("study.toml")
        self.view("study")
        for key in ("model.command", "model.template"):
            self.assertTrue(self.find(f'[name="{key}"]').get_property("readOnly"))
        for old, new in (('"sh"', '"bash"'), ("solver.in", "solver.sh"), ("timeout = 60", 'files = ["solver.sh"]')):
            refused = self.server.ask("save", text=first.replace(old, new), version=self.server.ask("file")["version"])
            self.assertIn("solver's command", refused["message"])
        self.type("service.life", "11000")
        self.drafted("11000")
        self.save()

        structure = first + '[structure]\nlocations = [{ name = "A" }, { name = "B", age = 5 }]'
        for text in (structure, structure.replace("max_model_runs = 400", "")):
            self.assertIn("values", self.server.ask("check", text=text))
        self.assertEqual(self.server.run("evaluate", first, at=["none"])["state"], "asks")
        self.view("plan")
        self.click("#verify")
        self.shows("#consent", '["sh", "{study}/solver.sh", "{input}"]')
        self.click("#consent button")
        self.until(lambda: not self.all("#consent"))
        self.assertFalse((self.scratch / "ran").exists())
        self.click("#verify")
        self.click("#agree")
        self.until((self.scratch / "ran").exists)
        file.write_text(first.replace('"sh"', '"dash"'))
        self.assertEqual(self.server.run("evaluate", file.read_text(), at=["none"])["state"], "asks")

    def test_names_stay_text_in_every_view(self):
        file = self.copy("plate.toml")
        name = "<img src=x onerror=alert(1)><b>"
        text = file.read_text().replace("Welded plate under wave loading", f"</script>{name}")
        for old, new in {
            ".magnetic": f'."{name}"',
            '"magnetic"': f'"{name}"',
            '"year"': f'"{name}"',
            "initial depth": name,
        }.items():
            text = text.replace(old, new)
        file.write_text(text)
        self.open("plate.toml")
        self.verified()
        self.click("#plan-details summary")
        self.shows("#plan-result .lead", f"by {name}")
        self.assertEqual(self.command(self.download("command.sh"))["plan"]["methods"], [name, name])
        self.click("#pin")
        self.shows("#pin-table", name)
        for view in ("study", "search", "records"):
            self.view(view)
            self.shows(f"#{view}", name)
        self.drop(f"{name}.csv", f"time,size,{name}\n1,2,{name}\n3,4,x\n".encode())
        self.shows("#table-dialog table", name)
        self.assertEqual(self.page.title, f"</script>{name}")
        self.assertEqual(self.page.execute_script("return document.querySelectorAll('img, b, body script').length"), 2)
        loaded = self.page.execute_script("return performance.getEntriesByType('resource').map((one) => one.name)")
        self.assertEqual({urlsplit(address).netloc for address in loaded}, {f"127.0.0.1:{self.server.port}"})
