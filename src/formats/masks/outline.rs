//! A mask as polygons.

use std::sync::Arc;

use crate::coords::Frame;
use crate::error::{Error, Result};
use crate::geometry::Expr;
use crate::mask::{Mask, describe_size, trace};
use crate::region::{Drawing, Figure, Labels, MAX_SHAPES, Origin, Outline, Statement};

impl Mask {
    /// Polygons in the image frame that select exactly the non-zero pixels: one for each patch
    /// of one value, with its holes. Unless all values are 1, each is named by its value.
    pub(crate) fn outline(&self) -> Result<Drawing> {
        if self.varies_by_plane() {
            let size = describe_size(self.axes());
            let cause = format!("the planes of this {size} mask differ, and polygons are flat");
            let help = "name one plane with a section, as in 'mask.pl[*,*,1]'";
            return Err(self.blame(Error::unsupported(cause).with_help(help)));
        }
        let patches = trace::patches(self.rows.bands(), self.height());
        if patches.len() > MAX_SHAPES {
            return Err(self.blame(Error::limit(format!(
                "the mask needs {} polygons, and the limit is {MAX_SHAPES}",
                patches.len()
            ))));
        }
        let has_values = patches.iter().any(|patch| patch.value > 1);
        let mut drawing = Drawing::default();
        for patch in patches {
            let polygon = Outline::Polygon(patch.vertices);
            let labels = has_values.then(|| Labels {
                name: Some(patch.value.to_string()),
                ..Labels::default()
            });
            drawing.include(Statement {
                expr: Expr::Leaf(Figure::new(polygon, Frame::Image, Origin::default())),
                labels: labels.map(Arc::new),
                tile: None,
            });
        }
        Ok(drawing)
    }
}
