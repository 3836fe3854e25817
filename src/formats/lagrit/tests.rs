//! Reading decks.
