"""Builds the optional C kernel, for wheels and editable installs. Without it, they still install.

`python hatch_build.py` builds it in place; that needs hatchling and setuptools.
"""

import os
import shutil
import sys
import sysconfig
import tempfile
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from setuptools import Distribution, Extension

ROOT = Path(__file__).resolve().parent
KERNEL = Path("polars_ca/kernel")


def compiled(scratch):
    """The extension, built in that folder with the user's CC and CFLAGS."""
    sources = sorted(map(str, (ROOT / KERNEL).glob("*.c")))
    extension = Extension("native", sources, py_limited_api=True)
    if sys.platform == "win32":
        extension.extra_compile_args = ["/std:c11"]
    command = Distribution({"ext_modules": [extension]}).get_command_obj("build_ext")
    command.build_lib = command.build_temp = scratch
    command.ensure_finalized()
    command.run()
    return Path(command.get_ext_fullpath("native"))


def put_in_place(library):
    # Renamed into place, since a program may have loaded it, or another build be writing it.
    draft = ROOT / KERNEL / f"{os.getpid()}.{library.name}"
    shutil.copy(library, draft)
    draft.replace(ROOT / KERNEL / library.name)


class KernelHook(BuildHookInterface):
    def initialize(self, version, build_data):
        self._scratch = tempfile.TemporaryDirectory()
        try:
            library = compiled(self._scratch.name)
        except Exception as error:  # Each platform has its own way to lack a compiler.
            self.app.display_warning(f"The C kernel was not built, so NumPy will count: {error}")
            return
        if version == "editable":
            put_in_place(library)
            return
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data.update(pure_python=False, tag=f"cp311-abi3-{platform}")
        build_data["force_include"][str(library)] = (KERNEL / library.name).as_posix()

    def finalize(self, version, build_data, artifact_path):
        self._scratch.cleanup()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        put_in_place(compiled(folder))
