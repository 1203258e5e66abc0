"""Every setting that is a list has a limit."""

import json
import tracemalloc

import pytest

from sexdyn_app.analyses import ANALYSES
from sexdyn_app.running import exchange
from sexdyn_app.running.job import Job
from sexdyn_core import InputError, single_sex
from sexdyn_core.settings import specs

SINGLE_TEXTS = ("birthday", "sampling_day", "reference_gear", "pinned")
LISTS = [
    (analysis, name)
    for analysis in ANALYSES
    for name, spec in specs(ANALYSES[analysis].settings).items()
    if spec.kind in ("numbers", "names", "text") and name not in SINGLE_TEXTS
]


def fisheries(count):
    return {name: ",".join(["0.001"] * count) for name in specs(single_sex.Settings) if "fishery." in name}


@pytest.mark.parametrize(("analysis", "name"), LISTS)
def test_the_limit_is_stated_and_kept(analysis, name):
    settings = ANALYSES[analysis].settings
    spec = specs(settings)[name]
    assert f"At most {spec.most} entries." in spec.help
    settings.build({name: ",".join(["1"] * spec.most)})
    with pytest.raises(
        InputError, match=f"lists {spec.most + 1} values. Give at most {spec.most}"
    ) as refusal:
        settings.build({name: ",".join(["1"] * (spec.most + 1))})
    assert refusal.value.setting == name


def test_memory_does_not_grow_with_the_fisheries():
    peaks = []
    for count in (2, 50):
        tracemalloc.start()
        single_sex.run(single_sex.Settings.build(fisheries(count)))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


def test_a_result_saved_before_the_limit_still_opens(client):
    job = Job(ANALYSES["single-sex"], fisheries(60), is_answered=True)
    id = job.save(result := job.run(), "Sixty fisheries")
    imported = exchange.import_(client.get(f"/download/single-sex/analysis.sexdyn?run={id}").data)
    assert client.ask("single-sex", run=imported)["finding"] == result.finding
    assert "at most 50" in json.dumps(client.ask("single-sex", **job.query))
