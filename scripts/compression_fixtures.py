#!/usr/bin/env python3
"""Make tile-compressed images with fpack and astropy, and unpack them with the same tools.

Writes packed.fits.gz and unpacked.fits.gz, which hold the same images in the same order.
Usage: compression_fixtures.py FOLDER [WIDTH HEIGHT]
"""

import gzip
import io
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from astropy.io import fits
from numpy.typing import NDArray

Pixels = NDArray[Any]
Edit = Callable[[Any], Any]

# The name, the image, and fpack's options.
FPACK = [
    ("rice_u8", "u8", "-r"),
    ("rice_i16", "i16", "-r"),
    ("rice_u16", "u16", "-r -t 16,7"),
    ("rice_i32", "i32", "-r"),
    ("rice_whole", "i16", "-r -w"),
    ("rice_columns", "i32", "-r -t 1,1000"),
    ("rice_line", "line", "-r -t 50"),
    ("rice_cube", "cube", "-r"),
    ("rice_cube_strips", "cube", "-r -t 5,4,1"),
    ("rice_cube_bricks", "cube", "-r -t 5,4,2"),
    ("rice_cube_spectra", "cube", "-r -t 1,1,5"),
    ("rice_dither1", "f32", "-r -q9990 4"),
    ("rice_dither1_whole", "f32", "-r -w -q10000 4"),
    ("rice_dither2", "f32", "-r -qz77 16"),
    ("rice_no_dither", "f32", "-r -q0 4"),
    ("rice_f64", "f64", "-r -q5 64"),
    ("gzip1_u8", "u8", "-g1"),
    ("gzip1_i16", "i16", "-g1"),
    ("gzip2_i16", "i16", "-g2 -t 9,9"),
    ("gzip2_i32", "i32", "-g2"),
    ("gzip1_dither1", "f32", "-g1 -q3 4"),
    ("gzip2_dither1_f64", "f64", "-g2 -q3 4"),
    ("gzip1_lossless", "f32", "-g1 -q 0"),
    ("gzip2_lossless", "f64", "-g2 -q 0"),
    ("hcompress_u8", "u8", "-h"),
    ("hcompress_i16", "i16", "-h"),
    ("hcompress_i32", "i32", "-h -w"),
    ("hcompress_lossy", "stars", "-h -s 4"),
    ("hcompress_clipped", "i16", "-h -s -400"),
    ("hcompress_dither1", "f32", "-h -q11 4"),
    ("plio_i32", "mask", "-p"),
    ("plio_tiles", "mask", "-p -t 10,10"),
    ("plio_u16", "mask_u16", "-p"),
]

# What fpack cannot write, or funpack cannot read. funpack 4.2 scrambles quantised tiles that are
# narrower than their image.
ASTROPY: list[tuple[str, str, dict[str, Any]]] = [
    ("gzip1_i64", "i64", {"compression_type": "GZIP_1"}),
    ("gzip2_i64", "i64", {"compression_type": "GZIP_2", "tile_shape": (6, 11)}),
    ("plain_i16", "i16", {"compression_type": "NOCOMPRESS"}),
    ("plain_i64", "i64", {"compression_type": "NOCOMPRESS"}),
    ("plain_f32", "f32", {"compression_type": "NOCOMPRESS", "quantize_level": 0}),
    ("astropy_rice", "f32", {"quantize_method": 1, "dither_seed": 42}),
    (
        "astropy_tiles",
        "f64",
        {"quantize_method": 2, "dither_seed": 7, "tile_shape": (5, 20)},
    ),
    ("astropy_lossless", "f32", {"compression_type": "GZIP_2", "quantize_level": 0}),
    ("four_axes", "hypercube", {"tile_shape": (2, 2, 3, 4)}),
]


