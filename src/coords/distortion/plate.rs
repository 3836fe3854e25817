//! The plate solutions of the Digitized Sky Survey: polynomials from millimetres on the plate to
//! arcseconds in the plane that touches the sky at its centre.

use crate::coords::flat::set_matrix;
use crate::coords::keywords::{DATES, copy};
use crate::geometry::{Affine, Point};
use crate::header::Header;

use super::polynomial::{Basis, Polynomial, Surface, number};

/// What AMDX1 to AMDX13 multiply, as sums of powers of x and y; AMDYn have the two exchanged.
/// Later terms are for the magnitudes and colours of stars.
const TERMS: [&[[usize; 2]]; 13] = [
    &[[1, 0]],
    &[[0, 1]],
    &[[0, 0]],
    &[[2, 0]],
    &[[1, 1]],
    &[[0, 2]],
    &[[2, 0], [0, 2]],
    &[[3, 0]],
    &[[2, 1]],
    &[[1, 2]],
    &[[0, 3]],
    &[[3, 0], [1, 2]],
    &[[5, 0], [3, 2], [3, 2], [1, 4]],
];

/// The terms that a CD matrix and a reference pixel can hold.
const LINEAR_TERMS: usize = 3;

const STEMS: [&str; 2] = ["AMDX", "AMDY"];

/// For each axis: the image's corner in the scan, a pixel in microns, and the plate's centre.
const SCAN: [[&str; 3]; 2] = [
    ["CNPIX1", "XPIXELSZ", "PPO3"],
    ["CNPIX2", "YPIXELSZ", "PPO6"],
];

pub(in crate::coords) fn has_plate(header: &Header) -> bool {
    header.contains("AMDX1") && header.contains("PLTRAH")
}

/// The linear part as the keywords of a TAN projection, and the rest.
pub(in crate::coords) fn read_plate(header: &Header) -> Result<(Header, Polynomial), String> {
    let scan = |axis: usize| -> Result<_, String> {
        let [corner, size, centre] = SCAN[axis].map(|keyword| required(header, keyword));
        let size = size?;
        Ok((size / 1e3, ((corner? - 0.5) * size - centre?) / 1e3))
    };
    let ((width, left), (height, bottom)) = (scan(0)?, scan(1)?);
    // On the plate x runs to the east.
    let to_plate = Affine::placing(Point::new(-left, bottom), [-width, height], 0.0);
    let mut factors = [[0.0; TERMS.len()]; 2];
    for (stem, factors) in STEMS.iter().zip(&mut factors) {
        for (index, factor) in factors.iter_mut().enumerate() {
            *factor = required(header, &format!("{stem}{}", index + 1))? / 3600.0;
        }
    }
    let [east, north] = factors;
    let to_offsets = to_plate.then(&Affine {
        x_axis: Point::new(east[0], north[1]),
        y_axis: Point::new(east[1], north[0]),
        origin: Point::new(east[2], north[2]),
    });
    let to_pixels = (to_offsets.inverse()).ok_or("AMDX1, AMDY1 or a pixel's size is zero")?;
    let surface = |axis: usize| {
        let curved = TERMS.iter().zip(factors[axis]).skip(LINEAR_TERMS);
        let terms = curved.flat_map(|(sum, factor)| {
            sum.iter()
                .map(move |powers| ([powers[axis], powers[1 - axis]], factor))
        });
        Surface::new(Basis::Powers, to_plate, terms.collect())
    };
    let mut wcs = centre(header)?;
    wcs.set("CRPIX1", to_pixels.origin.x);
    wcs.set("CRPIX2", to_pixels.origin.y);
    set_matrix(&mut wcs, "CD", &to_offsets);
    let polynomial = Polynomial {
        surfaces: [surface(0), surface(1)],
        to_pixels,
    };
    Ok((wcs, polynomial))
}

fn required(header: &Header, keyword: &str) -> Result<f64, String> {
    match header.contains(keyword) {
        true => number(header, keyword, 0.0),
        false => Err(format!("{keyword} is missing")),
    }
}

/// The keywords of the plate's centre and of its frame.
fn centre(header: &Header) -> Result<Header, String> {
    let sexagesimal = |keywords: [&str; 3]| -> Result<f64, String> {
        let [whole, minutes, seconds] = keywords.map(|keyword| required(header, keyword));
        Ok(whole?.abs() + minutes? / 60.0 + seconds? / 3600.0)
    };
    let sign = match header.text("PLTDECSN").as_deref() {
        Some("-") => -1.0,
        Some("+" | "") => 1.0,
        _ => return Err("PLTDECSN is not + or -".into()),
    };
    let hours = sexagesimal(["PLTRAH", "PLTRAM", "PLTRAS"])?;
    let degrees = sexagesimal(["PLTDECD", "PLTDECM", "PLTDECS"])?;
    if hours > 24.0 || degrees > 90.0 {
        return Err("PLTRAH or PLTDECD is out of range".into());
    }
    let mut wcs = Header::default();
    wcs.set("CTYPE1", "RA---TAN");
    wcs.set("CTYPE2", "DEC--TAN");
    wcs.set("CRVAL1", 15.0 * hours);
    wcs.set("CRVAL2", sign * degrees);
    // EPOCH is the date of the plate here, and no equinox.
    wcs.set("EQUINOX", number(header, "EQUINOX", 2000.0)?);
    for keyword in DATES.into_iter().chain(["RADESYS", "RADECSYS"]) {
        copy(header, keyword, &mut wcs, keyword);
    }
    Ok(wcs)
}

/// Keeps a plate solution true when new pixel `n` of an axis is old pixel `first + (n - 1) * step`.
pub(in crate::coords) fn cut_plate(header: &mut Header, axis: usize, first: f64, step: f64) {
    let [corner_keyword, size_keyword, centre_keyword] = SCAN[axis];
    let [corner, size, centre] = SCAN[axis].map(|keyword| header.real(keyword));
    let Some(corner) = corner else { return };
    if step == 1.0 {
        let moved = corner + first - 1.0;
        return match moved.fract() == 0.0 {
            true => header.set(corner_keyword, moved as i64),
            false => header.set(corner_keyword, moved),
        };
    }
    let Some((size, centre)) = size.zip(centre) else {
        header.remove(corner_keyword);
        return;
    };
    // The corner is a whole number of pixels, so the centre moves in its place. A flip makes the
    // size negative: WCSLIB cannot read coefficients that mirror the plate.
    let moved = first - step + (corner - 0.5) * (1.0 - step);
    header.set(size_keyword, size * step);
    header.set(centre_keyword, centre - moved * size);
}
