//! Making a template ready for matching: every variable needs something that marks its end.

use super::template::{Meaning, Piece, Syntax, Template, Variable};
use crate::{Error, Result};

/// The matcher recurses once for each variable.
const MAX_VARIABLES: usize = 500;

/// Joins the variables that follow each other directly, as in `%U%q`. Returns an error if there
/// is no telling where one of them ends.
pub(super) fn resolve(mut template: Template) -> Result<Template> {
    if template.pieces.len() > MAX_VARIABLES {
        let cause = format!("the log format has more than {MAX_VARIABLES} variables");
        return Err(Error::input(cause).remedy("give one format, as the server has it"));
    }
    let literal = template.last_literal();
    literal.truncate(literal.trim_end().len());
    let mut literals = template.pieces.iter().map(|piece| &piece.literal);
    if template.start.contains('\n') || literals.any(|literal| literal.contains('\n')) {
        return Err(Error::input("the log format has a line break")
            .remedy("write the format on one line, or paste the whole directive with its quotes"));
    }
    let mut pieces: Vec<Piece> = Vec::new();
    for next in std::mem::take(&mut template.pieces) {
        if let Some(last) = pieces.last_mut().filter(|last| last.literal.is_empty())
            && join(&mut last.variable, &next.variable)?
        {
            last.variable.name += &next.variable.name;
            last.literal = next.literal;
        } else {
            pieces.push(next);
        }
    }
    if let [.., before, last] = &mut pieces[..]
        && Template::ANY_TEXT.contains(&&*last.variable.name)
        && last.literal.is_empty()
        && before.literal.ends_with(' ')
    {
        before.literal.truncate(before.literal.trim_end().len());
        pieces.pop();
        template.allows_rest = true;
    }
    Ok(Template { pieces, ..template })
}

/// Makes `first` stand for both variables and returns true, or returns false if the end of `first`
/// can be found without a literal.
fn join(first: &mut Variable, second: &Variable) -> Result<bool> {
    use Meaning as M;
    match (first.meaning, second.meaning) {
        _ if matches!(first.syntax, Syntax::Date(_) | Syntax::IsoDate) => return Ok(false),
        (M::Path, M::QueryMark) => {}
        (M::QueryMark, M::Query) => first.meaning = M::Query,
        (M::Path, M::Query) => {
            (first.meaning, first.ends_in_query) = (M::PathAndQuery, second.ends_in_query);
        }
        (M::Epoch, M::Fraction) => (first.meaning, first.unit) = (M::PreciseEpoch, second.unit),
        (
            M::Host | M::HostHeader | M::ServerName | M::Irrelevant | M::Unknown,
            M::Url | M::PathAndQuery | M::Path,
        ) => {
            first.syntax = Syntax::BeforePath;
            return Ok(false);
        }
        (M::Irrelevant | M::Unknown, M::Irrelevant | M::Unknown) => {
            (first.syntax, first.optional_start) = (Syntax::Name, None);
            if second.meaning == M::Unknown {
                first.meaning = M::Unknown;
            }
        }
        _ => {
            let (first, second) = (&first.name, &second.name);
            let cause = format!("nothing separates `{first}` from `{second}` in the log format");
            return Err(Error::input(cause).remedy(format!(
                "if the lines have a separator there, add it; otherwise replace both by `{}_`, \
                 which ignores them",
                if first.starts_with('$') { '$' } else { '%' }
            )));
        }
    }
    Ok(true)
}
