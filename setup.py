"""Builds the C extension, with BuDDy if the compiler can find it.

ADTPF_BUDDY=require makes a missing BuDDy an error, and ADTPF_BUDDY=off leaves it out.
"""

import os
import sys
import sysconfig
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError, LinkError

PROBE = "#include <bdd.h>\nint main(void) { return bdd_isrunning(); }\n"
# Free-threaded Python has no limited API, so there the build is for that version alone.
LIMITED = not sysconfig.get_config_var("Py_GIL_DISABLED")


class BuildCore(build_ext):
    def finds_buddy(self) -> bool:
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "probe.c")
            source.write_text(PROBE)
            try:
                objects = self.compiler.compile([str(source)], output_dir=folder)
                self.compiler.link_executable(objects, "probe", folder, libraries=["bdd", "m"])
            except (CompileError, LinkError):
                return False
        return True

    def compile_side_by_side(self) -> None:
        compile_in_turn = self.compiler.compile

        def compile(sources: list[str], **options: Any) -> list[str]:
            with ThreadPoolExecutor(os.cpu_count()) as pool:
                objects = pool.map(lambda source: compile_in_turn([source], **options), sources)
                return [path for paths in objects for path in paths]

        self.compiler.compile = compile

    def build_extension(self, extension: Extension) -> None:
        wish = os.environ.get("ADTPF_BUDDY", "auto")
        if wish != "off" and self.finds_buddy():
            extension.define_macros.append(("ADTPF_WITH_BUDDY", "1"))
            extension.libraries.append("bdd")
        elif wish == "require":
            raise CompileError("BuDDy was not found. On Debian or Ubuntu, install libbdd-dev.")
        else:
            print('adtpf: building without BuDDy; method="bdd" will not work.', file=sys.stderr)
        self.compile_side_by_side()
        self.force = True  # BuDDy may have come or gone since the last build
        super().build_extension(extension)


setup(
    ext_modules=[
        Extension(
            "adtpf._core",
            sources=sorted(path.as_posix() for path in Path("csrc").rglob("*.c")),
            include_dirs=["csrc"],
            define_macros=[
                ("_POSIX_C_SOURCE", "200809L"),
                *[("Py_LIMITED_API", "0x030B0000")] * LIMITED,
            ],
            # No fused arithmetic: the search must take the same path on every processor.
            extra_compile_args=[
                "-std=c11",
                "-O3",
                "-pthread",
                "-fvisibility=hidden",
                "-ffp-contract=off",
            ],
            extra_link_args=["-pthread"],
            libraries=["m"],
            py_limited_api=LIMITED,
        )
    ],
    cmdclass={"build_ext": BuildCore},
    options={"bdist_wheel": {"py_limited_api": "cp311"}} if LIMITED else {},
)
