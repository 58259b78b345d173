//! Draws charts as SVG. This module knows nothing about caches or policies.
//!
//! A [`Chart`] is a [`LineChart`], a [`BarChart`] or a picture of a Chord ring, with a name and a
//! title. `axis` and `ticks` describe an axis, and `scale` maps its values to pixels. `canvas`
//! collects the shapes, `style` holds the colours and markers, and `legend` draws legends. A new
//! type of chart gets a file here and a variant of [`Plot`].
//!
//! The shapes are written directly, without a plotting library, because the HTML report needs each
//! series in a group of its own with its values attached, for hiding and hovering.

mod axis;
mod bars;
mod canvas;
mod chart;
mod legend;
mod lines;
mod ring;
mod scale;
mod style;
mod ticks;

pub(super) use axis::Axis;
pub(super) use bars::{BarChart, BarSeries};
pub(super) use canvas::SvgKind;
pub(super) use chart::{Chart, Plot};
pub(super) use lines::{EventSeries, LineChart, LineSeries};
pub(super) use style::{Dash, Style};
