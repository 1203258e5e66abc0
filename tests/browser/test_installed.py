"""Installed outside the checkout. The libraries are borrowed from this environment, so nothing is fetched."""

import shutil
import subprocess
import sys
import sysconfig
import zipfile

from playwright.sync_api import expect

from sexdyn_app.analyses import ANALYSES
from sexdyn_app.web.menu import MENU
from tests.support import ROOT, serving


def run(*words, **options):
    subprocess.run(words, check=True, capture_output=True, **options)


def installed(target, venv):
    """The files that it puts into a new environment."""
    run(sys.executable, "-m", "venv", "--without-pip", venv)
    packages = next(venv.glob("lib/*/site-packages"))
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    options = ("--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed")
    run(venv / "bin/python", "-m", "pip", "install", *options, target)
    return {
        file.relative_to(packages): file.read_bytes()
        for file in packages.glob("sexdyn_*/**/*")
        if file.is_file() and file.suffix != ".pyc"
    }


def test_an_installed_copy_runs_an_analysis_and_serves_every_page_with_its_example_and_help(visit, tmp_path):
    copy, venv = tmp_path / "copy", tmp_path / "venv"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "__pycache__", "tests", "dist"))
    author = ["-c", "user.name=t", "-c", "user.email=t@example.org"]
    for words in (["init"], ["add", "."], [*author, "commit", "-m", "Copy"]):
        run("git", *words, cwd=copy)
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", copy)
    wheel = next((copy / "dist").iterdir())
    tops = {name.split("/")[0] for name in zipfile.ZipFile(wheel).namelist() if "dist-info" not in name}
    assert tops == {"sexdyn_app", "sexdyn_core"}
    # So all that follows holds for both ways of installing.
    assert installed(wheel, venv) == installed(f"git+{copy.as_uri()}", tmp_path / "from-git")
    shutil.rmtree(copy)
    where = subprocess.check_output(
        [venv / "bin/python", "-c", "import sexdyn_app as a; print(a.__file__)"], cwd=tmp_path, text=True
    )
    assert where.startswith(str(venv))

    assert b"Z is" in subprocess.check_output([venv / "bin/sexdyn", "mortality"], cwd=tmp_path)
    with serving(tmp_path / "data", [venv / "bin/sexdyn", "serve"], cwd=tmp_path) as server:
        page = visit(server.url)
        page.goto("/per-recruit")
        expect(page.locator("#finding")).to_contain_text("Males run short")
        expect(page.locator("#figures .main-svg").first).to_be_visible()
        expect(page.locator("header")).to_have_css("background-color", "rgb(18, 51, 43)")
        assert page.request.get("/download/per-recruit/report.html").ok
        for name in (name for pages in MENU.values() for name in pages):
            assert page.request.post(f"/_answer/{name}", data={"query": {}}).json()["figures"]
        for name in ANALYSES:
            assert "When not to trust it" in page.request.get(f"/help/methods/{name}").text()
        assert all(page.request.get(f"/help/{name}").ok for name in ("tutorial", "pictures/growth.png"))
        page.close()
