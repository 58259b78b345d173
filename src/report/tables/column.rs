//! A column of a table, and the ways to build one.

use serde::Serialize;

use crate::experiment::{Estimate, Results};
use crate::report::dimension::{Dimension, HasSetup, all_equal, capacity_scope};
use crate::report::unit::Unit;

#[derive(Clone, Debug, Serialize)]
pub(in crate::report) struct TableColumn {
    pub heading: String,
    /// The meaning of the heading. It is empty if the heading needs no explanation.
    pub description: &'static str,
    /// Text is aligned left, and numbers are aligned right.
    pub is_text: bool,
    pub cells: Vec<TableCell>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub(in crate::report) struct TableCell {
    /// The formatted value. It is empty if the row has no value.
    pub text: String,
    /// The confidence interval, such as ` ± 0.12`. It is empty if there is none.
    pub interval: String,
    /// The number by which the HTML report sorts the cell. Without one, it sorts by the text.
    pub sort_key: Option<f64>,
}

impl TableColumn {
    pub(super) fn of_text(heading: &str, texts: impl IntoIterator<Item = String>) -> Self {
        let cell = |text| TableCell {
            text,
            ..TableCell::default()
        };
        Self {
            heading: heading.into(),
            description: "",
            is_text: true,
            cells: texts.into_iter().map(cell).collect(),
        }
    }

    /// Returns `None` if no row has a value.
    pub(super) fn of_numbers(
        heading: &str,
        unit: Unit,
        values: impl IntoIterator<Item = Option<Estimate>>,
    ) -> Option<Self> {
        let cell = |value: Estimate| TableCell {
            text: unit.format_number(value.mean),
            interval: unit.format_interval(value),
            sort_key: Some(value.mean),
        };
        let cells: Vec<_> = values
            .into_iter()
            .map(|value| value.map(cell).unwrap_or_default())
            .collect();
        let has_value = cells.iter().any(|cell| cell.sort_key.is_some());
        has_value.then(|| Self {
            heading: heading.into(),
            description: "",
            is_text: false,
            cells,
        })
    }

    /// Builds the column of each row's value in one dimension.
    pub(super) fn of_dimension<T: HasSetup>(dimension: Dimension, rows: &[&T]) -> Self {
        let setups = || rows.iter().map(|row| row.setup());
        // A capacity scope that all rows share is the heading. Otherwise each cell names its own.
        let scopes = || setups().map(capacity_scope);
        let shared_scope = scopes().next().filter(|_| all_equal(scopes()));
        let (heading, description) = match dimension {
            Dimension::Trace => ("trace", ""),
            Dimension::Policy => ("policy", ""),
            Dimension::Cooperation => ("cooperation", ""),
            Dimension::Setting(key) => (key, ""),
            Dimension::Peers => ("peers", ""),
            Dimension::Capacity | Dimension::CapacityScope => {
                (shared_scope.unwrap_or("capacity"), "capacity")
            }
        };
        let cell = |setup| TableCell {
            text: match (dimension, shared_scope) {
                (Dimension::Capacity, None) => dimension.phrase(setup),
                _ => dimension.value(setup),
            },
            interval: String::new(),
            sort_key: dimension.numeric_value(setup),
        };
        Self {
            heading: heading.into(),
            description,
            is_text: !matches!(dimension, Dimension::Peers | Dimension::Capacity),
            cells: setups().map(cell).collect(),
        }
    }

    /// Builds the columns that identify the rows: the policy, and every dimension in which the
    /// rows differ, other than the `excluded` ones.
    pub(super) fn of_setups<T: HasSetup>(
        results: &Results,
        rows: &[&T],
        excluded: &[Dimension],
    ) -> Vec<Self> {
        Dimension::all_except(results, excluded)
            .into_iter()
            .filter(|dimension| *dimension == Dimension::Policy || dimension.varies(rows))
            .map(|dimension| Self::of_dimension(dimension, rows))
            .collect()
    }

    pub(super) fn described(mut self, description: &'static str) -> Self {
        self.description = description;
        self
    }

    pub(super) fn without_intervals(mut self) -> Self {
        self.cells.iter_mut().for_each(|cell| cell.interval.clear());
        self
    }

    pub(super) fn is_constant(&self) -> bool {
        all_equal(self.cells.iter().map(|cell| &cell.text))
    }
}
