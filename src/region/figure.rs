//! One shape as the user gave it: its numbers, their units and their frame.

use crate::coords::Frame;

use super::outline::Outline;

/// The direction from which a figure's angles are measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AngleBasis {
    /// The frame's first axis. On the sky: from west through north, at the figure's own position.
    Frame,
    /// The pixel axes, whatever the frame.
    Pixels,
}

/// Where a figure was written, for messages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Origin {
    /// An index into the drawing's sources.
    pub source: u32,
    /// The line of text or the row of a table, from 1; or 0 where there is none.
    pub line: u32,
}

impl Origin {
    /// For a figure that was never written.
    pub(crate) const NOWHERE: Self = Self {
        source: u32::MAX,
        line: 0,
    };
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Figure {
    pub outline: Outline,
    pub frame: Frame,
    /// The letter of the alternate WCS that is to place a position in a frame of the sky.
    pub wcs: Option<char>,
    pub angles: AngleBasis,
    /// Whether text gives its positions in arcseconds, as on the Sun. They are held in degrees.
    pub is_in_arcseconds: bool,
    pub origin: Origin,
}

impl Figure {
    pub(crate) fn new(outline: Outline, frame: Frame, origin: Origin) -> Self {
        let far = outline.as_far_polygon().filter(|_| !frame.is_on_sky());
        Self {
            outline: far.unwrap_or(outline),
            frame,
            wcs: None,
            angles: AngleBasis::Frame,
            is_in_arcseconds: false,
            origin,
        }
    }

    /// The whole field, where the user wrote none.
    pub(crate) fn field() -> Self {
        Self::new(Outline::Field, Frame::Unstated, Origin::default())
    }

    /// Another outline in the same frame and from the same place.
    pub(crate) fn with_outline(&self, outline: Outline) -> Self {
        Self { outline, ..*self }
    }

    pub(crate) fn piece_count(&self) -> usize {
        self.outline
            .as_rings()
            .map_or(1, |rings| rings.pieces().len())
    }
}
