//! Matching the names that users type against the names that exist.

use super::error::Error;

/// Converts a name to the form in which names are compared: trimmed, in lower case, and with `-` in
/// place of `_` and spaces.
pub(crate) fn normalize_name(name: &str) -> String {
    name.trim().to_lowercase().replace(['_', ' '], "-")
}

/// Returns the valid name with the smallest edit distance from `given`, if it is close enough for
/// `given` to be a typo.
pub(crate) fn closest_name<'a>(
    given: &str,
    valid: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let given = normalize_name(given);
    let max_distance = given.chars().count().div_ceil(3).max(1);
    valid
        .into_iter()
        .map(|name| {
            (
                strsim::damerau_levenshtein(&given, &normalize_name(name)),
                name,
            )
        })
        .filter(|(distance, _)| *distance <= max_distance)
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, name)| name)
}

/// Creates the error for a name that is not among the `valid` ones. `kind` says what the name is
/// for, such as "policy". The remedy suggests the closest name and lists the choices.
pub(crate) fn unknown_name_error<'a>(
    kind: &str,
    given: &str,
    valid: impl IntoIterator<Item = &'a str>,
) -> Error {
    const MAX_LISTED: usize = 30;
    let valid: Vec<&str> = valid.into_iter().collect();
    let choices = match valid.len() {
        0 => "remove it".to_owned(),
        1..=MAX_LISTED => format!("choose from: {}", valid.join(", ")),
        _ => "`coopcache list` shows the choices".to_owned(),
    };
    let remedy = match closest_name(given, valid) {
        Some(name) => format!("did you mean `{name}`? Otherwise, {choices}"),
        None => choices,
    };
    Error::input(format!("unknown {kind} `{given}`")).remedy(remedy)
}

/// Implements `Serialize` with a type's `Display`, and `Deserialize` with its `FromStr`, so that
/// scenarios and results use the same text. An unquoted number or boolean is parsed as its text.
macro_rules! serde_as_text {
    ($name:ty) => {
        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(
                &self,
                serializer: S,
            ) -> ::std::result::Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(
                deserializer: D,
            ) -> ::std::result::Result<Self, D::Error> {
                $crate::base::names::deserialize_as_text(deserializer)?
                    .parse()
                    .map_err(serde::de::Error::custom)
            }
        }
    };
}
pub(crate) use serde_as_text;

/// Deserializes a string, a number or a boolean as text.
pub(crate) fn deserialize_as_text<'de, D: serde::Deserializer<'de>>(
    deserializer: D,
) -> Result<String, D::Error> {
    match serde::Deserialize::deserialize(deserializer)? {
        serde_json::Value::String(text) => Ok(text),
        serde_json::Value::Bool(flag) => Ok(flag.to_string()),
        // `Number::to_string` writes small floats with an exponent, which our parsers refuse.
        serde_json::Value::Number(number) => {
            Ok(match number.as_f64().filter(|_| number.is_f64()) {
                Some(real) => real.to_string(),
                None => number.to_string(),
            })
        }
        other => Err(serde::de::Error::custom(format!(
            "expected one value, found `{other}`"
        ))),
    }
}

/// Declares an enum whose variants users choose by name.
///
/// The enum gets `ALL`, `name`, `Display`, `Serialize`, `Deserialize`, and a `FromStr` that ignores
/// case and suggests the closest name in its error. In the declaration, the string after the enum's
/// name is its noun in error messages, and names after `|` are aliases:
///
/// ```text
/// choice! {
///     enum Mapping: "mapping" { RoundRobin = "round-robin" | "rr", Hash = "hash" }
/// }
/// ```
macro_rules! choice {
    (
        $(#[$meta:meta])*
        $vis:vis enum $name:ident: $kind:literal {
            $($(#[$variant_meta:meta])* $variant:ident = $text:literal $(| $alias:literal)*),+ $(,)?
        }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $vis enum $name {
            $($(#[$variant_meta])* $variant),+
        }

        impl $name {
            pub(crate) const ALL: &'static [Self] = &[$(Self::$variant),+];

            /// The other spellings that are accepted.
            pub(crate) const ALIASES: &'static [(&'static str, Self)] =
                &[$($(($alias, Self::$variant),)*)+];

            pub(crate) fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $text),+
                }
            }
        }

        impl ::std::fmt::Display for $name {
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                f.pad(self.name())
            }
        }

        impl ::std::str::FromStr for $name {
            type Err = $crate::Error;

            fn from_str(text: &str) -> $crate::Result<Self> {
                use $crate::base::names::{normalize_name, unknown_name_error};
                let given = normalize_name(text);
                let names = Self::ALL.iter().map(|choice| (choice.name(), *choice));
                let mut spellings = names.clone().chain(Self::ALIASES.iter().copied());
                match spellings.find(|(name, _)| normalize_name(name) == given) {
                    Some((_, choice)) => Ok(choice),
                    None => Err(unknown_name_error($kind, text, names.map(|(name, _)| name))),
                }
            }
        }

        $crate::base::names::serde_as_text!($name);
    };
}
pub(crate) use choice;

#[cfg(test)]
mod tests {
    use super::*;

    choice! {
        enum Mapping: "mapping" { RoundRobin = "round-robin" | "rr", Hash = "hash" }
    }

    #[test]
    fn a_choice_is_read_in_any_case_and_by_alias() {
        assert_eq!(" Round_Robin".parse(), Ok(Mapping::RoundRobin));
        assert_eq!("RR".parse(), Ok(Mapping::RoundRobin));
    }

    #[test]
    fn a_typo_gets_a_suggestion_and_an_unrelated_name_gets_none() {
        let message = "hsah".parse::<Mapping>().unwrap_err().to_string();
        assert!(message.starts_with("unknown mapping `hsah`\n  help: did you mean `hash`?"));
        assert_eq!(closest_name("elephant", ["lru", "lfu"]), None);
    }
}
