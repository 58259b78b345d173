//! Finding the value of every variable in a line.
//!
//! The first pass gives each variable the shortest good value that its literal follows, and never
//! goes back. It allocates nothing, and reads nearly all lines. If it fails, or if the format lets
//! a line be divided in several ways, a search tries all divisions and takes the one with the
//! fewest unusual values. A line whose best divisions disagree about a used value is refused.

use std::ops::Range;

use super::step::{Fit, Step};
use super::template::{Syntax, Template};
use crate::trace::record::excerpt;

/// The work that the search may spend on a line, in bytes compared, so that no line can stall it.
const SEARCH_BUDGET: usize = 1_000_000;
/// What trying one value costs of that budget, besides its bytes.
const COST_OF_A_TRY: usize = 20;

/// The place of each variable's value in a line.
pub(super) type Spans = Vec<Range<usize>>;

/// Why a line does not match.
#[derive(Clone, Copy)]
pub(super) enum Mismatch {
    /// The line does not begin with the format's first literal.
    Start,
    /// No value of this step begins at this offset, and no attempt came further.
    Value {
        step: usize,
        offset: usize,
    },
    /// The value of this step is not the same in all of the best divisions.
    Ambiguous {
        step: usize,
    },
    OverBudget,
}

pub(super) struct Matcher {
    start: Vec<u8>,
    steps: Vec<Step>,
    /// For each step, whether a field is read from it.
    is_used: Vec<bool>,
    /// The bytes that end unquoted text and that such text may also hold. It is empty if the
    /// first pass cannot divide a line wrongly.
    weak_separators: Vec<u8>,
    search: Search,
}

/// The state of a search.
#[derive(Default)]
struct Search {
    current: Spans,
    /// The number of unusual values in the best division so far.
    best_cost: Option<usize>,
    ambiguous_step: Option<usize>,
    /// The furthest step that was tried, and its first offset.
    furthest: (usize, usize),
    spent: usize,
}

impl Matcher {
    /// `is_used` tells which variables give a field. For `tolerant`, see [`Step::new`].
    pub fn new(template: &Template, is_used: &[bool], tolerant: bool) -> Self {
        let steps: Vec<_> = (0..template.pieces.len())
            .map(|index| Step::new(template, index, tolerant))
            .collect();
        let mut weak_separators = Vec::new();
        let texts = steps.iter().filter(|step| step.syntax == Syntax::Text);
        let has_several_texts = texts.clone().count() > 1;
        for (step, piece) in steps.iter().zip(&template.pieces) {
            match step.literal[..] {
                _ if step.syntax != Syntax::Text || piece.variable.optional_start.is_some() => {}
                // Words hold no spaces, so a single text takes all that the others leave over.
                [b' '] if !has_several_texts => {}
                [] | [b'\t', ..] | [b'"', ..] => {}
                [byte] | [byte, b' '] | [b' ', byte, b' '] => weak_separators.push(byte),
                _ => {}
            }
        }
        Self {
            start: template.start.clone().into_bytes(),
            is_used: (is_used.iter().map(|is_used| *is_used && !tolerant))
                .chain([false])
                .collect(),
            search: Search {
                current: vec![0..0; steps.len()],
                ..Search::default()
            },
            steps,
            weak_separators,
        }
    }

    /// The number of values that a match gives.
    pub fn value_count(&self) -> usize {
        self.steps.len()
    }

    /// The first pass. It matches `line` from `offset` on, and returns whether it filled `spans`.
    #[inline]
    pub fn match_directly(&mut self, line: &[u8], offset: usize, spans: &mut Spans) -> bool {
        if !self.start.is_empty() && !line[offset..].starts_with(&self.start) {
            return false;
        }
        let mut at = offset + self.start.len();
        for (step, span) in self.steps.iter_mut().zip(spans.iter_mut()) {
            if let Some(end) = step.find_plain(line, at) {
                (*span, at) = (at..end, end + step.literal.len());
            } else if let Some((value, next)) = first_good_value(step, line, at) {
                (*span, at) = (value, next);
            } else {
                return false;
            }
        }
        let holds_separator = |span: &Range<usize>| self.holds_separator(&line[span.clone()]);
        self.weak_separators.is_empty() || !spans[..self.steps.len()].iter().any(holds_separator)
    }

    fn holds_separator(&self, value: &[u8]) -> bool {
        self.weak_separators.iter().any(|byte| value.contains(byte))
    }

    /// The search. It matches `line` from `offset` on, and fills `spans`.
    pub fn search(
        &mut self,
        line: &[u8],
        offset: usize,
        spans: &mut Spans,
    ) -> Result<(), Mismatch> {
        if !line[offset..].starts_with(&self.start) {
            return Err(Mismatch::Start);
        }
        let at = offset + self.start.len();
        let search = &mut self.search;
        (search.best_cost, search.ambiguous_step) = (None, None);
        (search.furthest, search.spent) = ((0, at), 0);
        self.try_values(line, 0, at, 0, spans);
        let (step, offset) = self.search.furthest;
        match (self.search.best_cost, self.search.ambiguous_step) {
            _ if self.is_over_budget(line) => Err(Mismatch::OverBudget),
            (None, _) => Err(Mismatch::Value { step, offset }),
            (_, Some(step)) => Err(Mismatch::Ambiguous { step }),
            _ => Ok(()),
        }
    }

