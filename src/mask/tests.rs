use std::ops::Range;

use proptest::prelude::*;

use super::codec::{self, Fit};
use super::*;
use crate::error::ErrorKind;
use crate::geometry::Point;
use crate::testing::seeded;

/// Instructions in the notation of IRAF's listings.
fn spelled(words: &[u16]) -> String {
    const NAMES: [&str; 8] = ["Z", "SH", "IH", "DH", "H", "P", "IS", "DS"];
    let spell = |word: &u16| format!("{}{}", NAMES[usize::from(word >> 12)], word & 0xfff);
    words.iter().map(spell).collect::<Vec<_>>().join(" ")
}

fn row_of(stretches: &[(usize, u32)]) -> Mask {
    let each = stretches
        .iter()
        .flat_map(|(count, value)| std::iter::repeat_n(*value, *count));
    let pixels: Vec<u32> = each.collect();
    Mask::from_pixels(&[pixels.len() as u64], &pixels).unwrap()
}

fn all_pixels(mask: &Mask) -> Vec<u32> {
    (0..mask.row_count())
        .flat_map(|row| mask.pixels(row))
        .collect()
}

fn with_header(words: &[u16]) -> Vec<u16> {
    [
        &codec::header(codec::HEADER_WORDS + words.len(), None)[..],
        words,
    ]
    .concat()
}

/// Masks with repeated rows and runs of a few values up to `most`.
fn masks(axes: &[u64], most: u32) -> impl Strategy<Value = Mask> + use<> {
    let axes = axes.to_vec();
    any::<u64>().prop_map(move |seed| {
        let mut random = fastrand::Rng::with_seed(seed);
        let (width, mut pixels) = (axes[0] as usize, Vec::new());
        for row in 0..axes[1..].iter().product() {
            if row > 0 && random.bool() {
                pixels.extend_from_within(pixels.len() - width..);
                continue;
            }
            let mut value = 0;
            for _ in 0..width {
                if random.u8(..3) == 0 {
                    value = random.u32(..=most) * u32::from(random.u8(..3) > 0);
                }
                pixels.push(value);
            }
        }
        Mask::from_pixels(&axes, &pixels).unwrap()
    })
}

#[test]
fn the_worked_example_encodes_as_iraf_listed_it() {
    let table = include_str!("../../testdata/masks/example-75x40.tsv");
    let rows: Vec<_> = table
        .lines()
        .filter_map(|line| line.split_once('\t'))
        .collect();
    assert_eq!(rows.len(), 40);
    for (pixels, instructions) in rows {
        let pairs = pixels.split(' ').filter_map(|pair| pair.split_once('x'));
        let stretches: Vec<_> = pairs
            .map(|(n, v)| (n.parse().unwrap(), v.parse().unwrap()))
            .collect();
        let row = row_of(&stretches);
        assert_eq!(
            (row.width(), spelled(&row.line_list(0)).as_str()),
            (75, instructions)
        );
    }
}

#[test]
fn long_stretches_are_cut_where_iraf_cuts_them() {
    let spell = |stretches| spelled(&row_of(stretches).line_list(0));
    assert_eq!(spell(&[(4095, 0), (1, 1), (2, 0)]), "Z4094 P2 Z2");
    assert_eq!(spell(&[(4094, 0), (1, 1)]), "P4095");
    assert_eq!(spell(&[(4096, 1), (4095, 0)]), "H4095 H1 Z4094 Z1");
    assert_eq!(spell(&[(1, 4096)]), "IS4095");
    assert_eq!(row_of(&[(1, 4097)]).line_list(0), [0x1001, 1, 0x4001]);
    assert_eq!(
        row_of(&[(1, Mask::MAX_VALUE)]).line_list(0),
        [0x1fff, 0x7fff, 0x4001]
    );
}

#[test]
fn the_decoder_takes_old_headers_and_reports_rows_that_do_not_fit() {
    let mut runs = Vec::new();
    let mut decode = |list: &[u16], width| {
        let fit = codec::decode(list, width, &mut runs).unwrap();
        (
            fit,
            runs.iter()
                .map(|run| (run.start, run.end))
                .collect::<Vec<_>>(),
        )
    };
    assert_eq!(
        decode(&[9, 9, 5, 0x0fff, 0x4002], 4097),
        (Fit::Exact, vec![(4095, 4097)])
    );
    assert_eq!(
        decode(&with_header(&[0x4005]), 3),
        (Fit::Long, vec![(0, 3)])
    );
    assert_eq!(
        decode(&with_header(&[0x4005]), 9),
        (Fit::Short, vec![(0, 5)])
    );
    // What CFITSIO writes for a lone pixel after 4095 zeros.
    assert_eq!(
        decode(&with_header(&[0x6000, 4]), 4100),
        (Fit::Repaired, vec![(4095, 4096)])
    );
}

