//! One column of a file as text, and what kind of values it holds.

use std::collections::BTreeSet;

use super::numbers;
use crate::learn::features::Feature;

/// A column with more distinct texts holds names, such as URLs, and no categories.
pub(super) const MAX_VALUES: usize = 1000;
/// Stands for a missing value; no file that is read has it.
const MISSING: &str = "\0";

#[derive(Clone)]
pub(super) enum Kind {
    Numeric,
    Nominal(Vec<String>),
    /// No learner can use it.
    Text,
}

pub(super) struct Column {
    pub(super) name: String,
    /// What an ARFF header says.
    declared: Option<Kind>,
    text: String,
    /// Where each cell ends in `text`.
    ends: Vec<usize>,
}

impl Column {
    pub(super) fn new(name: &str, declared: Option<Kind>) -> Self {
        Self {
            name: name.to_owned(),
            declared,
            text: String::new(),
            ends: Vec::new(),
        }
    }

    pub(super) fn push(&mut self, cell: Option<&str>) {
        self.text += cell.unwrap_or(MISSING);
        self.ends.push(self.text.len());
    }

    /// What a sparse row means by leaving this column out.
    pub(super) fn zero(&self) -> Option<String> {
        match &self.declared {
            Some(Kind::Nominal(values)) => values.first().cloned(),
            _ => Some("0".to_owned()),
        }
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = Option<&str>> {
        let starts = [0].into_iter().chain(self.ends.iter().copied());
        starts
            .zip(&self.ends)
            .map(|(start, end)| Some(&self.text[start..*end]).filter(|cell| *cell != MISSING))
    }

    /// The declared values, or else those that occur, sorted so that the order of rows is nothing to them.
    pub(super) fn values(&self) -> Vec<&str> {
        match &self.declared {
            Some(Kind::Nominal(values)) => values.iter().map(String::as_str).collect(),
            _ => Vec::from_iter(self.cells().flatten().collect::<BTreeSet<_>>()),
        }
    }

    /// A column of mostly numbers is numeric, so that a stray word in it is refused and does not
    /// make every number a category.
    pub(super) fn kind(&self) -> Kind {
        match &self.declared {
            Some(Kind::Nominal(values)) if values.len() > MAX_VALUES => return Kind::Text,
            Some(kind) => return kind.clone(),
            None => {}
        }
        let numbers = self
            .cells()
            .flatten()
            .filter(|cell| numbers::resembles(cell))
            .count();
        if 2 * numbers >= self.cells().flatten().count() {
            return Kind::Numeric;
        }
        let values = self.values();
        // A feature keeps its own values, so that a model of this table fits a trace.
        let own = self
            .name
            .parse()
            .ok()
            .and_then(|feature: Feature| feature.attribute().values);
        match own.filter(|own| {
            values
                .iter()
                .all(|value| own.iter().any(|known| known == value))
        }) {
            Some(own) => Kind::Nominal(own),
            None if values.len() > MAX_VALUES => Kind::Text,
            None => Kind::Nominal(values.into_iter().map(str::to_owned).collect()),
        }
    }
}
