//! One row of the results of `stats`.

use std::borrow::Cow;

use serde::{Serialize, Serializer};

/// What one region holds in one HDU. What does not apply, or is not known, is `None`.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RegionStats {
    /// The HDU's number, from 0.
    pub hdu: usize,
    /// The region's number or the mask's value; none for a total.
    pub region: Option<u32>,
    /// The region's name.
    pub name: Option<String>,
    /// The pixels inside, on all planes. On a table, those of the image it would be binned into.
    pub pixels: Option<u64>,
    /// The area on the sky.
    pub area_arcsec2: Option<f64>,
    /// The pixels that are not NaN or BLANK, nor clipped.
    pub valid: Option<u64>,
    /// The sum of the valid pixels, or the number of a table's rows.
    pub sum: f64,
    /// The sum for each valid pixel.
    pub mean: Option<f64>,
    /// The standard deviation of an image's valid pixels, with their number as the divisor.
    pub stddev: Option<f64>,
    /// The least of an image's valid pixels.
    pub min: Option<f64>,
    /// The greatest of an image's valid pixels.
    pub max: Option<f64>,
    /// Present if a background region was given.
    #[serde(flatten)]
    pub subtraction: Option<Subtraction>,
    /// The plane, from 1, if each has its own row.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plane: Option<u64>,
    #[serde(flatten, serialize_with = "as_fields")]
    pub(super) more: Vec<(&'static str, Option<f64>)>,
    /// How many rows follow that are like it but for their numbers.
    #[serde(skip)]
    pub(super) folded: u32,
}

fn as_fields<S: Serializer>(
    more: &[(&str, Option<f64>)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(more.iter().copied())
}

impl RegionStats {
    /// The value in a column that an option added, such as `area`, `world`, `median` or `peak_x`.
    pub fn measure(&self, column: &str) -> Option<f64> {
        self.more.iter().find(|(name, _)| *name == column)?.1
    }

    /// Lets this row stand for the next as well, if that is empty and like it. If not, gives it back.
    pub(super) fn fold(&mut self, mut next: Self) -> Option<Self> {
        let number = next.region;
        if next.pixels != Some(0) || self.last_number().and_then(|it| it.checked_add(1)) != number {
            return Some(next);
        }
        (next.region, next.folded) = (self.region, self.folded);
        if number.is_none() || next != *self {
            (next.region, next.folded) = (number, 0);
            return Some(next);
        }
        self.folded += 1;
        None
    }

    pub(super) fn last_number(&self) -> Option<u32> {
        Some(self.region? + self.folded)
    }

    /// Each of the rows that it stands for.
    pub(super) fn unfolded(&self) -> impl Iterator<Item = Cow<'_, Self>> {
        (0..=self.folded).map(|step| match self.folded {
            0 => Cow::Borrowed(self),
            _ => Cow::Owned(Self {
                region: self.region.map(|first| first + step),
                folded: 0,
                ..self.clone()
            }),
        })
    }
}

/// A sum less its background.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Subtraction {
    /// The background region's sum, scaled to this region's valid area.
    pub background: Option<f64>,
    /// The sum less the background.
    pub net: Option<f64>,
    /// The Poisson error of `net`; none if either sum is negative.
    pub net_error: Option<f64>,
}
