//! Splitting a format string into its codes, as far as the dialects have that in common.

use super::super::template::{Meaning, Syntax, Template, Variable};

/// Parses a format whose codes begin with `%`. `parse_code` adds the code at the start of a text
/// and returns the text after it, or returns `None` if its dialect has no such code.
pub(super) fn parse_codes(
    mut format: &str,
    mut parse_code: impl for<'a> FnMut(&'a str, &mut Template) -> Option<&'a str>,
) -> Template {
    let mut template = Template::default();
    while let Some(start) = format.find('%') {
        template.push_literal(&format[..start]);
        let text = &format[start..];
        let ignored = |syntax| Variable::new(Meaning::Irrelevant, syntax);
        format = text.get(2..).unwrap_or_default();
        match text.get(..2) {
            Some("%%") => template.push_literal("%"),
            Some("%_") => template.push("%_", ignored(Syntax::Word)),
            Some("%*") => template.push("%*", ignored(Syntax::Text)),
            _ => match parse_code(text, &mut template) {
                Some(rest) => {
                    format = rest;
                    let has_letter = rest.starts_with(|c: char| c.is_ascii_alphabetic());
                    template.doubtful_codes += usize::from(has_letter);
                }
                None => {
                    let code;
                    (code, format) = split_while(&text[1..], |c| !" \t%\"".contains(c));
                    template.unknown_codes.push(format!("%{code}"));
                }
            },
        }
    }
    template.push_literal(format);
    template
}

/// Splits `text` after the leading characters that pass `test`.
pub(super) fn split_while(text: &str, test: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(|c| !test(c)).unwrap_or(text.len()))
}

/// Splits a leading `{argument}` from `text`. The argument is empty if there is none.
pub(super) fn split_argument(text: &str) -> (&str, &str) {
    let parts = text.strip_prefix('{').and_then(|rest| rest.split_once('}'));
    parts.unwrap_or(("", text))
}
