//! Which pixels of a whole image a crop or a section holds.
//!
//! LTV and LTM lead to the detector, and an image may have had them before it was cut. A mask with
//! no coordinates, as most bad-pixel masks are, can be matched only through the uncut image.

use crate::header::Header;

use super::Grid;

/// `SIFTCUTn = '5:10:1 of 20'`: the section along axis n, and that axis's length before any cut.
/// That of a padded stamp passes the axis's ends.
const STEM: &str = "SIFTCUT";

/// What is held of one axis: offset `i` is offset `first + i * step` of the whole.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Excerpt {
    pub first: i64,
    pub step: i64,
    pub count: i64,
    pub whole: i64,
}

impl Excerpt {
    pub(crate) fn new((first, step, count): (u64, i64, u64), whole: u64) -> Self {
        Self {
            first: first as i64,
            step,
            count: count as i64,
            whole: whole as i64,
        }
    }

    fn all(length: u64) -> Self {
        Self::new((0, 1, length), length)
    }

    /// `None` also if other software has changed the axis's `length` since.
    fn read(header: &Header, axis: usize, length: u64) -> Option<Self> {
        let text = header.text(&format!("{STEM}{axis}"))?.replace(" of ", ":");
        let number = |word: &str| {
            word.parse::<i64>()
                .ok()
                .filter(|it| it.unsigned_abs() <= u32::MAX.into())
        };
        let [from, to, stride @ (1..), whole @ (1..)] =
            text.split(':').map(number).collect::<Option<Vec<_>>>()?[..]
        else {
            return None;
        };
        let (count, step) = (
            (to - from).abs() / stride + 1,
            if to < from { -stride } else { stride },
        );
        (count as u64 == length).then_some(Self {
            first: from - 1,
            step,
            count,
            whole,
        })
    }

    /// Notes that this much of axis number `axis` is kept, of what may be an excerpt already.
    pub(crate) fn record(self, header: &mut Header, axis: usize) {
        let length = self.whole as u64;
        if self == Self::all(length) {
            return;
        }
        let outer = Self::read(header, axis, length).unwrap_or(Self::all(length));
        let pixel = |offset: i64| outer.first + (self.first + offset * self.step) * outer.step + 1;
        let stride = if self.count > 1 {
            (self.step * outer.step).abs()
        } else {
            1
        };
        let text = format!(
            "{}:{}:{stride} of {}",
            pixel(0),
            pixel(self.count - 1),
            outer.whole
        );
        header.set_commented(
            &format!("{STEM}{axis}"),
            text,
            "the part of the uncut image",
        );
    }

    /// For a mask that is cut in order to be laid on other pixels than it was made for.
    pub(crate) fn forget(header: &mut Header, axis: usize) {
        header.remove(&format!("{STEM}{axis}"));
    }

    /// The offset in `other` of this one's first pixel, and the step there to its next, if both are
    /// parts of axes of one length.
    fn onto(self, other: Self) -> Option<[f64; 2]> {
        let in_other = |offset: i64| offset as f64 / other.step as f64;
        (self.whole == other.whole)
            .then(|| [in_other(self.first - other.first), in_other(self.step)])
    }
}

impl Grid {
    /// An axis as a part of the uncut image, of the stored image, and of itself, as far as those
    /// are known. Axes count from 1.
    pub(crate) fn excerpts(&self, axis: usize) -> [Option<Excerpt>; 3] {
        let length = self.axes().get(axis - 1).copied().unwrap_or(1);
        let of_stored = self
            .provenance()
            .section
            .as_ref()
            .and_then(|(whole, taken)| {
                Some(Excerpt::new(*taken.get(axis - 1)?, *whole.get(axis - 1)?))
            });
        let own = Excerpt::all(length);
        let of_uncut = Excerpt::read(self.header(), axis, length);
        [of_uncut.or(of_stored).or(Some(own)), of_stored, Some(own)]
    }

    /// The width and height of the image that this one was cut from, or else its own.
    pub(crate) fn uncut_size(&self) -> Option<[u64; 2]> {
        let whole = |axis| Some(self.excerpts(axis)[0]?.whole as u64);
        Some([whole(1)?, whole(2)?]).filter(|_| self.is_image())
    }

    /// How these axes lie on those of `other`, as [`Excerpt::onto`] has it, if both grids are parts
    /// of images of one size. The earliest such images count.
    pub(crate) fn match_pixels<const N: usize>(
        &self,
        other: &Self,
        axes: [(usize, usize); N],
    ) -> Option<[[f64; 2]; N]> {
        let excerpts = axes.map(|(own, its)| (self.excerpts(own), other.excerpts(its)));
        let mut pairs = (0..3).flat_map(|own| (0..3).map(move |its| (own, its)));
        pairs.find_map(|(own, its)| {
            let each = excerpts
                .iter()
                .map(|(ours, theirs)| ours[own]?.onto(theirs[its]?));
            each.collect::<Option<Vec<_>>>()?.try_into().ok()
        })
    }
}
