//! Places a region on each HDU that is worked on.
