//! Putting rows of text together from the columns of a Parquet file, a batch at a time.

use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};

use parquet::basic::Compression;
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::errors::ParquetError;
use parquet::file::metadata::ParquetMetaData;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::{ColumnDescPtr, ColumnDescriptor};

use super::text::{Meaning, WriteText};
use crate::base::text::printable;
use crate::trace::delimited::Cells;
use crate::trace::files::InputFile;
use crate::{Error, Result};

const BATCH_ROWS: usize = 2_048;

/// An open Parquet file.
pub(super) struct ParquetFile<'a> {
    reader: SerializedFileReader<File>,
    file: &'a InputFile,
}

impl<'a> ParquetFile<'a> {
    pub fn open(source: File, file: &'a InputFile) -> Result<Self> {
        let reader = decode(file, || SerializedFileReader::new(source))?;
        if !is_consistent(reader.metadata()) {
            return Err(file.damaged("its Parquet index contradicts itself"));
        }
        Ok(Self { reader, file })
    }

    pub fn metadata(&self) -> &ParquetMetaData {
        self.reader.metadata()
    }

    /// Calls `visit` with each of the first `max_rows` rows. Each of `columns` is the position of a
    /// cell in a row of `width` cells, and the leaf column that fills it. Other cells stay empty.
    pub fn for_each_row(
        &self,
        columns: &[(usize, usize)],
        width: usize,
        mut max_rows: usize,
        mut visit: impl FnMut(&Cells) -> Result<()>,
    ) -> Result<()> {
        let mut row = Cells::default();
        for (group, metadata) in self.metadata().row_groups().iter().enumerate() {
            let rows = usize::try_from(metadata.num_rows());
            let mut remaining = rows
                .map_err(|error| self.file.damaged(error))?
                .min(max_rows);
            max_rows -= remaining;
            if remaining == 0 {
                continue;
            }
            let open = |&(_, leaf): &(usize, usize)| self.open_column(group, leaf);
            let mut readers = columns.iter().map(open).collect::<Result<Vec<_>>>()?;
            while remaining > 0 {
                let count = remaining.min(BATCH_ROWS);
                remaining -= count;
                for reader in &mut readers {
                    decode(self.file, || reader.read_batch(count))?;
                }
                for index in 0..count {
                    row.reset(width);
                    for (&(position, _), reader) in columns.iter().zip(&readers) {
                        row.set(position, reader.batch.get(index));
                    }
                    visit(&row)?;
                }
            }
        }
        Ok(())
    }

    fn open_column(&self, group: usize, leaf: usize) -> Result<TextColumn> {
        let chunk = self.metadata().row_group(group).column(leaf);
        if matches!(
            chunk.compression(),
            Compression::BROTLI(_) | Compression::LZO
        ) {
            let cause = "this Parquet file is compressed with Brotli or LZO, which cannot be read";
            return Err(Error::input(cause).remedy("write it with Snappy, zstd, gzip or LZ4"));
        }
        let open = || self.reader.get_row_group(group)?.get_column_reader(leaf);
        Ok(TextColumn {
            reader: decode(self.file, open)?,
            descriptor: chunk.column_descr_ptr(),
            batch: Cells::default(),
        })
    }
}

/// Whether the row groups have as many rows as the file, and no column lies at a negative offset.
fn is_consistent(metadata: &ParquetMetaData) -> bool {
    let groups = metadata.row_groups();
    let rows: i128 = groups
        .iter()
        .map(|group| i128::from(group.num_rows()))
        .sum();
    let mut chunks = groups.iter().flat_map(|group| group.columns());
    rows == i128::from(metadata.file_metadata().num_rows())
        && chunks.all(|chunk| {
            let start = chunk.dictionary_page_offset();
            start.unwrap_or(chunk.data_page_offset()) >= 0 && chunk.compressed_size() >= 0
        })
}

/// Runs a step of the library's decoding, and reports its failure as a damaged file. The library
/// does not promise to be free of panics on damaged input, so those are caught too.
fn decode<T>(file: &InputFile, step: impl FnOnce() -> Result<T, ParquetError>) -> Result<T> {
    match catch_unwind(AssertUnwindSafe(step)) {
        Ok(result) => result.map_err(|error| file.damaged(printable(&error.to_string()))),
        Err(_) => Err(file.damaged("its Parquet data cannot be decoded")),
    }
}

/// One column of one row group.
struct TextColumn {
    reader: ColumnReader,
    descriptor: ColumnDescPtr,
    /// The column's text in each row of the current batch.
    batch: Cells,
}

impl TextColumn {
    fn read_batch(&mut self, rows: usize) -> Result<(), ParquetError> {
        let (column, batch) = (&*self.descriptor, &mut self.batch);
        batch.reset(rows);
        match &mut self.reader {
            ColumnReader::BoolColumnReader(reader) => fill(batch, reader, column),
            ColumnReader::Int32ColumnReader(reader) => fill(batch, reader, column),
            ColumnReader::Int64ColumnReader(reader) => fill(batch, reader, column),
            ColumnReader::Int96ColumnReader(reader) => fill(batch, reader, column),
            ColumnReader::FloatColumnReader(reader) => fill(batch, reader, column),
            ColumnReader::DoubleColumnReader(reader) => fill(batch, reader, column),
            ColumnReader::ByteArrayColumnReader(reader) => fill(batch, reader, column),
            ColumnReader::FixedLenByteArrayColumnReader(reader) => fill(batch, reader, column),
        }
    }
}

/// Fills each of the empty cells of `batch` from the next row. A null leaves its cell empty, and a
/// list stands for its first item, as in a JSON log.
fn fill<T: DataType<T: WriteText>>(
    batch: &mut Cells,
    reader: &mut ColumnReaderImpl<T>,
    column: &ColumnDescriptor,
) -> Result<(), ParquetError> {
    let (mut definitions, mut repetitions, mut values) = (Vec::new(), Vec::new(), Vec::new());
    let (_, _, entries) = reader.read_records(
        batch.len(),
        Some(&mut definitions),
        Some(&mut repetitions),
        &mut values,
    )?;
    let mismatch = || ParquetError::General("a column lacks some of the rows".into());
    let (meaning, mut values) = (Meaning::of(column), values.iter());
    let (mut rows, mut text) = (0..batch.len(), Vec::new());
    // A column has no definition levels if it cannot be null, and no repetition levels unless it is
    // in a list.
    for entry in 0..entries {
        let level = definitions.get(entry);
        let value = match level.is_none_or(|level| *level == column.max_def_level()) {
            true => Some(values.next().ok_or_else(mismatch)?),
            false => None,
        };
        if repetitions.get(entry).is_none_or(|level| *level == 0) {
            let row = rows.next().ok_or_else(mismatch)?;
            if let Some(value) = value {
                text.clear();
                value.write_text(meaning, &mut text)?;
                batch.set(row, &text);
            }
        }
    }
    rows.is_empty().then_some(()).ok_or_else(mismatch)
}
