//! The `.lis` traces of the ARC paper (Megiddo and Modha, 2003).
//!
//! A line has four numbers: the first page, the number of pages, a value without meaning, and the
//! line's own number. It stands for one request for each of those pages. A `LineParser` gives one
//! record a line, so this format reads its lines itself.

use std::io::{BufRead, Read, Write};

use crate::Result;
use crate::trace::account::FieldAccount;
use crate::trace::clean::Cleaner;
use crate::trace::columns::{Columns, Field};
use crate::trace::files::{InputFile, Stream};
use crate::trace::formats::parser::{is_blank, trim_line};
use crate::trace::formats::words::Words;
use crate::trace::limits::MAX_LINE_LENGTH;
use crate::trace::numbers::parse_integer;
use crate::trace::record::{FieldSet, NameKind, Record};

/// A line with more pages than this is taken as damaged, and not expanded until memory runs out.
const MAX_PAGES: u64 = 1 << 20;

/// The same fields as a list of keys, so that both give the same trace for the same pages.
const FIELDS: FieldSet = FieldSet {
    name_kind: NameKind::Key,
    has_times: false,
    has_clients: false,
    has_sizes: false,
};

/// Tells these traces from webcachesim's `time id size` with a fourth column. Here the third number
/// is 0, which no size is, or else the fourth counts the lines and the first is not in order.
pub(in crate::trace::formats) fn recognizes(head: &[u8]) -> bool {
    let lines = head.split(|byte| *byte == b'\n').map(trim_line);
    let lines = lines.filter(|line| is_record(line)).take(1_000);
    let rows: Vec<[u64; 4]> = lines.clone().filter_map(numbers).collect();
    let counts_lines = |[before, after]: &[[u64; 4]; 2]| before[3].checked_add(1) == Some(after[3]);
    rows.len() * 10 > lines.count() * 9
        && (rows.iter().all(|row| row[2] == 0)
            || (rows.array_windows().all(counts_lines)
                && rows.array_windows().filter(|[a, b]| b[0] < a[0]).count() * 3 > rows.len()))
}

fn is_record(line: &[u8]) -> bool {
    !is_blank(line) && !line.starts_with(b"#")
}

fn numbers(line: &[u8]) -> Option<[u64; 4]> {
    let mut words = Words(line);
    let mut next = || parse_integer(words.next()?);
    let numbers = [next()?, next()?, next()?, next()?];
    words.next().is_none().then_some(numbers)
}

pub(in crate::trace::formats) fn read(
    file: &InputFile,
    stream: &mut Stream,
    cleaner: &mut Cleaner,
) -> Result<()> {
    let head_checksum = crc32fast::hash(stream.buffered());
    cleaner.begin_file(file)?;
    describe(file, stream.buffered(), cleaner);
    let (mut buffer, mut key) = (Vec::new(), Vec::new());
    for line_number in 1.. {
        buffer.clear();
        let mut rest = stream.by_ref().take(MAX_LINE_LENGTH as u64);
        let length = rest.read_until(b'\n', &mut buffer);
        if length.map_err(|error| file.damaged(error))? == 0 {
            break;
        }
        let line = trim_line(buffer.trim_ascii_end());
        if !is_record(line) {
            continue;
        }
        let pages = match numbers(line) {
            Some([first, count @ 1..=MAX_PAGES, ..]) => {
                first.checked_add(count).map(|end| first..end)
            }
            _ => None,
        };
        let Some(pages) = pages else {
            let cause = "it is not a first page, a count from 1 to 1,048,576 and two more numbers";
            (cleaner.reading).count_malformed(&file.name, line_number, cause, line);
            continue;
        };
        for page in pages {
            key.clear();
            write!(key, "{page}").expect("writing to a vector cannot fail");
            let record = Record {
                fields: FIELDS,
                ..Record::EMPTY
            };
            cleaner.add_clean_record(&record, &key)?;
        }
    }
    cleaner.end_file(head_checksum)
}

/// Tells the user how the file that begins with `head` is understood.
fn describe(file: &InputFile, head: &[u8], cleaner: &mut Cleaner) {
    let notice = "each page of a line is a request, and counts as 1 byte, so a capacity of 100B \
                  holds 100 pages; requests are put a second apart";
    cleaner.reading.add_file_notice(&file.name, notice);
    let settings = cleaner.settings();
    if settings.columns != Columns::default() || settings.log_format.is_some() {
        let notice = "the format `arc` has fixed fields, so your description of them is not used; \
                      add --trace-format csv for --column, or declared for --log-format";
        cleaner.reading.add_file_notice(&file.name, notice);
    }
    let mut lines = head.split(|byte| *byte == b'\n').map(trim_line);
    let mut words = Words(lines.find(|line| is_record(line)).unwrap_or_default());
    let mut sample = || words.next().unwrap_or_default();
    let mut account = FieldAccount::default();
    account.used("first page", &[Field::Object], sample());
    account.used("page count", &[Field::Count], sample());
    account.irrelevant("word 3", sample());
    account.irrelevant("line number", sample());
    cleaner.reading.add_account(&account);
}
