//! The date that new headers carry.

use jiff::Timestamp;

/// The present in FITS form, or `SOURCE_DATE_EPOCH` if that is set, for reproducible output.
pub(crate) fn timestamp() -> String {
    let fixed = std::env::var("SOURCE_DATE_EPOCH").ok();
    let fixed = fixed.and_then(|seconds| Timestamp::from_second(seconds.trim().parse().ok()?).ok());
    fixed
        .unwrap_or_else(Timestamp::now)
        .strftime("%Y-%m-%dT%H:%M:%S")
        .to_string()
}
