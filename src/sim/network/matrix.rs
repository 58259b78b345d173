//! A square table of one-way delays, from CSV.
//!
//! MatrixRow i, column j is the delay from site i to site j: milliseconds, or a number with a unit. The
//! table may have a header row and a first column with the names of the sites.

use std::io::Read;
use std::path::Path;

use crate::base::ids::PeerId;
use crate::base::text::pluralize;
use crate::base::units::parse_scaled_decimal;
use crate::{Error, Result, Span};

#[derive(Debug, PartialEq)]
pub(crate) struct DelayMatrix {
    sites: u32,
    delays: Vec<Span>,
}

struct MatrixRow {
    line: usize,
    cells: Vec<String>,
}

impl DelayMatrix {
    pub(in crate::sim) fn read(path: &Path) -> Result<Self> {
        let mut bytes = Vec::new();
        std::fs::File::open(path)
            .and_then(|file| {
                let mut decoding = encoding_rs_io::DecodeReaderBytesBuilder::new();
                decoding.strip_bom(true).build(file).read_to_end(&mut bytes)
            })
            .map_err(|error| Error::cannot_read(path, &error))?;
        let name = path.display().to_string();
        Self::parse(&String::from_utf8_lossy(&bytes), &name)
    }

    fn parse(text: &str, name: &str) -> Result<Self> {
        let (mut rows, separator) = split_rows(text);
        let delay = |cell: &str| parse_delay(cell, separator);
        // Leading rows without any delay are titles or the header.
        let is_text = |row: &&MatrixRow| row.cells.iter().all(|cell| delay(cell).is_none());
        let mut headers = rows.iter().take_while(is_text).count();
        // If the sites have numbers for names, the header is the row that repeats the first column.
        if let Some((first, rest)) = rows[headers..].split_first()
            && delay(&first.cells[0]).is_none()
            && !rest.is_empty()
            && (first.cells[1..].iter()).eq(rest.iter().map(|row| &row.cells[0]))
        {
            headers += 1;
        }
        let header = rows.drain(..headers).next_back();
        let Some(first) = rows.first() else {
            return Err(Error::input("there are no delays in it")
                .at(name)
                .remedy(SHAPE_REMEDY));
        };
        let named = rows.iter().all(|row| delay(&row.cells[0]).is_none());
        let labels = usize::from(named || (headers > 0 && first.cells.len() == rows.len() + 1));
        if let Some(header) = header.filter(|header| labels > 0 && is_shuffled(header, &rows)) {
            return Err(
                Error::input("the columns name the sites in another order than the rows")
                    .at(format!("{name}:{}", header.line))
                    .remedy("put both in the same order"),
            );
        }
        let mut numbers = rows.iter().flat_map(|row| &row.cells[labels..]);
        let has_decimal_commas = numbers.any(|cell| cell.contains(','));
        let mut delays = Vec::new();
        for MatrixRow { line, cells } in &rows {
            let refuse = |cause: String| Error::input(cause).at(format!("{name}:{line}"));
            if cells.len() - labels != rows.len() {
                let found = pluralize((cells.len() - labels) as u64, "delay");
                let rows = pluralize(rows.len() as u64, "row");
                let cause = format!("this row has {found}, and the table has {rows}");
                return Err(refuse(cause).remedy(SHAPE_REMEDY));
            }
            for cell in &cells[labels..] {
                if has_decimal_commas && separator != b',' && cell.contains('.') {
                    let cause = format!("`{cell}` has a point, and other delays have commas");
                    return Err(refuse(cause).remedy("use one decimal mark, and group no digits"));
                }
                delays.push(delay(cell).ok_or_else(|| {
                    refuse(format!("`{cell}` is not a delay"))
                        .remedy("write milliseconds, such as 12.5, or add a unit, such as 800us")
                })?);
            }
        }
        let sites = rows.len() as u32;
        Ok(Self { sites, delays })
    }

    pub(super) fn sites(&self) -> u32 {
        self.sites
    }

    pub(super) fn has_zero_diagonal(&self) -> bool {
        (0..self.sites).any(|site| self.delay(PeerId(site), PeerId(site)) == Span(0))
    }

