"""Installed outside the checkout. The libraries are borrowed from this environment, so nothing is fetched."""

import shutil
import subprocess
import sys
import sysconfig
import zipfile

import pytest
from playwright.sync_api import expect

from tests.support import ROOT, serving


def run(*words, **options):
    subprocess.run(words, check=True, capture_output=True, **options)


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_serves_styled_pages(source, visit, tmp_path):
    copy, venv = tmp_path / "copy", tmp_path / "venv"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "__pycache__", "tests", "dist"))
    if source == "wheel":
        run(sys.executable, "-m", "build", "--wheel", "--no-isolation", copy)
        target = next((copy / "dist").iterdir())
        tops = {name.split("/")[0] for name in zipfile.ZipFile(target).namelist() if "dist-info" not in name}
        assert tops == {"sexdyn_app", "sexdyn_core"}
    else:
        for words in (
            ["init"],
            ["add", "."],
            ["-c", "user.name=t", "-c", "user.email=t@example.org", "commit", "-m", "Copy"],
        ):
            run("git", *words, cwd=copy)
        target = f"git+{copy.as_uri()}"
    run(sys.executable, "-m", "venv", "--without-pip", venv)
    (next(venv.glob("lib/*/site-packages")) / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    options = ("--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed")
    run(venv / "bin/python", "-m", "pip", "install", *options, target)
    shutil.rmtree(copy)
    where = subprocess.check_output(
        [venv / "bin/python", "-c", "import sexdyn_app as a; print(a.__file__)"], cwd=tmp_path, text=True
    )
    assert where.startswith(str(venv))

    with serving(tmp_path / "data", [venv / "bin/sexdyn", "serve"], cwd=tmp_path) as server:
        page = visit(server.url)
        page.goto("/per-recruit")
        expect(page.locator("#finding")).to_contain_text("Males run short")
        expect(page.locator("header")).to_have_css("background-color", "rgb(18, 51, 43)")
        assert page.request.get("/download/per-recruit/report.html").ok
        page.close()
