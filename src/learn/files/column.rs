//! One column of a table file as text, and the kind of values that it holds.

use std::collections::BTreeSet;

use crate::learn::features::Feature;
use crate::trace::numbers::resembles_number;

/// A column with more distinct values than this holds names, such as URLs, and not categories.
pub(super) const MAX_NOMINAL_VALUES: usize = 1000;
/// Stands for a missing value. A file that contains this character is refused as binary data.
const MISSING: &str = "\0";

#[derive(Clone)]
pub(super) enum ColumnKind {
    Numeric,
    Nominal(Vec<String>),
    /// Free text or dates, which no learner can use.
    Text,
}

pub(super) struct RawColumn {
    pub name: String,
    /// The kind that an ARFF header declares.
    declared: Option<ColumnKind>,
    /// The cells, end to end.
    text: String,
    /// The offset in `text` at which each cell ends.
    ends: Vec<usize>,
}

impl RawColumn {
    pub fn new(name: &str, declared: Option<ColumnKind>) -> Self {
        Self {
            name: name.to_owned(),
            declared,
            text: String::new(),
            ends: Vec::new(),
        }
    }

    /// Appends a cell. `None` is a missing value.
    pub fn push(&mut self, cell: Option<&str>) {
        self.text += cell.unwrap_or(MISSING);
        self.ends.push(self.text.len());
    }

    /// The value that this column has in a sparse ARFF row that leaves it out.
    pub fn sparse_default(&self) -> Option<String> {
        match &self.declared {
            Some(ColumnKind::Nominal(values)) => values.first().cloned(),
            _ => Some("0".to_owned()),
        }
    }

    pub fn cells(&self) -> impl Iterator<Item = Option<&str>> {
        let starts = [0].into_iter().chain(self.ends.iter().copied());
        starts
            .zip(&self.ends)
            .map(|(start, end)| Some(&self.text[start..*end]).filter(|cell| *cell != MISSING))
    }

    /// The declared values, or else the distinct values that occur. The latter are sorted, so that
    /// they do not depend on the order of the rows.
    pub fn values(&self) -> Vec<&str> {
        match &self.declared {
            Some(ColumnKind::Nominal(values)) => values.iter().map(String::as_str).collect(),
            _ => Vec::from_iter(self.cells().flatten().collect::<BTreeSet<_>>()),
        }
    }

    /// The declared kind, or else the kind that the cells show.
    pub fn kind(&self) -> ColumnKind {
        match &self.declared {
            Some(ColumnKind::Nominal(values)) if values.len() > MAX_NOMINAL_VALUES => {
                ColumnKind::Text
            }
            Some(kind) => kind.clone(),
            None => self.infer_kind(),
        }
    }

    fn infer_kind(&self) -> ColumnKind {
        // A column of mostly numbers is numeric. A stray word in it is then refused, and does not
        // turn every number into a category.
        let present = || self.cells().flatten();
        if 2 * present().filter(|cell| resembles_number(cell)).count() >= present().count() {
            return ColumnKind::Numeric;
        }
        // A column that is one of coopcache's features gets that feature's list of values, so that
        // a model trained on this table can be applied to a trace.
        let values = self.values();
        let feature = self.name.parse::<Feature>().ok();
        if let Some(known) = feature.and_then(|feature| feature.attribute().values)
            && values
                .iter()
                .all(|value| known.iter().any(|known| known == value))
        {
            return ColumnKind::Nominal(known);
        }
        if values.len() > MAX_NOMINAL_VALUES {
            return ColumnKind::Text;
        }
        ColumnKind::Nominal(values.into_iter().map(str::to_owned).collect())
    }
}
