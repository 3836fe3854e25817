//! What `stats` can be asked for.

use std::str::FromStr;

use crate::dataset::DataOptions;
use crate::error::{Error, Result};
use crate::fits::Input;
use crate::progress::Progress;
use crate::region::{Overlap, Region};

/// What to measure. Start from the default and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct StatsOptions {
    /// The HDUs, and a table's position columns.
    pub data: DataOptions,
    /// Count only a table's rows that meet this, as in [`FilterOptions`](crate::FilterOptions).
    pub condition: Option<String>,
    /// Count only those whose TIME lies in this file's good time intervals.
    pub gti: Option<Input>,
    /// A region, taken as one, whose sum is scaled by area and subtracted from each region's.
    /// Unless it has bad pixels of its own, it has those of the region.
    pub background: Option<Region>,
    /// Take the background apart: its nth region belongs to the nth source.
    pub paired: bool,
    /// In place of `background`: two radii, as in `6",10"`. Each source gets that ring about its
    /// centre, less all the sources. Bare numbers are in the pixels of the source's frame.
    pub annulus: Option<String>,
    /// Who gets a shared pixel; by default, as the region's format has it, with a warning.
    pub overlap: Option<Overlap>,
    /// Give one row for the whole region, in which each pixel counts once.
    pub total: bool,
    /// Weight each pixel by the fraction of it that a region covers, and add the column `area`.
    pub exact: bool,
    /// What to add to the usual columns.
    pub measures: Vec<Measure>,
    /// Leave out pixels more than so many standard deviations from the median, in up to five
    /// rounds. If there is a background, only that is clipped.
    pub clip: Option<f64>,
    /// Give a row for each plane of a cube, and add the columns `plane` and `world`.
    pub per_plane: bool,
    /// Keep only the first of neighbouring rows that have no pixels and differ only in their
    /// numbers, so that millions of empty rings take no memory. [`rows`](crate::StatsReport::rows)
    /// and every form of the report still give them all.
    pub fold_empty: bool,
    /// Advanced as the data is read.
    pub progress: Progress,
}

/// Further columns. Each is parsed from its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Measure {
    /// `rms`, the root of the mean square.
    Rms,
    /// `median`. It holds every pixel of the regions in memory.
    Median,
    /// `mad`, the median distance from the median, unscaled. It holds them too.
    Mad,
    /// `centroid_x`, `centroid_y` and the sky position: the mean position, weighted by value.
    Centroid,
    /// `peak_x`, `peak_y` and the sky position of the greatest value.
    Peak,
    /// `flux`: the sum or the net sum of a map in Jy/beam, over the beam's area.
    Flux,
    /// `rate` and `rate_error`: the sum or the net sum over the exposure.
    Rate,
    /// `r_inner`, `r_outer` and `r_mid` of each ring, and its `surface_brightness`.
    Radii,
}

impl Measure {
    const ALL: [Self; 8] = [
        Self::Rms,
        Self::Median,
        Self::Mad,
        Self::Centroid,
        Self::Peak,
        Self::Flux,
        Self::Rate,
        Self::Radii,
    ];

    pub(super) fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

impl FromStr for Measure {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Self::ALL
            .into_iter()
            .find(|it| it.name().eq_ignore_ascii_case(name.trim()));
        found.ok_or_else(|| {
            Error::usage(format!(
                "the measures are {}; the sum, mean, stddev, min and max are always given",
                Self::ALL.map(Self::name).join(", ")
            ))
        })
    }
}

impl StatsOptions {
    pub(super) fn wants(&self, measure: Measure) -> bool {
        self.measures.contains(&measure)
    }

    pub(super) fn check(&self) -> Result<()> {
        let cause = match (&self.background, &self.annulus) {
            (Some(_), Some(_)) => "give --background or --annulus, not both",
            (None, _) if self.paired => "--paired needs --background",
            _ if self
                .clip
                .is_some_and(|sigmas| !(sigmas > 0.0 && sigmas.is_finite())) =>
            {
                "--clip takes a number of standard deviations, above 0"
            }
            _ if self.total && self.wants(Measure::Radii) => {
                "--total joins the rings, so it has no radii"
            }
            _ => return Ok(()),
        };
        Err(Error::usage(cause))
    }

    /// The first option that means something only for an image.
    pub(super) fn for_images_only(&self) -> Option<String> {
        let needs_pixels =
            |it: &&Measure| !matches!(it, Measure::Centroid | Measure::Rate | Measure::Radii);
        let measure = self
            .measures
            .iter()
            .find(needs_pixels)
            .map(|it| format!("--measure {}", it.name()));
        (measure.or(self.clip.map(|_| "--clip".into())))
            .or(self.per_plane.then(|| "--per-plane".into()))
    }
}
