//! Rings so many that most hold no pixel's centre. Neighbours that hold none are placed as one
//! ring, so the cost follows the pixels and not the rings.

use super::rows::pixels_by_row;
use crate::error::Result;
use crate::geometry::{Expr, Shape};
use crate::region::{Figure, Outline, Part, Pieces, Rings, Wedges};

/// Fewer rings than this cost little as they are.
const MANY: usize = 1000;

pub(crate) struct ThinRings<'a> {
    figure: &'a Figure,
    rings: &'a Rings,
    /// The image's width and height.
    size: [usize; 2],
}

impl<'a> ThinRings<'a> {
    /// If the part is whole rings, and more of them than can be a pixel wide on the image.
    pub(crate) fn of(part: &'a Part, size: [usize; 2]) -> Option<Self> {
        let Expr::Leaf(figure) = &part.statement.expr else {
            return None;
        };
        let rings = figure.outline.as_rings()?;
        let are_many = rings.pieces().len() > MANY.max(size[0].saturating_add(size[1]));
        (are_many && rings.wedges == Wedges::Uncut && rings.are_nested()).then_some(Self {
            figure,
            rings,
            size,
        })
    }

    /// About the most pieces that [`Self::place`] gives: one for each halving down to each pixel.
    pub(crate) fn most_pieces(&self) -> usize {
        let count = self.rings.pieces().len();
        let pixels = self.size[0].saturating_mul(self.size[1]);
        count.min(pixels.saturating_mul(2 + count.ilog2() as usize))
    }

    /// Visits from the inside out each ring that holds a centre, and each band of the others, with
    /// the index of its first ring.
    pub(super) fn place(
        &self,
        pieces: &Pieces<Shape>,
        mut visit: impl FnMut(usize, Expr<Shape>),
    ) -> Result<()> {
        let (rims, count) = (&self.rings.rims, self.rings.pieces().len());
        let mut waiting = vec![[0, count]];
        while let Some([inner, outer]) = waiting.pop() {
            // The first and the last rim decide how a figure is projected, so every band has them.
            let band = Rings {
                centre: self.rings.centre,
                rims: [0, inner, outer, count].map(|rim| rims[rim]).into(),
                wedges: Wedges::Uncut,
                only: Some(1),
            };
            let band = Expr::any(pieces(
                &self.figure.with_outline(Outline::Rings(band.into())),
            )?);
            if outer - inner > 1 && pixels_by_row(band.clone(), self.size).any(|count| count > 0) {
                let middle = inner.midpoint(outer);
                waiting.extend([[middle, outer], [inner, middle]]);
            } else {
                visit(inner, band);
            }
        }
        Ok(())
    }
}
