"""Builds the package for pip (PEP 517). CMake does the work, so nothing has to be downloaded first."""
import base64
import hashlib
import io
import re
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import zipfile
from pathlib import Path
from typing import Any, Optional

ROOT = Path(__file__).resolve().parents[2]
VERSION = re.findall(r"project\(Lapwing VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0]
NAME = f"lapwing-{VERSION}"
METADATA = f"""Metadata-Version: 2.1
Name: lapwing
Version: {VERSION}
Summary: Bayesian models of data on areas
Classifier: License :: OSI Approved :: GNU General Public License v3 (GPLv3)
Classifier: Typing :: Typed
Requires-Python: >=3.9
Requires-Dist: numpy>=1.21
Requires-Dist: pandas>=1.3
""".encode()


def wheel_contents(tag: str) -> dict[str, bytes]:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["sh", ROOT / "bindings" / "native" / "build.sh", "python", sys.executable, folder], check=True)
        sources = (file for file in (ROOT / "bindings" / "python" / "lapwing").iterdir() if file.is_file())
        files = {f"lapwing/{file.name}": file.read_bytes() for file in sorted([*sources, *Path(folder).iterdir()])}
    files[f"{NAME}.dist-info/METADATA"] = METADATA
    files[f"{NAME}.dist-info/LICENSE"] = (ROOT / "LICENSE").read_bytes()
    files[f"{NAME}.dist-info/WHEEL"] = f"Wheel-Version: 1.0\nRoot-Is-Purelib: false\nTag: {tag}\n".encode()
    return files


def record_line(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(content)}\n"


def build_wheel(wheel_directory: str, config_settings: Any = None, metadata_directory: Optional[str] = None) -> str:
    python = f"cp{sys.version_info.major}{sys.version_info.minor}"
    tag = f"{python}-{python}{sys.abiflags}-{re.sub(r'[-.]', '_', sysconfig.get_platform())}"
    files = wheel_contents(tag)
    record = f"{NAME}.dist-info/RECORD"
    files[record] = ("".join(record_line(*file) for file in files.items()) + f"{record},,\n").encode()
    with zipfile.ZipFile(Path(wheel_directory, f"{NAME}-{tag}.whl"), "w") as wheel:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return f"{NAME}-{tag}.whl"


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: Any = None) -> str:
    folder = Path(metadata_directory, f"{NAME}.dist-info")
    folder.mkdir()
    (folder / "METADATA").write_bytes(METADATA)
    return folder.name


def build_sdist(sdist_directory: str, config_settings: Any = None) -> str:
    sources = subprocess.check_output(["sh", ROOT / "bindings" / "native" / "sources.sh"], text=True).split()
    with tarfile.open(Path(sdist_directory, f"{NAME}.tar.gz"), "w:gz") as archive:
        for name in [*sources, "pyproject.toml", "bindings/python"]:
            archive.add(ROOT / name, f"{NAME}/{name}", filter=lambda file: None if "__pycache__" in file.name else file)
        entry = tarfile.TarInfo(f"{NAME}/PKG-INFO")
        entry.size = len(METADATA)
        archive.addfile(entry, io.BytesIO(METADATA))
    return f"{NAME}.tar.gz"
