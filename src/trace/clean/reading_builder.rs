//! Counting what happens to each file and record, and turning that into a [`Reading`].

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::reason::DropReason;
use crate::base::text::{pluralize, with_commas};
use crate::trace::account::FieldAccount;
use crate::trace::columns::Field;
use crate::trace::operation::Operation;
use crate::trace::reading::Reading;
use crate::trace::record::{Record, excerpt};
use crate::trace::settings::{Format, Settings};
use crate::{Error, Result, Share};

/// How many malformed records, or skipped files for one reason, a message lists.
const MAX_EXAMPLES: u64 = 5;
/// Up to this many malformed records are tolerated however short the log is.
const MALFORMED_ALWAYS_TOLERATED: u64 = 5;

/// The files that were left out for one reason.
#[derive(Clone, Default)]
struct SkippedFiles {
    count: u64,
    examples: Vec<String>,
}

/// A notice that may hold for several files.
#[derive(Clone)]
struct FileNotice {
    text: String,
    first_file: String,
    latest_file: String,
    other_files: u64,
}

#[derive(Clone, Default)]
pub(in crate::trace) struct ReadingBuilder {
    reading: Reading,
    /// The number of dropped records, indexed by [`DropReason`].
    dropped: [u64; DropReason::ALL.len()],
    dropped_bytes: [u64; DropReason::ALL.len()],
    /// The number of records dropped for their method, indexed by their [`Operation`].
    dropped_operations: [u64; Operation::ALL.len()],
    /// For each field, the number of kept records with a value that was not understood, and the
    /// first such value.
    unrecognized: BTreeMap<Field, (u64, String)>,
    /// A line of text for each of the first malformed records.
    malformed_examples: Vec<String>,
    skipped_by_reason: BTreeMap<&'static str, SkippedFiles>,
    file_notices: Vec<FileNotice>,
    pub(super) account: FieldAccount,
}

impl ReadingBuilder {
    /// Counts dropped records whose sizes are not known.
    #[inline]
    pub fn count_dropped(&mut self, reason: DropReason, records: u64) {
        self.dropped[reason as usize] += records;
    }

    #[inline]
    pub(super) fn count_dropped_with_bytes(
        &mut self,
        reason: DropReason,
        records: u64,
        bytes: u64,
    ) {
        self.count_dropped(reason, records);
        let sum = &mut self.dropped_bytes[reason as usize];
        *sum = sum.saturating_add(bytes);
    }

    #[inline]
    pub(super) fn count_dropped_record(&mut self, reason: DropReason, record: &Record) {
        let repeats = u64::from(record.repeats);
        self.count_dropped_with_bytes(reason, repeats, record.size.saturating_mul(repeats));
        if let (DropReason::Method, Some(operation)) = (reason, record.operation) {
            self.dropped_operations[operation as usize] += repeats;
        }
    }

    #[cold]
    pub(super) fn count_unrecognized(&mut self, field: Field, value: &[u8]) {
        self.unrecognized
            .entry(field)
            .or_insert_with(|| (0, excerpt(value)))
            .0 += 1;
    }

    pub(super) fn total_dropped(&self) -> u64 {
        self.dropped.iter().sum()
    }

    /// Counts the malformed record `text`, which is on this `line` of `file`.
    pub fn count_malformed(&mut self, file: &str, line: u64, cause: &str, text: &[u8]) {
        self.count_dropped(DropReason::Malformed, 1);
        if self.malformed_examples.len() < MAX_EXAMPLES as usize {
            let example = format!("\n  {file}:{line}: {cause}: `{}`", excerpt(text));
            self.malformed_examples.push(example);
        }
    }

    /// Counts a file that is read. A file without records has no `format`.
    pub fn count_file(&mut self, format: Option<Format>) {
        self.reading.files += 1;
        let formats = &mut self.reading.formats;
        if let Some(name) = format.map(Format::name)
            && !formats.iter().any(|known| known == name)
        {
            formats.push(name.into());
        }
    }

