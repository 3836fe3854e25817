//! The coordinates that a grid spans, for three-dimensional surfaces.

use std::str::FromStr;

use crate::error::{Error, Result};

/// The coordinates of the first and last pixel centres along each axis.
///
/// ```
/// let mut options = fitsift::RegionOptions::default();
/// options.extent = Some("0:1,0:1,-0.5:0.5".parse()?);
/// # Ok::<(), fitsift::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Extent(pub(crate) Vec<[f64; 2]>);

impl FromStr for Extent {
    type Err = Error;

    /// Reads `X0:X1,Y0:Y1` or `X0:X1,Y0:Y1,Z0:Z1`.
    fn from_str(text: &str) -> Result<Self> {
        let number = |text: &str| text.trim().parse().ok().filter(|n: &f64| n.is_finite());
        let ends = |axis: &str| {
            let (first, last) = axis.split_once(':')?;
            Some([number(first)?, number(last)?])
        };
        match text.split(',').map(ends).collect::<Option<Vec<_>>>() {
            Some(axes) if matches!(axes.len(), 2 | 3) => Ok(Self(axes)),
            _ => Err(Error::usage(format!(
                "`{text}` is not an extent: write X0:X1,Y0:Y1 or X0:X1,Y0:Y1,Z0:Z1"
            ))),
        }
    }
}
