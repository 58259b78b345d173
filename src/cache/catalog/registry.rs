//! The policies that can be named, and the grammar of their names:
//! `[ic-][CLASSIFIER-]POLICY[:key=value]...`.

use std::fmt;
use std::sync::Arc;

use serde::Serialize;

use super::builtin::BUILT_IN_POLICIES;
use super::spec::{COOPERATIVE_PREFIX, PolicyName, PolicySpec};
use crate::base::names::{closest_name, normalize_name, unknown_name_error};
use crate::cache::builder::Builder;
use crate::cache::options::{Options, Parameter};
use crate::cache::rule::ClassifierRule;
use crate::{Error, Result};

/// Each name or alias of a classifier, paired with the classifier's canonical name.
type ClassifierNames<'a> = &'a [(&'a str, &'static str)];

type ConfigureFn = dyn Fn(&mut Options) -> Result<Builder> + Send + Sync;

#[derive(Clone)]
struct RegisteredPolicy {
    name: String,
    summary: String,
    configure: Arc<ConfigureFn>,
}

/// A policy as `coopcache list` shows it. The field names are the keys of its JSON.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct PolicyInfo {
    pub(crate) name: String,
    pub(crate) summary: String,
    pub(crate) offline: bool,
    /// The policy's own parameters. [`Registry::common_parameters`] lists the others.
    pub(crate) parameters: Vec<Parameter>,
    /// The values that `rule` can take when the name has a classifier.
    pub(crate) rules: Vec<&'static str>,
}

/// The policies that a scenario can name. The default registry holds the built-in policies.
#[derive(Clone)]
pub struct Registry {
    policies: Vec<RegisteredPolicy>,
}

impl Default for Registry {
    fn default() -> Self {
        let mut registry = Self {
            policies: Vec::new(),
        };
        for (name, configure, summary) in BUILT_IN_POLICIES {
            registry
                .register(name, summary, configure)
                .expect("the built-in names are valid");
        }
        registry
    }
}

impl fmt::Debug for Registry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.names()).finish()
    }
}

impl Registry {
    /// Adds a policy. `configure` reads the policy's parameters and returns its [`Builder`].
    ///
    /// # Errors
    /// If the name is taken, begins with `ic-`, or is not made of lower-case letters, digits
    /// and `-`.
    pub fn register(
        &mut self,
        name: &str,
        summary: &str,
        configure: impl Fn(&mut Options) -> Result<Builder> + Send + Sync + 'static,
    ) -> Result<()> {
        let allowed = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '-';
        if name.is_empty() || !name.chars().all(allowed) || name.starts_with(COOPERATIVE_PREFIX) {
            return Err(Error::input(format!("`{name}` cannot name a policy"))
                .remedy("use lower-case letters, digits and `-`, and do not begin with `ic-`"));
        }
        if self.find(name).is_some() {
            return Err(Error::input(format!("there is a policy `{name}` already"))
                .remedy("choose another name"));
        }
        self.policies.push(RegisteredPolicy {
            name: name.into(),
            summary: summary.into(),
            configure: Arc::new(configure),
        });
        Ok(())
    }

    /// Resolves a name without a classifier, such as `gds:cost=packets`.
    pub fn policy(&self, text: &str) -> Result<PolicySpec> {
        self.resolve(text, &[])
    }

    /// Resolves a name that may contain one of `classifiers`, such as `ic-j48-gds:cost=packets`.
    pub(crate) fn resolve(&self, text: &str, classifiers: ClassifierNames) -> Result<PolicySpec> {
        let mut parts = text.split(':');
        let (name, policy) = self
            .parse_name(parts.next().unwrap_or_default(), classifiers)
            .map_err(|error| error.for_setting("policy"))?;
        policy.to_spec(name, parts).map_err(|error| {
            Error::input(format!("in `{}`: {error}", text.trim())).for_setting("policy")
        })
    }

