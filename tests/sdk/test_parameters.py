from dataclasses import dataclass

import pytest
from hypothesis import given
from hypothesis import strategies as st

from workstation.model import InputError
from workstation.sdk import Band, parameter
from workstation.sdk.discovery import catalog
from workstation.sdk.parameters import describe
from workstation.sdk.plugin import Plugin


@dataclass(frozen=True)
class Example:
    count: int = parameter(3, "", limits=(1, 9))
    width_s: float = parameter(1.0, "", unit="s", limits=(0.5, 2))
    shape: str = parameter("flat", "", choices=("flat", "round"))
    band: Band = parameter((0.1, 0.2), "", limits=(0, 1), named={"wide": (0.1, 0.9)})
    loud: bool = False


SPECS = {spec.name: spec for spec in describe(Example)}


@pytest.mark.parametrize(
    ("name", "given_value", "value"),
    [
        ("count", "4", 4),
        ("width_s", 2, 2.0),
        ("band", "wide", (0.1, 0.9)),
        ("band", "0.2, 0.4", (0.2, 0.4)),
        ("band", [0.2, 0.4], (0.2, 0.4)),
        ("loud", "Yes", True),
    ],
)
def test_text_and_json_values_are_converted(name, given_value, value):
    assert SPECS[name].parse(given_value) == value


@pytest.mark.parametrize(
    ("name", "text", "allowed"),
    [
        ("count", "2.5", "a whole number from 1 to 9"),
        ("width_s", "3", "a number from 0.5 to 2 s"),
        ("width_s", "nan", "a number from 0.5 to 2 s"),
        ("shape", "square", "one of flat, round"),
        ("band", "0.4,0.2", "LOW,HIGH from 0 to 1, or one of wide"),
        ("loud", "maybe", "true or false"),
    ],
)
def test_a_bad_value_is_refused_with_what_is_allowed(name, text, allowed):
    with pytest.raises(InputError) as refusal:
        SPECS[name].parse(text)
    assert str(refusal.value) == f"{name} cannot be {text}; it must be {allowed}."


@given(st.sampled_from(sorted(SPECS)), st.text("0123456789.,-einf wd") | st.floats().map(str))
def test_any_text_is_refused_or_survives_a_round_trip(name, text):
    spec = SPECS[name]
    try:
        value = spec.parse(text)
    except InputError:
        return
    assert spec.parse(spec.format(value)) == value


def test_every_built_in_parameter_has_help_and_a_valid_default():
    assert catalog().failures() == []
    for plugin in catalog().all(Plugin):
        for spec in plugin.parameter_specs():
            assert spec.help, (plugin.name, spec.name)
            for value in (spec.default, *spec.named.values()):
                assert spec.parse(spec.format(value)) == value
