//! Colours, markers and dashes that distinguish series, also for colour-blind readers and in print.

use svg::node::element::Path;

use super::canvas::{TEXT_COLOUR, round_pixel, stroke};

/// The palette of Okabe and Ito (2008), without its yellow, which is faint on white.
const LINE_COLOURS: [&str; 7] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000",
];
/// A filled area can be lighter than a line, so these include the yellow. The last four are from
/// Paul Tol's muted scheme.
const FILL_COLOURS: [&str; 11] = [
    "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#332288",
    "#999933", "#882255", "#44aa99",
];
/// Circle, square, triangle, diamond, inverted triangle and cross, as paths from their centre.
/// Six markers and seven colours repeat only after 42 series.
const MARKERS: [&str; 6] = [
    "m-3.3 0a3.3 3.3 0 1 0 6.6 0a3.3 3.3 0 1 0-6.6 0",
    "m-3-3h6v6h-6z",
    "m0-4.4l4 7h-8z",
    "m0-4.3l4 4.3-4 4.3-4-4.3z",
    "m0 4.4l4-7h-8z",
    "m-1.3-4h2.6v2.7h2.7v2.6h-2.7v2.7h-2.6v-2.7h-2.7v-2.6h2.7z",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::report) enum Dash {
    Solid,
    Dashed,
    Dotted,
}

/// The appearance of one series.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::report) struct Style {
    pub(super) colour: &'static str,
    marker: Option<&'static str>,
    dash: Dash,
}

impl Style {
    /// The style of a line to compare with, such as a ceiling.
    pub(in crate::report) const REFERENCE: Self = Self {
        dash: Dash::Dashed,
        ..Self::plain("#888888")
    };
    /// The style of a bar that matters less than the others.
    pub(in crate::report) const MUTED: Self = Self::plain("#cccccc");

    const fn plain(colour: &'static str) -> Self {
        Self {
            colour,
            marker: None,
            dash: Dash::Solid,
        }
    }

    pub(in crate::report) fn line(index: usize) -> Self {
        Self {
            marker: Some(MARKERS[index % MARKERS.len()]),
            ..Self::plain(LINE_COLOURS[index % LINE_COLOURS.len()])
        }
    }

    pub(in crate::report) fn fill(index: usize) -> Self {
        Self::plain(FILL_COLOURS[index % FILL_COLOURS.len()])
    }

    pub(in crate::report) fn with_dash(self, dash: Dash) -> Self {
        Self { dash, ..self }
    }

    pub(super) fn stroke(self, data: String) -> Path {
        let line = stroke(data, self.colour)
            .set("stroke-width", 1.6)
            .set("stroke-linejoin", "round");
        match self.dash {
            Dash::Solid => line,
            Dash::Dashed => line.set("stroke-dasharray", "6 3"),
            Dash::Dotted => line.set("stroke-dasharray", "1.6 2.6"),
        }
    }

    /// Draws a marker at each point, if the style has one. Dashed and dotted lines get hollow
    /// markers, so that their series can be recognised from a single point.
    pub(super) fn markers(self, points: impl IntoIterator<Item = (f64, f64)>) -> Option<Path> {
        let marker = self.marker?;
        let marker_at = |(x, y)| format!("M{} {}{marker}", round_pixel(x), round_pixel(y));
        let path = Path::new().set("d", points.into_iter().map(marker_at).collect::<String>());
        Some(match self.dash {
            Dash::Solid => path.set("fill", self.colour),
            _ => path.set("fill", "#fff").set("stroke", self.colour),
        })
    }

    /// Returns a text colour that is readable on an area of this style.
    pub(super) fn text_colour(self) -> &'static str {
        let channel = |start| u32::from_str_radix(&self.colour[start..start + 2], 16).unwrap_or(0);
        // The weights are those of ITU-R BT.601, and the luma runs from 0 to 255,000.
        let luma = 299 * channel(1) + 587 * channel(3) + 114 * channel(5);
        if luma < 128_000 { "#fff" } else { TEXT_COLOUR }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn forty_two_lines_all_look_different() {
        let styles: Vec<_> = (0..42).map(Style::line).collect();
        for (index, style) in styles.iter().enumerate() {
            assert!(!styles[..index].contains(style), "line {index}");
        }
    }
}
