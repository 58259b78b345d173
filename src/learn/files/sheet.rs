//! A file's cells as text, and the table that they give.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use super::column::{Column, Kind, MAX_VALUES};
use super::{labels, numbers};
use crate::base::names::unknown;
use crate::base::text::counted;
use crate::learn::features::REVISIT;
use crate::learn::table::{Attribute, Schema, Table};
use crate::{Error, Result};

/// What the user says about a table's columns.
#[derive(Default)]
pub(crate) struct Choices<'a> {
    /// The class column; the last if not given.
    pub(crate) class: Option<&'a str>,
    pub(crate) positive: Option<&'a str>,
    /// The columns to learn from; all that can be used if none is given.
    pub(crate) features: &'a [String],
}

pub(crate) struct Sheet {
    name: String,
    columns: Vec<Column>,
    /// Each row's line in the file.
    lines: Vec<u64>,
    /// Whether some cell shows that the file writes 1.5 as `1,5`.
    pub(super) decimal_commas: bool,
}

impl Sheet {
    pub(super) fn new(path: &Path) -> Self {
        Self {
            name: path.display().to_string(),
            columns: Vec::new(),
            lines: Vec::new(),
            decimal_commas: false,
        }
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn place(&self, line: u64) -> String {
        format!("{}:{line}", self.name)
    }

    pub(super) fn push_column(&mut self, name: &str, declared: Option<Kind>) -> Result<()> {
        if !name.is_empty() && self.columns.iter().any(|column| column.name == name) {
            return Err(
                Error::input(format!("two columns are named `{name}`")).remedy("rename one")
            );
        }
        self.columns.push(Column::new(name, declared));
        Ok(())
    }

    pub(super) fn push_row(&mut self, line: u64, cells: &[Option<&str>]) -> Result<()> {
        if cells.len() != self.columns.len() {
            return Err(Error::input(format!("the row has {}, and the header {}", counted(cells.len() as u64, "value"), counted(self.columns.len() as u64, "column")))
                .remedy("write ? for a missing value, quote one that holds the separator, or remove the line"));
        }
        for (column, cell) in self.columns.iter_mut().zip(cells) {
            column.push(*cell);
        }
        self.lines.push(line);
        Ok(())
    }

    /// What a sparse row means by leaving out each column.
    pub(super) fn zeros(&self) -> Vec<Option<String>> {
        self.columns.iter().map(Column::zero).collect()
    }

    fn column(&self, name: &str) -> Result<&Column> {
        let find = |same: fn(&str, &str) -> bool| {
            self.columns.iter().find(|column| same(&column.name, name))
        };
        find(|a, b| a == b)
            .or_else(|| find(str::eq_ignore_ascii_case))
            .ok_or_else(|| {
                unknown(
                    "column",
                    name,
                    self.columns.iter().map(|column| column.name.as_str()),
                )
                .at(&self.name)
            })
    }

    /// The columns and classes that this sheet has by itself.
    pub(crate) fn schema(&self, choices: &Choices, notices: &mut Vec<String>) -> Result<Schema> {
        let refusal =
            |cause: String, remedy: &str| Err(Error::input(cause).at(&self.name).remedy(remedy));
        let class = match (choices.class, self.columns.last()) {
            (Some(name), _) => self.column(name)?,
            (None, Some(last)) => self.column(REVISIT).unwrap_or(last),
            (None, None) => {
                return refusal("has no columns".to_owned(), "declare them with @attribute");
            }
        };
        let chosen = choices
            .features
            .iter()
            .map(|name| self.column(name))
            .collect::<Result<Vec<_>>>()?;
        if chosen.iter().any(|column| column.name == class.name) {
            return refusal(
                format!("`{}` is the class, and cannot be a feature", class.name),
                "take it out of --features",
            );
        }
        let wanted = |column: &&Column| {
            column.name != class.name
                && (chosen.is_empty() || chosen.iter().any(|own| own.name == column.name))
        };
        let mut attributes = Vec::new();
        for column in self.columns.iter().filter(wanted) {
            let name = column.name.clone();
            match column.kind() {
                _ if name.is_empty() => notices.push(format!("{}: a column without a name is left out", self.name)),
                Kind::Numeric => attributes.push(Attribute { name, values: None }),
                Kind::Nominal(values) => attributes.push(Attribute { name, values: Some(values) }),
                Kind::Text => notices.push(format!(
                    "{}: the column `{name}` is left out: it holds strings, dates or more than {MAX_VALUES} values", self.name
                )),
            }
        }
        if attributes.is_empty() {
            return refusal(
                "has no column to learn from".to_owned(),
                "give a numeric or nominal column beside the class",
            );
        }
        let classes = labels::classes(&class.name, &class.values(), choices.positive)
            .map_err(|error| error.at(&self.name))?;
        Ok(Schema {
            attributes,
            label: class.name.clone(),
            classes,
        })
    }

    /// The rows that have a class, with the columns of `schema`, which are found by name.
    pub(crate) fn table(&self, schema: &Schema, notices: &mut Vec<String>) -> Result<Table> {
        let needed = |name: &str| {
            self.column(name).map_err(|_| {
                Error::input(format!("has no column `{name}`, which training had"))
                    .at(&self.name)
                    .remedy("give it the training table's columns, under the same names")
            })
        };
        let class = needed(&schema.label)?;
        let (mut kept, mut labels) = (Vec::new(), Vec::new());
        for (row, cell) in class.cells().enumerate() {
            let label = cell.map(|cell| {
                labels::label(cell, &schema.classes).ok_or_else(|| {
                    self.bad_cell(row, class, cell, "neither of the classes")
                        .remedy(format!(
                            "write {} or {}",
                            schema.classes[0], schema.classes[1]
                        ))
                })
            });
            kept.extend(label.is_some().then_some(row as u32));
            labels.push(label.transpose()?.unwrap_or(false));
        }
        if kept.is_empty() {
            return Err(Error::input("has no rows with a class")
                .at(&self.name)
                .remedy("give a table with rows below its header"));
        }
        let values = |attribute: &Attribute| {
            let column = needed(&attribute.name)?;
            match &attribute.values {
                Some(values) => self.positions(column, values, notices),
                None => self.numbers(column),
            }
        };
        let columns = schema
            .attributes
            .iter()
            .map(values)
            .collect::<Result<_>>()?;
        let table = Table {
            schema: schema.clone(),
            columns,
            labels,
        };
        if kept.len() == table.len() {
            return Ok(table);
        }
        notices.push(format!(
            "{}: left out {} without a class",
            self.name,
            counted((table.len() - kept.len()) as u64, "row")
        ));
        Ok(table.rows(&kept))
    }

    fn bad_cell(&self, row: usize, column: &Column, cell: &str, what: &str) -> Error {
        let cell: String = cell.chars().take(60).collect();
        Error::input(format!(
            "`{cell}` in the column `{}` is {what}",
            column.name
        ))
        .at(self.place(self.lines[row]))
    }

    fn numbers(&self, column: &Column) -> Result<Vec<f64>> {
        let example = if self.decimal_commas {
            "1234,5"
        } else {
            "1234.5"
        };
        let number = |(row, cell): (usize, Option<&str>)| {
            match cell {
            None => Ok(f64::NAN),
            Some(cell) => numbers::parse(cell, self.decimal_commas).ok_or_else(|| {
                self.bad_cell(row, column, cell, "not a plain number").remedy(format!(
                    "write all numbers like {example} and ? for a missing one, or leave the column out with --features"
                ))
            }),
        }
        };
        column.cells().enumerate().map(number).collect()
    }

    /// Each cell's position among `values`. A value that training never saw counts as missing.
    fn positions(
        &self,
        column: &Column,
        values: &[String],
        notices: &mut Vec<String>,
    ) -> Result<Vec<f64>> {
        let known: HashMap<&str, f64> = values
            .iter()
            .zip(0..)
            .map(|(value, at)| (value.as_str(), f64::from(at)))
            .collect();
        let own = BTreeSet::from_iter(column.values());
        let (mut positions, mut unseen) = (Vec::new(), Vec::new());
        for (row, cell) in column.cells().enumerate() {
            let position = cell.and_then(|cell| known.get(cell));
            match cell.filter(|_| position.is_none()) {
                Some(cell) if own.contains(cell) => unseen.push(cell),
                Some(cell) => {
                    return Err(self
                        .bad_cell(row, column, cell, "not among its declared values")
                        .remedy("add it to the @attribute line"));
                }
                None => {}
            }
            positions.push(position.copied().unwrap_or(f64::NAN));
        }
        if let Some(first) = unseen.first() {
            notices.push(format!(
                "{}: in the column `{}`, values that training did not have, such as `{first}`, count as missing ({})",
                self.name,
                column.name,
                counted(unseen.len() as u64, "row")
            ));
        }
        Ok(positions)
    }
}
