//! Gives each pair of policy and scheme a line style that is the same in every chart.

use indexmap::IndexSet;

use crate::experiment::{Results, RunSetup};
use crate::report::dimension::all_equal;
use crate::report::draw::{Dash, Style};

/// The line styles of a sweep.
///
/// The dash distinguishes a cooperative scheme, no cooperation and the central cache. If the sweep
/// has several policies and at most one cooperative scheme, the colour and marker show the policy.
/// Otherwise each pair of policy and scheme has its own colour and marker.
pub(super) struct LineStyles<'a> {
    colour_by_policy: bool,
    has_several_schemes: bool,
    /// The index of a key in this set selects its colour and marker.
    colour_keys: IndexSet<(&'a str, Option<&'a str>)>,
}

impl<'a> LineStyles<'a> {
    pub(super) fn new(results: &'a Results) -> Self {
        let setups = || results.points.iter().map(|point| &point.setup);
        let cooperative = setups().filter(|setup| setup.cooperates());
        let colour_by_policy = all_equal(cooperative.map(|setup| &setup.cooperation))
            && !all_equal(setups().map(|setup| &setup.standalone_policy));
        Self {
            colour_by_policy,
            has_several_schemes: !all_equal(setups().map(|setup| &setup.cooperation)),
            colour_keys: setups()
                .map(|setup| colour_key(setup, colour_by_policy))
                .collect(),
        }
    }

    pub(super) fn of(&self, setup: &RunSetup) -> Style {
        let key = colour_key(setup, self.colour_by_policy);
        let index = self.colour_keys.iter().position(|other| *other == key);
        let dash = if !self.has_several_schemes || setup.cooperates() {
            Dash::Solid
        } else if setup.is_central() {
            Dash::Dotted
        } else {
            Dash::Dashed
        };
        Style::line(index.unwrap_or(0)).with_dash(dash)
    }
}

fn colour_key(setup: &RunSetup, colour_by_policy: bool) -> (&str, Option<&str>) {
    let scheme = (!colour_by_policy).then_some(&*setup.cooperation);
    (&setup.standalone_policy, scheme)
}
