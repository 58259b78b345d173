//! Common and Combined Log Format, and the formats that operators make of them:
//!
//! ```text
//! client ident user [time] "method URL protocol" status bytes …
//! ```
//!
//! Words may be added, left out or moved. This file sorts the previewed lines by their shape, and
//! `layout/` finds out what the words of each shape hold.

use std::collections::BTreeMap;

use memchr::memmem;

use super::layout::{self, LayoutParser, Refusal, Word};
use super::parser::{Candidate, Preview};
use super::prefix;
use crate::Result;

/// The factor on the score of lines that are not like Common Log Format. It lets a table whose
/// header names its columns come first.
const REARRANGED_SCORE: f64 = 0.4;
/// Files that were joined may have lines of a few shapes. Lines of further shapes are malformed.
const MAX_SHAPES: usize = 4;

pub(super) fn probe(preview: &Preview) -> Result<Option<Candidate>> {
    let groups = lines_by_request_position(preview);
    let mut groups = groups.iter();
    let main = groups.find_map(|(request, lines)| {
        let layout = layout::access_log_layout(lines, *request, preview.is_only_file())?;
        Some((layout, *request, lines))
    });
    let Some((main, main_request, main_lines)) = main else {
        return Ok(None);
    };
    let layouts = groups.filter_map(|(request, lines)| {
        let layout = layout::access_log_layout(lines, *request, !main.has_host())?;
        Some((layout, *request, lines))
    });
    // A user's name may have spaces, which the main layout allows for.
    let has_longer_user = |request: usize, lines: &[Vec<Word>]| {
        let is_ident = |line: &Vec<Word>| line[main_request - 3].text == b"-";
        main.is_common
            && (4..request).contains(&main_request)
            && main_lines.iter().chain(lines).all(is_ident)
            && lines.iter().all(|line| line[main_request - 2].text != b"-")
    };
    let (mut others, mut line_count) = (Vec::new(), main_lines.len());
    for (layout, request, lines) in layouts {
        line_count += lines.len();
        // A single odd line is more likely damaged than of a format of its own.
        let is_damaged = lines.len() == 1 && layout.refusal().is_some();
        if layout.is_common && !has_longer_user(request, lines) && !is_damaged {
            others.push(layout);
        }
    }
    let share = line_count as f64 / preview.uncommented_lines().count() as f64;
    let score = match main.is_common {
        true => share,
        false if share >= 0.5 => share * REARRANGED_SCORE,
        false => return Ok(None),
    };
    let refusal = (main.refusal()).or_else(|| others.iter().find_map(|layout| layout.refusal()));
    Ok(Some(match refusal {
        Some(error) => Candidate::new(score, Refusal(Some(error))),
        None => Candidate::new(score, LayoutParser::new(main, others, preview)?),
    }))
}

/// The split lines with the position of their request, the largest group first.
fn lines_by_request_position<'a>(preview: &Preview<'a>) -> Vec<(usize, Vec<Vec<Word<'a>>>)> {
    let get = memmem::Finder::new("GET");
    let may_have_request = |line: &&[u8]| line.contains(&b'"') || get.find(line).is_some();
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for line in preview.uncommented_lines().filter(may_have_request) {
        let words = layout::split(prefix::message(line));
        if let Some(position) = layout::request_position(&words) {
            groups.entry(position).or_default().push(words);
        }
    }
    let mut groups: Vec<_> = groups.into_iter().collect();
    groups.sort_by_key(|(_, lines)| std::cmp::Reverse(lines.len()));
    groups.truncate(MAX_SHAPES);
    groups
}
