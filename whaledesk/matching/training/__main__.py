"""python -m whaledesk.matching.training FOLDER LABELS.csv -o OUT"""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from whaledesk._errors import WhaledeskError
from whaledesk.matching._model import Model, bundled_model
from whaledesk.matching.training.pipeline import Steps, train

_STEPS = Steps(segmenter=4000, edge=12000, pattern=11000)


def _steps(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError("must be a whole number, 0 or more")
    return int(text)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="python -m whaledesk.matching.training",
        description="Train the fluke matcher. Run the same command again to continue a stopped run.",
    )
    parser.add_argument("folder", type=Path, help="the photos")
    parser.add_argument("labels", type=Path, help='a CSV file with the columns "file" and "whale"')
    parser.add_argument("-o", "--output", type=Path, required=True, help="the folder to write the model into")
    parser.add_argument("--outlines", type=Path, help="rows of file,x,y,x,y,… around flukes: trains the segmenter too")
    parser.add_argument(
        "--start-from",
        nargs="?",
        const=bundled_model(),
        type=Model,
        metavar="MODEL",
        help="go on from the weights in this folder; with no folder, from the bundled ones",
    )
    for name, default in vars(_STEPS).items():
        parser.add_argument(
            f"--{name}-steps",
            type=_steps,
            default=default,
            metavar="N",
            help="default %(default)s; 0 keeps the network as it is",
        )
    options = parser.parse_args(arguments)
    steps = Steps(options.segmenter_steps, options.edge_steps, options.pattern_steps)
    try:
        train(options.folder, options.labels, options.outlines, options.output, steps, _report, options.start_from)
    except WhaledeskError as error:
        print(error, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("Stopped. Run the same command again to continue.", file=sys.stderr)
        return 130
    return 0


def _report(share: float, message: str) -> None:
    print(f"{share:4.0%}  {message}", file=sys.stderr)


if __name__ == "__main__":
    sys.exit(main())
