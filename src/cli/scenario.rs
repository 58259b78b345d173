//! The scenario argument and the flags that override it, which `run` and `slurm` share.

use std::path::PathBuf;

use serde_json::Value;

use super::trace::ReadOptions;
use crate::Result;
use crate::experiment::{Scenario, path_text, split_assignment};

#[derive(clap::Args)]
pub(super) struct ScenarioOptions {
    /// A scenario file. Without one and without --trace, the built-in example runs
    #[arg(value_name = "SCENARIO.toml")]
    scenario: Option<PathBuf>,
    /// A log, folder, archive or glob, or - for standard input. Several are merged by time
    #[arg(long, value_name = "PATH")]
    trace: Vec<PathBuf>,
    /// Policies, as in lru,ic-j48-gds,gds:cost=packets (see `coopcache list`)
    #[arg(long, value_name = "LIST")]
    policy: Vec<String>,
    /// Capacities of one peer, as in 4MiB,1% or 1MiB..1GiB (doubling)
    #[arg(long, value_name = "LIST", conflicts_with = "total_capacity")]
    capacity: Vec<String>,
    /// Capacities of all peers together, which are divided evenly
    #[arg(long, value_name = "LIST")]
    total_capacity: Vec<String>,
    /// Peer counts, as in 1,32 or "1 to 512 by doubling"
    #[arg(long, value_name = "LIST", allow_negative_numbers = true)]
    peers: Vec<String>,
    /// Cooperation schemes, as in none,directory (see `coopcache list`)
    #[arg(long, value_name = "LIST")]
    cooperation: Vec<String>,
    /// The share of requests that fill the caches and train the classifiers, and are not counted [default: 30%]
    #[arg(long, value_name = "LIST")]
    warmup: Vec<String>,
    /// Seeds, as in 7 or 1..5. Several give means and 95% intervals [default: 1]
    #[arg(long, value_name = "LIST", allow_negative_numbers = true)]
    seed: Vec<String>,
    /// Add the runs that show what cooperation and the classifier each contribute
    #[arg(long)]
    breakdown: bool,
    /// Report the smallest capacity that reaches this hit ratio, as in 50%
    #[arg(long, value_name = "LIST")]
    target_hit_ratio: Vec<String>,
    /// Report the smallest capacity that reaches this byte hit ratio
    #[arg(long, value_name = "LIST")]
    target_byte_hit_ratio: Vec<String>,
    /// Override any scenario key, as in learn.window=30min,1d
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    #[command(flatten)]
    reading: ReadOptions,
}

impl ScenarioOptions {
    /// Reads the scenario file, applies the named flags, and then applies each `--set` in order.
    pub(super) fn scenario(&self) -> Result<Scenario> {
        let sets_trace_path = |assignment: &String| {
            assignment.starts_with("trace=") || assignment.starts_with("trace.path=")
        };
        let mut scenario = match &self.scenario {
            Some(path) => Scenario::read(path)?,
            None if !self.trace.is_empty() || self.set.iter().any(sets_trace_path) => {
                Scenario::default()
            }
            None => Scenario::example(),
        };
        if !self.trace.is_empty() {
            let paths = self
                .trace
                .iter()
                .map(|path| path_text(path).map(Value::from));
            scenario.set_from_parsed_flag(
                "--trace",
                "trace.path",
                paths.collect::<Result<_>>()?,
            )?;
        }
        for (key, lists) in [
            ("policy", &self.policy),
            ("capacity", &self.capacity),
            ("total_capacity", &self.total_capacity),
            ("peers", &self.peers),
            ("cooperation", &self.cooperation),
            ("warmup", &self.warmup),
            ("seed", &self.seed),
            ("target_hit_ratio", &self.target_hit_ratio),
            ("target_byte_hit_ratio", &self.target_byte_hit_ratio),
        ] {
            if !lists.is_empty() {
                let flag = format!("--{}", key.replace('_', "-"));
                scenario.set_from_flag(&flag, key, &lists.join(","))?;
            }
        }
        if self.breakdown {
            scenario.set_from_flag("--breakdown", "breakdown", "true")?;
        }
        for (flag, key, value) in self.reading.overrides() {
            scenario.set_from_parsed_flag(flag, &key, value)?;
        }
        for assignment in &self.set {
            let (key, value) = split_assignment(assignment, "learn.window=1h")?;
            scenario.set_from_flag(&format!("--set {key}"), key, value)?;
        }
        Ok(scenario)
    }
}
