"""Rebuild fusion's weights, and those of the folds that it is scored with.

python -m training.fusion --data FOLDER --estimates cross-validated.csv
"""

import argparse
import json
import os
import sys
from pathlib import Path

import numpy as np

from workstation.formats import read_recording
from workstation.formats.estimates_csv import EstimatesWriter
from workstation.model import InputError
from workstation_plugins.fusion.network import WEIGHTS_FILE, save_networks

from .examples import Examples
from .held_out import FOLD_OF_RECORDING, FOLDS, held_out_result
from .recordings import FOLDERS, folds_of, read_marked

FOLD_COUNT = 4
MEMBER_COUNT = 2
STEPS = 4000


def rebuild(data: Path, seed: int, steps: int) -> None:
    try:
        from .fitting import trained
    except ModuleNotFoundError as error:
        raise InputError(f"Training needs {error.name}; run: pip install -e '.[train]'") from error
    recordings = read_marked(data)
    folds = folds_of(recordings, FOLD_COUNT)
    print("Making examples", file=sys.stderr)
    examples = Examples.of(recordings, np.random.default_rng(seed))
    networks = {}
    # Nobody is in the fold after the last, so those networks learn from everyone.
    for fold in range(FOLD_COUNT + 1):
        print(f"Fitting networks {fold + 1} of {FOLD_COUNT + 1}", file=sys.stderr)
        names = [name for name in folds if folds[name] != fold]
        path = FOLDS / f"without_{fold}.npz" if fold < FOLD_COUNT else WEIGHTS_FILE
        networks[path] = tuple(
            trained(examples, names, steps, np.random.default_rng([seed, fold + 1, member]))
            for member in range(MEMBER_COUNT)
        )
    # Saved together, so that an interrupted run cannot leave folds and weights that disagree.
    for path, members in networks.items():
        save_networks(members, path)
    FOLD_OF_RECORDING.write_text(json.dumps(folds, indent=1) + "\n", "utf-8")


def write_estimates(data: Path, output: Path) -> None:
    with output.open("w", newline="", encoding="utf-8") as file:
        writer = EstimatesWriter(file)
        for folder in FOLDERS:
            for path in sorted((data / folder).glob("*.csv.gz")):
                recording = read_recording(path)
                writer.write(recording.name, held_out_result(recording))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    data = os.environ.get("BREATH_DATA")
    parser.add_argument("--data", type=Path, default=data, required=data is None)
    parser.add_argument("--estimates", type=Path, help="write the cross-validated estimates here")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--steps", type=int, default=STEPS, help="0 keeps the present networks")
    arguments = parser.parse_args()
    try:
        if arguments.steps:
            rebuild(arguments.data, arguments.seed, arguments.steps)
        if arguments.estimates:
            write_estimates(arguments.data, arguments.estimates)
    except InputError as error:
        parser.exit(2, f"{error}\n")


if __name__ == "__main__":
    main()
