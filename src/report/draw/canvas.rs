//! The canvas that a chart is drawn on, and helpers for SVG shapes and text.

use svg::Node;
use svg::node::element::{Group, Path, Rectangle, SVG, Text};
use unicode_width::UnicodeWidthStr;

use crate::base::text::printable;
use crate::report::text::wrap;

pub(super) const TEXT_COLOUR: &str = "#222";
pub(super) const FAINT_TEXT_COLOUR: &str = "#555";
pub(super) const MARGIN: f64 = 10.0;
pub(super) const LINE_HEIGHT: f64 = 16.0;
const FONT_SIZE: f64 = 12.0;
const TITLE_SIZE: f64 = 14.0;

/// Whether an SVG is a file of its own or a part of the HTML report.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::report) enum SvgKind {
    /// A file that contains only the picture.
    Standalone,
    /// A part of the report, with the series names and values that the report's script needs.
    Interactive,
}

impl SvgKind {
    /// Adds an attribute for the report's script to `node`, if the SVG is interactive.
    pub(super) fn with_script_attribute<N: Node>(self, mut node: N, name: &str, value: &str) -> N {
        if self == Self::Interactive {
            node.assign(name, value);
        }
        node
    }

    /// Creates the group for the shapes of a series, which its legend entry hides and shows.
    pub(super) fn series_group(self, name: &str) -> Group {
        self.with_script_attribute(Group::new(), "data-series", &xml_safe(name))
    }

    /// Adds lines of text that the report shows when the pointer is over `node`.
    pub(super) fn with_tooltip<N: Node>(self, node: N, lines: &[&str]) -> N {
        let lines: Vec<_> = lines.iter().map(|line| xml_safe(line)).collect();
        self.with_script_attribute(node, "data-tip", &lines.join("\n"))
    }
}

/// Collects the shapes of a chart. Coordinates are in pixels, and y runs down from below the
/// titles.
pub(super) struct Canvas {
    pub(super) kind: SvgKind,
    pub(super) has_whiskers: bool,
    shapes: Group,
    right: f64,
    bottom: f64,
}

impl Canvas {
    pub(super) fn new(kind: SvgKind) -> Self {
        Self {
            kind,
            has_whiskers: false,
            shapes: Group::new(),
            right: 0.0,
            bottom: 0.0,
        }
    }

    pub(super) fn add(&mut self, shape: impl Node) {
        self.shapes.append(shape);
    }

    /// Makes the canvas large enough to show this point.
    pub(super) fn grow_to(&mut self, x: f64, y: f64) {
        self.right = self.right.max(x);
        self.bottom = self.bottom.max(y);
    }

    /// Adds the titles and a white background, and returns the SVG document.
    pub(super) fn finish(self, title: &str, subtitle: &str) -> String {
        // Bold text is about 8% wider.
        let title_width = 1.08 * text_width(title) * TITLE_SIZE / FONT_SIZE;
        let width = (self.right.max(MARGIN + title_width) + MARGIN).ceil();
        let mut headings = vec![
            text(MARGIN, 16.0, title)
                .set("font-size", TITLE_SIZE)
                .set("font-weight", "bold"),
        ];
        let mut top = 35.0;
        for line in wrap(subtitle, |line| text_width(line) <= width - 2.0 * MARGIN) {
            headings.push(text(MARGIN, top, &line).set("fill", FAINT_TEXT_COLOUR));
            top += LINE_HEIGHT;
        }
        let height = (top + self.bottom + MARGIN).ceil();
        let document = SVG::new()
            .set("viewBox", format!("0 0 {width} {height}"))
            .set("width", width)
            .set("height", height)
            .set("font-family", "Helvetica, Arial, sans-serif")
            .set("font-size", FONT_SIZE)
            .set("fill", TEXT_COLOUR)
            .set("aria-label", xml_safe(&format!("{title}: {subtitle}")))
            .add(rectangle(0.0, 0.0, width, height).set("fill", "#fff"));
        let shapes = self.shapes.set("transform", format!("translate(0 {top})"));
        let document = headings.into_iter().fold(document, SVG::add).add(shapes);
        format!("{document}\n")
    }
}

/// Rounds a coordinate to a tenth of a pixel, which keeps files small.
pub(super) fn round_pixel(value: f64) -> f64 {
    // Adding 0 turns -0 into 0.
    (value * 10.0).round() / 10.0 + 0.0
}

/// Replaces the characters that XML forbids or that would reorder a label.
pub(super) fn xml_safe(text: &str) -> String {
    printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

/// Estimates the width of text in pixels. The estimate is generous, because the viewer chooses the
/// font.
pub(super) fn text_width(text: &str) -> f64 {
    let text = xml_safe(text);
    let count = |matches: fn(&char) -> bool| text.chars().filter(matches).count() as f64;
    let narrow = count(|c| " ,.:;-()ijlftr".contains(*c));
    let wide = count(|c| c.is_uppercase() || "mw%@".contains(*c));
    FONT_SIZE * (0.58 * text.width() as f64 - 0.24 * narrow + 0.22 * wide)
}

pub(super) fn max_text_width<T: AsRef<str>>(texts: impl IntoIterator<Item = T>) -> f64 {
    let widths = texts.into_iter().map(|text| text_width(text.as_ref()));
    widths.fold(0.0, f64::max)
}

/// Creates text that is centred vertically on `y`.
pub(super) fn text(x: f64, y: f64, content: &str) -> Text {
    Text::new(xml_safe(content))
        .set("x", round_pixel(x))
        .set("y", round_pixel(y + FONT_SIZE / 3.0))
}

/// Creates a group with a `text-anchor` of `start`, `middle` or `end`.
pub(super) fn anchored(anchor: &str) -> Group {
    Group::new().set("text-anchor", anchor)
}

pub(super) fn rectangle(x: f64, y: f64, width: f64, height: f64) -> Rectangle {
    Rectangle::new()
        .set("x", round_pixel(x))
        .set("y", round_pixel(y))
        .set("width", round_pixel(width))
        .set("height", round_pixel(height))
}

/// Returns the path data for straight lines through the points.
pub(super) fn polyline(points: impl IntoIterator<Item = (f64, f64)>) -> String {
    let step = |(index, (x, y))| {
        let command = if index == 0 { 'M' } else { 'L' };
        format!("{command}{} {}", round_pixel(x), round_pixel(y))
    };
    points.into_iter().enumerate().map(step).collect()
}

/// Creates an unfilled path from path data.
pub(super) fn stroke(data: String, colour: &str) -> Path {
    Path::new()
        .set("d", data)
        .set("fill", "none")
        .set("stroke", colour)
}
