//! Compiling the text that the user gave, and letting the lines choose among its meanings.

use super::super::parser::{Candidate, Preview};
use super::super::shapes;
use super::format_parser::{FormatParser, Origin};
use super::{adjacent, dialect};
use crate::{Error, Result};

/// The format `declared`, which reads the lines by `--log-format`.
pub(in crate::trace::formats) fn probe(preview: &Preview) -> Result<Option<Candidate>> {
    let Some(format) = &preview.settings.log_format else {
        return match preview.settings.format {
            Some(_) => Err(Error::input("the format `declared` needs a format string")
                .remedy("give the server's format with --log-format")),
            None => Ok(None),
        };
    };
    let mut parser = compile(format, Origin::Declared, preview)
        .map_err(|error| error.for_setting("trace.log_format"))?;
    // A folder of logs may also hold others, such as the error log.
    let is_other_file = preview.file.is_discovered
        && !resembles_access_log(preview)
        && parser.share_matched(preview) == 0.0;
    Ok((!is_other_file).then(|| Candidate::new(1.0, parser)))
}

/// Whether most lines name the method GET and are no error messages. Such a file is not left out
/// when it does not match, so that the user sees where its lines diverge.
fn resembles_access_log(preview: &Preview) -> bool {
    const ERROR_MARKS: [&[u8]; 3] = [b", request: \"", b"error] ", b"warn] "];
    shapes::mostly(&preview.lines, |line| {
        let has = |part: &[u8]| memchr::memmem::find(line, part).is_some();
        has(b"GET") && !ERROR_MARKS.into_iter().any(has)
    })
}

/// Compiles `text`, a format string or a whole directive in any dialect.
pub(in crate::trace::formats) fn compile(
    text: &str,
    origin: Origin,
    preview: &Preview,
) -> Result<FormatParser> {
    let interpretations = dialect::interpretations(text)?;
    let is_only_one = interpretations.len() == 1;
    let (mut usable, mut first_error) = (Vec::new(), None);
    for interpretation in interpretations {
        let template = interpretation.template.and_then(adjacent::resolve);
        match template.and_then(|template| FormatParser::new(template, origin, preview)) {
            Ok(parser) if is_only_one => return Ok(parser),
            Ok(mut parser) => {
                let share = parser.share_matched(preview);
                usable.push((
                    share,
                    interpretation.server,
                    interpretation.directive,
                    parser,
                ));
            }
            Err(error) => _ = first_error.get_or_insert(error),
        }
    }
    // The sort is stable, so the text as it was given wins among equals.
    usable.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut usable = usable.into_iter();
    let Some((share, server, directive, parser)) = usable.next() else {
        return Err(first_error.expect("every text has an interpretation"));
    };
    let rival =
        usable.find(|(other_share, other, ..)| *other != server && other_share * 2.0 > share);
    let Some((_, other_server, other_directive, _)) = rival else {
        return Ok(parser);
    };
    let option = |directive: &str| format!("--log-format '{}'", directive.replace('\'', r"'\''"));
    Err(Error::input(format!(
        "the log format may be {server}'s or {other_server}'s, whose codes have different \
         meanings, and the lines fit both"
    ))
    .remedy(format!(
        "give the whole directive: {} for {server}, or {} for {other_server}",
        option(&directive),
        option(&other_directive)
    )))
}
