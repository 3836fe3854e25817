//! The stored names of frames.

use crate::coords::{Frame, SkyFrame};
use crate::error::{Error, Result};

use super::super::text::unknown;

const NAMES: [(&str, Frame); 12] = [
    ("physical", Frame::Physical),
    ("image", Frame::Image),
    ("detector", Frame::Detector),
    ("amplifier", Frame::Amplifier),
    ("linear", Frame::Linear),
    ("wcs", Frame::World(None)),
    ("equatorial", Frame::Equatorial),
    ("icrs", Frame::Sky(SkyFrame::Icrs)),
    ("fk5", Frame::Sky(SkyFrame::Fk5(2000.0))),
    ("fk4", Frame::Sky(SkyFrame::Fk4(1950.0))),
    ("galactic", Frame::Sky(SkyFrame::Galactic)),
    ("ecliptic", Frame::Sky(SkyFrame::Ecliptic(None))),
];

/// A frame's name, and its equinox if that is not the usual one.
pub(super) fn stored(frame: Frame) -> (Option<String>, Option<f64>) {
    if let Some((name, _)) = NAMES.iter().find(|(_, named)| *named == frame) {
        return (Some((*name).into()), None);
    }
    match frame {
        Frame::World(Some(letter)) => (Some(format!("wcs{letter}").to_lowercase()), None),
        Frame::Sky(SkyFrame::Fk5(year)) => (Some("fk5".into()), Some(year)),
        Frame::Sky(SkyFrame::Fk4(year)) => (Some("fk4".into()), Some(year)),
        Frame::Sky(SkyFrame::Ecliptic(year)) => (Some("ecliptic".into()), year),
        _ => (None, None),
    }
}

pub(super) fn restored(name: Option<&str>, equinox: Option<f64>) -> Result<Frame> {
    let frame = name.map_or(Ok(Frame::Unstated), named)?;
    let Some(year) = equinox else {
        return Ok(frame);
    };
    match frame {
        _ if !(0.0..=10_000.0).contains(&year) => Err(Error::invalid("`equinox` is not a year")),
        Frame::Sky(SkyFrame::Fk5(_)) => Ok(Frame::Sky(SkyFrame::Fk5(year))),
        Frame::Sky(SkyFrame::Fk4(_)) => Ok(Frame::Sky(SkyFrame::Fk4(year))),
        Frame::Sky(SkyFrame::Ecliptic(_)) => Ok(Frame::Sky(SkyFrame::Ecliptic(Some(year)))),
        _ => Err(Error::invalid(
            "only fk4, fk5 and ecliptic have an `equinox`",
        )),
    }
}

fn named(name: &str) -> Result<Frame> {
    if let [b'w', b'c', b's', letter @ b'a'..=b'z'] = name.as_bytes() {
        return Ok(Frame::World(Some(letter.to_ascii_uppercase().into())));
    }
    let found = NAMES.iter().find(|(known, _)| *known == name);
    let missing = || unknown("frame", name, NAMES.map(|(known, _)| known));
    found.map(|(_, frame)| *frame).ok_or_else(missing)
}