    /// Peer p is at site p mod the number of sites.
    #[inline]
    pub(super) fn delay(&self, from: PeerId, to: PeerId) -> Span {
        let (row, column) = (from.0 % self.sites, to.0 % self.sites);
        self.delays[row as usize * self.sites as usize + column as usize]
    }
}

const SHAPE_REMEDY: &str = "write a square table with a row and a column for each site";

/// Whether the header has the names of the rows, in another order.
fn is_shuffled(header: &MatrixRow, rows: &[MatrixRow]) -> bool {
    let columns = &header.cells[header.cells.len().saturating_sub(rows.len())..];
    let names = || rows.iter().map(|row| &row.cells[0]);
    names().all(|name| columns.contains(name)) && !names().eq(columns)
}

/// The rows that are neither empty nor comments, and the separator of their cells.
fn split_rows(text: &str) -> (Vec<MatrixRow>, u8) {
    let text = text.replace("\r\n", "\n");
    let lines = (1..).zip(text.split(['\n', '\r']));
    let lines = lines.filter(|(_, line)| !line.trim().is_empty() && !line.starts_with('#'));
    let last = lines.clone().last().map_or("", |(_, line)| line);
    let separator = b"\t;|".iter().find(|it| last.as_bytes().contains(it));
    let separator = separator.copied().unwrap_or(b',');
    let row = |(line, text): (usize, &str)| {
        let mut reader = csv::ReaderBuilder::new();
        let reader = reader.has_headers(false).delimiter(separator);
        let record = reader.from_reader(text.as_bytes()).into_records().next()?;
        let mut cells: Vec<_> = record.ok()?.iter().map(|it| it.trim().to_owned()).collect();
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty())? + 1);
        Some(MatrixRow { line, cells })
    };
    (lines.filter_map(row).collect(), separator)
}

fn parse_delay(cell: &str, separator: u8) -> Option<Span> {
    let cell = match cell.split_once(',') {
        // A comma before exactly three digits is ambiguous, as it could also group thousands.
        Some((whole, part)) if separator != b',' && (part.len() != 3 || whole == "0") => {
            format!("{whole}.{part}")
        }
        _ => cell.to_owned(),
    };
    let scientific = || {
        cell.parse::<f64>()
            .ok()
            .filter(|ms| (0.0..1e12).contains(ms))
    };
    (parse_scaled_decimal(&cell, 1_000_000).map(Span))
        .or_else(|| scientific().map(|ms| Span::from_secs_f64(ms / 1e3)))
        .or_else(|| cell.parse().ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_matrix_reads_the_same_with_or_without_names_and_titles() {
        let delays = [0, 1_500_000, 20_000_000, 0].map(Span).to_vec();
        for text in [
            "0,1.5\n20,0",
            "# one way\n\n0, 1500us\r\n2e1, 0,\r\n",
            "from,Oslo,Rome\nOslo,0,1.5\nRome,20ms,0",
            "Delays\n;1;2\n1;0;1,5\n2;20;0\n;;",
            "Oslo\tRome\n0\t1.5\n20\t0",
            "\"Oslo, NO\",0,1.5\nRome,20,0",
        ] {
            let matrix = DelayMatrix::parse(text, "m.csv").unwrap();
            assert_eq!((matrix.sites, &matrix.delays), (2, &delays), "{text}");
        }
    }

    #[test]
    fn a_bad_matrix_is_refused_with_its_line() {
        for (text, words) in [
            ("", "m.csv: there are no delays"),
            ("0,1\n1,0,2", "m.csv:2: this row has 3 delays"),
            ("0,1,2\n1,0,2", "m.csv:1: this row has 3 delays"),
            ("0,1\n\n-1,0", "m.csv:3: `-1` is not a delay"),
            ("o,5,6\n1,0,3\n2,3,0", "m.csv:1: `o` is not a delay"),
            ("0,5;1.200\n1;0", "m.csv:1: `1.200` has a point"),
            (
                ",b,a\na,1,0\nb,0,2",
                "m.csv:1: the columns name the sites in another",
            ),
            ("0;1,250\n1;0", "m.csv:1: `1,250` is not a delay"),
        ] {
            let message = DelayMatrix::parse(text, "m.csv").unwrap_err().to_string();
            assert!(message.starts_with(words), "{message}");
        }
    }
}
