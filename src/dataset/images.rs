//! An image as a dataset: its section, its tile number, and the coordinates it may borrow.

use std::collections::HashMap;

use crate::coords::{Cut, Excerpt, Grid, cut_wcs, image_wcs};
use crate::error::Result;
use crate::fits::{FitsFile, Hdu, HduKind, Image, Section, Slice};
use crate::header::{Card, Header};
use crate::notice::Notice;

use super::meaning::{Stretch, follow_cut};
use super::{Data, Dataset};

/// The planes that go with a SCI extension pixel for pixel.
const COMPANIONS: [&str; 6] = ["ERR", "DQ", "SAMP", "TIME", "WHT", "CTX"];

/// The images of a file, listed once so that opening thousands takes no longer for each.
pub(crate) struct Images<'a> {
    /// Those that count as tiles.
    tiles: Vec<&'a Hdu>,
    /// The SCI extensions of each EXTVER, and under `None` all of them.
    science: HashMap<Option<i64>, Vec<&'a Hdu>>,
}

impl<'a> Images<'a> {
    pub(crate) fn new(file: &'a FitsFile) -> Self {
        let is_tile = |hdu: &&Hdu| has_plane(hdu) && !is_mask_extension(hdu);
        let tiles: Vec<&Hdu> = file.hdus().iter().filter(is_tile).collect();
        let mut science: HashMap<_, Vec<&Hdu>> = HashMap::new();
        for hdu in tiles.iter().filter(|hdu| hdu.is_named("SCI")) {
            for version in [None, Some(hdu.version())] {
                science.entry(version).or_default().push(hdu);
            }
        }
        Self { tiles, science }
    }

    /// The header that an image needs if the one whose coordinates it borrows `is_cut`.
    pub(crate) fn made_independent(
        &self,
        file: &FitsFile,
        hdu: &Hdu,
        is_cut: impl Fn(&Hdu) -> bool,
    ) -> Option<Header> {
        let lender = has_plane(hdu)
            .then(|| lender(self, hdu))?
            .filter(|it| is_cut(it))?;
        let mut keywords = borrowed(&hdu.header, &lender.header);
        inherit(file, hdu, &mut keywords);
        file.add_lookups(&mut keywords);
        let mut header = hdu.header.clone();
        adopt(file, hdu, &mut header, &keywords);
        Some(header)
    }
}

pub(super) fn has_plane(hdu: &Hdu) -> bool {
    // A damaged compressed image has no axes to show, and is taken so that its fault is reported.
    let axes = hdu.image_axes();
    hdu.is_image() && axes.len() != 1 && !axes.contains(&0)
}

/// Whether it is a mask such as a filter appends.
pub(super) fn is_mask_extension(hdu: &Hdu) -> bool {
    hdu.kind == HduKind::CompressedImage
        && hdu.is_named("MASK")
        && hdu.header.text_is("ZCMPTYPE", "PLIO_1")
}

fn before<'a, 'b>(list: &'b [&'a Hdu], hdu: &Hdu) -> &'b [&'a Hdu] {
    &list[..list.partition_point(|other| other.index < hdu.index)]
}

pub(super) fn open(
    file: &FitsFile,
    images: &Images,
    hdu: &Hdu,
    section: Option<&Section>,
    notices: &mut Vec<Notice>,
) -> Result<(Grid, Data)> {
    let mut image = file.image(hdu)?;
    let mut keywords = match lender(images, hdu) {
        Some(lender) => {
            let message = format!(
                "{}: extensions such as ERR and DQ take the coordinates of the SCI before them",
                file.name().display()
            );
            let note = Notice::note("borrowed-wcs", message);
            notices.extend((!notices.contains(&note)).then_some(note));
            borrowed(image.header(), file.image(lender)?.header())
        }
        None => image.header().clone(),
    };
    inherit(file, hdu, &mut keywords);
    file.add_lookups(&mut keywords);
    if let Some(section) = section {
        let slices = section.slices(image.axes())?;
        let axis_count = section.remaining_axes(slices.len());
        adopt(file, hdu, image.header_mut(), &keywords);
        cut_header(&mut keywords, image.axes(), &slices, &mut Vec::new());
        image = cut(&image, &slices, axis_count, notices);
    }
    let tile = before(&images.tiles, hdu).len() as u32 + 1;
    let grid = Grid::image(&keywords, image.axes()).with_tile(tile);
    Ok((grid, Data::Image(image)))
}

