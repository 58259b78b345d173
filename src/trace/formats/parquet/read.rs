//! Reading the rows of a Parquet file as records, through the decoder that all tables share.

use std::fs::File;
use std::io::{self, BufRead, Write};

use super::rows::ParquetFile;
use super::schema;
use crate::trace::clean::Cleaner;
use crate::trace::delimited::Cells;
use crate::trace::files::{InputFile, Stream};
use crate::trace::formats::parser::ParserNotes;
use crate::trace::formats::table::{RowDecoder, TablePreview};
use crate::trace::record::{LineError, excerpt};
use crate::{Error, Result};

/// The columns are chosen from this many rows, as they are in a text file.
const PREVIEW_ROWS: usize = 2_000;

pub(in crate::trace::formats) fn read(
    file: &InputFile,
    stream: &mut Stream,
    cleaner: &mut Cleaner,
) -> Result<()> {
    check_magic_number(stream.buffered())?;
    let head_checksum = crc32fast::hash(stream.buffered());
    let parquet = ParquetFile::open(seekable(file, stream)?, file)?;
    let groups = parquet.metadata().row_groups();
    let mut chunks = groups.iter().flat_map(|group| group.columns());
    if chunks.any(|chunk| chunk.file_path().is_some()) {
        let text = "this is an index of other Parquet files, and has no rows of its own";
        cleaner.reading.add_file_notice(&file.name, text);
        return Ok(());
    }
    if groups.iter().all(|group| group.num_rows() == 0) {
        return Ok(());
    }

    let mut notes = ParserNotes::default();
    let (table, mut columns) = preview(&parquet, &mut notes)?;
    let mut decoder = RowDecoder::new(&table, cleaner.settings(), &mut notes)?;
    columns.retain(|&(position, _)| decoder.used_columns().any(|used| used == position));

    cleaner.begin_file(file)?;
    let mut row_number = 0;
    parquet.for_each_row(&columns, table.names.len(), usize::MAX, |row| {
        row_number += 1;
        match (decoder.decode(row)).and_then(|record| cleaner.add_record(&record)) {
            Ok(()) => Ok(()),
            Err(error) => handle_error(error, row, file, row_number, cleaner),
        }
    })?;
    cleaner.end_file(head_checksum)?;
    for notice in &notes.notices {
        cleaner.reading.add_file_notice(&file.name, notice);
    }
    for (field, column) in &notes.columns {
        cleaner.reading.add_column(field.name(), column);
    }
    cleaner.reading.add_account(&notes.account);
    Ok(())
}

fn check_magic_number(head: &[u8]) -> Result<()> {
    match head.get(..4) {
        Some(b"PAR1") => Ok(()),
        Some(b"PARE") => Err(Error::input("this Parquet file is encrypted")
            .remedy("export the table again without encryption")),
        _ => {
            Err(Error::input("this is not in the format `parquet`")
                .remedy("leave out --trace-format"))
        }
    }
}

/// Parquet has its index at the end, so the content of an archive or a pipe is first copied to a
/// temporary file. A plain file, whose length is known, is opened again.
fn seekable(file: &InputFile, stream: &mut Stream) -> Result<File> {
    let is_same_file =
        |source: &File| source.metadata().ok().map(|data| data.len()) == stream.length;
    let reopened = stream.length.and_then(|_| File::open(&file.name).ok());
    if let Some(source) = reopened.filter(is_same_file) {
        return Ok(source);
    }
    let unwritable = |error: io::Error| Error::cannot_write(&std::env::temp_dir(), &error);
    let mut copy = tempfile::tempfile().map_err(unwritable)?;
    loop {
        let chunk = stream.fill_buf().map_err(|error| file.damaged(error))?;
        let length = chunk.len();
        if length == 0 {
            return Ok(copy);
        }
        copy.write_all(chunk).map_err(unwritable)?;
        stream.consume(length);
    }
}

/// The names and first rows of the table, and for each of its columns, its position and its leaf.
fn preview(
    parquet: &ParquetFile,
    notes: &mut ParserNotes,
) -> Result<(TablePreview, Vec<(usize, usize)>)> {
    let mut table = TablePreview {
        has_nested_keys: true,
        ..TablePreview::default()
    };
    let (mut columns, mut maps) = (Vec::new(), Vec::new());
    let leaves = schema::leaves(parquet.metadata().file_metadata().schema());
    for (index, leaf) in leaves.into_iter().enumerate() {
        if leaf.is_in_map {
            maps.push(leaf.name);
        } else {
            columns.push((table.names.len(), index));
            table.names.push(leaf.name);
        }
    }
    maps.dedup();
    for name in maps {
        notes.account.unused(&name, b"");
        notes.notices.push(format!(
            "`{}` is a map, which is not read; if it holds a field, export that as a column",
            excerpt(name.as_bytes())
        ));
    }
    parquet.for_each_row(&columns, columns.len(), PREVIEW_ROWS, |row| {
        table.rows.push(row.to_vec());
        Ok(())
    })?;
    Ok((table, columns))
}

/// Counts a row that gives no record as malformed, or returns the error that stops the reading.
#[cold]
fn handle_error(
    error: LineError,
    row: &Cells,
    file: &InputFile,
    row_number: u64,
    cleaner: &mut Cleaner,
) -> Result<()> {
    let cause = match error {
        LineError::Malformed(cause) => cause,
        LineError::Ambiguous(_) if cleaner.settings().allow_malformed => "a value is ambiguous",
        LineError::Ambiguous(error) | LineError::Fatal(error) => {
            return Err(error.at(format!("{}:{row_number}", file.name)));
        }
        _ => "it is not a request",
    };
    let cells: Vec<&[u8]> = row.iter().filter(|cell| !cell.is_empty()).collect();
    let reading = &mut cleaner.reading;
    reading.count_malformed(&file.name, row_number, cause, &cells.join(&b','));
    Ok(())
}
