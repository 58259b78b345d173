//! ARFF, Weka's attribute-relation file format, with dense or sparse rows.

use std::borrow::Cow;
use std::io::{self, Write};

use super::column::ColumnKind;
use super::raw_table::RawTable;
use crate::learn::table::Schema;
use crate::{Error, Result};

pub(super) fn write_header(schema: &Schema, comment: &str, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "% {comment}\n@relation coopcache\n")?;
    for attribute in &schema.attributes {
        match &attribute.values {
            Some(values) => writeln!(
                out,
                "@attribute {} {{{}}}",
                attribute.name,
                values.join(",")
            ),
            None => writeln!(out, "@attribute {} numeric", attribute.name),
        }?;
    }
    writeln!(
        out,
        "@attribute {} {{{}}}\n\n@data",
        schema.label,
        schema.classes.join(",")
    )
}

/// Whether the first line of `text` that is not a comment belongs to an ARFF header.
pub(super) fn starts_with_header(text: &str) -> bool {
    let mut words = text
        .lines()
        .filter_map(|line| line.split_whitespace().next());
    let first = words
        .find(|word| !word.starts_with('%'))
        .unwrap_or_default();
    first.eq_ignore_ascii_case("@relation") || first.eq_ignore_ascii_case("@attribute")
}

#[derive(Debug, PartialEq)]
enum Token<'a> {
    OpenBrace,
    CloseBrace,
    Missing,
    Word(Cow<'a, str>),
}

impl Token<'_> {
    /// The token as the value of a cell, which is `None` for a missing value.
    fn cell(&self) -> Result<Option<&str>> {
        match self {
            Self::Word(word) => Ok(Some(word)),
            Self::Missing => Ok(None),
            Self::OpenBrace | Self::CloseBrace => Err(Error::input(
                "a brace is out of place; weights of rows are not supported",
            )
            .remedy("remove any {weight}, and quote a value that holds a brace")),
        }
    }
}

/// Splits a line at commas and whitespace, and stops at a comment.
fn tokenize(line: &str) -> Result<Vec<Token<'_>>> {
    let is_separator = |c: char| c == ',' || c.is_whitespace();
    let (mut tokens, mut rest) = (Vec::new(), line);
    loop {
        rest = rest.trim_start_matches(is_separator);
        let (token, length) = match rest.chars().next() {
            None | Some('%') => return Ok(tokens),
            Some('{') => (Token::OpenBrace, 1),
            Some('}') => (Token::CloseBrace, 1),
            Some(quote @ ('\'' | '"')) => read_quoted(rest, quote)?,
            Some(_) => match rest
                .split(|c| is_separator(c) || "{}%".contains(c))
                .next()
                .unwrap_or(rest)
            {
                "?" => (Token::Missing, 1),
                word => (Token::Word(word.into()), word.len()),
            },
        };
        tokens.push(token);
        rest = &rest[length..];
    }
}

/// Reads the quoted word at the start of `text`, and returns it with its length in `text`.
fn read_quoted(text: &str, quote: char) -> Result<(Token<'_>, usize)> {
    let (mut word, mut escaped) = (String::new(), false);
    for (offset, c) in text.char_indices().skip(1) {
        match (std::mem::take(&mut escaped), c) {
            (false, '\\') => escaped = true,
            (false, c) if c == quote => return Ok((Token::Word(word.into()), offset + 1)),
            (true, 'n') => word.push('\n'),
            (true, 'r') => word.push('\r'),
            (true, 't') => word.push('\t'),
            (_, c) => word.push(c),
        }
    }
    Err(Error::input("a quote is not closed").remedy(format!("add the closing {quote}")))
}

pub(super) fn read(text: &str, table: &mut RawTable) -> Result<()> {
    let mut in_data = false;
    for (number, line) in (1..).zip(text.lines()) {
        let result = tokenize(line).and_then(|tokens| match &tokens[..] {
            [] => Ok(()),
            row if in_data => read_row(row, number, table),
            [Token::Word(word)] if word.eq_ignore_ascii_case("@data") => {
                in_data = true;
                Ok(())
            }
            header => read_declaration(header, table),
        });
        result.map_err(|error| error.at(table.place(number)))?;
    }
    if !in_data {
        return Err(Error::input("has no @data line")
            .at(table.file_name())
            .remedy("an ARFF file has @relation, @attribute lines, @data and then its rows"));
    }
    Ok(())
}

/// Reads an `@relation` or `@attribute` line.
fn read_declaration(line: &[Token], table: &mut RawTable) -> Result<()> {
    let word = |index: usize| match line.get(index) {
        Some(Token::Word(word)) => word.as_ref(),
        _ => "",
    };
    match word(0).to_lowercase().as_str() {
        "@relation" => return Ok(()),
        "@attribute" if line.len() > 2 && !word(1).is_empty() => {}
        _ => {
            return Err(Error::input("is not a line of an ARFF header").remedy(
                "write `@attribute NAME TYPE`, put @data on a line before the rows, or start a \
                 comment with %",
            ));
        }
    }
    let kind = match (word(2).to_lowercase().as_str(), &line[2..]) {
        ("numeric" | "real" | "integer", _) => ColumnKind::Numeric,
        ("string" | "date", _) => ColumnKind::Text,
        (_, [Token::OpenBrace, values @ .., Token::CloseBrace]) => {
            let value = |token: &Token| Ok(token.cell()?.unwrap_or("?").to_owned());
            ColumnKind::Nominal(values.iter().map(value).collect::<Result<_>>()?)
        }
        _ => {
            return Err(Error::input(format!(
                "the attribute `{}` has no type that can be read",
                word(1)
            ))
            .remedy("make it numeric, string, date, or a {list, of, values} on one line"));
        }
    };
    table.push_column(word(1), Some(kind))
}

fn read_row(tokens: &[Token], line: u64, table: &mut RawTable) -> Result<()> {
    if let [Token::OpenBrace, pairs @ .., Token::CloseBrace] = tokens {
        return read_sparse_row(pairs, line, table);
    }
    let cells = tokens.iter().map(Token::cell).collect::<Result<Vec<_>>>()?;
    table.push_row(line, &cells)
}

/// Reads a row of `position value` pairs. A column that it leaves out is 0, or its first nominal
/// value.
fn read_sparse_row(pairs: &[Token], line: u64, table: &mut RawTable) -> Result<()> {
    let defaults = table.sparse_defaults();
    let mut cells: Vec<Option<&str>> = defaults.iter().map(Option::as_deref).collect();
    for pair in pairs.chunks(2) {
        let position = pair[0]
            .cell()?
            .and_then(|position| position.parse::<usize>().ok());
        let Some((cell, value)) = position
            .and_then(|index| cells.get_mut(index))
            .zip(pair.get(1))
        else {
            return Err(
                Error::input("a sparse row names no attribute, or no value for one")
                    .remedy("write pairs of a position from 0 and a value, as in {0 1.5, 3 yes}"),
            );
        };
        *cell = value.cell()?;
    }
    table.push_row(line, &cells)
}
