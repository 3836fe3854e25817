"""Random WCS headers for sky_fixtures.py, and where astropy puts their pixels."""

from __future__ import annotations

import math
from random import Random
from typing import Any

import numpy as np
from astropy.coordinates import FK4, FK5, ICRS, BarycentricMeanEcliptic, Galactic, SkyCoord
from astropy.io import fits
from astropy.time import Time
from astropy.wcs import WCS
from sky_shapes import short

Cards = dict[str, Any]

# Each projection with the parameters of its latitude axis.
PROJECTIONS: dict[str, dict[int, float]] = {
    **{code: {} for code in ("TAN", "SIN", "ARC", "STG", "ZEA", "CAR", "MER", "SFL", "PAR")},
    **{code: {} for code in ("MOL", "AIT", "PCO", "TSC", "CSC", "QSC", "HPX", "GLS")},
    **{code: {1: 45.0, 2: 20.0} for code in ("COP", "COE", "COD", "COO")},
    "AZP": {1: 2.0, 2: 20.0},
    "SZP": {1: 2.0, 2: 180.0, 3: 60.0},
    "ZPN": {1: 1.0, 3: 0.05},
    "AIR": {1: 45.0},
    "CEA": {1: 0.8},
    "CYP": {1: 1.0, 2: 1.0},
    "BON": {1: 45.0},
}

# The axis types, the keywords and the equinox of each frame that data can be in.
DATA_FRAMES: dict[str, tuple[str, str, Cards]] = {
    "icrs": ("RA", "DEC", {"RADESYS": "ICRS"}),
    "fk5": ("RA", "DEC", {"EQUINOX": 2000.0}),
    "fk5 1975": ("RA", "DEC", {"RADESYS": "FK5", "EQUINOX": 1975.0}),
    "fk4": ("RA", "DEC", {"EPOCH": 1950.0}),
    "fk4 1900": ("RA", "DEC", {"RADECSYS": "FK4", "EQUINOX": 1900.0}),
    "galactic": ("GLON", "GLAT", {}),
    "ecliptic 2000": ("ELON", "ELAT", {"EQUINOX": 2000.0}),
}

COLUMN_KEYWORDS = {
    "CTYPE": "TCTYP",
    "CRVAL": "TCRVL",
    "CRPIX": "TCRPX",
    "CDELT": "TCDLT",
    "CROTA": "TCROT",
    "CUNIT": "TCUNI",
    "CD": "TCD",
    "PC": "TP",
    "PV": "TV",
}


def sky_frame(name: str, date: float | None) -> Any:
    """A frame by its name and optional equinox, for an observation on a modified Julian date."""
    kind, _, year = name.partition(" ")
    observed = None if date is None else Time(date, format="mjd", scale="tt")
    if kind == "fk4":
        equinox = f"B{year or 1950}"
        return FK4(equinox=equinox, obstime=equinox if observed is None else observed)
    if kind == "ecliptic":
        return BarycentricMeanEcliptic(equinox="J2000" if year or observed is None else observed)
    return {"icrs": ICRS(), "fk5": FK5(equinox=f"J{year or 2000}"), "galactic": Galactic()}[kind]


def cards_text(cards: Cards) -> str:
    return ";".join(f"{key}={value!r}".replace("e-", "E-") for key, value in cards.items())


def column_cards(cards: Cards) -> str:
    """The same WCS for columns 1 and 2 of a table."""
    renamed = {}
    for key, value in cards.items():
        stem = key.rstrip("0123456789_")
        renamed[COLUMN_KEYWORDS.get(stem, stem) + key[len(stem) :]] = value
    return cards_text(renamed).replace("LONPOLE", "LONP1")