    fn is_over_budget(&self, line: &[u8]) -> bool {
        self.search.spent > SEARCH_BUDGET + 4 * line.len()
    }

    /// Tries each value of step `index` at `at`, after `cost` unusual values in earlier steps.
    fn try_values(&mut self, line: &[u8], index: usize, at: usize, cost: usize, best: &mut Spans) {
        if index == self.steps.len() {
            return self.record_division(line, cost, best);
        }
        if index > self.search.furthest.0 {
            self.search.furthest = (index, at);
        }
        let mut resume = None;
        while !self.is_over_budget(line) {
            let Some(value) = self.steps[index].find(line, at, resume) else {
                self.search.spent += COST_OF_A_TRY + line.len() - at;
                return;
            };
            self.search.spent += COST_OF_A_TRY + value.span.len();
            let is_word = matches!(self.steps[index].syntax, Syntax::Word | Syntax::Name);
            let is_unusual = value.fit == Fit::Unusual
                || (is_word && self.holds_separator(&line[value.span.clone()]));
            let cost = cost + usize::from(is_unusual);
            match value.fit {
                Fit::Impossible => return,
                Fit::TooShort => {}
                _ if self.search.best_cost.is_some_and(|best| cost > best) => {}
                _ => {
                    self.search.current[index] = value.span;
                    self.try_values(line, index + 1, value.next, cost, best);
                }
            }
            resume = value.resume;
            if resume.is_none() {
                return;
            }
        }
    }

    fn record_division(&mut self, line: &[u8], cost: usize, best: &mut Spans) {
        let search = &mut self.search;
        if search.best_cost.is_none_or(|best| cost < best) {
            (search.best_cost, search.ambiguous_step) = (Some(cost), None);
            best[..search.current.len()].clone_from_slice(&search.current);
        } else if search.ambiguous_step.is_none() {
            search.ambiguous_step = (0..search.current.len()).find(|&step| {
                self.is_used[step] && line[best[step].clone()] != line[search.current[step].clone()]
            });
        }
    }
}

fn first_good_value(step: &mut Step, line: &[u8], at: usize) -> Option<(Range<usize>, usize)> {
    /// Longer values are left to the search, which has a budget.
    const MAX_TRIES: usize = 16;
    let mut resume = None;
    for _ in 0..MAX_TRIES {
        let value = step.find(line, at, resume)?;
        match value.fit {
            Fit::Good => return Some((value.span, value.next)),
            Fit::Impossible => return None,
            Fit::Unusual | Fit::TooShort => resume = Some(value.resume?),
        }
    }
    None
}

impl Mismatch {
    /// How far the match came, in bytes.
    pub fn progress(self) -> usize {
        match self {
            Self::Start => 0,
            Self::Value { offset, .. } => offset + 1,
            Self::Ambiguous { .. } | Self::OverBudget => usize::MAX,
        }
    }

    /// Says where `line` diverges from `template`.
    pub fn describe(self, template: &Template, line: &[u8]) -> String {
        /// How much of the line to show from the place where it diverges.
        const SHOWN_BYTES: usize = 30;
        let name = |step: usize| {
            template
                .pieces
                .get(step)
                .map_or("", |piece| &piece.variable.name)
        };
        let show = |text: &str| excerpt(text.as_bytes());
        let (step, offset) = match self {
            Self::Start => {
                return format!("at column 1, the format has `{}`", show(&template.start));
            }
            Self::OverBudget => return "the line can be divided in too many ways".into(),
            Self::Ambiguous { step } => {
                let name = show(name(step));
                return format!("text without quotes leaves it unclear which part is `{name}`");
            }
            Self::Value { step, offset } => (step.min(template.pieces.len() - 1), offset),
        };
        let piece = &template.pieces[step];
        let kind = match piece.variable.syntax {
            Syntax::Number => " (a number)",
            Syntax::Status => " (a status)",
            Syntax::Date(_) | Syntax::IsoDate => " (a date)",
            _ => "",
        };
        let literal = show(&piece.literal);
        let then = match (&*piece.literal, step + 1 == template.pieces.len()) {
            ("", true) => " and the end of the line".into(),
            (_, true) => format!(", `{literal}` and the end of the line"),
            ("", false) => String::new(),
            (" ", false) => " and a space".into(),
            (_, false) => format!(" and `{literal}`"),
        };
        let found = match line.get(offset..).unwrap_or_default() {
            [] => "ends".into(),
            rest if rest.len() > SHOWN_BYTES => format!("has `{}…`", excerpt(&rest[..SHOWN_BYTES])),
            rest => format!("has `{}`", excerpt(rest)),
        };
        let (column, name) = (offset + 1, show(name(step)));
        format!("at column {column}, the format has `{name}`{kind}{then}, but the line {found}")
    }
}
