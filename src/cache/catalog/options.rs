//! A policy's parameters. Reading one also declares it, so the list, the label and the check for
//! misspelt names cannot drift from the code.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::base::names::{normalize, unknown};
use crate::cache::admission::AdmissionRules;
use crate::cache::learned::Rule;
use crate::{Bytes, Error, Result};

/// A parameter that a policy has read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Parameter {
    pub(crate) name: &'static str,
    pub(crate) default: String,
    pub(crate) summary: &'static str,
    /// The value that the user gave, in its canonical form.
    pub(super) given: Option<String>,
    /// Whether it belongs to the classifier's rule, and not to the base policy.
    pub(super) of_rule: bool,
}

pub(in crate::cache) type MemoryEstimate = fn(caches: u64, entries: u64, requests: u64) -> u64;

/// What a policy has said of itself.
#[derive(Clone, Debug, Default)]
pub(super) struct Traits {
    pub(super) offline: bool,
    pub(super) hands_over: bool,
    pub(super) extra_memory: Option<MemoryEstimate>,
    pub(super) retrieval_times: bool,
    pub(super) servers: bool,
    /// The policy that it is without a classifier, where that has another name.
    pub(super) base: Option<&'static str>,
}

/// The parameters that follow a policy's name, as in `gds:cost=packets`.
#[derive(Debug)]
pub struct Options {
    given: Vec<(String, String)>,
    classifier: Option<&'static str>,
    /// The policy's own rules, once it has named them.
    pub(super) rules: Option<Vec<Rule>>,
    admits_by_class: bool,
    pub(super) parameters: Vec<Parameter>,
    pub(super) traits: Traits,
}

impl Options {
    /// Splits each `key=value`. A bare `key` stands for `key=true`.
    pub(super) fn new<'a>(
        parts: impl Iterator<Item = &'a str>,
        classifier: Option<&'static str>,
    ) -> Result<Self> {
        let mut given: Vec<(String, String)> = Vec::new();
        for part in parts {
            let (key, value) = part.split_once('=').unwrap_or((part, "true"));
            let key = normalize(key).replace('-', "_");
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
            traits: Traits::default(),
        })
    }

    /// The parameter `name` (lower case, with `_` between words), or `default` if it is not given.
    pub fn get<T>(&mut self, name: &'static str, default: T, summary: &'static str) -> Result<T>
    where
        T: FromStr<Err: Display> + Display,
    {
        let given = self.optional(name, default.to_string(), summary)?;
        Ok(given.unwrap_or(default))
    }

    /// As [`get`](Self::get), for a number that must lie in `range`.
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

    /// Declares that the policy reads [`Access::class`](crate::cache::Access::class) or the
    /// probability itself, and tells whether its name has a classifier in front.
    pub fn uses_classifier(&mut self) -> bool {
        self.rules = Some(Vec::new());
        self.classifier.is_some()
    }

    /// Declares that the policy is refused on a trace without retrieval times.
    pub fn needs_retrieval_times(&mut self) {
        self.traits.retrieval_times = true;
    }

    /// Declares that the policy estimates each server's speed, and gets a notice on a trace that
    /// lacks servers or retrieval times.
    pub(in crate::cache) fn uses_servers(&mut self) {
        self.traits.servers = true;
    }

    /// Declares that the policy implements `HandOver`.
    pub(in crate::cache) fn declare_hand_over(&mut self) {
        self.traits.hands_over = true;
    }

    /// Declares that the policy takes much more memory than a few words for each cached object.
    pub(in crate::cache) fn declare_extra_memory(&mut self, estimate: MemoryEstimate) {
        self.traits.extra_memory = Some(estimate);
    }

    /// Declares that the policy reads the future.
    pub(in crate::cache) fn offline(&mut self) {
        self.traits.offline = true;
    }

    /// Names the policy that this one is without a classifier.
    pub(in crate::cache) fn based_on(&mut self, base: &'static str) {
        self.traits.base = Some(base);
    }

    pub(in crate::cache) fn classifier(&self) -> Option<&'static str> {
        self.classifier
    }

    /// Which of its `own` rules the policy is to follow, the first by default. `None` without a
    /// classifier, and when the classifier only guards admission.
    pub(in crate::cache) fn rule(&mut self, own: &[Rule]) -> Result<Option<Rule>> {
        self.rules = Some(own.to_vec());
        if self.classifier.is_none() {
            return Ok(None);
        }
        let default = own.first().map_or("", |rule| rule.name());
        let given = self.optional("rule", default.into(), "how the classifier is used")?;
        self.mark_last_as_of_rule();
        match given.or(own.first().copied()) {
            Some(Rule::Admit) => {
                self.admits_by_class = true;
                Ok(None)
            }
            Some(rule) if own.contains(&rule) => Ok(Some(rule)),
            Some(rule) => {
                let choices: Vec<_> = own.iter().chain(&[Rule::Admit]).map(|r| r.name()).collect();
                Err(Error::input(format!("this policy has no rule `{rule}`"))
                    .remedy(format!("choose from: {}", choices.join(", "))))
            }
            None => Err(Error::input(
                "this policy keeps no order of ranks, so it has no class-first form",
            )
            .remedy("add `:rule=admit` to let the classifier decide what is stored")),
        }
    }

    /// A switch of the classifier's rule, off by default.
    pub(in crate::cache) fn rule_flag(
        &mut self,
        name: &'static str,
        summary: &'static str,
    ) -> Result<bool> {
        let flag = self.get(name, false, summary)?;
        self.mark_last_as_of_rule();
        Ok(flag)
    }

    fn mark_last_as_of_rule(&mut self) {
        if let Some(parameter) = self.parameters.last_mut() {
            parameter.of_rule = true;
        }
    }

    fn optional<T>(
        &mut self,
        name: &'static str,
        default: String,
        summary: &'static str,
    ) -> Result<Option<T>>
    where
        T: FromStr<Err: Display> + Display,
    {
        let text = self.given.iter().find(|(key, _)| key == name);
        let value = text.map(|(_, text)| {
            let value = text.parse::<T>();
            let value = value.or_else(|error| text.to_lowercase().parse().map_err(|_| error));
            value.map_err(|error| Error::input(format!("`{name}` cannot be `{text}`: {error}")))
        });
        let value = value.transpose()?;
        self.parameters.push(Parameter {
            name,
            default,
            summary,
            given: value.as_ref().map(T::to_string),
            of_rule: false,
        });
        Ok(value)
    }

    /// Reads the parameters that every policy has.
    pub(super) fn gate(&mut self) -> Result<AdmissionRules> {
        if self.rules.is_none() {
            self.rule(&[])?;
        }
        let summary = "store nothing larger";
        let max_size = self.optional::<Bytes>("max_size", "no limit".into(), summary)?;
        let summary = "store an object only from this miss on";
        Ok(AdmissionRules {
            max_size,
            min_requests: self.within("min_requests", 1, 1..=1_000_000, summary)?,
            by_class: self.admits_by_class,
        })
    }

    /// Fails on a parameter that was given and that nothing has read.
    pub(super) fn all_read(&self) -> Result<()> {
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
            Some(key) => Err(unknown("parameter", key, known())),
        }
    }
}
