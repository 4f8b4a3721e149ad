"""The installed wheel brings its own libraries. .ci/packages runs this on a machine that has them all installed too."""

import os
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import numpy  # noqa: F401  Its own libraries are loaded before those of rbmo are counted.

# What a manylinux wheel may expect of every system: glibc, the compiler's run time and zlib.
PLATFORM = re.compile(r"(ld-linux[^.]*|lib(c|m|mvec|dl|rt|pthread|resolv|util|gcc_s|stdc\+\+|z))\.so")
OURS = ("libboost_program_options", "libfmt", "libhdf5", "libhwy", "libmuparser", "libnlopt", "libtbb", "libzip")


def mapped_libraries():
    return {Path(path) for path in re.findall(r"/\S+\.so[.\d]*$", Path("/proc/self/maps").read_text(), re.MULTILINE)}


class Libraries(unittest.TestCase):
    def assert_carried(self, libraries):
        carried = {path for path in libraries if path.resolve().is_relative_to(Path(sys.prefix).resolve())}
        self.assertEqual([path for path in libraries - carried if not PLATFORM.match(path.name)], [])
        self.assertEqual([name for name in OURS if not any(path.name.startswith(name) for path in carried)], [])

    def test_an_analysis_loads_no_library_of_the_system(self):
        before = mapped_libraries()
        import rbmo

        samples = rbmo.sample(rbmo.Study.load(os.environ["RBMO_PLATE"], set={"accuracy.error": 0.2}))
        samples.save(Path(self.enterContext(tempfile.TemporaryDirectory())) / "samples.h5")
        # Python's own extension modules are not the wheel's concern.
        self.assert_carried({path for path in mapped_libraries() - before if "lib-dynload" not in path.parts})

    def test_neither_the_module_nor_the_program_needs_one(self):
        """This also sees a library that Python had loaded already."""
        [module] = Path(sys.prefix).glob("lib/python*/site-packages/rbmo/_core*.so")
        for file in (module, module.parent.with_name("rbmo.scripts") / "rbmo"):
            listing = subprocess.check_output(["ldd", file], text=True)
            self.assertNotIn("not found", listing)
            self.assert_carried({Path(path) for path in re.findall(r"(/\S+) \(0x", listing)})


if __name__ == "__main__":
    unittest.main()