#[test]
fn the_decoder_refuses_what_no_encoder_writes() {
    let lists = [
        with_header(&[0x8001]),
        with_header(&[0x1000]),
        with_header(&[0x7002]),
        with_header(&[0x1000, 0x8000, 0x4001]),
        with_header(&[0x1fff, 0x7fff, 0x6001]),
        with_header(&[0x4001])[..7].to_vec(),
        vec![0, 0, 2],
        vec![],
    ];
    for list in lists {
        assert!(
            codec::decode(&list, 1, &mut Vec::new()).is_err(),
            "{list:x?}"
        );
    }
}

#[test]
fn impossible_masks_are_refused() {
    let kind = |made: Result<Mask>| made.unwrap_err().kind();
    assert_eq!(kind(Mask::from_pixels(&[1], &[1 << 27])), ErrorKind::Limit);
    assert_eq!(kind(Mask::from_pixels(&[2], &[1])), ErrorKind::Usage);
    assert_eq!(kind(Mask::new(&[])), ErrorKind::Limit);
    assert_eq!(kind(Mask::new(&[1; 8])), ErrorKind::Limit);
    assert_eq!(kind(Mask::new(&[4, 0])), ErrorKind::Invalid);
    assert_eq!(kind(Mask::new(&[4, u64::MAX, u64::MAX])), ErrorKind::Limit);
    let backwards = [Segment::new(0, 2..4, 1), Segment::new(0, 1..3, 1)];
    assert_eq!(
        kind(Mask::from_segments(&[4, 4], backwards)),
        ErrorKind::Usage
    );
    assert_eq!(
        row_of(&[(1, 4)]).set_depth(2).unwrap_err().kind(),
        ErrorKind::Limit
    );
}

#[test]
fn operations_have_iraf_s_opcodes_by_name_and_as_expressions() {
    let table = [
        (0o00, "clear", "src & !src"),
        (0o17, "set", "src | !src"),
        (0o14, "src", "!!src"),
        (0o12, "dst", "(dst)"),
        (0o03, "not-src", "!src"),
        (0o05, "NOT_DST", "~dst"),
        (0o10, "and", "src && dst"),
        (0o16, "or", "src|dst"),
        (0o06, "xor", "!src ^ !dst"),
        (0o04, "src-and-not-dst", "src & !dst"),
        (0o15, "src-or-not-dst", "src | !dst & !src"),
        (0o02, "not-src-and-dst", "dst ^ src & dst"),
        (0o13, "not-src-or-dst", "!src || dst"),
        (0o07, "nand", "!(src & dst)"),
        (0o01, "nor", "!src & !dst"),
        (0o11, "xnor", "!(src ^ dst)"),
    ];
    for (opcode, name, expression) in table {
        let op: RasterOp = name.parse().unwrap();
        assert_eq!(op.apply(0b1100, 0b1010) & 0xf, opcode, "{name}");
        assert_eq!(op, expression.parse().unwrap());
        assert_eq!(op, op.to_string().parse().unwrap());
    }
    for wrong in ["", "src dst", "src &", "(src", "srcs", &"(".repeat(100_000)] {
        assert!(wrong.parse::<RasterOp>().is_err());
    }
}

#[test]
fn the_depth_is_the_least_that_holds_the_values() {
    let invert = |mask: &Mask, depth| {
        let options = RasterOptions {
            depth,
            ..RasterOptions::default()
        };
        mask.combine(mask, !RasterOp::DST, &options)
            .map(|result| result.pixels(0))
    };
    assert_eq!(invert(&row_of(&[(1, 0), (1, 1)]), None).unwrap(), [1, 0]);
    let mut flags = row_of(&[(1, 0), (1, 5)]);
    assert_eq!(invert(&flags, None).unwrap(), [7, 2]);
    assert_eq!(invert(&flags, Some(1)).unwrap(), [1, 0]);
    assert_eq!(
        invert(&flags, Some(2)).unwrap_err().kind(),
        ErrorKind::Limit
    );
    flags.set_depth(8).unwrap();
    assert_eq!(invert(&flags, None).unwrap(), [255, 250]);
}

/// Even-odd, for a point that is on no edge.
fn encloses(vertices: &[Point], at: Point) -> bool {
    let edges = vertices.iter().zip(vertices.iter().cycle().skip(1));
    edges
        .filter(|(a, b)| (a.y > at.y) != (b.y > at.y) && a.x > at.x)
        .count()
        % 2
        == 1
}

