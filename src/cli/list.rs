//! `coopcache list`, which prints the names that scenarios and flags accept.

use serde_json::{Value, json};

use super::output::{self, OutputFormat};
use crate::base::text;
use crate::cache::{Parameter, Registry};
use crate::{Result, learn, sim, trace};

const POLICY_SYNTAX: &str = "\
A policy is written [ic-][CLASSIFIER-]NAME[:parameter=value]..., as in lru, gds:cost=packets or j48-gds.
ic- runs it with the cooperation `directory`: ic-nb-lru, ic-nb-lfu, ic-nb-gds, ic-j48-lru, ic-j48-lfu, ic-j48-gds.
";

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// How to print them: table, json or csv
    #[arg(long, default_value = "table")]
    format: OutputFormat,
}

/// A kind of thing other than policies, and the name and the summary of each thing of that kind.
type NameList = (&'static str, Vec<(&'static str, &'static str)>);

pub(super) fn execute(arguments: &Arguments, registry: &Registry) -> Result<()> {
    let schemes = sim::Cooperation::ALL
        .iter()
        .map(|scheme| (scheme.name(), scheme.summary()));
    let lists: [NameList; _] = [
        ("classifier", learn::classifier_summaries().collect()),
        ("scheme", schemes.collect()),
        ("format", trace::format_descriptions().collect()),
    ];
    match arguments.format {
        OutputFormat::Table => output::print(&to_table(registry, &lists)),
        OutputFormat::Json => output::print_json(&to_json(registry, &lists)),
        OutputFormat::Csv => output::print(&to_csv(registry, &lists)),
    }
}

fn to_table(registry: &Registry, lists: &[NameList]) -> String {
    let with_default = |parameter: &Parameter| format!("{}={}", parameter.name, parameter.default);
    let mut policy_rows = Vec::new();
    for policy in registry.list() {
        let suffix = if policy.offline { " (offline)" } else { "" };
        policy_rows.push(vec![format!("{}{suffix}", policy.name), policy.summary]);
        for parameter in &policy.parameters {
            let description = format!("  :{}  {}", with_default(parameter), parameter.summary);
            policy_rows.push(vec![String::new(), description]);
        }
    }
    let policy_header = [
        "POLICY",
        "what it does, and its parameters with their defaults",
    ];
    let common_parameters = registry.common_parameters();
    let common_rows = common_parameters
        .iter()
        .map(|parameter| vec![with_default(parameter), parameter.summary.to_owned()]);
    let mut sections = vec![
        text::table(&policy_header, 2, policy_rows),
        POLICY_SYNTAX.to_owned(),
        text::table(&["PARAMETER OF ANY POLICY", ""], 2, common_rows),
    ];
    for (kind, names) in lists {
        let rows = names
            .iter()
            .map(|(name, summary)| vec![name.to_string(), summary.to_string()]);
        sections.push(text::table(&[&kind.to_uppercase(), ""], 2, rows));
    }
    sections.join("\n")
}

fn to_json(registry: &Registry, lists: &[NameList]) -> Value {
    let mut root = json!({
        "policies": registry.list(),
        "common_parameters": registry.common_parameters(),
    });
    for (kind, names) in lists {
        root[format!("{kind}s")] = names
            .iter()
            .map(|(name, summary)| json!({ "name": name, "summary": summary }))
            .collect();
    }
    root
}

fn to_csv(registry: &Registry, lists: &[NameList]) -> String {
    let mut rows = Vec::new();
    for policy in registry.list() {
        // The summary of a user's policy is the user's text.
        let summary = text::escape_formula(&policy.summary).into_owned();
        rows.push(["policy".to_owned(), policy.name, summary]);
    }
    for (kind, names) in lists {
        for (name, summary) in names {
            rows.push([kind, name, summary].map(ToString::to_string));
        }
    }
    text::csv(["kind", "name", "summary"], rows)
}
