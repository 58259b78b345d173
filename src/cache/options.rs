//! Reading a policy's parameters.
//!
//! Reading a parameter also declares it. So `coopcache list`, the policy's label and the check for
//! misspelt names always agree with the code that uses the parameter.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use serde::Serialize;

use super::admission::AdmissionRules;
use super::rule::ClassifierRule;
use crate::base::names::{normalize_name, unknown_name_error};
use crate::{Bytes, Error, Result};

/// A parameter that a policy has read.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Parameter {
    pub(crate) name: &'static str,
    pub(crate) default: String,
    pub(crate) summary: &'static str,
    /// The value that the user gave, in its canonical form.
    #[serde(skip)]
    pub(super) given: Option<String>,
    /// Whether the parameter belongs to the classifier's rule instead of the base policy.
    #[serde(skip)]
    pub(super) belongs_to_rule: bool,
}

/// Estimates the bytes that `caches` instances of a policy take when they hold `entries` objects
/// in all, on a trace of `requests` requests.
pub(super) type MemoryEstimate = fn(caches: u64, entries: u64, requests: u64) -> u64;

/// What a policy's `configure` function declares about the policy.
#[derive(Clone, Debug, Default)]
pub(super) struct PolicyProperties {
    /// The policy reads the future.
    pub(super) is_offline: bool,
    /// The policy implements `HandOver`.
    pub(super) hands_over: bool,
    /// Set if the policy takes much more than a few words for each cached object.
    pub(super) extra_memory: Option<MemoryEstimate>,
    /// The policy is refused on a trace without retrieval times.
    pub(super) needs_retrieval_times: bool,
    /// The policy estimates each server's speed, and gets a notice on a trace that lacks servers
    /// or retrieval times.
    pub(super) estimates_server_speed: bool,
    /// The name of the policy without a classifier, if that is a different name.
    pub(super) base_name: Option<&'static str>,
}

/// The parameters that follow a policy's name, as in `gds:cost=packets`.
#[derive(Debug)]
pub struct Options {
    /// The keys and values that the user wrote.
    given: Vec<(String, String)>,
    /// The classifier in front of the policy's name.
    pub(super) classifier: Option<&'static str>,
    /// The rules that the policy supports besides `admit`. This is `None` until the policy has
    /// declared them, and empty if the policy reads the classifier's scores itself.
    pub(super) rules: Option<Vec<ClassifierRule>>,
    admits_by_class: bool,
    /// The parameters that have been read so far.
    pub(super) parameters: Vec<Parameter>,
    pub(super) properties: PolicyProperties,
}

