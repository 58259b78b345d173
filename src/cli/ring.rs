//! `coopcache ring`, which studies a Chord ring without caches.

use serde_json::{Value, json};

use super::output::{self, OutputFormat};
use crate::base::text::{self, pluralize, table, with_commas};
use crate::ring_study::{self, RingStudy, StudyResults};
use crate::{Result, Share, Span, chord};

const EXAMPLES: &str = "\
Each study makes a lookup a second, from a random peer for a random key. A message takes an \
exponential 50 ms and a timeout 500 ms, as in Stoica et al. (2003).

Examples:
  coopcache ring --peers 1000 --fail 0.5              half the peers crash, nothing is repaired
  coopcache ring --peers 1000 --churn 0.2             a join and a leave every five seconds
  coopcache ring --peers 10000 --virtual-nodes 20     how evenly keys are spread";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub(super) struct Arguments {
    /// Peers at the start
    #[arg(long, value_name = "N", default_value_t = 1000)]
    peers: u32,
    /// The length of each node's successor list
    #[arg(long, value_name = "R", default_value_t = chord::Settings::default().successors)]
    successors: u32,
    /// Nodes that each peer runs
    #[arg(long, value_name = "V", default_value_t = 1)]
    virtual_nodes: u32,
    /// Lookups to measure
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    lookups: u64,
    /// The share of peers that crash at once, before the first lookup
    #[arg(long, value_name = "SHARE", default_value = "0")]
    fail: Share,
    /// Joins a second, and as many voluntary leaves; nodes stabilise only if this is above 0
    #[arg(long, value_name = "RATE", default_value_t = 0.0)]
    churn: f64,
    /// The mean time between a node's rounds of stabilisation
    #[arg(long, value_name = "TIME", default_value_t = chord::Settings::default().stabilize)]
    stabilize: Span,
    /// Keys to measure the load with [default: 100 a peer, at most 10 million]
    #[arg(long, value_name = "N")]
    keys: Option<u64>,
    /// The seed for identifiers, keys, delays and churn
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// table, json or csv
    #[arg(long, default_value_t)]
    format: OutputFormat,
}

pub(super) fn execute(arguments: Arguments) -> Result<()> {
    let study = RingStudy {
        peers: arguments.peers,
        ring: chord::Settings {
            successors: arguments.successors,
            virtual_nodes: arguments.virtual_nodes,
            stabilize: arguments.stabilize,
        },
        lookups: arguments.lookups,
        fail: arguments.fail,
        churn: arguments.churn,
        keys: arguments.keys,
        seed: arguments.seed,
    };
    study.check()?;
    if let Some(notice) = study.notice() {
        output::print_notice(&notice);
    }
    let results = ring_study::run(&study);
    match arguments.format {
        OutputFormat::Table => output::print(&summary(&results)),
        OutputFormat::Json => output::print_json(&results),
        OutputFormat::Csv => output::print(&csv(&results)),
    }
}

fn summary(results: &StudyResults) -> String {
    let (failures, load) = (results.failures, results.load);
    let rows = [
        [
            "hops".into(),
            format!("{:.2}", results.mean_hops),
            results.p99_hops.to_string(),
        ],
        [
            "timeouts".into(),
            format!("{:.2}", results.mean_timeouts),
            results.p99_timeouts.to_string(),
        ],
        [
            "latency (ms)".into(),
            format!("{:.0}", results.mean_latency_ms),
            format!("{:.0}", results.p99_latency_ms),
        ],
    ];
    let causes = match results.failed_lookups {
        0 => String::new(),
        _ => format!(
            " ({} at a wrong owner, {} without a route, {} whose asker left)",
            with_commas(failures.wrong_owner),
            with_commas(failures.no_route),
            with_commas(failures.asker_gone),
        ),
    };
    format!(
        "{} of {} and {} each; {} present at the end\n\n{}\n{} of {} failed{causes}\n\
         Of {}, a peer owns {:.2} times the mean at the 1st percentile, {:.2} at the 99th and \
         {:.2} at most\n",
        pluralize(results.peers.into(), "peer"),
        pluralize(results.virtual_nodes.into(), "node"),
        pluralize(results.successors.into(), "successor"),
        with_commas(results.live_peers as u64),
        table(
            &["a lookup's", "mean", "99th percentile"],
            1,
            rows.map(Vec::from)
        ),
        with_commas(results.failed_lookups),
        pluralize(results.lookups, "lookup"),
        pluralize(load.keys, "key"),
        load.p1,
        load.p99,
        load.max,
    )
}

/// The JSON form as a header and a row, with `load.p99` as `load_p99`. All values are numbers.
fn csv(results: &StudyResults) -> String {
    let json = json!(results);
    let (mut header, mut row) = (Vec::new(), Vec::new());
    for (key, value) in json.as_object().into_iter().flatten() {
        if let Value::Object(parts) = value {
            header.extend(parts.keys().map(|part| format!("{key}_{part}")));
            row.extend(parts.values().map(Value::to_string));
        } else {
            header.push(key.clone());
            row.push(value.to_string());
        }
    }
    text::csv(header, [row])
}
