//! Legends. In the HTML report, clicking an entry hides or shows its series.

use super::canvas::{Canvas, LINE_HEIGHT, polyline, rectangle, text, text_width};
use super::style::Style;

/// The sample of a series' style that is drawn beside its name.
#[derive(Clone, Copy)]
pub(super) enum Swatch {
    Line(Style),
    Area(Style),
}

/// Draws the entries in rows from `(left, top)`, and returns the y coordinate of the bottom edge.
/// A row holds as many entries as fit in `width`, but at least one, so a width of 0 gives a column.
pub(super) fn draw<'a>(
    canvas: &mut Canvas,
    entries: impl IntoIterator<Item = (&'a str, Swatch)>,
    (left, top): (f64, f64),
    width: f64,
) -> f64 {
    let (mut x, mut y) = (left, top + LINE_HEIGHT / 2.0);
    for (name, swatch) in entries {
        let swatch_width = match swatch {
            Swatch::Line(_) => 34.0,
            Swatch::Area(_) => 16.0,
        };
        let entry_width = swatch_width + text_width(name);
        if x > left && x + entry_width > left + width {
            (x, y) = (left, y + LINE_HEIGHT);
        }
        let mut entry = canvas.kind.series_group(name);
        entry = canvas.kind.with_script_attribute(entry, "class", "key");
        entry = match swatch {
            Swatch::Line(style) => {
                let line = entry.add(style.stroke(polyline([(x, y), (x + 28.0, y)])));
                match style.markers([(x + 14.0, y)]) {
                    Some(marker) => line.add(marker),
                    None => line,
                }
            }
            Swatch::Area(style) => {
                entry.add(rectangle(x, y - 5.5, 11.0, 11.0).set("fill", style.colour))
            }
        };
        canvas.add(entry.add(text(x + swatch_width, y, name)));
        canvas.grow_to(x + entry_width, y + LINE_HEIGHT / 2.0);
        x += entry_width + 14.0;
    }
    y + LINE_HEIGHT / 2.0
}