    /// Notes that the file of this name is left out, and why.
    pub fn skip_file(&mut self, name: &str, reason: &'static str) {
        let skipped = self.skipped_by_reason.entry(reason).or_default();
        skipped.count += 1;
        if skipped.count <= MAX_EXAMPLES {
            skipped.examples.push(name.to_owned());
        }
    }

    /// Adds a notice about `file`. The same text is shown only once, however many files it is
    /// about.
    pub fn add_file_notice(&mut self, file: &str, text: &str) {
        match self
            .file_notices
            .iter_mut()
            .find(|known| known.text == text)
        {
            Some(known) if known.latest_file == file => {}
            Some(known) => {
                known.latest_file = file.into();
                known.other_files += 1;
            }
            None => self.file_notices.push(FileNotice {
                text: text.into(),
                first_file: file.into(),
                latest_file: file.into(),
                other_files: 0,
            }),
        }
    }

    /// Adds a notice about the whole trace.
    pub(super) fn add_notice(&mut self, text: String) {
        self.reading.notices.push(text);
    }

    /// Notes that `field` is read from `column`. Other files may use other columns for it.
    pub fn add_column(&mut self, field: &str, column: &str) {
        let known = self.reading.columns.entry(field.into()).or_default();
        if !known.split(" or ").any(|name| name == column) {
            *known += if known.is_empty() { "" } else { " or " };
            *known += column;
        }
    }

    /// Adds a file's account of its words or columns.
    pub fn add_account(&mut self, account: &FieldAccount) {
        self.account.merge(account);
    }

    /// Completes the reading of a trace with `kept` requests. Returns an error if there are none,
    /// or if so many records are malformed that the format is probably wrong.
    pub(super) fn finish(mut self, kept: u64, settings: &Settings) -> Result<Reading> {
        let records = kept + self.total_dropped();
        (self.reading.kept, self.reading.records) = (kept, records);
        self.reading.dropped = (self.drop_counts().filter(|&(_, count)| count > 0))
            .map(|(reason, count)| (reason.name().into(), count))
            .collect();
        self.reading.dropped_bytes = (self.drop_counts())
            .filter(|&(reason, count)| count > 0 && reason > DropReason::NoRequest)
            .map(|(reason, _)| (reason.name().into(), self.dropped_bytes[reason as usize]))
            .collect();

        let malformed = self.dropped[DropReason::Malformed as usize];
        let too_many = malformed > MALFORMED_ALWAYS_TOLERATED && malformed * 100 > records;
        if (too_many && !settings.allow_malformed) || (malformed > 0 && malformed == records) {
            let formats = self.reading.formats.join(" and ");
            return Err(
                Error::input(self.describe_malformed(malformed)).remedy(format!(
                    "this was read as {formats}; if that is wrong, use --trace-format or --column. \
                 To go on without those records, use --allow-malformed"
                )),
            );
        }
        if kept == 0 {
            return Err(self.nothing_kept_error());
        }

        let mut notices = self.describe_skipped();
        notices.extend(self.file_notices.iter().map(FileNotice::describe));
        notices.extend((malformed > 0).then(|| self.describe_malformed(malformed)));
        let is_table =
            |format: &String| format == Format::Csv.name() || format == Format::W3c.name();
        if settings.delimiter.is_some() && !self.reading.formats.iter().any(is_table) {
            notices.push("--delimiter has no effect, since no file was read as a table".into());
        }
        notices.extend(self.describe_unrecognized());
        notices.extend(self.describe_dropped_operations());
        notices.extend(self.mostly_dropped_warning());
        notices.extend(sample_warning(settings.sample));
        self.reading.notices.splice(..0, notices);
        Ok(self.reading)
    }

    fn drop_counts(&self) -> impl Iterator<Item = (DropReason, u64)> + Clone + use<> {
        DropReason::ALL.iter().copied().zip(self.dropped)
    }