fn range(end: u64) -> impl Strategy<Value = Range<u64>> {
    (0..end, 0..4u64).prop_map(|(start, length)| start..start + length)
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn rows_survive_the_codec(stretches in prop::collection::vec(
        (
            prop_oneof![1..4usize, 4092..4098usize, 8187..8193usize],
            prop_oneof![Just(0), 0..3u32, 4094..4099u32, 0..=Mask::MAX_VALUE],
        ),
        1..8,
    )) {
        let (row, mut runs) = (row_of(&stretches), Vec::new());
        let list = with_header(&row.line_list(0));
        prop_assert_eq!(codec::decode(&list, row.width(), &mut runs).unwrap(), Fit::Exact);
        let mut start = 0;
        for (count, value) in stretches {
            let run = runs.iter().find(|run| run.start < start + count && run.end > start);
            prop_assert_eq!(run.map_or(0, |run| run.value), value);
            prop_assert!(run.is_none_or(|run| run.start <= start && run.end >= start + count));
            start += count;
        }
    }

    #[test]
    fn queries_agree_with_the_pixels(
        mask in masks(&[7, 5, 3, 2], 3),
        section in (range(9), range(6), range(4), range(2)),
    ) {
        let pixels = all_pixels(&mask);
        prop_assert_eq!(&Mask::from_segments(mask.axes(), mask.segments()).unwrap(), &mask);
        prop_assert_eq!(mask.summary().sum, u128::from(pixels.iter().sum::<u32>()));
        prop_assert_eq!(mask.is_row_empty(6), pixels[42..49] == [0; 7]);
        let section: [Range<u64>; 4] = section.into();
        let is_within = |index: u64| {
            let at = [index % 7, index / 7 % 5, index / 35 % 3, index / 105];
            section.iter().zip(at).all(|(range, at)| range.contains(&at))
        };
        let is_empty = (0..).zip(&pixels).all(|(index, value)| *value == 0 || !is_within(index));
        prop_assert_eq!(mask.is_section_empty(&section), is_empty);
    }

    #[test]
    fn planes_are_compared(mask in masks(&[1, 2, 3], 1)) {
        let pixels = all_pixels(&mask);
        prop_assert_eq!(mask.varies_by_plane(), pixels.chunks(2).any(|plane| plane != &pixels[..2]));
    }

    #[test]
    fn operations_agree_with_the_pixels(
        destination in masks(&[12, 9, 2], 7),
        source in prop_oneof![masks(&[12, 9], 7), masks(&[5, 4, 2], 7), masks(&[20, 15], 7)],
        stencil in prop::option::of(masks(&[12, 9], 2)),
        truth in any::<[bool; 4]>(),
        value in prop::option::of(0..8u32),
        at in prop_oneof![Just([0, 0]), [-6..14i64, -6..11i64]],
    ) {
        let (src, dst) = (RasterOp::SRC, RasterOp::DST);
        let cases = [!src & !dst, !src & dst, src & !dst, src & dst].into_iter().zip(truth);
        let op = cases.filter(|(_, holds)| *holds).fold(RasterOp::CLEAR, |op, (case, _)| op | case);
        let options = RasterOptions { value, depth: Some(3), stencil: stencil.as_ref(), at: Some(at) };
        let mut expected = all_pixels(&destination);
        for (index, pixel) in (0i64..).zip(&mut expected) {
            let (x, y, plane) = (index % 12, index / 12 % 9, index / 108);
            let (u, v) = ((x - at[0]) as u64, (y - at[1]) as u64);
            let is_open = stencil.as_ref().is_none_or(|it| it.pixels(y as u64)[x as usize] != 0);
            if is_open && u < source.axes()[0] && v < source.height() {
                let own = source.pixels(plane as u64 % source.planes() * source.height() + v)[u as usize];
                let from = if own == 0 { 0 } else { value.unwrap_or(own) };
                let bit = |n: u32| u32::from(truth[(2 * (from >> n & 1) + (*pixel >> n & 1)) as usize]) << n;
                *pixel = (0..3).map(bit).sum();
            }
        }
        let expected = Mask::from_pixels(destination.axes(), &expected).unwrap();
        prop_assert_eq!(destination.combine(&source, op, &options).unwrap(), expected);
    }

    #[test]
    fn each_pixel_is_in_one_outline_of_its_value(mask in prop_oneof![masks(&[14, 12], 1), masks(&[14, 12], 2)]) {
        let patches = trace::patches(mask.rows.bands(), 12);
        for (index, value) in all_pixels(&mask).into_iter().enumerate() {
            let at = Point::new((index % 14 + 1) as f64, (index / 14 + 1) as f64);
            let around = patches.iter().filter(|patch| encloses(&patch.vertices, at));
            let values: Vec<u32> = around.map(|patch| patch.value).collect();
            prop_assert_eq!(values, Vec::from_iter((value > 0).then_some(value)));
        }
    }

    #[test]
    fn boxes_agree_with_the_pixels(boxes in prop::collection::vec((range(9), range(8)), 0..12)) {
        let boxes: Vec<_> = boxes.into_iter().map(|(columns, rows)| PixelBox { columns, rows }).collect();
        let is_bad = |n: u64| boxes.iter().any(|it| it.columns.contains(&(n % 7)) && it.rows.contains(&(n / 7)));
        let expected: Vec<u32> = (0..42).map(|n| is_bad(n).into()).collect();
        prop_assert_eq!(all_pixels(&Mask::from_boxes([7, 6], &boxes).unwrap()), expected);
    }

    #[test]
    fn sections_agree_with_the_pixels(mask in masks(&[20, 9], 3), first in 8..12u64, step in -3..4i64) {
        prop_assume!(step != 0);
        let part = mask.section(&[(first, step, 3), (8, -2, 4)], 2).unwrap();
        let pixel = |n: i64| mask.pixels((8 - n / 3 * 2) as u64)[(first as i64 + n % 3 * step) as usize];
        prop_assert_eq!(all_pixels(&part), (0..12).map(pixel).collect::<Vec<_>>());
    }
}
