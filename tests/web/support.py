"""Starts the real server in a scratch folder, and drives its page in headless Chromium."""

import atexit
import base64
import functools
import http.client
import json
import os
import shlex
import shutil
import signal
import subprocess
import tempfile
import unittest
from pathlib import Path
from urllib.parse import urlsplit

from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException, TimeoutException
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = str(Path(os.environ.get("RBMO_PROGRAM", ROOT / "build/bin/rbmo")).resolve())
PATIENCE = int(os.environ.get("RBMO_PATIENCE", 120))  # Seconds. No test is timed; this only ends one that hangs.
os.environ["no_proxy"] = "127.0.0.1,localhost"


@functools.cache
def browser():
    """One for all tests, at a laptop's width. It can reach nothing but this machine."""
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ("headless", "no-sandbox", "disable-gpu", "disable-dev-shm-usage", "no-proxy-server"):
        options.add_argument(f"--{flag}")
    options.add_argument("--disable-background-networking")
    options.add_argument("--disable-component-update")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    options.add_argument("--window-size=1366,900")
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    environment = {**os.environ, "DBUS_SESSION_BUS_ADDRESS": "disabled:", "DBUS_SYSTEM_BUS_ADDRESS": "disabled:"}
    program = shutil.which("chromedriver")
    assert program, "chromedriver is not on the PATH"  # Without one, newer versions of Selenium would download it.
    driver = webdriver.Chrome(service=Service(program, env=environment), options=options)
    atexit.register(driver.quit)
    return driver


class Server:
    def __init__(self, folder, *words, environment=None):
        self.process = subprocess.Popen(
            [PROGRAM, "serve", *words, "--port", "0", "--quiet"],
            cwd=folder,
            stdout=subprocess.PIPE,
            text=True,
            env=environment,
        )
        self.address = self.process.stdout.readline().strip()
        parts = urlsplit(self.address)
        self.port, self.query = parts.port, parts.query
        self.study = words[0] if words and not words[0].startswith("-") else None

    def request(self, method, target, body=None, headers=None):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)
        try:
            connection.request(method, target, body, headers or {})
            response = connection.getresponse()
            return response.status, response.read(), response.headers
        finally:
            connection.close()

    def ask(self, action, **request):
        """What the page would get, with the HTTP status as `status`."""
        status, body, _ = self.request(
            "POST", f"/api/{action}?{self.query}", json.dumps({"study": self.study, **request})
        )
        return {**json.loads(body), "status": status}

    def run(self, command, text, **options):
        answer = self.ask("run", panel="search", command=command, text=text, options=options)
        while answer.get("state") == "running":
            answer = self.ask("progress", job=answer["job"])
        return answer

    def end(self, how=signal.SIGINT):
        if self.process.poll() is None:
            self.process.send_signal(how)
        self.process.stdout.close()
        return self.process.wait(PATIENCE)


class ServerTest(unittest.TestCase):
    def setUp(self):
        self.scratch = Path(tempfile.mkdtemp())
        self.addCleanup(shutil.rmtree, self.scratch)
        self.folder = self.scratch / "work"
        self.folder.mkdir()

    def copy(self, *names):
        for name in names:
            shutil.copy(ROOT / "data" / name, self.folder)
        return self.folder / Path(names[0]).name

    def serve(self, *words):
        self.server = Server(self.folder, *words, "--no-browser")
        self.addCleanup(self.server.end)
        return self.server

    def command(self, line):
        """The JSON of a command line, run in the server's folder."""
        done = subprocess.run([PROGRAM, *shlex.split(line)[1:], "--json"], cwd=self.folder, capture_output=True)
        self.assertIn(done.returncode, (0, 1), done.stderr)
        return json.loads(done.stdout)


class PageTest(ServerTest):
    def open(self, *words):
        self.serve(*words)
        self.page = browser()
        self.addCleanup(self.close)
        self.page.execute_cdp_cmd("Page.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(self.scratch)})
        self.page.get(self.server.address)
        self.find("nav [aria-current]")

    def close(self):
        faults = [entry["message"] for entry in self.page.get_log("browser") if entry["source"] != "network"]
        self.page.execute_script("if (typeof draft === 'object') draft.file = null")  # Or else it asks before it goes.
        self.page.get("about:blank")
        self.page.get_log("browser")
        self.assertEqual(faults, [])

    def until(self, condition):
        try:
            wait = WebDriverWait(self.page, PATIENCE, 0.03, [StaleElementReferenceException])
            return wait.until(lambda _: condition())
        except TimeoutException:
            self.fail("the page stayed as:\n" + self.page.find_element(By.TAG_NAME, "body").text)

    def all(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].filter((one) => one.checkVisibility())"
        return self.page.execute_script(script, selector)

    def find(self, selector):
        return self.until(lambda: self.all(selector))[0]

    def text(self, selector):
        return self.until(lambda: self.find(selector).get_property("innerText"))

    def shows(self, selector, words):
        self.until(lambda: any(words in one.get_property("innerText") for one in self.all(selector)))

    def act(self, selector, action):
        """Tries again if the page replaces the element meanwhile."""

        def attempt():
            element = self.find(
                selector if selector[0] in "#[." or selector.startswith("nav") else f'[name="{selector}"]'
            )
            self.page.execute_script("arguments[0].scrollIntoView({block: 'center'})", element)
            action(element)
            return True

        self.until(attempt)

    def click(self, selector):
        self.act(selector, lambda element: element.click())

    def type(self, selector, text):
        self.act(selector, lambda box: box.send_keys(Keys.CONTROL, "a", Keys.NULL, Keys.DELETE, text, Keys.ENTER))

    def select(self, selector, value):
        self.act(selector, lambda element: Select(element).select_by_value(value))

    def view(self, name):
        self.click(f'nav [data-view="{name}"]')

    def drop(self, name, contents):
        self.page.execute_script(
            """const files = new DataTransfer();
            files.items.add(new File([Uint8Array.from(atob(arguments[1]), (c) => c.charCodeAt(0))], arguments[0]));
            const drop = new DragEvent("drop", {dataTransfer: files, bubbles: true, cancelable: true});
            document.body.dispatchEvent(drop);""",
            name,
            base64.b64encode(contents).decode(),
        )

    def drafted(self, words):
        """Waits until the draft has these words, and has been checked."""
        self.until(lambda: words in self.page.execute_script("return draft.text"))
        self.page.execute_async_script("draft.checking.then(arguments[0])")

    def save(self):
        self.click("#save")
        self.shows("#save-state", ": saved")

    def verified(self):
        self.find('#plan[data-state="verified"]')
        return self.page.execute_script("return plan.result.data")

    def download(self, name):
        file = self.scratch / name
        file.unlink(missing_ok=True)
        self.click(f"download {name}")
        self.until(lambda: file.exists() and file.stat().st_size > 0)
        return file.read_text()

    def plotted(self, selector):
        """The points of each series of a chart."""
        script = "return Chart.getChart(arguments[0]).data.datasets.map((one) => one.data.map((p) => [p.x, p.y]))"
        return self.until(lambda: self.page.execute_script(script, self.find(f"{selector} canvas")))
