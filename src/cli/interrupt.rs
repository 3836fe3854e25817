//! What happens when the program is told to stop.

use std::sync::Arc;

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

/// From now on a signal removes unfinished outputs, and then ends the program as it would have.
///
/// If that cannot be arranged the program still runs: at worst a temporary file is left behind.
pub fn clean_up_on_signals() {
    // Once it is caught, passing `ulimit -f` is a failed write like any other.
    let _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
    let Ok(mut signals) = Signals::new([0; 0]) else {
        return;
    };
    let handle = signals.handle();
    let watch = move || {
        if let Some(signal) = signals.forever().next() {
            fitsift::abandon_outputs();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    };
    if std::thread::Builder::new().spawn(watch).is_ok() {
        let hang_up = hang_up_is_fatal().then_some(SIGHUP);
        for signal in [SIGINT, SIGTERM].into_iter().chain(hang_up) {
            let _ = handle.add_signal(signal);
        }
    }
}

/// Under `nohup` it is not, and must not become so. Where there is no telling, it is left alone.
fn hang_up_is_fatal() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let ignored = ignored.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok());
    ignored.is_some_and(|mask| mask & 1 << (SIGHUP - 1) == 0)
}
