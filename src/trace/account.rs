//! The account of fields: what a parser did with each word, column or key of a log.

use serde::Serialize;

use super::columns::Field;
use super::record::excerpt;

/// What a word or column is good for, from the least to the most use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Usage {
    /// It is known not to affect a simulation, as a user agent is.
    Irrelevant,
    /// Its meaning is unknown, or another column was preferred to it.
    Unused,
    Used,
}

/// One word, column or key of a log.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct AccountEntry {
    pub name: String,
    pub usage: Usage,
    /// The fields of a record that are read from it.
    pub used_for: Vec<Field>,
    /// One of its values, or an empty text.
    pub sample: String,
}

/// Every word, column or key of a log, in the order of the line.
#[derive(Clone, Debug, Default, Serialize)]
#[serde(transparent)]
pub(crate) struct FieldAccount {
    pub entries: Vec<AccountEntry>,
}

impl FieldAccount {
    pub(super) fn used(&mut self, name: &str, fields: &[Field], sample: &[u8]) {
        self.add(name, Usage::Used, fields, &excerpt(sample));
    }

    pub(super) fn irrelevant(&mut self, name: &str, sample: &[u8]) {
        self.add(name, Usage::Irrelevant, &[], &excerpt(sample));
    }

    pub(super) fn unused(&mut self, name: &str, sample: &[u8]) {
        self.add(name, Usage::Unused, &[], &excerpt(sample));
    }

    /// Adds the entries of another file.
    pub(super) fn merge(&mut self, other: &Self) {
        for entry in &other.entries {
            self.add(&entry.name, entry.usage, &entry.used_for, &entry.sample);
        }
    }

    /// Adds an entry, or merges it with the entry that has the same name.
    fn add(&mut self, name: &str, usage: Usage, fields: &[Field], sample: &str) {
        let Some(known) = self.entries.iter_mut().find(|known| known.name == name) else {
            return self.entries.push(AccountEntry {
                name: name.into(),
                usage,
                used_for: fields.into(),
                sample: sample.into(),
            });
        };
        known.usage = known.usage.max(usage);
        for field in fields {
            if !known.used_for.contains(field) {
                known.used_for.push(*field);
            }
        }
        if known.sample.is_empty() {
            known.sample = sample.into();
        }
    }
}
