#!/usr/bin/env python3
"""Records what CFITSIO's regfilter selects for some hundreds of seeded regions.

Usage: cfitsio_fixtures.py FOLDER

Needs CFITSIO's fitscopy and astropy. The regions keep to what CFITSIO reads soundly: upper-case
names, all six columns, and in each component one plain row followed only by negated rows. Half of
them have whole numbers and no turn, so that many points lie exactly on an edge.
"""

import ctypes
import ctypes.util
import gzip
import io
import json
import random
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from astropy.io import fits
from numpy.typing import NDArray

SIDE = 24
EVENTS = 600
TABLES = 300
TEXTS = 200
TEXT_SHAPES = ["circle", "ellipse", "box", "diamond", "annulus", "pie", "polygon", "point"]
TABLE_SHAPES = [*TEXT_SHAPES, "rotbox", "rotdiamond", "rectangle", "elliptannulus"]


@dataclass
class Shape:
    name: str
    x: list[float]
    y: list[float]
    sizes: list[float] = field(default_factory=list)
    angles: list[float] = field(default_factory=list)

    def text(self) -> str:
        positions = [value for pair in zip(self.x, self.y, strict=True) for value in pair]
        return f"{self.name}({','.join(map(repr, positions + self.sizes + self.angles))})"


def random_shape(rng: random.Random, name: str, on_grid: bool, in_text: bool) -> Shape:
    def between(low: int, high: int) -> float:
        return float(rng.randint(low, high)) if on_grid else round(rng.uniform(low, high), 5)

    def size() -> float:
        # CFITSIO divides by a size, which is exact only for a power of two.
        return float(rng.choice([2, 4, 8, 16])) if on_grid else between(1, 14)

    def turn() -> float:
        return 0.0 if on_grid else between(-360, 360)

    count = {"polygon": rng.randint(3, 7), "rectangle": 2}.get(name, 1)
    places: list[tuple[float, float]] = []
    while len(places) < count:
        place = (between(1, SIDE), between(1, SIDE))
        if place not in places:
            places.append(place)
    shape = Shape(name, [x for x, _ in places], [y for _, y in places])
    if name == "circle":
        shape.sizes = [between(1, 13)]
    elif name == "annulus":
        shape.sizes = [between(0, 5), between(6, 13)]
    elif name == "pie":
        rays = rng.sample(range(0, 360, 45), 2)
        shape.angles = [float(ray) if on_grid else between(0, 359) for ray in rays]
    elif name == "rectangle":
        shape.x.sort()
        shape.y.sort()
    elif name == "elliptannulus":
        shape.sizes = [size() / 4, size() / 4, 4 + 4.0 * rng.choice([0, 1]), 8.0]
        shape.angles = [turn(), turn()]
    elif name not in ("point", "polygon"):
        shape.sizes = [size(), size()]
        if in_text or name not in ("box", "diamond"):
            shape.angles = [turn()]
    return shape


def with_wcs(table: fits.BinTableHDU, projection: str) -> fits.BinTableHDU:
    """A copy for CFITSIO, which refuses a region table on events unless both have a column WCS.

    When their projections are the same it sends the shapes through the sky, and rounding moves
    their edges. When only the projections differ, it keeps the numbers.
    """
    copy = table.copy()
    for name, axis in [("X", "RA---"), ("Y", "DEC--")]:
        column = copy.columns[name]
        column.coord_type, column.coord_ref_value = axis + projection, 10.0
        column.coord_ref_point, column.coord_inc = 12.0, 0.001
    return copy


