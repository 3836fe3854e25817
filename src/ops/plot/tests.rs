use proptest::prelude::*;

use super::numbers::{grouped, rough, spelled, ticks};
use super::shading::Stretch;
use super::view::{cell_under, rescaled};
use crate::testing::seeded;

#[test]
fn numbers_are_short_and_exact() {
    let cases = [
        (0.1 + 0.2, 0.1, "0.3"),
        (-1e-17, 0.5, "0"),
        (4000.0, 500.0, "4000"),
        (2.5e7, 5e6, "2.5e7"),
        (3.2e-9, 2e-10, "3.2e-9"),
        (339_469_200.0, 100.0, "339469200"),
    ];
    for (value, step, text) in cases {
        assert_eq!(spelled(value, step), text);
    }
    assert_eq!(
        [rough(8.71666), rough(100.0), rough(0.0)],
        ["8.72", "100", "0"]
    );
    assert_eq!(grouped(1_002_030), "1,002,030");
    assert_eq!(ticks(0.5, 300.5, 7, 1.0), [100.0, 200.0, 300.0]);
    assert_eq!(ticks(0.5, 3.5, 14, 1.0), [1.0, 2.0, 3.0]);
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn rescaling_shares_out_the_finer_cells(coarse in 1..40usize, extra in 0..90usize) {
        let fine = coarse + extra;
        let shares = (0..coarse).map(|cell| (cell, rescaled(cell..cell + 1, coarse, fine)));
        let mut next = 0;
        for (cell, share) in shares {
            prop_assert!(share.start == next && !share.is_empty());
            next = share.end;
            for small in share {
                prop_assert_eq!(cell_under(small, fine, coarse), cell);
            }
        }
        prop_assert_eq!(next, fine);
    }

    #[test]
    fn a_stretch_rises_from_0_to_1_whatever_the_values(values in prop::collection::vec(prop::num::f64::ANY, 0..30)) {
        let stretch = Stretch::fit(&values);
        let mut finite: Vec<f64> = values.into_iter().filter(|value| value.is_finite()).collect();
        finite.sort_by(f64::total_cmp);
        let levels: Vec<f64> = finite.iter().map(|value| stretch.level(*value)).collect();
        prop_assert!(levels.is_sorted() && levels.iter().all(|level| (0.0..=1.0).contains(level)));
    }
}
