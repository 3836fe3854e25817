//! Round numbers for axes and scales, and how they are written.

/// The largest of 1, 2 or 5 times a power of ten that is no more than `most`.
pub(super) fn round_down(most: f64) -> f64 {
    let power = 10f64.powi(most.log10().floor() as i32);
    let fits = [5.0, 2.0].into_iter().find(|digit| digit * power <= most);
    fits.unwrap_or(1.0) * power
}

/// Round values from `start` to `end`, no more than about `most` of them and `least_step` apart.
pub(super) fn ticks(start: f64, end: f64, most: usize, least_step: f64) -> Vec<f64> {
    let step = round_down(2.4 * (end - start) / most.max(4) as f64).max(least_step);
    let first = (start / step).ceil();
    let values = (0..=2 * most.max(4)).map(|count| (first + count as f64) * step);
    values.take_while(|value| *value <= end).collect()
}

/// A number with no digits finer than `step`, and no zeros at its end.
pub(super) fn spelled(value: f64, step: f64) -> String {
    let finest = step.log10().floor().clamp(-300.0, 300.0) as i32;
    if value.abs() < step / 2.0 {
        return "0".into();
    }
    let magnitude = value.abs().log10().floor() as i32;
    let trimmed = |digits: &str| match digits.contains('.') {
        true => digits
            .trim_end_matches('0')
            .trim_end_matches('.')
            .to_string(),
        false => digits.into(),
    };
    if (-4..6).contains(&magnitude) || (magnitude > 0 && magnitude - finest > 4) {
        let unit = 10f64.powi(finest.max(0));
        let value = if finest > 0 {
            (value / unit).round() * unit
        } else {
            value
        };
        return trimmed(&format!("{value:.*}", (-finest).clamp(0, 17) as usize));
    }
    let text = format!("{value:.*e}", (magnitude - finest).clamp(0, 17) as usize);
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    format!("{}e{exponent}", trimmed(digits))
}

/// A number to three significant digits.
pub(super) fn rough(value: f64) -> String {
    spelled(value, (value.abs() / 100.0).max(f64::MIN_POSITIVE))
}

/// A count with commas between its thousands.
pub(super) fn grouped(count: u64) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

/// The largest unit that an angle in arcseconds has one of: its arcseconds, its name and its sign.
pub(super) fn angle_unit(arcseconds: f64) -> (f64, &'static str, char) {
    match arcseconds {
        3600.0.. => (3600.0, "degrees", '°'),
        60.0.. => (60.0, "arcmin", '\''),
        _ => (1.0, "arcsec", '"'),
    }
}