impl Options {
    /// Parses `key=value` pairs. A bare `key` means `key=true`.
    pub(super) fn parse<'a>(
        pairs: impl Iterator<Item = &'a str>,
        classifier: Option<&'static str>,
    ) -> Result<Self> {
        let mut given: Vec<(String, String)> = Vec::new();
        for pair in pairs {
            let (key, value) = pair.split_once('=').unwrap_or((pair, "true"));
            let key = normalize_name(key).replace('-', "_");
            if key.is_empty() {
                return Err(Error::input("a parameter has no name")
                    .remedy("write NAME:key=value, as in gds:cost=packets"));
            }
            if given.iter().any(|(earlier, _)| *earlier == key) {
                return Err(Error::input(format!("`{key}` is given twice"))
                    .remedy("to compare two values, name the policy once for each"));
            }
            given.push((key, value.trim().to_owned()));
        }
        Ok(Self {
            given,
            classifier,
            rules: None,
            admits_by_class: false,
            parameters: Vec::new(),
            properties: PolicyProperties::default(),
        })
    }

    /// Reads the parameter `name`, or returns `default` if the user did not give it. The name must
    /// be in lower case, with `_` between words. `summary` appears in `coopcache list`.
    pub fn get<T>(&mut self, name: &'static str, default: T, summary: &'static str) -> Result<T>
    where
        T: FromStr<Err: Display> + Display,
    {
        let given = self.read_optional(name, default.to_string(), summary)?;
        Ok(given.unwrap_or(default))
    }

    /// Like [`get`](Self::get), for a number that must lie in `range`.
    pub fn within<T>(
        &mut self,
        name: &'static str,
        default: T,
        range: RangeInclusive<T>,
        summary: &'static str,
    ) -> Result<T>
    where
        T: FromStr<Err: Display> + Display + PartialOrd,
    {
        let remedy = format!("choose from {} to {}", range.start(), range.end());
        match self.get(name, default, summary) {
            Ok(value) if range.contains(&value) => Ok(value),
            Ok(value) => Err(Error::input(format!("`{name}` cannot be {value}")).remedy(remedy)),
            Err(error) => Err(error.remedy(remedy)),
        }
    }

    /// Declares that the policy itself reads [`Access::class`](super::Access::class) or the
    /// probability. Returns whether the user put a classifier in front of the policy's name.
    pub fn uses_classifier(&mut self) -> bool {
        self.rules = Some(Vec::new());
        self.classifier.is_some()
    }

    /// Declares that the policy cannot run on a trace without retrieval times.
    pub fn needs_retrieval_times(&mut self) {
        self.properties.needs_retrieval_times = true;
    }

    /// Declares the `supported` rules, of which the first is the default, and reads the user's
    /// choice. Returns `None` if the policy is to ignore the classifier, either because there is
    /// none or because the classifier only controls admission.
    pub(super) fn read_rule(
        &mut self,
        supported: &[ClassifierRule],
    ) -> Result<Option<ClassifierRule>> {
        self.rules = Some(supported.to_vec());
        if self.classifier.is_none() {
            return Ok(None);
        }
        let default = supported.first().copied();
        let default_name = default.map_or("", ClassifierRule::name);
        let given =
            self.read_optional("rule", default_name.into(), "how the classifier is used")?;
        self.assign_last_parameter_to_rule();
        match given.or(default) {
            Some(ClassifierRule::Admit) => {
                self.admits_by_class = true;
                Ok(None)
            }
            Some(rule) if supported.contains(&rule) => Ok(Some(rule)),
            Some(rule) => {
                let choices = supported.iter().chain(&[ClassifierRule::Admit]);
                let names: Vec<_> = choices.map(|choice| choice.name()).collect();
                Err(Error::input(format!("this policy has no rule `{rule}`"))
                    .remedy(format!("choose from: {}", names.join(", "))))
            }
            None => Err(Error::input(
                "this policy does not rank its objects, so it has no class-first form",
            )
            .remedy("add `:rule=admit` to let the classifier decide what is stored")),
        }
    }

    /// Reads a flag that belongs to the classifier's rule and is off by default.
    pub(super) fn read_rule_flag(
        &mut self,
        name: &'static str,
        summary: &'static str,
    ) -> Result<bool> {
        let flag = self.get(name, false, summary)?;
        self.assign_last_parameter_to_rule();
        Ok(flag)
    }

    /// Reads the admission parameters, which every policy has.
    pub(super) fn read_admission_rules(&mut self) -> Result<AdmissionRules> {
        if self.rules.is_none() {
            self.read_rule(&[])?;
        }
        let summary = "store nothing larger";
        let max_size = self.read_optional::<Bytes>("max_size", "no limit".into(), summary)?;
        let summary = "store an object only from this miss on";
        Ok(AdmissionRules {
            max_size,
            min_requests: self.within("min_requests", 1, 1..=1_000_000, summary)?,
            by_class: self.admits_by_class,
        })
    }

    /// Fails if the user gave a parameter that has not been read.
    pub(super) fn check_all_read(&self) -> Result<()> {
        let known = || self.parameters.iter().map(|parameter| parameter.name);
        let mut keys = self.given.iter().map(|(key, _)| key.as_str());
        match keys.find(|key| known().all(|name| name != *key)) {
            None => Ok(()),
            Some(key @ ("rule" | "tie_break" | "lapse")) if self.classifier.is_none() => {
                Err(Error::input(format!("`{key}` needs a classifier"))
                    .remedy("put one before the policy's name, as in nb-lru"))
            }
            Some(key @ ("tie_break" | "lapse")) => Err(Error::input(format!(
                "`{key}` belongs to the class-first rule"
            ))
            .remedy("remove it, or set `rule=class-first`")),
            Some(key) => Err(unknown_name_error("parameter", key, known())),
        }
    }

    fn assign_last_parameter_to_rule(&mut self) {
        if let Some(parameter) = self.parameters.last_mut() {
            parameter.belongs_to_rule = true;
        }
    }

    /// Declares a parameter, and returns its value if the user gave one.
    fn read_optional<T>(
        &mut self,
        name: &'static str,
        default: String,
        summary: &'static str,
    ) -> Result<Option<T>>
    where
        T: FromStr<Err: Display> + Display,
    {
        let value = match self.given.iter().find(|(key, _)| key == name) {
            Some((_, text)) => Some(parse_value::<T>(name, text)?),
            None => None,
        };
        self.parameters.push(Parameter {
            name,
            default,
            summary,
            given: value.as_ref().map(T::to_string),
            belongs_to_rule: false,
        });
        Ok(value)
    }
}

/// Parses `text` as it was written, or else in lower case.
fn parse_value<T: FromStr<Err: Display>>(name: &str, text: &str) -> Result<T> {
    text.parse().or_else(|error| {
        text.to_lowercase()
            .parse()
            .map_err(|_| Error::input(format!("`{name}` cannot be `{text}`: {error}")))
    })
}
