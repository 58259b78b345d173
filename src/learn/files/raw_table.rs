//! The cells of a table file as text, and their conversion to a numeric [`FeatureTable`].

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use super::column::{ColumnKind, MAX_NOMINAL_VALUES, RawColumn};
use super::labels;
use crate::base::names::unknown_name_error;
use crate::base::text::pluralize;
use crate::learn::features::REVISIT;
use crate::learn::table::{Attribute, FeatureTable, Schema};
use crate::trace::numbers::parse_real;
use crate::{Error, Result};

/// The columns that the user has selected.
#[derive(Default)]
pub(crate) struct ColumnSelection<'a> {
    /// The class column. The default is the column `revisit`, or else the last one.
    pub(crate) class: Option<&'a str>,
    /// The value of the class column that is the positive class.
    pub(crate) positive: Option<&'a str>,
    /// The columns to learn from. An empty list selects all usable columns.
    pub(crate) features: &'a [String],
}

/// A table as it was read from a file, with every cell as text.
pub(crate) struct RawTable {
    file_name: String,
    columns: Vec<RawColumn>,
    /// Each row's line in the file.
    lines: Vec<u64>,
    /// Whether some cell shows that the file writes 1.5 as `1,5`.
    pub(super) has_decimal_commas: bool,
}

impl RawTable {
    pub(super) fn new(path: &Path) -> Self {
        Self {
            file_name: path.display().to_string(),
            columns: Vec::new(),
            lines: Vec::new(),
            has_decimal_commas: false,
        }
    }

    pub(super) fn file_name(&self) -> &str {
        &self.file_name
    }

    /// The place of a line in the file, for an error.
    pub(super) fn place(&self, line: u64) -> String {
        format!("{}:{line}", self.file_name)
    }

    pub(super) fn push_column(&mut self, name: &str, declared: Option<ColumnKind>) -> Result<()> {
        if !name.is_empty() && self.columns.iter().any(|column| column.name == name) {
            let cause = format!("two columns are named `{name}`");
            return Err(Error::input(cause).remedy("rename one"));
        }
        self.columns.push(RawColumn::new(name, declared));
        Ok(())
    }

    /// Appends the row on this `line` of the file. `None` is a missing value.
    pub(super) fn push_row(&mut self, line: u64, cells: &[Option<&str>]) -> Result<()> {
        if cells.len() != self.columns.len() {
            let found = pluralize(cells.len() as u64, "value");
            let expected = pluralize(self.columns.len() as u64, "column");
            let cause = format!("the row has {found}, and the header {expected}");
            return Err(Error::input(cause).remedy(
                "write ? for a missing value, quote one that holds the separator, or remove the line",
            ));
        }
        for (column, cell) in self.columns.iter_mut().zip(cells) {
            column.push(*cell);
        }
        self.lines.push(line);
        Ok(())
    }

    pub(super) fn sparse_defaults(&self) -> Vec<Option<String>> {
        self.columns.iter().map(RawColumn::sparse_default).collect()
    }

    /// The column of exactly this name, or else one whose name differs only in case.
    fn column(&self, name: &str) -> Result<&RawColumn> {
        let columns = || self.columns.iter();
        (columns().find(|column| column.name == name))
            .or_else(|| columns().find(|column| column.name.eq_ignore_ascii_case(name)))
            .ok_or_else(|| {
                let names = columns().map(|column| column.name.as_str());
                unknown_name_error("column", name, names).at(&self.file_name)
            })
    }

    /// Infers the attributes and classes from this file alone.
    pub(crate) fn infer_schema(
        &self,
        selection: &ColumnSelection,
        notices: &mut Vec<String>,
    ) -> Result<Schema> {
        let class = match (selection.class, self.columns.last()) {
            (Some(name), _) => self.column(name)?,
            (None, Some(last)) => self.column(REVISIT).unwrap_or(last),
            (None, None) => {
                return Err(self.error("has no columns", "declare them with @attribute"));
            }
        };
        let selected_names = (selection.features.iter())
            .map(|name| Ok(&self.column(name)?.name))
            .collect::<Result<Vec<_>>>()?;
        if selected_names.contains(&&class.name) {
            let cause = format!("`{}` is the class, and cannot be a feature", class.name);
            return Err(self.error(&cause, "take it out of --features"));
        }
        let is_feature = |column: &&RawColumn| {
            column.name != class.name
                && (selected_names.is_empty() || selected_names.contains(&&column.name))
        };
        let features = self.columns.iter().filter(is_feature);
        let attributes: Vec<_> = features
            .filter_map(|column| self.attribute(column, notices))
            .collect();
        if attributes.is_empty() {
            let remedy = "give a numeric or nominal column beside the class";
            return Err(self.error("has no column to learn from", remedy));
        }
        let classes = labels::find_classes(&class.name, &class.values(), selection.positive)
            .map_err(|error| error.at(&self.file_name))?;
        Ok(Schema {
            attributes,
            label: class.name.clone(),
            classes,
        })
    }

    /// The attribute for `column`. If no learner can use the column, this adds a notice instead.
    fn attribute(&self, column: &RawColumn, notices: &mut Vec<String>) -> Option<Attribute> {
        let (file, name) = (&self.file_name, column.name.clone());
        if name.is_empty() {
            notices.push(format!("{file}: a column without a name is left out"));
            return None;
        }
        let values = match column.kind() {
            ColumnKind::Numeric => None,
            ColumnKind::Nominal(values) => Some(values),
            ColumnKind::Text => {
                notices.push(format!(
                    "{file}: the column `{name}` is left out: it holds strings, dates or more \
                     than {MAX_NOMINAL_VALUES} values"
                ));
                return None;
            }
        };
        Some(Attribute { name, values })
    }

