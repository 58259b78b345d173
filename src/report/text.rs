//! Wrapping text into lines, and turning text into file names.

use crate::base::text::printable;

/// Slugs are cut to this length, which is well within the limits of file systems.
const MAX_SLUG_LENGTH: usize = 100;

/// Breaks a paragraph at spaces into lines for which `fits` is true. A word that does not fit gets
/// a line of its own. The lines are made [`printable`].
pub(super) fn wrap(paragraph: &str, fits: impl Fn(&str) -> bool) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    let paragraph = printable(paragraph);
    for word in paragraph.split(' ').filter(|word| !word.is_empty()) {
        match lines.last_mut() {
            Some(line) if fits(&format!("{line} {word}")) => *line += &format!(" {word}"),
            _ => lines.push(word.into()),
        }
    }
    lines
}

/// Converts text to a part of a file name that is safe on every system and in a link.
pub(super) fn slug(text: &str) -> String {
    let text = text.to_ascii_lowercase().replace('%', "pct");
    let words = text
        .split(|c: char| !c.is_ascii_alphanumeric() && c != '.')
        .map(|word| word.trim_matches('.'))
        .filter(|word| !word.is_empty());
    let mut slug = words.collect::<Vec<_>>().join("-");
    slug.truncate(MAX_SLUG_LENGTH);
    slug
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slug_cannot_leave_its_folder() {
        assert_eq!(slug("32 peers, 0.5% per peer"), "32-peers-0.5pct-per-peer");
        assert_eq!(slug("../../logs\\Zürich <1>.log"), "logs-z-rich-1-log");
    }

    #[test]
    fn a_word_that_is_too_long_gets_a_line_of_its_own() {
        let lines = wrap("a b elephant c", |line| line.len() <= 3);
        assert_eq!(lines, ["a b", "elephant", "c"]);
    }
}
