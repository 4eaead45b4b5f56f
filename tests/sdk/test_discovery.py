import pytest

from tests.plugin_files import MEAN, documented_example, install
from workstation import api
from workstation.model import InputError, Spectra
from workstation.sdk import RateMethod
from workstation.sdk.discovery import catalog
from workstation.simulation import Scenario, simulate


def test_the_documented_example_loads_and_measures(breath_home):
    install(breath_home, "baseline_peak", documented_example())
    recording = simulate(Scenario(breathing_bpm=21), 64, 50)
    result = api.analyze(recording, "baseline-peak", parameters={"band": "0.15,0.5"})
    assert [e.rate_bpm for e in result.estimates] == pytest.approx([21] * 5, abs=0.3)
    assert result.estimates[0].pulse_bpm == pytest.approx(72, abs=2)
    (step,) = api.explain(recording, 0, "baseline-peak").steps
    assert isinstance(step, Spectra)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("def broken(:", "SyntaxError"),
        ("import sys; sys.exit(3)", "SystemExit"),
        ("x = 1", "defines no plugin"),
        (MEAN.replace('"mean"', '"fusion"'), "'fusion' is taken"),
        (MEAN.replace("def estimate", "def estimates"), "lacks estimate"),
    ],
)
def test_a_broken_plugin_is_reported_by_name_and_the_rest_carry_on(
    breath_home, breath, source, cause
):
    install(breath_home, "broken", source)
    install(breath_home, "working", MEAN)
    (failure,) = catalog().failures()
    assert "broken.py" in failure
    assert cause in failure
    assert catalog().get("fusion", RateMethod).__module__.startswith("workstation_plugins")
    listed = breath("methods")
    assert (listed.exit_code, listed.stderr.strip()) == (0, failure)
    assert "mean 1 (rate method)" in listed.stdout
    with pytest.raises(InputError, match=cause):
        catalog().get("broken", RateMethod)


def test_a_plugin_of_another_kind_is_no_rate_method():
    with pytest.raises(InputError, match=r"no rate method called 'strap-tension'; choose .*fusion"):
        catalog().get("strap-tension", RateMethod)
