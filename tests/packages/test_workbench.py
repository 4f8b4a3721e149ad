"""An installed program serves its page and plans an example, with no file beside it."""

import json
import os
import subprocess
import tempfile
import unittest
import urllib.request


class Workbench(unittest.TestCase):
    def test_an_example_is_opened_and_evaluated(self):
        words = [os.environ["RBMO_PROGRAM"], "serve", "--port", "0", "--no-browser"]
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with tempfile.TemporaryDirectory() as folder, subprocess.Popen(
            words, cwd=folder, stdout=subprocess.PIPE, text=True
        ) as server:
            try:
                address = server.stdout.readline().strip()

                def ask(action, **request):
                    return json.load(
                        opener.open(address.replace("?", f"api/{action}?"), json.dumps(request).encode(), 60)
                    )

                self.assertIn(b"function riskOverTime", opener.open(address, timeout=60).read())
                file = ask("open", group="examples", name="plate")
                answer = ask(
                    "run",
                    study=file["path"],
                    text=file["text"],
                    panel="plan",
                    command="evaluate",
                    options={"at": ["none"]},
                )
                while answer["state"] == "running":
                    answer = ask("progress", study=file["path"], job=answer["job"])
                self.assertAlmostEqual(answer["data"]["pof"]["value"] / 0.0124756, 1, delta=0.04)  # By quadrature.
            finally:
                server.terminate()


if __name__ == "__main__":
    unittest.main()