impl Dataset<'_> {
    /// Part of its image.
    pub(crate) fn crop(&self, image: &Image, slices: &[Slice], notices: &mut Vec<Notice>) -> Image {
        let mut image = image.clone();
        adopt(self.file, self.hdu, image.header_mut(), self.grid.header());
        cut(&image, slices, slices.len(), notices)
    }
}

/// Gives an HDU's header the coordinates that it inherits or borrows, which `keywords` has. Once
/// its pixels or the lender's have moved, no other header can speak for it.
fn adopt(file: &FitsFile, hdu: &Hdu, header: &mut Header, keywords: &Header) {
    let mut own = hdu.header.clone();
    inherit(file, hdu, &mut own);
    file.add_lookups(&mut own);
    let keeps_world = has_world(&hdu.header);
    let is_taken = |card: &&Card| {
        let keyword = card.keyword();
        let is_wanted = match keeps_world {
            true => !header.contains(keyword) && (is_physical(keyword) || own.contains(keyword)),
            false => header.value(keyword) != keywords.value(keyword),
        };
        is_wanted && keywords.contains(keyword) && !keyword.ends_with("OBS")
    };
    let taken: Vec<Card> = image_wcs(keywords)
        .cards()
        .iter()
        .filter(is_taken)
        .cloned()
        .collect();
    for card in &taken {
        header.remove(card.keyword());
    }
    // WCSAXES must stand before all other coordinates.
    let (counts, others): (Vec<Card>, _) = taken.into_iter().partition(counts_axes);
    header.extend(others);
    put_first(header, counts);
}

fn counts_axes(card: &Card) -> bool {
    card.keyword().starts_with("WCSAXES")
}

/// Puts cards before a header's coordinates.
fn put_first(header: &mut Header, cards: Vec<Card>) {
    let wcs = image_wcs(header);
    let first = (header.cards().iter()).position(|card| wcs.contains(card.keyword()));
    if let Some(first) = first {
        header.cards_mut().splice(first..first, cards);
    }
}

/// Part of an image, in which each pixel has the coordinates that it had.
fn cut(image: &Image, slices: &[Slice], axis_count: usize, notices: &mut Vec<Notice>) -> Image {
    let mut part = image.window(slices, axis_count);
    cut_header(part.header_mut(), image.axes(), slices, notices);
    follow_cut(
        part.header_mut(),
        image.axes(),
        &Vec::from_iter(slices.iter().map(Stretch::of)),
    );
    if axis_count < slices.len() {
        declare_dropped_axes(part.header_mut());
    }
    part
}

/// Moves a header's coordinates onto a part of its image, which has `axes`.
pub(crate) fn cut_header(
    header: &mut Header,
    axes: &[u64],
    slices: &[Slice],
    notices: &mut Vec<Notice>,
) {
    let cuts: Vec<Cut> = slices.iter().map(|it| Stretch::of(it).cut()).collect();
    cut_wcs(header, &cuts, notices);
    for (axis, (slice, whole)) in (1..).zip(slices.iter().zip(axes)) {
        Excerpt::new((slice.first, slice.step, slice.count), *whole).record(header, axis);
    }
}

/// Moves the header of an image of `axes` onto other pixels of its plane: blocks, or a wider field.
pub(crate) fn regrid(
    header: &mut Header,
    axes: &[u64],
    plane: [Stretch; 2],
    notices: &mut Vec<Notice>,
) {
    cut_wcs(header, &plane.map(|it| it.cut()), notices);
    if plane.iter().all(|it| it.step == 1) {
        for (axis, (stretch, whole)) in (1..).zip(plane.iter().zip(axes)) {
            let part = Excerpt::new((0, 1, stretch.count), *whole);
            let first = stretch.first as i64;
            Excerpt { first, ..part }.record(header, axis);
        }
    } else {
        // A block is no pixel of the uncut image, nor of its mask.
        (1..=2).for_each(|axis| Excerpt::forget(header, axis));
        header.remove("BPM");
    }
    let further = axes.iter().skip(2).map(|length| Stretch::whole(*length));
    follow_cut(
        header,
        axes,
        &Vec::from_iter(plane.into_iter().chain(further)),
    );
    for (keyword, stretch) in ["NAXIS1", "NAXIS2"].into_iter().zip(plane) {
        if header.contains(keyword) {
            header.set(keyword, stretch.count);
        }
    }
}

