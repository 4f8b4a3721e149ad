"""From a change on the workbench's page to the frame that shows its quick figures, against the command line.

It needs Selenium and Chromium's driver, and uses the tests' way to start them.
"""

import importlib
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
REPEATS = 60

# Each makes the i-th change through the page's own controls.
CHANGES = {
    "move an inspection": 'press(document.querySelector(".mark"), i % 20 < 10 ? "ArrowRight" : "ArrowLeft")',
    "add or remove one": 'press(document.querySelector(".mark:last-child"), i % 2 ? "Delete" : "Insert")',
    "change a method": 'pick("method 0", i % 2 ? "magnetic" : "eddy")',
    "change the repair": 'pick("repair", i % 2 ? "as-new" : "poor")',
    "change a POD": 'press(named("methods.magnetic.pod.mean"), i % 2 ? "ArrowDown" : "ArrowUp")',
}
THRESHOLD = {"change a threshold": 'press(named("threshold 0"), i % 2 ? "ArrowDown" : "ArrowUp")'}

TIMER = """
const [repeats, done] = arguments, times = [];
const named = (name) => document.querySelector(`#plan [name="${name}"]`);
const press = (element, key) => element.dispatchEvent(new KeyboardEvent("keydown", { key }));
const pick = (name, value) => Object.assign(named(name), { value }).dispatchEvent(new Event("change"));
const quick = () => new Promise((resolve) => plan.on("figures", () => plan.state === "quick" && resolve()));
const painted = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
(async () => {
  for (let i = 0; i < repeats + 2; ++i) {
    const start = performance.now(), figures = quick();
    CHANGE;
    await figures;
    await painted();
    times.push(performance.now() - start);
    await new Promise((resolve) => setTimeout(resolve, 60));
  }
  done(times.slice(2));
})();
"""


def command_milliseconds(program: str, folder: Path) -> float:
    """The same quick figures from the command line, with the samples stored."""
    times = []
    for _ in range(10):
        start = time.perf_counter()
        words = ["evaluate", "plate.toml", "--at", "3,6", "--no-certify", "--quiet"]
        subprocess.run([program, *words], cwd=folder, check=True)
        times.append(1000 * (time.perf_counter() - start))
    return statistics.median(times[1:])


def main() -> None:
    program = os.environ["RBMO_PROGRAM"] = str(Path(sys.argv[1]).resolve())
    sys.path.insert(0, str(ROOT / "tests/web"))
    support = importlib.import_module("support")
    page = support.browser()
    page.set_script_timeout(300)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        plate = Path(shutil.copy(ROOT / "data/plate.toml", folder)).read_text()
        (folder / "sized.toml").write_text(
            plate.replace('repair = "as-new"', 'responses = [{ from = 0.5, repair = "as-new" }]')
        )
        baseline = command_milliseconds(program, folder)
        print(f"{'the plate, in ms':24}{'median':>8}{'9 in 10':>9}{'command':>9}{'ratio':>7}")
        for study, changes in (("plate.toml", CHANGES), ("sized.toml", THRESHOLD)):
            server = support.Server(folder, study, "--no-browser")
            try:
                for what, change in changes.items():
                    page.get(server.address)
                    while page.execute_script("return plan.state") != "verified":
                        time.sleep(0.05)
                    times = page.execute_async_script(TIMER.replace("CHANGE", change), REPEATS)
                    page.execute_script("draft.file.text = draft.text")  # It may then be left without asking.
                    median, most = statistics.median(times), statistics.quantiles(times, n=10)[-1]
                    print(f"{what:24}{median:8.0f}{most:9.0f}{baseline:9.0f}{median / baseline:7.2f}")
            finally:
                server.end()


if __name__ == "__main__":
    main()
