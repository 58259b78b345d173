//! The `trace` and `generate` tables of a scenario, and how overrides apply to them.
//!
//! In this file, `kind` is the key of such a table: `"trace"` or `"generate"`.

use std::path::Path;

use indexmap::IndexSet;

use super::schema::SCHEMA;
use super::setting_map::{SettingMap, numbered_table};
use super::source::{ResolvedSource, sources_from_tables};
use super::syntax::{RawContent, RawValue};
use crate::{Error, Result};

/// The tables in the order in which they were given.
#[derive(Clone, Debug, Default)]
pub(super) struct TraceTables {
    tables: Vec<SettingMap>,
}

impl TraceTables {
    /// Appends the table or the list of tables that a file in `base_folder` gives for `kind`.
    pub(super) fn append(&mut self, kind: &str, raw: RawValue, base_folder: &Path) -> Result<()> {
        let items = raw.into_items();
        let mut bare_paths = items.iter().filter(|item| is_bare_path(kind, item));
        if let Some(second) = bare_paths.nth(1) {
            return Err(Error::input("these files could be one trace or several")
                .at(second.place.describe(kind))
                .remedy(
                    "to merge them, write trace.path = [...]; to compare them, \
                     give each a [[trace]] table with its path",
                ));
        }
        for item in items {
            let mut table = SettingMap::default();
            table.insert(kind, &SCHEMA[kind], into_table(kind, item), base_folder)?;
            self.tables.push(table);
        }
        Ok(())
    }

    /// Applies an override to every table of its kind, or to the one table that it numbers.
    ///
    /// A `trace.path` without a number is the exception. It replaces all tables with one, which
    /// keeps the settings that the `trace` tables agree on.
    pub(super) fn apply_override(&mut self, kind: &str, raw: RawValue) -> Result<()> {
        let raw = into_table(kind, raw);
        let table_count = self.tables_of_kind(kind).count();
        let (number, raw) = match numbered_table(kind, &raw, table_count)? {
            Some((number, table)) => (Some(number), into_table(kind, table)),
            None => (None, raw),
        };
        let sets_path = kind == "trace"
            && matches!(&raw.content, RawContent::Table(children)
                if children.iter().any(|(name, _)| name == "path"));
        let apply = |table: &mut SettingMap| {
            if sets_path {
                // The name belonged to the file that is being replaced.
                table.remove("trace.name");
            }
            table.insert(kind, &SCHEMA[kind], raw.clone(), Path::new(""))
        };

        if (sets_path && number.is_none()) || self.tables.is_empty() {
            let mut table = self.common_settings(kind);
            apply(&mut table)?;
            self.tables = vec![table];
            return Ok(());
        }
        if table_count == 0 {
            let cause = format!("the scenario has no [{kind}] table to apply this to");
            return Err(Error::input(cause)
                .at(raw.place.describe(kind))
                .remedy("remove it, or name a trace with --trace"));
        }
        let tables = self.tables.iter_mut().filter(|table| table.contains(kind));
        for (table, table_number) in tables.zip(1..) {
            if number.is_none_or(|number| number == table_number) {
                apply(table)?;
            }
        }
        Ok(())
    }

    pub(super) fn sources(&self) -> Result<Vec<ResolvedSource>> {
        sources_from_tables(&self.tables)
    }

    /// The keys that were given to say how a log is read and cleaned.
    pub(super) fn reading_keys(&self) -> IndexSet<&str> {
        self.tables_of_kind("trace")
            .flat_map(|table| &table.entries)
            .filter(|(_, values)| !values[0].value.is_object())
            .map(|(key, _)| key.as_str())
            .filter(|key| !["trace.path", "trace.name"].contains(key))
            .collect()
    }

    fn tables_of_kind(&self, kind: &str) -> impl Iterator<Item = &SettingMap> {
        self.tables.iter().filter(move |table| table.contains(kind))
    }

    /// The settings that have the same values in all tables of this kind.
    fn common_settings(&self, kind: &str) -> SettingMap {
        let mut tables = self.tables_of_kind(kind);
        let mut common = tables.next().cloned().unwrap_or_default();
        for table in tables {
            common.entries.retain(|key, values| {
                let others = table.get(key).iter().map(|other| &other.value);
                values.iter().map(|own| &own.value).eq(others)
            });
        }
        common
    }
}

/// Whether `raw` has the form `trace = "a.log"`, which is short for a table with that path.
fn is_bare_path(kind: &str, raw: &RawValue) -> bool {
    kind == "trace" && !raw.is_table()
}

fn into_table(kind: &str, raw: RawValue) -> RawValue {
    if is_bare_path(kind, &raw) {
        raw.nest_under("path")
    } else {
        raw
    }
}
