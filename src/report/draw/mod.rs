//! Drawing charts as SVG. This module knows nothing of caches.
//!
//! plotters chooses the ticks. The marks are written here, because its SVG backend can neither
//! group a series nor attach values to it, which hiding and hovering need.

mod axis;
mod bars;
mod canvas;
mod legend;
mod lines;
mod ring;
mod style;

pub(super) use axis::Axis;
pub(super) use bars::{Bars, Layer};
pub(super) use canvas::Medium;
pub(super) use lines::{Events, Lines, Series};
pub(super) use style::{Dash, Style};

use crate::experiment::RingSnapshot;

/// One figure.
pub(super) struct Chart {
    /// The start of its file's name.
    pub(super) name: String,
    pub(super) title: String,
    pub(super) body: Body,
}

pub(super) enum Body {
    Lines(Lines),
    Bars(Bars),
    Ring(RingSnapshot),
}

impl Chart {
    pub(super) fn lines(name: impl Into<String>, title: impl Into<String>, lines: Lines) -> Self {
        Self::new(name, title, Body::Lines(lines))
    }

    pub(super) fn bars(name: impl Into<String>, title: impl Into<String>, bars: Bars) -> Self {
        Self::new(name, title, Body::Bars(bars))
    }

    pub(super) fn new(name: impl Into<String>, title: impl Into<String>, body: Body) -> Self {
        Self {
            name: name.into(),
            title: title.into(),
            body,
        }
    }

    /// Its file in a results folder.
    pub(super) fn path(&self) -> String {
        format!("charts/{}.svg", self.name)
    }

    /// Whether there is any value to draw.
    pub(super) fn has_data(&self) -> bool {
        match &self.body {
            Body::Lines(lines) => lines.has_data(),
            Body::Bars(bars) => bars.has_data(),
            Body::Ring(ring) => !ring.nodes.is_empty(),
        }
    }

    /// `subtitle` says what all of the chart's values have in common.
    pub(super) fn svg(&self, subtitle: &str, medium: Medium) -> String {
        let mut canvas = canvas::Canvas::new(medium);
        match &self.body {
            Body::Lines(lines) => lines.draw(&mut canvas),
            Body::Bars(bars) => bars.draw(&mut canvas),
            Body::Ring(picture) => ring::draw(picture, &mut canvas),
        }
        let key = if canvas.has_whiskers {
            "; whiskers are 95% intervals"
        } else {
            ""
        };
        canvas.finish(&self.title, &format!("{subtitle}{key}"))
    }
}