class Plane:
    """An image's header. `as_table` says how a table would state the same positions."""

    def __init__(self, size: tuple[int, int], frame: str, scale: float, cards: Cards) -> None:
        self.width, self.height = size
        self.scale = scale
        self.cards = {**cards, **DATA_FRAMES[frame][2]}
        self.date = cards.get("MJD-OBS")
        self.frame = sky_frame(frame, self.date)
        self.wcs = WCS(fits.Header(list(cards.items())))
        fits_columns = not any(key in cards for key in ("A_ORDER", "PC001001"))
        self.as_table: Cards = {"columns": column_cards(self.cards)} if fits_columns else {}

    @staticmethod
    def turned(random: Random, frame: str, near: Any, scale: float) -> Plane:
        """A TAN projection that is centred some way from a position."""
        away = min(scale * random.uniform(0, 2000), 20)
        middle = near.directional_offset_by(random.uniform(0, 6.28), math.radians(away)).spherical
        cards = axes(frame, "TAN", (middle.lon.deg, middle.lat.deg), (4096.5, 4096.5))
        cards.update(
            CDELT1=-short(scale), CDELT2=short(scale), CROTA2=short(random.uniform(0, 360))
        )
        return Plane((0, 0), frame, scale, cards)

    def positions(self, x: Any, y: Any) -> tuple[Any, Any]:
        """The positions of pixels that count from 1, and which of them are on the sky."""
        world = self.wcs.all_pix2world(x, y, 1)
        longitude, latitude = world[self.wcs.wcs.lng], world[self.wcs.wcs.lat]
        on_sky = np.isfinite(longitude) & np.isfinite(latitude)
        if self.scale > 0.1 and not self.wcs.has_distortion and "PV1_1" not in self.cards:
            # WCSLIB gives a position to some points beyond the edge of a projection.
            back = self.wcs.wcs_world2pix(*np.nan_to_num(world), 1)
            is_cube = self.cards["CTYPE1"][-3:] in ("TSC", "CSC", "QSC")
            on_sky &= is_cube | (np.hypot(back[0] - x, back[1] - y) < 0.5)
        angles = [np.where(on_sky, angle, 0) for angle in (longitude, latitude)]
        return SkyCoord(*angles, unit="deg", frame=self.frame), on_sky

    def pixels(self, positions: Any) -> Any:
        """As complex numbers; NaN for what the projection does not show."""
        x, y = self.wcs.wcs_world2pix(positions.spherical.lon.deg, positions.spherical.lat.deg, 1)
        return x + 1j * y

    def somewhere(self, random: Random) -> Any:
        while True:
            x, y = random.uniform(1, self.width), random.uniform(1, self.height)
            position, on_sky = self.positions(np.array([x]), np.array([y]))
            if on_sky[0]:
                return position[0]


def axes(frame: str, code: str, angles: tuple[float, float], pixel: tuple[float, float]) -> Cards:
    cards: Cards = {}
    for axis in (0, 1):
        cards[f"CTYPE{axis + 1}"] = f"{DATA_FRAMES[frame][axis]:-<5}{code}"
        cards[f"CRVAL{axis + 1}"] = round(float(angles[axis]), 6)
        cards[f"CRPIX{axis + 1}"] = round(pixel[axis], 2)
    return cards


def pointing(random: Random, field: float) -> tuple[float, float]:
    """Anywhere, or within `field` degrees of longitude 0 or of a pole."""
    longitude, latitude = random.uniform(0, 360), math.degrees(math.asin(random.uniform(-1, 1)))
    near = min(field, 30) * random.uniform(0, 0.5)
    pole = random.choice((-1, 1)) * (90 - near)
    return random.choice([(longitude, latitude), (near, latitude), (longitude, pole)])


def linear_part(random: Random, style: str, scale: float) -> Cards:
    """Turned, and at times mirrored, oblong or skewed."""
    steps = [random.choice((-1, -1, 1)) * scale, random.choice((1, 1, 0.6, 1.7)) * scale]
    angle = random.uniform(0, 2 * math.pi)
    if style in ("crota", "ncp"):
        return {"CDELT1": short(steps[0]), "CDELT2": short(steps[1]), "CROTA2": short(57 * angle)}
    skewed = angle + random.choice((0, 0, 0.3))
    turn = [[math.cos(angle), -math.sin(skewed)], [math.sin(angle), math.cos(skewed)]]
    elements = [(i, j) for i in (0, 1) for j in (0, 1)]
    if style in ("pc", "draft"):
        name = "PC{}_{}" if style == "pc" else "PC00{}00{}"
        cards = {name.format(i + 1, j + 1): short(turn[i][j]) for i, j in elements}
        return {"CDELT1": short(steps[0]), "CDELT2": short(steps[1]), **cards}
    return {f"CD{i + 1}_{j + 1}": short(turn[i][j] * steps[j]) for i, j in elements}


