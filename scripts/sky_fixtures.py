#!/usr/bin/env python3
"""Writes testdata/sky/cases.jsonl: random headers and shapes, with the pixels that each selects.

The answers come from astropy's WCS and SkyCoord at every pixel centre, and from geometry on the
sphere. A line holds an image's size and cards, a region, and run lengths over the pixels in FITS
order: `o` is outside, `i` inside, and `e` within 0.01 pixel of an edge, where either is right.

    python3 scripts/sky_fixtures.py [--out FILE] [--seed N] [--rounds N] [--zoom N]
"""

from __future__ import annotations

import argparse
import itertools
import json
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from random import Random
from typing import Any

import numpy as np
from astropy.coordinates import FK5, SkyCoord
from sky_headers import PROJECTIONS, Plane, all_sky, cards_text, catalogue, chip, sky_frame
from sky_shapes import SKY_SHAPES, TABLE_SHAPES, Array

TOLERANCE = 0.01
REGION_FRAMES = ["icrs", "fk5", "fk4", "galactic", "ecliptic"]
CHIP_STYLES = ["cd", "pc", "crota", "draft", "swapped", "arcsec", "sip", "tpv", "scamp", "ncp"]

Case = dict[str, Any]


def converted(positions: Any, frame: Any) -> Any:
    """Goes by way of FK5, where astropy would take a shortcut that forgets the epoch of FK4."""
    if positions.frame.is_equivalent_frame(frame):
        return positions
    through = positions.transform_to(FK5(), merge_attributes=False)
    return through.transform_to(frame, merge_attributes=False)


def verdicts(plane: Plane, holds: Callable[[Any], Array]) -> str:
    """The run lengths for a test of positions, at each pixel centre and on a ring about it."""
    y, x = np.mgrid[1 : plane.height + 1, 1 : plane.width + 1].reshape(2, 1, -1)
    ring = np.append(0, TOLERANCE * np.exp(2j * np.pi * np.arange(8) / 8))[:, None]
    positions, on_sky = plane.positions((x + ring.real).ravel(), (y + ring.imag).ravel())
    inside = (holds(positions) & on_sky).reshape(len(ring), -1)
    letters = np.where(inside.all(axis=0), "i", np.where(inside.any(axis=0), "e", "o"))
    return "".join(f"{len(list(run))}{letter}" for letter, run in itertools.groupby(letters))


def described(plane: Plane, kind: str, pixels: str) -> Case:
    case: Case = {"kind": kind, "size": [plane.width, plane.height]}
    case["cards"] = cards_text(plane.cards)
    case.update(plane.as_table)
    return {**case, "pixels": pixels}


def sky_case(random: Random, plane: Plane, kind: str, shape_name: str) -> Case:
    """A shape whose boundary passes through the image, which it may be far larger than."""
    name = random.choice(REGION_FRAMES if plane.scale > 0.3 / 3600 else ["icrs", "fk5", "galactic"])
    frame = sky_frame(name, plane.date)
    spot = converted(plane.somewhere(random), frame)
    field = plane.scale * plane.height
    is_large = random.random() < 0.35
    reach = field * (10 ** random.uniform(0, 1.3) if is_large else 10 ** random.uniform(-1.2, -0.3))
    reach = min(reach, random.uniform(50, 170 if shape_name in ("circle", "annulus") else 88))
    if is_large:
        spot = spot.directional_offset_by(random.uniform(0, 6.28), np.radians(0.7 * reach))
    degrees = [round(float(angle.deg), 10) for angle in (spot.spherical.lon, spot.spherical.lat)]
    centre = SkyCoord(*degrees, unit="deg", frame=frame)
    text, holds = SKY_SHAPES[shape_name](random, centre, reach)
    is_negated = random.random() < 0.1
    pixels = verdicts(plane, lambda positions: holds(converted(positions, frame)) != is_negated)
    region = f"{name}; {'!' if is_negated else ''}{text}"
    return {**described(plane, kind, pixels), "region": region}


def tied_case(random: Random, plane: Plane, kind: str, shape_name: str) -> Case:
    """A row of a REGION table that was made for another observation of the same place."""
    spot = plane.somewhere(random)
    name = random.choice(["icrs", "fk5", "galactic"])
    frame = sky_frame(name, None)
    own = Plane.turned(random, name, converted(spot, frame), plane.scale * random.uniform(0.5, 2))
    centre = own.pixels(converted(spot, frame))
    reach = min(plane.height * plane.scale * random.uniform(0.1, 0.7), 30) / own.scale
    row, holds = TABLE_SHAPES[shape_name](random, complex(np.round(centre, 4)), reach)

    def holds_on_sky(positions: Any) -> Array:
        pixels = own.pixels(converted(positions, frame))
        return np.asarray(holds(np.nan_to_num(pixels)) & np.isfinite(pixels))

    pixels = verdicts(plane, holds_on_sky)
    return {**described(plane, kind, pixels), "row": row, "tie": own.as_table["columns"]}


def one_round(random: Random, zoom: int) -> Iterator[Case]:
    size = (56 * zoom, 40 * zoom)
    shapes = itertools.cycle(SKY_SHAPES)

    def with_an_edge(make: Callable[..., Case], plane: Plane, kind: str, shape: str) -> Case:
        for _ in range(50):
            case = make(random, plane, kind, shape)
            if "i" in case["pixels"] and "o" in case["pixels"]:
                return case
        raise RuntimeError(f"no {shape} has an edge on {plane.cards}")

    for style in CHIP_STYLES * 14:
        yield with_an_edge(sky_case, chip(random, size, style), style, next(shapes))
    for code, is_whole in itertools.product(PROJECTIONS, (True, True, False)):
        yield with_an_edge(sky_case, all_sky(random, size, code, is_whole), code, next(shapes))
    for _ in range(27):
        yield with_an_edge(sky_case, catalogue(random, size), "catalogue", next(shapes))
    for shape in list(TABLE_SHAPES) * 2:
        planes = [chip(random, size, "cd"), chip(random, size, "sip"), catalogue(random, size)]
        for plane in planes:
            yield with_an_edge(tied_case, plane, "tied", shape)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    default = Path(__file__).resolve().parent.parent / "testdata/sky/cases.jsonl"
    parser.add_argument("--out", type=Path, default=default)
    parser.add_argument("--seed", type=int, default=2880)
    parser.add_argument("--rounds", type=int, default=1, help="how many times to make every kind")
    parser.add_argument("--zoom", type=int, default=1, help="how many times larger images are")
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    random = Random(args.seed)
    with args.out.open("w") as out:
        for _ in range(args.rounds):
            for case in one_round(random, args.zoom):
                out.write(json.dumps(case, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main()