def images(width: int, height: int) -> dict[str, Pixels]:
    """Images with noise, flat rows, spikes, the extremes of their type, zeros and NaN."""
    random = np.random.default_rng(2880)
    y, x = np.mgrid[:height, :width]
    stars = random.normal(200, 6, x.shape) + 3 * x - 2 * y
    stars += 4000 * np.exp(-((x - width / 3) ** 2 + (y - height / 2) ** 2) / 40)

    def integers(dtype: type[np.integer[Any]]) -> Pixels:
        limits = np.iinfo(dtype)
        pixels: Pixels = (stars % limits.max).astype(dtype)
        pixels[2] = 7
        pixels[3] = random.integers(limits.min, limits.max, width, dtype=dtype)
        pixels[4, :3] = limits.min, limits.max, limits.min
        pixels[5] = 1
        pixels[5, 20] = 100
        return pixels

    floats = stars / 7
    floats[random.random(x.shape) < 0.03] = np.nan
    floats[random.random(x.shape) < 0.03] = 0
    # A flat row cannot be quantised, and goes to a column of its own.
    floats[6] = 1.5
    floats[7] = np.nan
    mask = (x // 5 + y // 3) % 4
    return {
        "u8": integers(np.uint8),
        "i16": integers(np.int16),
        "u16": integers(np.uint16),
        "i32": integers(np.int32),
        "i64": integers(np.int64),
        "f32": floats.astype(np.float32),
        "f64": floats,
        "stars": stars.astype(np.int16),
        "mask": (mask * 70_000).astype(np.int32),
        "mask_u16": (mask * 20_000).astype(np.uint16),
        "line": integers(np.int16).ravel()[:333],
        "cube": random.poisson(30, (5, 9, 12)).astype(np.int16),
        "hypercube": random.poisson(30, (3, 3, 5, 7)).astype(np.int32),
    }


def smoothed(table: Any) -> Any:
    """Ask for smoothing, which fpack has no option for."""
    table.header["ZVAL2"] = 1
    return table


def with_columns(table: Any, columns: list[Any]) -> Any:
    return fits.BinTableHDU.from_columns(columns, header=table.header)


def arrays(name: str, form: str, cells: list[Pixels]) -> Any:
    array = np.empty(len(cells), dtype=object)
    for row, cell in enumerate(cells):
        array[row] = cell
    return fits.Column(name, form, array=array)


def long_descriptors(table: Any) -> Any:
    cells = list(table.data["COMPRESSED_DATA"])
    return with_columns(table, [arrays("COMPRESSED_DATA", "1QB", cells)])


def old_columns(table: Any) -> Any:
    """Keep unquantised tiles as CFITSIO did until 2011, and ZBLANK in a column."""
    data = table.data
    spare = [
        np.frombuffer(gzip.decompress(cell.tobytes()), ">f4").astype(np.float32)
        for cell in data["GZIP_COMPRESSED_DATA"]
    ]
    blanks = np.full(len(data), table.header.pop("ZBLANK"))
    columns = [
        arrays("COMPRESSED_DATA", "1PB", list(data["COMPRESSED_DATA"])),
        arrays("UNCOMPRESSED_DATA", "1PE", spare),
        fits.Column("ZSCALE", "1D", array=data["ZSCALE"]),
        fits.Column("ZZERO", "1D", array=data["ZZERO"]),
        fits.Column("ZBLANK", "1J", array=blanks),
    ]
    return with_columns(table, columns)


EDITED: list[tuple[str, str, str, Edit]] = [
    ("hcompress_smoothed", "stars", "-h -w -s 8", smoothed),
    ("long_descriptors", "i16", "-r", long_descriptors),
    ("old_columns", "f32", "-r -q1 4", old_columns),
]


def extension(file: bytes) -> bytes:
    """The bytes of a file's first extension."""
    with fits.open(io.BytesIO(file), disable_image_compression=True) as hdus:
        return file[hdus.fileinfo(1)["hdrLoc"] :]


def as_file(*extensions: Any) -> bytes:
    buffer = io.BytesIO()
    fits.HDUList([fits.PrimaryHDU(), *extensions]).writeto(buffer)
    return buffer.getvalue()


def run(command: list[str], file: bytes) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "in.fits"
        path.write_bytes(file)
        return subprocess.check_output([*command, "-C", "-S", str(path)])


def pairs(pixels: dict[str, Pixels]) -> Iterator[tuple[bytes, bytes]]:
    """Each compressed file, and what its maker's library unpacks it to."""
    plain_cases: list[tuple[str, str, str, Edit | None]] = [(*case, None) for case in FPACK]
    for name, image, options, edit in [*plain_cases, *EDITED]:
        plain = as_file(fits.ImageHDU(pixels[image], name=name))
        packed = run(["fpack", *options.split()], plain)
        if edit:
            with fits.open(io.BytesIO(packed), disable_image_compression=True) as hdus:
                packed = as_file(edit(hdus[1]))
        yield packed, run(["funpack"], packed)
    for name, image, settings in ASTROPY:
        packed = as_file(fits.CompImageHDU(pixels[image], name=name, **settings))
        with fits.open(io.BytesIO(packed)) as hdus:
            yield packed, as_file(fits.ImageHDU(hdus[1].data, name=name))


def main() -> None:
    folder = Path(sys.argv[1])
    width, height = map(int, sys.argv[2:] or ["45", "23"])
    files = list(pairs(images(width, height)))
    for side, name in enumerate(["packed", "unpacked"]):
        whole = as_file() + b"".join(extension(pair[side]) for pair in files)
        (folder / f"{name}.fits.gz").write_bytes(gzip.compress(whole, mtime=0))


if __name__ == "__main__":
    main()