def random_table(rng: random.Random, case: int) -> fits.BinTableHDU:
    rows: list[tuple[str, Shape, int]] = []
    for component in range(1, 2 + case // 100):
        for index in range(1 + (rng.randint(0, 3) if case >= 48 else 0)):
            name = (
                TABLE_SHAPES[case // 2 % len(TABLE_SHAPES)]
                if not rows
                else rng.choice(TABLE_SHAPES)
            )
            shape = random_shape(rng, name, case % 2 == 0, in_text=False)
            if name == "polygon":
                shape.x.append(shape.x[0])
                shape.y.append(shape.y[0])
            if name == "pie":
                name, shape.sizes = "sector", shape.angles
            negated = index > 0 or 24 <= case < 48
            rows.append(("!" * negated + name.upper(), shape, component))

    def vectors(name: str, attribute: str, length: int) -> fits.Column:
        cells = [(getattr(shape, attribute) + [0.0] * length)[:length] for _, shape, _ in rows]
        return fits.Column(name, f"{length}D", array=cells)

    return fits.BinTableHDU.from_columns(
        [
            fits.Column("SHAPE", "16A", array=[name for name, _, _ in rows]),
            vectors("X", "x", 8),
            vectors("Y", "y", 8),
            vectors("R", "sizes", 4),
            vectors("ROTANG", "angles", 2),
            fits.Column("COMPONENT", "I", array=[component for _, _, component in rows]),
        ],
        name="REGION",
    )


def random_text(rng: random.Random, case: int) -> str:
    lines: list[str] = []
    for index in range(1 + case // 40):
        name = TEXT_SHAPES[case // 2 % len(TEXT_SHAPES)] if index == 0 else rng.choice(TEXT_SHAPES)
        sign = "-" if rng.random() < (0.2 if index == 0 else 0.45) else ""
        # After `-A; B`, CFITSIO takes a further exclusion from B but not from the field before it.
        if lines and lines[0][0] == "-" and lines[-1][0] != "-":
            sign = ""
        lines.append(sign + random_shape(rng, name, case % 2 == 0, in_text=True).text() + "\n")
    return "".join(lines)


def write_data(rng: random.Random, folder: Path) -> None:
    fits.PrimaryHDU(np.ones((SIDE, SIDE), np.int16)).writeto(folder / "image.fits", overwrite=True)

    def position(index: int) -> float:
        return [rng.randint(1, SIDE), rng.randint(2, 2 * SIDE) / 2, rng.uniform(0, SIDE + 1)][
            index % 3
        ]

    columns = [
        fits.Column(name, "D", array=[position(index) for index in range(EVENTS)]) for name in "XY"
    ]
    columns.append(fits.Column("INDEX", "I", array=np.arange(EVENTS)))
    events = fits.BinTableHDU.from_columns(columns, name="EVENTS")
    events.writeto(folder / "events.fits", overwrite=True)


def hexadecimal(selected: NDArray[np.bool_]) -> str:
    return np.packbits(selected).tobytes().hex()


def answers(region: Path) -> dict[str, str]:
    """A bit for each pixel and for each event, set where CFITSIO keeps it."""
    out = region.with_name("out.fits")
    pixel = "(#ROW-1)%#NAXIS1+1,(#ROW-1)/#NAXIS1+1"
    subprocess.run(
        ["fitscopy", f'image.fits[pix regfilter("{region}",{pixel}) ? X : 0]', f"!{out}"],
        cwd=region.parent,
        check=True,
    )
    pixels = hexadecimal(fits.getdata(out, memmap=False).ravel() != 0)
    subprocess.run(
        ["fitscopy", f'events.fits[EVENTS][regfilter("{region}")]', f"!{out}"],
        cwd=region.parent,
        check=True,
    )
    kept = fits.getdata(out, "EVENTS", memmap=False)["INDEX"]
    return {"pixels": pixels, "events": hexadecimal(np.isin(np.arange(EVENTS), kept))}


def cfitsio_version() -> str:
    version = ctypes.c_float()
    ctypes.CDLL(ctypes.util.find_library("cfitsio")).ffvers(ctypes.byref(version))
    major, rest = divmod(round(version.value * 10000), 10000)
    return f"{major}.{rest // 100}.{rest % 100}"


def main(folder: Path) -> None:
    rng = random.Random(1998)
    folder.mkdir(parents=True, exist_ok=True)
    write_data(rng, folder)
    tables = fits.HDUList([fits.PrimaryHDU(), *(random_table(rng, case) for case in range(TABLES))])
    cases: list[dict[str, object]] = []
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copy(folder / "image.fits", scratch)
        with fits.open(folder / "events.fits") as hdus:
            with_wcs(hdus["EVENTS"], "TAN").writeto(Path(scratch, "events.fits"))
        for number in range(1, TABLES + 1):
            region = Path(scratch, "region.fits")
            fits.HDUList([fits.PrimaryHDU(), with_wcs(tables[number], "SIN")]).writeto(
                region, overwrite=True
            )
            cases.append({"hdu": number, **answers(region)})
        for case in range(TEXTS):
            region = Path(scratch, "region.reg")
            region.write_text(random_text(rng, case))
            cases.append({"text": region.read_text(), **answers(region)})
    packed = io.BytesIO()
    tables.writeto(packed)
    (folder / "tables.fits.gz").write_bytes(gzip.compress(packed.getvalue(), mtime=0))
    (folder / "answers.jsonl").write_text("".join(json.dumps(case) + "\n" for case in cases))
    (folder / "VERSION").write_text(f"CFITSIO {cfitsio_version()}\n")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve())
