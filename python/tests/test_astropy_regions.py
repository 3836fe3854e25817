"""Random shapes of every kind that astropy has, against astropy's own answers."""

import operator
import warnings

import astropy.units as u
import numpy as np
import pytest
import regions
from astropy.coordinates import FK5, SkyCoord
from regions import PixCoord

import fitsift

SHAPE = (90, 120)
YS, XS = np.indices(SHAPE)
FRAMES = ["icrs", "galactic", "fk4", FK5(equinox="J1975"), "barycentricmeanecliptic"]
AREAS = ["Circle", "Ellipse", "Rectangle", "Polygon", "RegularPolygon", "Compound"]
AREAS += ["CircleAnnulus", "EllipseAnnulus", "RectangleAnnulus"]


def random_shape(kind, rng):
    centre, angle = PixCoord(*rng.uniform([35, 30], [85, 60])), rng.uniform(-360, 360) * u.deg
    width, height = rng.uniform(8, 30, 2)
    match kind:
        case "Compound":
            a, b, c = (random_shape(it, rng) for it in rng.choice(AREAS[:5], 3))
            return rng.choice([operator.or_, operator.xor])((a | b) & (b ^ c), c)
        case "Polygon":
            return regions.PolygonPixelRegion(PixCoord(*rng.uniform(-5, 100, (2, 6))))
        case "RegularPolygon":
            arguments = int(rng.integers(3, 9)), width, angle
        case "Circle":
            arguments = (width,)
        case "CircleAnnulus":
            arguments = width / 2, width
        case "Ellipse" | "Rectangle":
            arguments = width, height, angle
        case _:
            arguments = width / 2, width * 2, height / 3, height * 2, angle
    return getattr(regions, f"{kind}PixelRegion")(centre, *arguments)


def assert_agrees(mask, contains, margin=0.02):
    """Wherever astropy says the same of a pixel's centre and of the points around it."""
    offsets = [(margin, 0), (-margin, 0), (0, margin), (0, -margin)]
    answers = np.array([contains(PixCoord(XS + dx, YS + dy)) for dx, dy in offsets])
    is_clear = answers.all(0) == answers.any(0)
    assert is_clear.mean() > 0.98 and answers.any() and not answers.all()
    assert np.array_equal(mask[is_clear], answers[0][is_clear])


def in_frame(sky, frame):
    """The same place, with its angle measured in the other frame by a point on its first axis."""
    if isinstance(sky, regions.CompoundSkyRegion):
        return sky.operator(in_frame(sky.region1, frame), in_frame(sky.region2, frame))
    name = "center" if hasattr(sky, "center") else "vertices"
    changes = {name: getattr(sky, name).transform_to(frame)}
    if hasattr(sky, "angle"):
        tip = sky.center.directional_offset_by(sky.angle - 90 * u.deg, 10 * u.arcsec)
        changes["angle"] = changes["center"].position_angle(tip.transform_to(frame)) + 90 * u.deg
    return sky.copy(**changes)


def test_no_kind_is_left_out():
    names = [name for name in dir(regions) if name.endswith(("PixelRegion", "SkyRegion"))]
    kinds = {name.split("Pixel")[0].split("Spherical")[0].split("Sky")[0] for name in names}
    abstract = {"", "Annulus", "AsymmetricAnnulus", "Complex"}
    assert kinds - abstract == {*AREAS, "Point", "Line", "Text", "Lune", "Range"}


@pytest.mark.parametrize("kind", AREAS)
def test_shapes_in_pixels(kind):
    for seed in range(12):
        shape = random_shape(kind, np.random.default_rng(seed))
        region = fitsift.Region(shape)
        assert_agrees(region.mask(SHAPE), shape.contains, 1e-6)
        assert np.array_equal(region.contains(PixCoord(XS, YS)), region.mask(SHAPE))
        (back,) = region.to_astropy()
        assert_agrees(region.mask(SHAPE), back.contains, 1e-6)
        assert type(back) is type(shape) or kind == "RegularPolygon"


@pytest.mark.parametrize("kind", AREAS)
def test_shapes_on_the_sky(kind, wcs):
    for seed, frame in enumerate(FRAMES):
        shape = random_shape(kind, np.random.default_rng(seed)).to_sky(wcs)
        region, expected = fitsift.Region(in_frame(shape, frame)), shape.to_pixel(wcs)
        assert_agrees(region.mask(wcs), expected.contains)
        with warnings.catch_warnings():
            # A change of frame without the data has this note.
            warnings.filterwarnings("ignore", "edges-untried", fitsift.FitsiftNote)
            in_icrs = region.to_astropy(frame="icrs")[0]
        assert_agrees(region.mask(wcs), in_icrs.to_pixel(wcs).contains)
        assert_agrees(region.mask(wcs), region.to_astropy(like=wcs)[0].contains)
        assert_agrees(fitsift.Region(region.to_astropy()).mask(wcs), expected.contains)


