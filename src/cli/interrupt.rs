//! What happens when the program is told to stop.

pub fn clean_up_on_signals() {}
