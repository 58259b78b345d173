//! Settings by dotted key, each with the values that it is swept over.

use std::path::Path;

use indexmap::IndexMap;
use serde_json::{Map, Value};

use super::schema::unknown_key;
use super::syntax::{RawContent, RawValue, child_key};
use super::values::{SettingParser, SettingValue};
use crate::{Error, Result};

/// The settings that were given, each with at least one value.
///
/// The tables of a list are numbered from 1, as in `group.2.capacity`. A table has an entry of its
/// own, because an empty table such as `[network]` can turn a feature on.
#[derive(Clone, Debug, Default)]
pub(super) struct SettingMap {
    pub(super) entries: IndexMap<String, Vec<SettingValue>>,
}

impl SettingMap {
    /// Sets `key` to `raw`, after checking it against the key's `schema`. A table is merged into
    /// the existing table, and any other value replaces the existing one. Relative paths start
    /// from `base_folder`.
    pub(super) fn insert(
        &mut self,
        key: &str,
        schema: &Value,
        raw: RawValue,
        base_folder: &Path,
    ) -> Result<()> {
        if let Value::Object(fields) = schema {
            return self.insert_table(key, fields, raw, base_folder);
        }
        if schema[0].is_object() {
            return self.insert_table_list(key, &schema[0], raw, base_folder);
        }
        let parser = SettingParser {
            key,
            schema,
            base_folder,
        };
        self.entries.insert(key.to_owned(), parser.parse(raw)?);
        Ok(())
    }

    fn insert_table(
        &mut self,
        key: &str,
        fields: &Map<String, Value>,
        RawValue { content, place }: RawValue,
        base_folder: &Path,
    ) -> Result<()> {
        let RawContent::Table(children) = content else {
            let example = fields.keys().next().map_or("", String::as_str);
            return Err(Error::input(format!("`{key}` is one table of settings"))
                .at(place.describe(key))
                .remedy(format!("set the keys inside it, such as `{key}.{example}`")));
        };
        let value = Map::new().into();
        self.entries
            .entry(key.to_owned())
            .or_insert(vec![SettingValue { value, place }]);
        for (name, child) in children {
            let child_key = child_key(key, &name);
            let Some(schema) = fields.get(&name) else {
                return Err(unknown_key(key, &name, fields).at(child.place.describe(&child_key)));
            };
            self.insert(&child_key, schema, child, base_folder)?;
        }
        Ok(())
    }

    /// Replaces a whole list of tables, or changes or appends the one table that `raw` numbers.
    fn insert_table_list(
        &mut self,
        key: &str,
        table_schema: &Value,
        raw: RawValue,
        base_folder: &Path,
    ) -> Result<()> {
        let table_key = |number: usize| format!("{key}.{number}");
        let table_count = (1..)
            .take_while(|number| self.entries.contains_key(&table_key(*number)))
            .count();
        if let Some((number, table)) = numbered_table(key, &raw, table_count + 1)? {
            return self.insert(&table_key(number), table_schema, table, base_folder);
        }
        self.remove(key);
        for (table, number) in raw.into_items().into_iter().zip(1..) {
            self.insert(&table_key(number), table_schema, table, base_folder)?;
        }
        Ok(())
    }

    /// Removes `key` and, if it is a table, every key inside it.
    pub(super) fn remove(&mut self, key: &str) {
        self.entries.retain(|other, _| !is_within(other, key));
    }

    /// The values of `key`, or none if the key was not given.
    pub(super) fn get(&self, key: &str) -> &[SettingValue] {
        self.entries.get(key).map_or(&[], Vec::as_slice)
    }

    pub(super) fn contains(&self, key: &str) -> bool {
        self.entries.contains_key(key)
    }

    /// Describes where `key` was given or, failing that, where the table around it was given.
    pub(super) fn place(&self, key: &str) -> Option<String> {
        let own = self.entries.iter().find(|(other, _)| is_within(other, key));
        let enclosing = || {
            self.entries
                .iter()
                .rfind(|(other, _)| is_within(key, other))
        };
        let (_, values) = own.or_else(enclosing)?;
        Some(values[0].place.describe(key))
    }

    /// Adds to an error the place of the key that the error is about.
    pub(super) fn locate(&self, error: Error) -> Error {
        match error.setting_key().and_then(|key| self.place(key)) {
            Some(place) => error.at(place),
            None => error,
        }
    }
}

/// Whether `key` equals `table` or lies inside that table.
fn is_within(key: &str, table: &str) -> bool {
    key.strip_prefix(table)
        .is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

/// If `raw` addresses one table of the list `key`, as `--set group.2.peers=4` does, returns the
/// table's number and content. A number above `max_number` is an error.
pub(super) fn numbered_table(
    key: &str,
    raw: &RawValue,
    max_number: usize,
) -> Result<Option<(usize, RawValue)>> {
    let RawContent::Table(children) = &raw.content else {
        return Ok(None);
    };
    let [(name, table)] = children.as_slice() else {
        return Ok(None);
    };
    match name.parse() {
        Ok(number) if (1..=max_number).contains(&number) => Ok(Some((number, table.clone()))),
        Ok(number) => Err(Error::input(format!("there is no `{key}` number {number}"))
            .at(table.place.describe(key))
            .remedy("tables are numbered from 1, in the order of the file")),
        Err(_) => Ok(None),
    }
}
