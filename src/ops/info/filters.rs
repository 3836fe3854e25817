//! The filters that a header says were applied.

use serde::Serialize;

use crate::header::Header;

/// One entry of a data subspace, as CIAO, SAS, XSELECT, the Fermi tools and fitsift write it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RecordedFilter {
    /// What was filtered (DSTYPn), such as `time` or `POS(X,Y)`.
    pub quantity: String,
    /// What was kept (DSVALn): ranges, a region, or `TABLE`.
    pub value: Option<String>,
    /// The unit of that (DSUNIn).
    pub unit: Option<String>,
    /// The table that holds it (DSREFn), such as `:GTI`.
    pub reference: Option<String>,
    /// The component of the subspace, from 1. The data is the union of the components.
    pub component: u32,
}

pub(super) fn subspace(header: &Header) -> Vec<RecordedFilter> {
    let mut entries: Vec<(u32, u32)> = (header.cards().iter())
        .filter_map(|card| entry(card.keyword()))
        .collect();
    entries.sort_unstable();
    entries.dedup();
    let read = |(component, number): (u32, u32)| {
        let prefix = if component == 1 {
            String::new()
        } else {
            component.to_string()
        };
        let text = |stem: &str| header.text(&format!("{prefix}DS{stem}{number}"));
        let shared = |stem: &str| {
            header
                .text(&format!("DS{stem}{number}"))
                .filter(|text| !text.is_empty())
        };
        Some(RecordedFilter {
            quantity: shared("TYP")?,
            value: text("VAL"),
            unit: shared("UNI").or_else(|| shared("UNIT")),
            reference: text("REF"),
            component,
        })
    };
    entries.into_iter().filter_map(read).collect()
}

/// The component and the number in a keyword such as `DSTYP3` or `2DSREF1`.
fn entry(keyword: &str) -> Option<(u32, u32)> {
    let (component, rest) = keyword.split_once("DS")?;
    let number = ["TYP", "VAL", "REF"]
        .iter()
        .find_map(|stem| rest.strip_prefix(stem))?;
    let component = if component.is_empty() {
        1
    } else {
        component.parse().ok()?
    };
    Some((component, number.parse().ok()?))
}

/// Each of fitsift's records: its heading, and the indented lines after it.
pub(super) fn history(header: &Header) -> Vec<String> {
    const FULL_LINE: usize = 72;
    let cards = header
        .cards()
        .iter()
        .filter(|card| card.keyword() == "HISTORY");
    let mut lines: Vec<String> = Vec::new();
    let (mut is_ours, mut was_full) = (false, false);
    for text in cards.map(|card| card.line().chars().skip(8).collect::<String>()) {
        let starts_line =
            text.starts_with("Filtered by fitsift") || (is_ours && text.starts_with("  "));
        match lines.last_mut() {
            _ if starts_line => lines.push(text.clone()),
            Some(line) if is_ours && was_full => line.push_str(&text),
            _ => is_ours = false,
        }
        is_ours |= starts_line;
        // A card's trailing blank is lost, and so a full line can be one short.
        was_full = text.len() + 1 >= FULL_LINE;
        if let Some(line) = lines
            .last_mut()
            .filter(|_| is_ours && text.len() + 1 == FULL_LINE)
        {
            line.push(' ');
        }
    }
    lines.iter().map(|line| line.trim_end().into()).collect()
}
