//! A complete figure.

use super::bars::BarChart;
use super::canvas::{Canvas, SvgKind};
use super::lines::LineChart;
use super::ring;
use crate::experiment::RingSnapshot;

pub(in crate::report) struct Chart {
    /// The name of the chart's file, without the extension.
    pub name: String,
    title: String,
    plot: Plot,
}

pub(in crate::report) enum Plot {
    Lines(LineChart),
    Bars(BarChart),
    Ring(RingSnapshot),
}

impl Chart {
    pub fn new(name: impl Into<String>, title: impl Into<String>, plot: Plot) -> Self {
        Self {
            name: name.into(),
            title: title.into(),
            plot,
        }
    }

    /// Returns the path of the chart's file within a results folder.
    pub fn path(&self) -> String {
        format!("charts/{}.svg", self.name)
    }

    pub fn has_data(&self) -> bool {
        match &self.plot {
            Plot::Lines(lines) => lines.has_data(),
            Plot::Bars(bars) => bars.has_data(),
            Plot::Ring(ring) => !ring.nodes.is_empty(),
        }
    }

    /// Draws the chart, which must have data. `subtitle` says what all of its values have in
    /// common.
    pub fn to_svg(&self, subtitle: &str, kind: SvgKind) -> String {
        let mut canvas = Canvas::new(kind);
        match &self.plot {
            Plot::Lines(lines) => lines.draw(&mut canvas),
            Plot::Bars(bars) => bars.draw(&mut canvas),
            Plot::Ring(snapshot) => ring::draw(snapshot, &mut canvas),
        }
        let mut subtitle = subtitle.to_owned();
        if canvas.has_whiskers {
            subtitle += "; whiskers are 95% intervals";
        }
        canvas.finish(&self.title, &subtitle)
    }
}
