"""Servers, browsers and commands, for the tests and the benchmarks."""

import contextlib
import io
import json
import os
import signal
import socket
import subprocess
import sys
import time
import urllib.error
import urllib.request
from pathlib import Path
from unittest import mock
from urllib.parse import parse_qsl, urlsplit

from hypothesis import strategies as st

from sexdyn_core.settings import specs

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests/cases"
BIN = Path(sys.executable).parent
IDLE = "#analysis[data-state=idle]"


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.1)
    return found


def answers(url):
    try:
        return bool(urllib.request.urlopen(url, timeout=10).status)
    except urllib.error.HTTPError as error:
        return error.code != 502
    except OSError:
        return False


def gunicorn(port, workers=2):
    return [BIN / "gunicorn", "app:server", "--bind", f"127.0.0.1:{port}", "--workers", str(workers)]


@contextlib.contextmanager
def serving(folder, command=None, port=None, cwd=ROOT, env=None, **options):
    """A server on loopback, with `.url`. It is gunicorn unless `command` says otherwise."""
    port = port or free_port()
    variables = os.environ | {"SEXDYN_DATA_DIR": str(folder), "SEXDYN_PORT": str(port)} | (env or {})
    server = subprocess.Popen(
        command or gunicorn(port), cwd=cwd, env=variables, start_new_session=True, **options
    )
    server.url = f"http://127.0.0.1:{port}"
    try:
        until(lambda: server.poll() is not None or answers(f"{server.url}/health"))
        assert server.poll() is None, "the server stopped"
        yield server
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(server.pid, signal.SIGKILL)
        server.wait()


def command(*words, check=True, **options):
    """As a process of its own if it is given `options` for one. Otherwise here, which spares the imports."""
    words = [str(word) for word in words]
    done = (
        subprocess.run([BIN / "sexdyn", *words], capture_output=True, text=True, **options)
        if options
        else _here(words)
    )
    assert "Traceback" not in done.stderr, done.stderr
    assert not check or done.returncode == 0, done.stderr
    return done


def _here(words):
    from sexdyn_app import cli
    from sexdyn_app.cli.commands import app

    out, err, status = io.StringIO(), io.StringIO(), 0
    with (
        mock.patch.object(sys, "argv", ["sexdyn", *words]),
        mock.patch.object(app, "registered_commands", app.registered_commands),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        try:
            cli.main()
        except SystemExit as stop:
            status = stop.code or 0
    return subprocess.CompletedProcess(words, status, out.getvalue(), err.getvalue())


def command_json(*words):
    return json.loads(command(*words, "--json").stdout)


def link(reply, page):
    """The query of the menu's link to a page."""
    href = next(props["href"] for id, props in reply["props"] if id == f"menu-{page}")
    return dict(parse_qsl(urlsplit(href).query))


def settle(page, seconds=60):
    """Wait until the page has answered the last change."""
    page.wait_for_timeout(150)
    page.wait_for_selector(IDLE, timeout=1000 * seconds)


def drag(page, label, start, end, steps, pause=0):
    """Drag a slider between two shares of its length."""
    thumb = page.get_by_role("slider", name=label, exact=True)
    thumb.scroll_into_view_if_needed()
    track = thumb.locator("xpath=..").bounding_box()
    y = track["y"] + track["height"] / 2
    page.mouse.move(track["x"] + start * track["width"], y)
    page.mouse.down()
    for step in range(1, steps + 1):
        page.mouse.move(track["x"] + (start + (end - start) * step / steps) * track["width"], y)
        time.sleep(pause)
    page.mouse.up()


def slider_values(settings, leave_out=()):
    """A Hypothesis strategy: any of the settings, anywhere on its slider or among its options."""
    choices = {}
    for name, spec in specs(settings).items():
        if spec.slider:
            low, high, _ = spec.slider
            choices[name] = st.integers(low, high) if spec.kind == "integer" else st.floats(low, high)
            if spec.multiple_of:
                choices[name] |= choices[name].map(lambda n, of=spec.multiple_of: f"{n}{of}")
        elif spec.kind in ("choice", "switch"):
            choices[name] = st.sampled_from(list(spec.options) or [True, False])
    return st.fixed_dictionaries({}, optional={k: v for k, v in choices.items() if k not in leave_out})


def assert_presentable(result):
    """It can be stored, drawn and printed, with no NaN in sight."""
    from sexdyn_app import figures
    from sexdyn_app.reports import methods
    from sexdyn_app.store import results

    stored = results.from_json(results.to_json(result))
    assert stored.to_dict() == json.loads(json.dumps(result.to_dict(), allow_nan=False))
    for version in (result, stored):
        assert json.dumps(figures.of(version), allow_nan=False) != "[]"
    if result.verdict:
        assert methods.paragraph(stored) == methods.paragraph(result)
    keys = [check.key for check in result.checks]
    assert len(set(keys)) == len(keys)
    if result.verdict:
        assert {c.key: c.advice for c in stored.checks} == {c.key: c.advice for c in result.checks}
    if result.verdict == "unsupported":
        assert "95% interval" not in result.finding
    words = " ".join([result.finding, *result.warnings])
    assert not {"nan", "inf", "None", "–"} & set(words.replace(",", " ").replace(")", " ").split()), words


def values(result, *names):
    return [result.estimates[name].value for name in names]


def covers(estimate, truth):
    """An interval may be open at one end. With no end at all there is no interval, and so no cover."""
    lower, upper = estimate.lower, estimate.upper
    if lower is None and upper is None:
        return False
    return (lower is None or lower <= truth) and (upper is None or truth <= upper)


def failed(result):
    return {check.key for check in result.checks if not check.passed}


def upload(page, file, text=None, index=0):
    """Upload a path, or `text` under that name."""
    page.wait_for_selector("input[type=file]", state="attached")
    content = file if text is None else {"name": file, "mimeType": "text/csv", "buffer": text.encode()}
    with page.expect_response(lambda response: "_upload" in response.url or "_import" in response.url):
        page.locator("input[type=file]").nth(index).set_input_files(content)


def arrive(page, file):
    page.goto("/")
    upload(page, file)
    page.wait_for_url("**/overview?data=*")
    settle(page)


def click_menu(page, name):
    if page.locator(f"#theory:not([open]) #menu-{name}").count():
        page.click("#theory summary")
    page.click(f"#menu-{name}")


def go(page, name):
    click_menu(page, name)
    page.wait_for_selector(f"#menu-{name}[aria-current]", state="attached")
    page.wait_for_selector("#verdict:not(:empty)", timeout=120_000)
    settle(page)


def pick(page, label, option):
    page.locator(f'input[aria-label="{label}"]').click()
    page.get_by_role("option", name=option, exact=True).click()


def type_in(page, name, value):
    page.fill(f'input[name="{name}"]', str(value))
    page.keyboard.press("Tab")
    settle(page)


def downloaded(page, name):
    with page.expect_download() as download:
        page.get_by_role("link", name=name, exact=True).or_(page.get_by_role("button", name=name)).click()
    return Path(download.value.path())


def traces(page, figure):
    return page.evaluate("id => document.querySelector(`#figure-${id} .plot`).data", figure)


def exported(page, name):
    page.get_by_text("Export", exact=True).click()
    return downloaded(page, name)
