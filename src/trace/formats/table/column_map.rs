//! The assignment of a table's columns to fields, and the ways to find the column for one field.

use super::evidence::could_be;
use super::preview::TablePreview;
use super::time_parser::TimeParser;
use super::vocabulary::{self, canonical, is_in_family};
use crate::base::names::closest_name;
use crate::trace::columns::{ColumnName, Field};
use crate::trace::dates::SECOND;
use crate::trace::settings::Settings;
use crate::{Error, Result, Time};

/// The column, if any, for each field. The index is the [`Field`].
pub(super) type FieldColumns = [Option<usize>; Field::ALL.len()];

/// The columns that have been assigned so far.
pub(super) struct ColumnMap<'a> {
    pub table: &'a TablePreview,
    pub settings: &'a Settings,
    pub columns: FieldColumns,
    /// The assumptions that the user should be told about.
    pub notices: Vec<String>,
}

impl<'a> ColumnMap<'a> {
    /// Starts with the columns that the user has assigned.
    pub fn new(table: &'a TablePreview, settings: &'a Settings) -> Result<Self> {
        let mut map = Self {
            table,
            settings,
            columns: FieldColumns::default(),
            notices: Vec::new(),
        };
        for &field in Field::ALL {
            if let Some(ColumnName(given)) = settings.columns.get(field) {
                map.set(field, map.find_given(field, given)?);
            }
        }
        Ok(map)
    }

    pub fn get(&self, field: Field) -> Option<usize> {
        self.columns[field as usize]
    }

    pub fn set(&mut self, field: Field, column: Option<usize>) {
        self.columns[field as usize] = column;
    }

    pub fn swap(&mut self, one: Field, other: Field) {
        self.columns.swap(one as usize, other as usize);
    }

    /// Whether the user has named a column for `field`, or has declared it absent.
    pub fn is_given(&self, field: Field) -> bool {
        self.settings.columns.get(field).is_some()
    }

    /// Whether `field` has no column yet, and the user has left it to detection.
    pub fn is_undecided(&self, field: Field) -> bool {
        self.get(field).is_none() && !self.is_given(field)
    }

    /// The columns that no field has.
    pub fn unused(&self) -> impl Iterator<Item = usize> {
        (0..self.table.names.len()).filter(|column| !self.columns.contains(&Some(*column)))
    }

    /// The first unused column whose name is in `family`.
    pub fn unused_named(&self, family: &str) -> Option<usize> {
        self.unused()
            .find(|&column| is_in_family(&self.table.canonical_name(column), family))
    }

    /// Finds the column that the user wrote as `given`: by exact name, by position, and then by
    /// canonical name.
    fn find_given(&self, field: Field, given: &str) -> Result<Option<usize>> {
        let names = &self.table.names;
        let position = given.parse::<usize>().ok();
        let position = position.filter(|position| (1..=names.len()).contains(position));
        let wanted = canonical(given);
        let is_alike = |name: &String| !wanted.is_empty() && canonical(name) == wanted;
        let column = (names.iter().position(|name| name == given))
            .or(position.map(|position| position - 1))
            .or_else(|| names.iter().position(is_alike));
        if column.is_some() || given.eq_ignore_ascii_case(ColumnName::ABSENT) {
            return Ok(column);
        }
        let remedy = match closest_name(given, names.iter().map(String::as_str)) {
            Some(name) => format!("did you mean `{name}`?"),
            None => "give a name, a position from 1, or `absent`".to_owned(),
        };
        let cause = format!("there is no column `{given}` for the {field}");
        Err(self.table.error(&cause, &remedy))
    }

    /// Finds the unused column that has one of the specific names of `field`.
    pub fn find_by_specific_name(&self, field: Field) -> Result<Option<usize>> {
        self.find_by_name(field, vocabulary::specific_names(field), |_| true)
    }

