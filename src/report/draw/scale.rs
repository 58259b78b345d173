//! Maps the values of an axis to pixels, and draws the axis with its grid.

use svg::node::element::Group;

use super::canvas::{Canvas, anchored, max_text_width, polyline, stroke, text, text_width};

/// The minimum space between two labels, in pixels.
pub(super) const LABEL_GAP: f64 = 8.0;
pub(super) const AXIS_COLOUR: &str = "#777";
const GRID_COLOUR: &str = "#e6e6e6";

#[derive(Clone)]
pub(super) struct Tick {
    pub(super) value: f64,
    pub(super) label: String,
}

/// The function of a value to which distance along an axis is proportional.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Transform {
    Linear,
    /// Only counts are shown on a logarithmic axis, so values below 1 are drawn at 1.
    Logarithmic,
}

impl Transform {
    pub(super) fn apply(self, value: f64) -> f64 {
        match self {
            Self::Linear => value,
            Self::Logarithmic => libm::log10(value.max(1.0)),
        }
    }
}

/// An axis whose range and ticks have been fitted to its values.
pub(super) struct Scale {
    pub(super) transform: Transform,
    /// The transformed value at the low end of the axis.
    pub(super) low: f64,
    /// The transformed value at the high end.
    pub(super) high: f64,
    /// The pixel coordinate of the low end.
    pub(super) start: f64,
    /// The pixel coordinate of the high end.
    pub(super) end: f64,
    pub(super) ticks: Vec<Tick>,
}

impl Scale {
    /// Places the low and the high end of the axis at these pixel coordinates.
    pub(super) fn between(self, start: f64, end: f64) -> Self {
        Self { start, end, ..self }
    }

    pub(super) fn pixel(&self, value: f64) -> f64 {
        let fraction = (self.transform.apply(value) - self.low) / (self.high - self.low);
        self.start + fraction * (self.end - self.start)
    }

    pub(super) fn max_label_width(&self) -> f64 {
        max_text_width(self.ticks.iter().map(|tick| &tick.label))
    }

    /// Returns the pixel coordinate and the label of each tick.
    fn labels(&self) -> impl Iterator<Item = (f64, &str)> {
        self.ticks
            .iter()
            .map(|tick| (self.pixel(tick.value), &*tick.label))
    }

    /// Returns the labels of a horizontal axis, without those that would touch an earlier one.
    pub(super) fn labels_that_fit(&self) -> Vec<(f64, &str)> {
        let mut free_from = f64::NEG_INFINITY;
        let mut labels = Vec::new();
        for (x, label) in self.labels() {
            let half_width = text_width(label) / 2.0;
            if x - half_width >= free_from {
                free_from = x + half_width + LABEL_GAP;
                labels.push((x, label));
            }
        }
        labels
    }

    /// Draws a horizontal axis at `bottom`, with grid lines up to `top`.
    pub(super) fn draw_horizontal(
        &self,
        canvas: &mut Canvas,
        caption: &str,
        top: f64,
        bottom: f64,
    ) {
        let labels = self.labels_that_fit();
        let grid = labels
            .iter()
            .map(|&(x, _)| polyline([(x, top), (x, bottom)]));
        canvas.add(stroke(grid.collect(), GRID_COLOUR));
        let line = polyline([(self.start, bottom), (self.end, bottom)]);
        canvas.add(stroke(line, AXIS_COLOUR));
        let middle = (self.start + self.end) / 2.0;
        let labels = labels.iter().map(|&(x, label)| (x, bottom + 12.0, label));
        let mut group = anchored("middle");
        for (x, y, label) in labels.chain([(middle, bottom + 31.0, caption)]) {
            group = group.add(text(x, y, label));
            canvas.grow_to(x + text_width(label) / 2.0, y + 6.0);
        }
        canvas.add(group);
        canvas.grow_to(self.end, bottom);
    }

    /// Draws a vertical axis at `left`, with grid lines across to `right`.
    pub(super) fn draw_vertical(&self, canvas: &mut Canvas, caption: &str, left: f64, right: f64) {
        let grid = self
            .labels()
            .map(|(y, _)| polyline([(left, y), (right, y)]));
        canvas.add(stroke(grid.collect(), GRID_COLOUR));
        let line = polyline([(left, self.start), (left, self.end)]);
        canvas.add(stroke(line, AXIS_COLOUR));
        let labels = self.labels().map(|(y, label)| text(left - 6.0, y, label));
        canvas.add(labels.fold(anchored("end"), Group::add));
        let caption = text(-(self.start + self.end) / 2.0, 16.0, caption);
        canvas.add(anchored("middle").add(caption.set("transform", "rotate(-90)")));
    }
}
