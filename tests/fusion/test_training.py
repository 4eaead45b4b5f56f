import json
from dataclasses import replace

import numpy as np
import pytest

from training.fusion import held_out_result
from training.fusion.examples import Examples, made_up_run, real_run
from training.fusion.fitting import new_network, trained
from training.fusion.gradients import loss_and_gradient
from training.fusion.held_out import FOLDS
from training.fusion.recordings import Marked, folds_of, patient_of, pulse_signal
from workstation import api
from workstation.simulation import Scenario, simulate
from workstation_plugins.fusion.evidence import FEATURE_COUNT, RATES_BPM
from workstation_plugins.fusion.network import LAG_COUNT, Layer, Network


def marked(name, breathing_bpm=15.0):
    samples = simulate(Scenario(breathing_bpm), 160, 50.0).channels[0].samples
    reference = np.array([(start_s, start_s + 32, breathing_bpm) for start_s in range(0, 129, 8)])
    breaths_s = np.arange(0, 160, 60 / breathing_bpm)
    return Marked(name, pulse_signal(samples, 50.0), breaths_s, reference)


def chained(count):
    return np.maximum(np.arange(count)[:, None] - 1 - np.arange(LAG_COUNT), -1)


def test_the_gradient_is_the_slope_of_the_loss():
    chance = np.random.default_rng(0)
    layers = [map(np.float64, vars(layer).values()) for layer in new_network(chance).layers]
    network = Network(tuple(Layer(*arrays) for arrays in layers))
    rates_bpm, breathing = chance.uniform(5, 50, (9, 5)), np.array([0, 1, np.nan] * 3)
    rates_bpm[2] = np.nan
    evidence = chance.normal(size=(FEATURE_COUNT, 9, len(RATES_BPM)))
    batch = evidence, chained(9), rates_bpm, breathing
    loss, gradient = loss_and_gradient(network, *batch)
    for layer, slopes in zip(network.layers, gradient.layers, strict=True):
        for array, slope in zip(vars(layer).values(), vars(slopes).values(), strict=True):
            nudge = 1e-8 * chance.normal(size=array.shape)
            array += nudge
            change = loss_and_gradient(network, *batch)[0] - loss
            array -= nudge
            assert change == pytest.approx(np.vdot(slope, nudge), rel=1e-3, abs=1e-13)


def test_training_learns_repeats_with_its_seed_and_reads_only_its_patients(tmp_path):
    examples = Examples.of([marked("a_1")], np.random.default_rng(0), made_up_count=12)
    with_stranger = replace(examples, real={"a_2": [None], **examples.real})
    first, second = (
        trained(each, ["a_1"], 25, np.random.default_rng(1)) for each in (examples, with_stranger)
    )
    second.save(tmp_path / "weights.npz")
    run = real_run(marked("a_3", 20.0), np.random.default_rng(2), at_own_speed=True)
    batch = np.float32(run.evidence), chained(len(run.breathing)), run.rates_bpm, run.breathing
    networks = first, Network.load(tmp_path / "weights.npz"), new_network(np.random.default_rng(1))
    fitted, again, unfitted = (loss_and_gradient(each, *batch)[0] for each in networks)
    assert fitted == again < 0.9 * unfitted


def test_a_recording_played_faster_is_labelled_faster():
    run = real_run(marked("a_1"), np.random.default_rng(4), at_own_speed=False)
    labelled_bpm = np.nanmedian(run.rates_bpm[:, 0])
    seen_bpm = RATES_BPM[np.argmax(run.evidence[0].mean(axis=0))]
    assert abs(labelled_bpm - 15) > 3
    assert seen_bpm == pytest.approx(labelled_bpm, abs=1)


def test_a_made_up_person_without_breathing_has_no_rate():
    run = made_up_run(np.random.default_rng(0), breathes=False)
    assert np.isnan(run.rates_bpm).all()
    assert not run.breathing.any()


def test_the_recordings_of_one_patient_share_a_fold():
    names = ("bidmc_05", "bidmc_20", "bidmc_23", "capnobase_0023")
    folds = folds_of([Marked(name, None, None, None) for name in names], 3)
    assert [folds[patient_of(name)] for name in names] == [0, 1, 1, 2]


def test_only_a_known_patient_is_scored_by_another_network():
    recording = simulate(Scenario(noise=0.1), 60)
    shipped = api.analyze(recording, "fusion").estimates
    assert held_out_result(recording).estimates == shipped
    folds = json.loads((FOLDS / "patients.json").read_text("utf-8"))
    for patient in {fold: patient for patient, fold in folds.items()}.values():
        held_out = held_out_result(replace(recording, name=patient)).estimates
        assert held_out != shipped
        assert [each.rate_bpm for each in held_out] == pytest.approx([15] * 4, abs=0.5)
