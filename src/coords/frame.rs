//! The coordinate systems in which positions can be given.

/// A system of longitude and latitude on the sky.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SkyFrame {
    Icrs,
    /// With its Julian equinox, as a year.
    Fk5(f64),
    /// With its Besselian equinox, as a year. The epoch is the observation's.
    Fk4(f64),
    Galactic,
    /// With its Julian equinox if that is stated; else the observation's.
    Ecliptic(Option<f64>),
}

/// What the two numbers of a position mean.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Frame {
    /// No frame was named: physical coordinates, or the position columns' own units.
    Unstated,
    Physical,
    Image,
    Detector,
    Amplifier,
    /// The data's primary world coordinates, taken as plain numbers.
    Linear,
    /// The data's primary world coordinates or those of an upper-case letter, on the sky or not.
    World(Option<char>),
    Sky(SkyFrame),
    /// The data's own equatorial frame, else ICRS: sky positions in text that names no frame.
    Equatorial,
}