def distortion(random: Random, style: str, reach: float, scale: float) -> Cards:
    """Terms that move a pixel `reach` from the reference point by a few hundredths of that."""
    strength = 10 ** random.uniform(-4, -1.7)

    def term(order: int, unit: float) -> float:
        return short(random.uniform(-strength, strength) * unit ** (1 - order))

    if style == "sip":
        powers = [(p, q) for p in range(4) for q in range(4) if 2 <= p + q <= 3]
        terms = {f"{axis}_{p}_{q}": term(p + q, reach) for axis in "AB" for p, q in powers}
        return {"A_ORDER": 3, "B_ORDER": 3, **terms}
    orders = {0: 0, 2: 1, 4: 2, 5: 2, 6: 2, 7: 3, 9: 3}
    terms = {
        f"PV{i}_{m}": term(order, reach * scale) for i in (1, 2) for m, order in orders.items()
    }
    return {"PV1_1": 1.0, "PV2_1": 1.0, **terms}


def chip(random: Random, size: tuple[int, int], style: str) -> Plane:
    """A part of an exposure, at 5 milliarcseconds to a quarter of a degree a pixel."""
    scale = 10 ** random.uniform(math.log10(0.005 / 3600), math.log10(0.25 * 40 / size[1]))
    frames = [name for name in DATA_FRAMES if scale > 0.3 / 3600 or "fk4" not in name]
    frame = random.choice(frames)
    offset = random.choice((0, min(3000, 10 / scale)))
    pixel = (
        size[0] / 2 + random.uniform(-1, 1) * offset,
        size[1] / 2 + random.uniform(-1, 1) * offset,
    )
    angles = pointing(random, scale * size[1])
    if style == "ncp":
        angles = (angles[0], random.choice((-1, 1)) * random.uniform(50, 89))
    code = {"sip": "TAN-SIP", "tpv": "TPV", "ncp": "NCP"}.get(style, "TAN")
    cards = axes(frame, code, angles, pixel)
    cards.update(linear_part(random, style, scale * (3600 if style == "arcsec" else 1)))
    if style == "arcsec":
        for axis in (1, 2):
            cards[f"CUNIT{axis}"] = "arcsec"
            cards[f"CRVAL{axis}"] = round(3600 * cards[f"CRVAL{axis}"], 4)
    if style == "swapped":
        for stem in ("CTYPE", "CRVAL"):
            cards[f"{stem}1"], cards[f"{stem}2"] = cards[f"{stem}2"], cards[f"{stem}1"]
    if style in ("sip", "tpv", "scamp"):
        cards.update(distortion(random, style, offset + size[0], scale))
    if style == "pc":
        cards["LONPOLE"] = short(random.uniform(0, 360))
    if random.random() < 0.6:
        cards["MJD-OBS"] = round(random.uniform(40000, 60000), 3)
    return Plane(size, frame, scale, cards)


def all_sky(random: Random, size: tuple[int, int], code: str, is_whole: bool) -> Plane:
    """All that a projection shows, or a closer look at some of it."""
    width = 150 if code in ("SIN", "AZP", "SZP") else 350
    scale = short(width / size[0] / (1 if is_whole else 8))
    offset = 0 if is_whole else 0.3 * width / scale
    pixel = (size[0] / 2 + 0.3 + random.uniform(-1, 1) * offset, size[1] / 2 + 0.3 + offset / 3)
    frame = random.choice(("icrs", "galactic"))
    angles = random.choice([(0, 0), (random.uniform(0, 360), random.uniform(-60, 60))])
    cards = axes(frame, code, angles, pixel)
    cards.update({f"PV2_{number}": value for number, value in PROJECTIONS[code].items()})
    cards.update(CDELT1=-scale, CDELT2=scale)
    return Plane(size, frame, scale, cards)


def catalogue(random: Random, size: tuple[int, int]) -> Plane:
    """Even steps of longitude and latitude, which a table can also hold as RA and DEC."""
    scale = short(10 ** random.uniform(-3.5, math.log10(170 / size[1])))
    longitude, latitude = pointing(random, 0)
    top = 90 - 1.5 * scale - scale * size[1] / 2
    latitude = max(-top, min(top, latitude))
    along = short(min(scale / math.cos(math.radians(latitude)), 355 / size[0]))
    frame = random.choice(("icrs", "fk5", "galactic"))
    cards = axes(frame, "CAR", (longitude, 0), (size[0] / 2, size[1] / 2 - latitude / scale))
    cards.update(CDELT1=along, CDELT2=scale)
    plane = Plane(size, frame, scale, cards)
    first = [cards[f"CRVAL{i}"] + cards[f"CDELT{i}"] * (1 - cards[f"CRPIX{i}"]) for i in (1, 2)]
    plane.as_table["catalogue"] = {
        "names": DATA_FRAMES[frame][:2],
        "cards": cards_text(DATA_FRAMES[frame][2]),
        "first": first,
        "steps": [along, scale],
    }
    return plane
