"""Build the extension's zips, one per platform: python scripts/build_dist.py FOLDER [PLATFORM ...]"""

import json
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

# Blender brings numpy. Blender 4.2's is 1.24, which shapely 2.2 no longer accepts.
# For Intel Macs, the last wheel of pyvoronoi is 1.2.4.
BUNDLED = ("shapely==2.1.*", "pyvoronoi>=1.2.4,<1.3", "pyclipper>=1.3,<1.5")
PYTHONS = ("3.11", "3.13")  # Blender 4.2 to 5.0, and 5.1 onwards
WHEEL_TAGS = {
    "windows-x64": "win_amd64",
    "linux-x64": "manylinux2014_x86_64",
    "macos-arm64": "macosx_11_0_arm64",
    "macos-x64": "macosx_11_0_x86_64",
}


def download_wheels(platform: str, folder: Path) -> list[Path]:
    for python in PYTHONS:
        command = [sys.executable, "-m", "pip", "download", "--quiet", "--disable-pip-version-check"]
        command += ["--no-deps", "--only-binary=:all:", "--dest", str(folder)]
        command += ["--platform", WHEEL_TAGS[platform], "--python-version", python, *BUNDLED]
        if subprocess.run(command).returncode:
            sys.exit(f"pip could not download the wheels for {platform}; see its message above.")
    return sorted(folder.glob("*.whl"))


def build(platform: str, folder: Path) -> Path:
    manifest = (ROOT / "blender_manifest.toml").read_text(encoding="utf-8")
    target = folder / "{id}-{version}-{platform}.zip".format(platform=platform, **tomllib.loads(manifest))
    sources = [ROOT / "__init__.py", ROOT / "LICENSE"]
    sources += sorted(path for part in ("core", "navmesh_addon") for path in (ROOT / part).rglob("*.py"))
    with tempfile.TemporaryDirectory() as scratch:
        wheels = download_wheels(platform, Path(scratch))
        names = [f"./wheels/{wheel.name}" for wheel in wheels]
        # These go first, because a key after the manifest's tables would belong to the last table.
        keys = f"platforms = {json.dumps([platform])}\nwheels = {json.dumps(names, indent=2)}\n"
        with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
            archive.writestr("blender_manifest.toml", keys + manifest)
            for source in sources:
                archive.write(source, source.relative_to(ROOT).as_posix())
            for wheel in wheels:
                archive.write(wheel, f"wheels/{wheel.name}")
    return target


def main() -> None:
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(WHEEL_TAGS):
        sys.exit(f"Usage: {sys.argv[0]} FOLDER [{' | '.join(WHEEL_TAGS)} ...]")
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    for platform in sys.argv[2:] or WHEEL_TAGS:
        print(f"Wrote {build(platform, folder)}")


if __name__ == "__main__":
    main()