    /// Converts the rows that have a class to a table with this `schema`. Columns are matched by
    /// name.
    pub(crate) fn to_table(
        &self,
        schema: &Schema,
        notices: &mut Vec<String>,
    ) -> Result<FeatureTable> {
        let required_column = |name: &str| {
            self.column(name).map_err(|_| {
                let cause = format!("has no column `{name}`, which training had");
                self.error(
                    &cause,
                    "give it the training table's columns, under the same names",
                )
            })
        };
        let labels = self.labels(required_column(&schema.label)?, &schema.classes)?;
        let labelled_rows: Vec<u32> = (0..)
            .zip(&labels)
            .filter_map(|(row, label)| label.map(|_| row))
            .collect();
        if labelled_rows.is_empty() {
            let remedy = "give a table with rows below its header";
            return Err(self.error("has no rows with a class", remedy));
        }
        let convert = |attribute: &Attribute| {
            let column = required_column(&attribute.name)?;
            match &attribute.values {
                Some(values) => self.nominal_indices(column, values, notices),
                None => self.numbers(column),
            }
        };
        // The rows without a class are converted too, so that an error in them is reported.
        let table = FeatureTable {
            schema: schema.clone(),
            columns: schema
                .attributes
                .iter()
                .map(convert)
                .collect::<Result<_>>()?,
            labels: labels.iter().map(|label| *label == Some(true)).collect(),
        };
        if labelled_rows.len() == table.len() {
            return Ok(table);
        }
        let unlabelled = pluralize((table.len() - labelled_rows.len()) as u64, "row");
        notices.push(format!(
            "{}: left out {unlabelled} without a class",
            self.file_name
        ));
        Ok(table.with_rows(&labelled_rows))
    }

    /// For each row, whether its class is the positive one, or `None` if its class is missing.
    fn labels(&self, column: &RawColumn, classes: &[String; 2]) -> Result<Vec<Option<bool>>> {
        let label = |row: usize, cell: &str| {
            labels::is_positive(cell, classes).ok_or_else(|| {
                self.cell_error(row, column, cell, "neither of the classes")
                    .remedy(format!("write {} or {}", classes[0], classes[1]))
            })
        };
        let cells = column.cells().enumerate();
        cells
            .map(|(row, cell)| cell.map(|cell| label(row, cell)).transpose())
            .collect()
    }

    /// The cells of a numeric column, with NaN for a missing value.
    fn numbers(&self, column: &RawColumn) -> Result<Vec<f64>> {
        let example = if self.has_decimal_commas {
            "1234,5"
        } else {
            "1234.5"
        };
        let number = |row: usize, cell: &str| {
            parse_real(cell, self.has_decimal_commas).ok_or_else(|| {
                self.cell_error(row, column, cell, "not a plain number")
                    .remedy(format!(
                        "write all numbers like {example} and ? for a missing one, or leave the \
                     column out with --features"
                    ))
            })
        };
        let cells = column.cells().enumerate();
        cells
            .map(|(row, cell)| cell.map_or(Ok(f64::NAN), |cell| number(row, cell)))
            .collect()
    }

    /// Each cell's index in `values`, with NaN for a missing value. A value that the training table
    /// did not have counts as missing, with a notice.
    fn nominal_indices(
        &self,
        column: &RawColumn,
        values: &[String],
        notices: &mut Vec<String>,
    ) -> Result<Vec<f64>> {
        let index_of: HashMap<&str, f64> = (values.iter().zip(0..))
            .map(|(value, index)| (value.as_str(), f64::from(index)))
            .collect();
        let valid_in_this_file = BTreeSet::from_iter(column.values());
        let (mut indices, mut unseen) = (Vec::new(), Vec::new());
        for (row, cell) in column.cells().enumerate() {
            let index = cell.and_then(|cell| index_of.get(cell));
            if let (Some(cell), None) = (cell, index) {
                if !valid_in_this_file.contains(cell) {
                    let error = self.cell_error(row, column, cell, "not among its declared values");
                    return Err(error.remedy("add it to the @attribute line"));
                }
                unseen.push(cell);
            }
            indices.push(index.copied().unwrap_or(f64::NAN));
        }
        if let Some(first) = unseen.first() {
            notices.push(format!(
                "{}: in the column `{}`, values that training did not have, such as `{first}`, \
                 count as missing ({})",
                self.file_name,
                column.name,
                pluralize(unseen.len() as u64, "row")
            ));
        }
        Ok(indices)
    }

    fn error(&self, cause: &str, remedy: &str) -> Error {
        Error::input(cause).at(&self.file_name).remedy(remedy)
    }

    /// The error for a bad `cell`. `problem` completes the sentence "the cell is ...".
    fn cell_error(&self, row: usize, column: &RawColumn, cell: &str, problem: &str) -> Error {
        let (start, name) = (cell.chars().take(60).collect::<String>(), &column.name);
        Error::input(format!("`{start}` in the column `{name}` is {problem}"))
            .at(self.place(self.lines[row]))
    }
}