def test_shapes_on_the_sphere():
    rng = np.random.default_rng(5)

    def anywhere(*size, frame="icrs"):
        longitude, sine = rng.uniform(0, 360, size), rng.uniform(-1, 1, size)
        return SkyCoord(longitude * u.deg, np.arcsin(sine) * u.rad, frame=frame)

    positions = anywhere(3000)
    for frame in ("icrs", "galactic") * 2:
        centre = anywhere(frame=frame)
        circle = regions.CircleSphericalSkyRegion(centre, rng.uniform(20, 120) * u.deg)
        lune = regions.LuneSphericalSkyRegion(centre, anywhere(frame=frame))
        corners = centre.directional_offset_by([280, 190, 100, 0] * u.deg, 40 * u.deg)
        longitudes, latitudes = (
            (rng.uniform(0, 200) + np.array([0, 130])) * u.deg,
            [-20, 50] * u.deg,
        )
        for shape in [
            circle,
            lune,
            circle ^ lune,
            regions.CircleAnnulusSphericalSkyRegion(centre, 20 * u.deg, 70 * u.deg),
            regions.PolygonSphericalSkyRegion(corners),
            regions.RangeSphericalSkyRegion(frame, longitudes, latitudes),
            regions.RangeSphericalSkyRegion(frame, longitudes[::-1], latitudes),
            regions.RangeSphericalSkyRegion(frame, None, latitudes),
            regions.RangeSphericalSkyRegion(frame, longitudes, None).transform_to("fk5"),
        ]:
            expected = shape.contains(positions.transform_to(shape.frame))
            assert np.array_equal(fitsift.Region(shape).contains(positions), expected), shape


def test_exact_fractions():
    for kind in ("Circle", "Ellipse"):
        shape = random_shape(kind, np.random.default_rng(3))
        expected = shape.to_mask("exact").to_image(SHAPE)
        assert np.allclose(fitsift.Region(shape).mask(SHAPE, exact=True), expected, atol=1e-9)


def test_points_and_lines_hold_their_pixels_and_text_holds_none():
    shapes = [
        regions.TextPixelRegion(PixCoord(0, 0), "label"),
        regions.PointPixelRegion(PixCoord(3, 0)),
        regions.LinePixelRegion(PixCoord(0, 1), PixCoord(2, 1)),
    ]
    assert fitsift.Region(shapes).mask((2, 4)).tolist() == [[0, 0, 0, 1], [1, 1, 1, 0]]
    assert list(fitsift.Region(shapes).to_astropy()) == shapes[1:]


def test_lists_keep_exclusions_and_names():
    text = "image\ncircle(30,30,20) # text={Core} tag={a}\n-box(30,30,9,9,0)\ncircle(80,50,10.5)"
    shapes = regions.Regions.parse(text, format="ds9")
    region = fitsift.Region(shapes, excludes="global")
    assert np.array_equal(region.mask(SHAPE), fitsift.Region(text, excludes="global").mask(SHAPE))
    assert fitsift.stats(np.ones(SHAPE), region)["name"][0] == "Core"
    metas = [dict(shape.meta) for shape in region.to_astropy()]
    assert metas == [{"text": "Core", "tag": ["a"]}, {"include": False}, {}]
    assert fitsift.Region(shapes[1]).mask(SHAPE).sum() == 90 * 120 - 81
    with pytest.warns(fitsift.FitsiftWarning, match="no-shapes|nothing-selected"):
        assert not fitsift.Region([]).mask(SHAPE).any()


def test_a_long_chain_of_operators():
    whole = regions.PointPixelRegion(PixCoord(0, 0))
    for x in range(1, 1200):
        whole |= regions.PointPixelRegion(PixCoord(x, 0))
    assert fitsift.Region(whole).mask((2, 1300)).sum() == 1200


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("circle(40,40,20.2) & !box(40,40,11,31,20) & !circle(55,40,7.7)", {}),
        ("!circle(40,40,20.2) | box(40,40,11,31,20)", {}),
        ("!circle(40,40,20.2) ^ diamond(50,40,51.1,31,20)", {}),
        ("circle(40,40,20.2); circle(90,40,9.9)", {"invert": True}),
        ("circle(40,40,20.2); -circle(50,40,9.9); circle(50,40,5.1)", {"excludes": "ordered"}),
        ("annulus(60,45,0,10.1,20.1,30.1); rectangle(2.5,3.5,20.5,9.5)", {}),
        ("ellipse(60,45,5.1,9.1,20.1,30.1,40)", {}),
    ],
)
def test_logic_goes_to_astropy_and_back(text, options):
    region = fitsift.Region(f"image; {text}", **options)
    shapes = region.to_astropy()

    def contains(pixels):
        kept, removed = (
            [it.contains(pixels) for it in shapes if it.meta.get("include", True) == include]
            for include in (True, False)
        )
        return (np.any(kept, 0) if kept else True) & ~np.any(removed, 0)

    assert_agrees(region.mask(SHAPE), contains, 1e-6)
    assert np.array_equal(fitsift.Region(shapes, excludes="global").mask(SHAPE), region.mask(SHAPE))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("pie(5,5,0,90)", "pie"),
        ("field()", "everything"),
        ("physical; circle(5,5,1)", "physical"),
        ('image; circle(5,5,1")', "unit"),
    ],
)
def test_what_astropy_lacks_is_refused(text, cause):
    with pytest.raises(ValueError, match=cause):
        fitsift.Region(text).to_astropy()
