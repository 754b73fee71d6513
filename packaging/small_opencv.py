"""OpenCV with only its image processing, compiled for the Linux application.

The wheel takes 175 MB with its video codecs, neural networks and linear algebra, and will not load without them.
This runs in the build's environment, and compiles the same version from its source on PyPI.
"""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from importlib import metadata
from pathlib import Path

from contents import own_source

PACKAGE = "opencv-python-headless"
_OFF = (
    "BUILD_SHARED_LIBS BUILD_TESTS BUILD_PERF_TESTS BUILD_EXAMPLES BUILD_JAVA BUILD_opencv_apps "
    "WITH_ADE WITH_IPP WITH_KLEIDICV WITH_UNIFONT "  # each of which would be downloaded
    "WITH_AVIF WITH_EIGEN WITH_FFMPEG WITH_FLATBUFFERS WITH_GSTREAMER WITH_GTK WITH_HARFBUZZ WITH_ITT WITH_JASPER "
    "WITH_JPEG WITH_LAPACK WITH_OPENCL WITH_OPENEXR WITH_OPENJPEG WITH_PNG WITH_PROTOBUF WITH_TIFF WITH_V4L WITH_VA "
    "WITH_VA_INTEL WITH_WEBP"
)


def compiled(folder: Path) -> Path:
    """Where it is kept, so that it is compiled only once."""
    return folder / f"opencv-{metadata.version(PACKAGE)}" / f"cv2{sysconfig.get_config_var('EXT_SUFFIX')}"


def compile_to(target: Path) -> None:
    import numpy

    print("Compiling a small OpenCV. This takes about ten minutes, once.", file=sys.stderr, flush=True)
    settings = dict.fromkeys(_OFF.split(), "OFF") | {
        "BUILD_LIST": "core,imgproc,python3",
        "CMAKE_BUILD_TYPE": "Release",
        "CPU_DISPATCH": "AVX2",
        "OPENCV_SKIP_PYTHON_LOADER": "ON",
        "PYTHON3_EXECUTABLE": sys.executable,
        "PYTHON3_INCLUDE_DIR": sysconfig.get_path("include"),
        "PYTHON3_NUMPY_INCLUDE_DIRS": numpy.get_include(),
    }
    with tempfile.TemporaryDirectory() as name:
        scratch, source = Path(name), f"{PACKAGE}=={metadata.version(PACKAGE)}"
        _run(sys.executable, "-m", "pip", "download", "--no-deps", "--no-binary", PACKAGE, "--dest", scratch, source)
        _run("tar", "--extract", "--file", next(scratch.glob("*.tar.gz")), "--directory", scratch)
        options = [f"-D{key}={value}" for key, value in settings.items()]
        _run("cmake", "-G", "Ninja", "-S", next(scratch.glob("*/opencv")), "-B", scratch / "made", *options)
        _run("cmake", "--build", scratch / "made", "--target", "opencv_python3", "--parallel", str(os.cpu_count()))
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.move(next((scratch / "made" / "lib").rglob("cv2*.so")), target)


def require_all_that_is_used(file: Path) -> None:
    sys.path.insert(0, str(file.parent))
    import cv2

    if missing := sorted(name for name in set(re.findall(r"cv2\.(\w+)", own_source())) if not hasattr(cv2, name)):
        sys.exit(f"The small OpenCV lacks {', '.join(missing)}. Add its module to BUILD_LIST, and delete {file}.")


def _run(*words: str | Path) -> None:
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])  # for cmake and ninja
    done = subprocess.run(words, env={**os.environ, "PATH": path}, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if done.returncode:
        sys.exit(done.stdout[-4000:].decode(errors="replace"))


if __name__ == "__main__":
    if not (file := compiled(Path(sys.argv[1]))).is_file():
        compile_to(file)
    require_all_that_is_used(file)