    /// The names of the policies, without their forms that have a classifier.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.policies.iter().map(|policy| policy.name.as_str())
    }

    pub(crate) fn list(&self) -> Vec<PolicyInfo> {
        self.policies.iter().map(RegisteredPolicy::info).collect()
    }

    /// The parameters that policies have in common: those of admission and of the classifier rules.
    pub(crate) fn common_parameters(&self) -> Vec<Parameter> {
        // The first policy is LRU, which has all of these parameters and none of its own.
        let mut options = self.policies[0].default_options();
        options
            .read_admission_rules()
            .expect("the defaults are valid");
        options.parameters
    }

    fn find(&self, name: &str) -> Option<&RegisteredPolicy> {
        self.policies.iter().find(|policy| policy.name == name)
    }

    /// Parses the part of a name that comes before the parameters.
    fn parse_name(
        &self,
        given: &str,
        classifiers: ClassifierNames,
    ) -> Result<(PolicyName<'_>, &RegisteredPolicy)> {
        let normalized = normalize_name(given);
        let (is_cooperative, rest) = match normalized.strip_prefix(COOPERATIVE_PREFIX) {
            Some(rest) => (true, rest),
            None => (false, normalized.as_str()),
        };
        let without_classifier = self.find(rest).map(|policy| (None, policy));
        let with_classifier = classifiers.iter().find_map(|(alias, canonical)| {
            let base = rest
                .strip_prefix(&normalize_name(alias))?
                .strip_prefix('-')?;
            Some((Some(*canonical), self.find(base)?))
        });
        let Some((classifier, policy)) = without_classifier.or(with_classifier) else {
            return Err(self.unknown_policy_error(given, classifiers));
        };
        if is_cooperative && classifier.is_none() {
            let remedy =
                format!("write `ic-nb-{rest}`, or run `{rest}` with the cooperation `directory`");
            return Err(Error::input(format!("`{normalized}` names no classifier")).remedy(remedy));
        }
        let name = PolicyName {
            is_cooperative,
            classifier,
            base: &policy.name,
        };
        Ok((name, policy))
    }

    /// Suggests the nearest of all names, including those with a classifier.
    fn unknown_policy_error(&self, given: &str, classifiers: ClassifierNames) -> Error {
        let mut names: Vec<String> = self.names().map(str::to_owned).collect();
        for prefix in ["", COOPERATIVE_PREFIX] {
            for (classifier, _) in classifiers {
                names.extend(
                    self.names()
                        .map(|base| format!("{prefix}{classifier}-{base}")),
                );
            }
        }
        let error = unknown_name_error("policy", given, self.names());
        match closest_name(given, names.iter().map(String::as_str)) {
            Some(name) => error.remedy(format!(
                "did you mean `{name}`? `coopcache list` shows the choices"
            )),
            None => error,
        }
    }
}

impl RegisteredPolicy {
    /// Configures the policy with the user's `key=value` pairs.
    fn to_spec<'a>(
        &self,
        name: PolicyName,
        pairs: impl Iterator<Item = &'a str>,
    ) -> Result<PolicySpec> {
        let mut options = Options::parse(pairs, name.classifier)?;
        let builder = (self.configure)(&mut options)?;
        let admission_rules = options.read_admission_rules()?;
        options.check_all_read()?;
        Ok(PolicySpec::new(name, options, builder, admission_rules))
    }

    /// Returns what the policy declares when it has a classifier and is given no parameters.
    fn default_options(&self) -> Options {
        let mut options =
            Options::parse(std::iter::empty(), Some("nb")).expect("an empty list is valid");
        // A policy that refuses its defaults is still listed, with what it declared until then.
        _ = (self.configure)(&mut options);
        options
    }

    fn info(&self) -> PolicyInfo {
        let mut options = self.default_options();
        options
            .parameters
            .retain(|parameter| !parameter.belongs_to_rule);
        let rules = match options.rules {
            None => vec![ClassifierRule::Admit],
            // The policy reads the classifier's scores itself, and takes no `rule` parameter.
            Some(rules) if rules.is_empty() => rules,
            Some(rules) => [rules, vec![ClassifierRule::Admit]].concat(),
        };
        PolicyInfo {
            name: self.name.clone(),
            summary: self.summary.clone(),
            parameters: options.parameters,
            rules: rules.into_iter().map(ClassifierRule::name).collect(),
            offline: options.properties.is_offline,
        }
    }
}
