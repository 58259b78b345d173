//! Choosing the format of a file, and reading the file in that format.

use super::parser::{LineParser, Preview};
use super::registry::{FormatReader, REGISTRY};
use super::{csv, lines};
use crate::trace::clean::Cleaner;
use crate::trace::columns::Columns;
use crate::trace::files::{InputFile, Stream};
use crate::trace::record::excerpt;
use crate::trace::settings::Format;
use crate::{Error, Result};

/// The first format that reaches this score is chosen without trying the others.
const DECISIVE_SCORE: f64 = 0.5;

/// Reads a plain stream in the format that the settings give, or else the one that its start shows.
pub(in crate::trace) fn read(
    file: &InputFile,
    stream: &mut Stream,
    cleaner: &mut Cleaner,
) -> Result<()> {
    let damaged = |error| file.damaged(error);
    let given = cleaner.settings().format;
    for (format, reader, _) in &REGISTRY {
        if let FormatReader::Binary { recognizes, read } = reader
            && given.map_or_else(|| recognizes(stream.buffered()), |given| given == *format)
        {
            cleaner.reading.count_file(Some(*format));
            return read(file, stream, cleaner);
        }
    }
    if let Some(mut converted) = stream.utf16_as_utf8().map_err(damaged)? {
        return read_as_text(file, &mut converted, cleaner);
    }
    stream.skip_zeros().map_err(damaged)?;
    read_as_text(file, stream, cleaner)
}

fn read_as_text(file: &InputFile, stream: &mut Stream, cleaner: &mut Cleaner) -> Result<()> {
    lines::buffer_first_line(file, stream)?;
    let preview = Preview::new(file, stream, cleaner.settings());
    if preview.is_whole_file && preview.uncommented_lines().next().is_none() {
        cleaner.reading.count_file(None);
        return Ok(());
    }
    if let Some((format, mut parser)) = detect_text_format(&preview)? {
        cleaner.reading.count_file(Some(format));
        let has_columns = !matches!(
            format,
            Format::Squid | Format::Common | Format::Bu | Format::Webcachesim | Format::Keys
        );
        if !has_columns && preview.settings.columns != Columns::default() {
            let text =
                format!("the format `{format}` has fixed fields, so no mapping of columns applies");
            cleaner.reading.add_file_notice(&file.name, &text);
        }
        let line_end = preview.line_end;
        return lines::read(file, stream, line_end, &mut *parser, cleaner);
    }
    let error = unknown_format_error(&preview);
    // A damaged archive yields garbage too, and must not be skipped as an unrelated file.
    stream.drain().map_err(|error| file.damaged(error))?;
    if !file.is_discovered {
        return Err(error);
    }
    cleaner.reading.skip_file(&file.name, "in no known format");
    Ok(())
}

fn detect_text_format(preview: &Preview) -> Result<Option<(Format, Box<dyn LineParser>)>> {
    if !preview.is_text() {
        return Ok(None);
    }
    let declared = (preview.settings.log_format.as_ref()).map(|_| Format::Declared);
    let given = declared.or(preview.settings.format);
    let (mut best, mut best_score) = (None, 0.0);
    for (format, reader, _) in &REGISTRY {
        if let FormatReader::Text(probe) = reader
            && given.is_none_or(|given| given == *format)
            && let Some(candidate) = probe(preview)?
        {
            if candidate.score >= DECISIVE_SCORE || given.is_some() {
                return Ok(Some((*format, candidate.parser)));
            }
            // A log whose lines are mostly malformed is still read, so that they get reported.
            if candidate.score > best_score {
                (best, best_score) = (Some((*format, candidate.parser)), candidate.score);
            }
        }
    }
    if best.is_none() && given.is_none() && !preview.file.is_discovered {
        csv::refuse_table_without_known_names(preview)?;
    }
    Ok(best)
}

fn unknown_format_error(preview: &Preview) -> Error {
    let first = preview.uncommented_lines().next();
    let first = first.map(excerpt).unwrap_or_default();
    let cause = match preview.settings.format {
        _ if !preview.is_text() => "this is binary data in no known format".to_owned(),
        Some(format) => format!("this is not in the format `{format}`; it begins `{first}`"),
        None => format!("this is in no known trace format; it begins `{first}`"),
    };
    let names: Vec<_> = Format::ALL.iter().map(|format| format.name()).collect();
    Error::input(cause).remedy(format!(
        "give the format string from the server's configuration with --log-format, name the \
         format with --trace-format ({}), or turn the log into CSV with columns \
         time, url, size and client",
        names.join(", ")
    ))
}