    /// Finds the unused column that has one of the generic names of `field`, and values that fit.
    pub fn find_by_generic_name(&self, field: Field) -> Result<Option<usize>> {
        let has_fitting_values = |column| could_be(field, &self.table.values(column));
        self.find_by_name(field, vocabulary::generic_names(field), has_fitting_values)
    }

    /// Takes the best name of each family. It is an error if that leaves several columns.
    fn find_by_name(
        &self,
        field: Field,
        families: &[&str],
        is_acceptable: impl Fn(usize) -> bool,
    ) -> Result<Option<usize>> {
        // The shortened names of nested keys count only if no full name matches.
        for use_shortened in [false, true] {
            let names_of = |column| match use_shortened {
                false => (column, vec![self.table.canonical_name(column)]),
                true => (column, self.table.shortened_names(column, field)),
            };
            let candidates: Vec<_> = self.unused().map(names_of).collect();
            let columns_named = |usual: &str| {
                let matches =
                    |name: &String| vocabulary::spellings(field, name).any(|name| name == usual);
                let columns: Vec<_> = (candidates.iter())
                    .filter(|(column, names)| names.iter().any(matches) && is_acceptable(*column))
                    .map(|(column, _)| *column)
                    .collect();
                (!columns.is_empty()).then_some(columns)
            };
            let best_of = |family: &&str| family.split(' ').find_map(columns_named);
            let mut found: Vec<usize> = families.iter().filter_map(best_of).flatten().collect();
            found.sort_unstable();
            found.dedup();
            match found[..] {
                [] => {}
                [column] => return Ok(Some(column)),
                _ => return self.choose_among(field, &found).map(Some),
            }
        }
        Ok(None)
    }

    /// Chooses among several columns that are named like `field`, if the choice is harmless.
    fn choose_among(&self, field: Field, columns: &[usize]) -> Result<usize> {
        let chosen = match field {
            Field::Time => self.finest_of_agreeing_times(columns),
            // These fields only feed features, so they are not worth stopping for.
            Field::Retrieval | Field::ContentType => columns.first().copied(),
            _ => None,
        };
        chosen.ok_or_else(|| self.ambiguity_error(field, columns))
    }

    /// If all of `columns` that hold calendar times agree to within a second, returns one of them,
    /// preferably one with fractions of a second.
    fn finest_of_agreeing_times(&self, columns: &[usize]) -> Option<usize> {
        let with_times = |&column: &usize| {
            let (name, cells) = (&self.table.names[column], self.table.cells(column));
            let parser = TimeParser::detect(name, &cells, self.settings, &mut Vec::new()).ok()?;
            let times: Vec<_> = cells.iter().map(|cell| parser.parse(cell).ok()).collect();
            let is_absolute = cells.iter().any(|cell| parser.is_absolute(cell));
            is_absolute.then_some((column, times))
        };
        let candidates: Vec<_> = columns.iter().filter_map(with_times).collect();
        let has_fractions = |times: &[Option<Time>]| {
            let mut times = times.iter().flatten();
            times.any(|time| !time.0.is_multiple_of(SECOND))
        };
        let (best, best_times) =
            (candidates.iter().find(|(_, times)| has_fractions(times))).or(candidates.first())?;
        let agree = |(a, b): (&Option<Time>, &Option<Time>)| {
            a.zip(*b).is_none_or(|(a, b)| a.0.abs_diff(b.0) <= SECOND)
        };
        let mut all_times = candidates.iter().map(|(_, times)| times);
        all_times
            .all(|times| best_times.iter().zip(times).all(agree))
            .then_some(*best)
    }

    /// The error for several `columns` that could each hold `field`.
    pub fn ambiguity_error(&self, field: Field, columns: &[usize]) -> Error {
        let quoted = |&column: &usize| format!("`{}`", self.table.names[column]);
        let names: Vec<_> = columns.iter().map(quoted).collect();
        self.table.error(
            &format!(
                "it is unclear whether {} holds the {field}",
                names.join(" or ")
            ),
            &format!("choose with --column {field}=NAME, or in [trace.columns]"),
        )
    }
}
