import subprocess
import sys
import zipfile

from support.data import ROOT, read_with_ogr
from tools.demo import run_demo
from tools.install import install
from tools.package import build_zip, shipped_files


def test_zip_holds_the_plugin_and_no_development_files(tmp_path):
    archive = build_zip(tmp_path)
    names = zipfile.ZipFile(archive).namelist()
    assert {"electriplan/metadata.txt", "electriplan/LICENSE", "electriplan/__init__.py"} <= set(
        names
    )
    assert not [name for name in names if "/test/" in name or name.endswith(".pyc")]
    assert archive.stat().st_size < 25e6


def test_install_replaces_an_earlier_version(tmp_path):
    stale = install(build_zip(tmp_path), tmp_path / "profile") / "stale.py"
    stale.touch()
    assert (install(build_zip(tmp_path), tmp_path / "profile") / "plugin.py").exists()
    assert not stale.exists()


def test_bandit_finds_nothing_in_shipped_code():
    files = [str(path) for path in shipped_files() if path.suffix == ".py"]
    done = subprocess.run([sys.executable, "-m", "bandit", "-q", *files], capture_output=True)
    assert done.returncode == 0, done.stdout.decode()


def test_pip_installs_the_same_tree(tmp_path):
    pip = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-compile"]
    subprocess.run([*pip, "--target", str(tmp_path), str(ROOT)], check=True)
    package = tmp_path / "electriplan"
    installed = {path.relative_to(package) for path in package.rglob("*") if path.is_file()}
    shipped = {path.relative_to(ROOT) for path in shipped_files()}
    assert {str(path) for path in shipped ^ installed} == {"LICENSE", "README.md"}


def test_demo_gives_all_three_modes(tmp_path):
    log = run_demo(tmp_path / "démo résultats")
    rows = read_with_ogr(tmp_path / "démo résultats" / "consumers.gpkg")[1]
    assert {row["mode"] for row in rows} == {"grid", "minigrid", "standalone"}
    assert {row["origin"] for row in rows} == {"synthetic"}
    assert "the sun is modelled" in log