    fn describe_malformed(&self, count: u64) -> String {
        let verb = if count == 1 { "is" } else { "are" };
        let lead_in = if count > MAX_EXAMPLES {
            "; the first:"
        } else {
            ":"
        };
        format!(
            "{} of {} {verb} malformed{lead_in}{}",
            with_commas(count),
            pluralize(self.reading.records, "record"),
            self.malformed_examples.concat()
        )
    }

    fn describe_unrecognized(&self) -> impl Iterator<Item = String> {
        self.unrecognized.iter().map(|(field, (count, example))| {
            format!(
                "the field `{field}` is left empty in {} whose value is not understood, such as \
                 `{example}`",
                pluralize(*count, "kept record")
            )
        })
    }

    fn describe_dropped_operations(&self) -> Option<String> {
        let [writes, deletes] = [Operation::Set, Operation::Delete]
            .map(|operation| self.dropped_operations[operation as usize]);
        (writes + deletes > 0).then(|| {
            format!(
                "{} and {} are not reads, and are dropped under `method`. They do not fill or \
                 invalidate a simulated cache",
                pluralize(writes, "write"),
                pluralize(deletes, "delete")
            )
        })
    }

    fn describe_skipped(&self) -> Vec<String> {
        let describe = |(reason, skipped): (_, &SkippedFiles)| {
            let ellipsis = if skipped.count > MAX_EXAMPLES {
                ", …"
            } else {
                ""
            };
            let (files, examples) = (
                pluralize(skipped.count, "file"),
                skipped.examples.join(", "),
            );
            format!("left out {files} ({reason}): {examples}{ellipsis}")
        };
        self.skipped_by_reason.iter().map(describe).collect()
    }

    fn nothing_kept_error(&self) -> Error {
        if self.reading.records > 0 {
            let cause = format!("no request is left: {}", self.reading.summary());
            Error::input(cause).remedy(describe_main_reasons(self.drop_counts()))
        } else if self.skipped_by_reason.is_empty() {
            Error::input("the trace is empty: it holds no records")
                .remedy("check that this is the log, and that it has been written")
        } else {
            let skipped = self.describe_skipped().join("; ");
            Error::input(format!("there is no trace here: {skipped}"))
                .remedy("name one of the files to learn why, or give --trace-format")
        }
    }

    /// A warning if the default rules, and not the user's own options, dropped most records.
    fn mostly_dropped_warning(&self) -> Option<String> {
        let counts = self
            .drop_counts()
            .filter(|(reason, _)| reason.is_default_rule());
        let dropped: u64 = counts.clone().map(|(_, count)| count).sum();
        (dropped * 2 > self.reading.records).then(|| {
            format!(
                "cleaning dropped most of the log, {} of {}: {}",
                with_commas(dropped),
                pluralize(self.reading.records, "record"),
                describe_main_reasons(counts)
            )
        })
    }
}

impl FileNotice {
    fn describe(&self) -> String {
        let (file, text) = (&self.first_file, &self.text);
        match self.other_files {
            0 => format!("{file}: {text}"),
            others => format!("{file} and {}: {text}", pluralize(others, "more file")),
        }
    }
}

fn sample_warning(sample: Share) -> Option<String> {
    (sample < Share::from_percent(100)).then(|| {
        format!(
            "with a sample of {sample} of the objects, hit ratios can be off by several points, and \
             by far more if sizes are heavy-tailed; confirm the results on the whole trace"
        )
    })
}

/// Lists the reasons that dropped at least a tenth as many records as the main one, largest first.
fn describe_main_reasons(counts: impl Iterator<Item = (DropReason, u64)>) -> String {
    let mut counts: Vec<_> = counts.collect();
    counts.sort_by_key(|&(_, count)| Reverse(count));
    let (_, largest) = counts[0];
    let descriptions: Vec<_> = (counts.iter().take_while(|(_, count)| count * 10 >= largest))
        .map(|(reason, count)| format!("{} {}", with_commas(*count), reason.explanation()))
        .collect();
    descriptions.join("; ")
}