/// The keywords of an axis that the data no longer has need WCSAXES, and it must come first.
fn declare_dropped_axes(header: &mut Header) {
    let wcs = image_wcs(header);
    let is_missing = |card: &&Card| counts_axes(card) && !header.contains(card.keyword());
    let missing = wcs.cards().iter().filter(is_missing).cloned().collect();
    put_first(header, missing);
}

fn has_world(header: &Header) -> bool {
    header.text("CTYPE1").is_some_and(|kind| !kind.is_empty())
}

fn is_physical(keyword: &str) -> bool {
    let is_alternate = keyword.len() == 7 && keyword.starts_with('C') && keyword.ends_with('P');
    keyword.starts_with("LTV") || keyword.starts_with("LTM") || is_alternate
}

fn has_physical(header: &Header) -> bool {
    (header.cards().iter()).any(|card| is_physical(card.keyword()))
}

/// The SCI extension whose coordinates a companion lacks, or states less fully: Hubble's ERR and DQ
/// repeat its WCS without the distortion.
fn lender<'a>(images: &Images<'a>, hdu: &Hdu) -> Option<&'a Hdu> {
    let has_own = has_world(&hdu.header);
    if hdu.is_named("SCI") || (has_own && !COMPANIONS.iter().any(|name| hdu.is_named(name))) {
        return None;
    }
    let science = *before(images.science.get(&hdu.header.integer("EXTVER"))?, hdu).last()?;
    let adds_physical = has_physical(&science.header) && !has_physical(&hdu.header);
    let is_same_size = science.image_axes().get(..2) == hdu.image_axes().get(..2);
    let adds = match has_own {
        true => has_world(&science.header) && is_same_window(&hdu.header, &science.header),
        false => has_world(&science.header) || adds_physical,
    };
    (is_same_size && adds).then_some(science)
}

/// Whether neither of two images has been shifted or reversed against the other.
fn is_same_window(one: &Header, other: &Header) -> bool {
    let agree = |keyword, default| {
        one.real(keyword).unwrap_or(default) == other.real(keyword).unwrap_or(default)
    };
    let offsets_agree = !has_physical(one) || (agree("LTV1", 0.0) && agree("LTV2", 0.0));
    offsets_agree
        && agree("CRPIX1", 0.0)
        && agree("CRPIX2", 0.0)
        && agree("LTM1_1", 1.0)
        && agree("LTM2_2", 1.0)
}

/// The lender's cards, but for those that identify the borrower or state its physical coordinates.
fn borrowed(own: &Header, lender: &Header) -> Header {
    let keeps_physical = has_physical(own);
    let is_own = |card: &Card| match card.keyword() {
        "EXTNAME" | "EXTVER" | "HDUNAME" => true,
        "BPM" => own.contains("BPM"),
        keyword => keeps_physical && is_physical(keyword),
    };
    let lent = lender.cards().iter().filter(|card| !is_own(card));
    let kept = own.cards().iter().filter(|card| is_own(card));
    kept.chain(lent).cloned().collect()
}

/// Adds what an empty primary header says for all extensions: the date of the observation, and
/// under INHERIT everything else too.
pub(super) fn inherit(file: &FitsFile, hdu: &Hdu, keywords: &mut Header) {
    const DATES: [&str; 2] = ["MJD-OBS", "DATE-OBS"];
    let primary = &file.hdus()[0];
    if primary.kind != HduKind::Empty {
        return;
    }
    let takes_all = hdu.header.logical("INHERIT") == Some(true);
    let has_date = DATES.iter().any(|date| keywords.contains(date));
    let is_lent = |card: &&Card| match card.keyword() {
        keyword if DATES.contains(&keyword) => !has_date,
        "EXTNAME" | "EXTVER" | "HDUNAME" => false,
        keyword => takes_all && !keywords.contains(keyword),
    };
    let cards = primary.header.cards().iter();
    let lent: Vec<Card> = cards.filter(is_lent).cloned().collect();
    keywords.extend(lent);
}
