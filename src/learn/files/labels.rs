//! Deciding which values of a class column are the negative and the positive class.

use crate::base::names::unknown_name_error;
use crate::{Error, Result};

/// Pairs of values whose meaning is clear, each with the negative class first.
const WELL_KNOWN_PAIRS: [[&str; 2]; 7] = [
    ["0", "1"],
    ["-1", "1"],
    ["no", "yes"],
    ["false", "true"],
    ["n", "y"],
    ["f", "t"],
    ["negative", "positive"],
];

/// The name of the negative class if the column has several negative values, or none.
const OTHER: &str = "(other)";

/// Whether two cells name one class, as `Yes` and `yes` or `1.0` and `1` do.
pub(super) fn is_same_class(a: &str, b: &str) -> bool {
    a.eq_ignore_ascii_case(b)
        || matches!((a.parse::<f64>(), b.parse::<f64>()), (Ok(a), Ok(b)) if a == b)
}

/// Finds the negative and the positive class among the `values` of a column. The positive class is
/// `positive` if that is given, or else the one of a well-known pair, or else the second value.
pub(super) fn find_classes(
    column: &str,
    values: &[&str],
    positive: Option<&str>,
) -> Result<[String; 2]> {
    let mut distinct: Vec<&str> = Vec::new();
    for value in values {
        // Three distinct values are enough to show that there are too many.
        if distinct.len() < 3 && !distinct.iter().any(|known| is_same_class(known, value)) {
            distinct.push(value);
        }
    }
    let covers = |pair: &[&str; 2]| {
        distinct
            .iter()
            .all(|value| pair.iter().any(|word| is_same_class(word, value)))
    };
    let pair = match (
        positive,
        WELL_KNOWN_PAIRS.into_iter().find(covers),
        &distinct[..],
    ) {
        (Some(wanted), ..) => {
            let Some(positive) = values.iter().find(|value| is_same_class(value, wanted)) else {
                return Err(unknown_name_error(
                    "class",
                    wanted,
                    values.iter().copied().take(30),
                ));
            };
            let negative = distinct
                .iter()
                .find(|value| distinct.len() == 2 && !is_same_class(value, positive));
            [negative.unwrap_or(&OTHER), *positive]
        }
        (None, Some(pair), _) => pair,
        (None, None, [only]) => [OTHER, *only],
        (None, None, [negative, positive]) => [*negative, *positive],
        _ => {
            let values = distinct.join(", ");
            let cause =
                format!("the class column `{column}` has more than two values: {values}, …");
            return Err(Error::input(cause).remedy(
                "name another column with --class, or set one value against the rest with --positive",
            ));
        }
    };
    Ok(pair.map(str::to_owned))
}

/// Whether a cell names the positive class, or `None` if it names neither class.
pub(super) fn is_positive(cell: &str, [negative, positive]: &[String; 2]) -> Option<bool> {
    if is_same_class(cell, positive) {
        return Some(true);
    }
    (negative == OTHER || is_same_class(cell, negative)).then_some(false)
}
