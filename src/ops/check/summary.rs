//! How a region was understood.

use std::collections::BTreeMap;

use crate::coords::Frame;
use crate::region::planes::PlaneLimit;
use crate::region::{
    Content, Dialect, Drawing, Excludes, Format, Outline, Region, RimKind, Wedges,
};

use super::CheckReport;

/// The part of the report that needs no grid.
pub(super) fn describe(region: &Region) -> CheckReport {
    let mut report = CheckReport {
        passed: true,
        format: match region.format {
            Format::Table => "table",
            Format::Text(Dialect::Ds9) => "ds9",
            Format::Text(Dialect::Ciao) => "ciao",
            Format::Text(Dialect::Crtf) => "crtf",
            Format::Text(Dialect::Lagrit) => "lagrit",
            Format::Json => "json",
            Format::Mask => "mask",
        },
        frames: Vec::new(),
        shapes: BTreeMap::new(),
        components: 0,
        exclusions: 0,
        excludes: None,
        coverage: None,
        partition: None,
        notices: [region.notices(), &region.departures].concat(),
    };
    match &region.content {
        Content::Drawing(drawing) => describe_drawing(drawing, &mut report),
        Content::Masks(masks) => report.components = masks.len() as u64,
    }
    report
}

fn describe_drawing(drawing: &Drawing, report: &mut CheckReport) {
    let mut frames: Vec<Frame> = Vec::new();
    for figure in drawing.figures() {
        *report
            .shapes
            .entry(shape_name(&figure.outline))
            .or_default() += 1;
        let has_frame = !matches!(
            figure.outline,
            Outline::Field | Outline::Solid(_) | Outline::Planes(_)
        );
        let frame = match figure.frame {
            Frame::Unstated => Frame::Physical,
            stated => stated,
        };
        if has_frame && !frames.contains(&frame) {
            frames.push(frame);
        }
    }
    let name = |frame: &Frame| match (&drawing.columns, frame) {
        (Some(columns), Frame::Physical) => columns.join(","),
        _ => frame.to_string(),
    };
    report.frames = frames.iter().map(name).collect();
    report.components = drawing.parts.len() as u64;
    report.exclusions = drawing.exclusions.len() as u64;
    report.excludes = (report.exclusions > 0).then_some(match drawing.excludes {
        Excludes::Global => "global",
        Excludes::Ordered => "ordered",
        Excludes::Previous => "previous",
    });
}

fn shape_name(outline: &Outline) -> &'static str {
    match outline {
        Outline::Field => "field",
        Outline::Point(_) => "point",
        Outline::Line(_) => "line",
        Outline::Polygon(_) => "polygon",
        Outline::Rectangle { .. } => "rectangle",
        Outline::Filled { rim, .. } => match rim.kind {
            RimKind::Circle => "circle",
            RimKind::Ellipse => "ellipse",
            RimKind::Box => "box",
            RimKind::Diamond => "diamond",
        },
        Outline::Rings(rings) => match rings.wedges {
            Wedges::Uncut => "annulus",
            Wedges::Pie(_) => "pie",
            Wedges::Panda { .. } => "panda",
        },
        Outline::Solid(solid) => solid.surface.name(),
        Outline::Planes(limit) => match **limit {
            PlaneLimit::Spectral(_) => "range",
            PlaneLimit::Stokes(_) => "corr",
        },
    }
}
