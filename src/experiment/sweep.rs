//! Prepares a sweep by reading every trace and checking every run, so that bad input is found
//! before any run starts.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, OnceLock};

use indexmap::IndexSet;

use super::plan::{self, Configuration};
use super::planned_run::{PlannedRun, ScoresKey, SharedScores, SharedTrace};
use super::records::{RunSetup, TraceDetail, TraceSummary};
use super::scenario::{ResolvedSource, Scenario, TraceInput};
use super::store::{Manifest, SweepIdentity};
use crate::cache::Registry;
use crate::sim::{self, Cooperation, Workload};
use crate::trace::{InfiniteCacheCounts, Trace, infinite_cache_counts};
use crate::{Bytes, Result, learn};

/// The runs of a scenario, checked and ready to execute.
pub(crate) struct Sweep {
    pub(crate) manifest: Manifest,
    /// What remains of the memory budget after the traces that stay in memory.
    pub(super) memory_for_runs: Bytes,
    pub(super) runs: Vec<PlannedRun>,
}

/// What [`Sweep::prepare`] needs besides the scenario.
pub(super) struct PrepareOptions<'a> {
    pub(super) registry: &'a Registry,
    /// Whether to compute the traces' fingerprints and profiles, which a results folder needs.
    pub(super) stores_results: bool,
    pub(super) memory_budget: Bytes,
    /// Receives each distinct notice as soon as it is known.
    pub(super) on_notice: &'a mut dyn FnMut(&str),
    /// Is called before each trace is read and each run is checked. An error stops the work.
    pub(super) check_cancelled: &'a dyn Fn() -> Result<()>,
}

impl Sweep {
    pub(super) fn prepare(scenario: &Scenario, options: PrepareOptions) -> Result<Self> {
        let resolved = scenario.resolve()?;
        let configurations = plan::configurations(&resolved, options.registry)?;
        let mut builder = SweepBuilder {
            options,
            scenario,
            configurations: &configurations,
            has_several_traces: resolved.sources.len() > 1,
            manifest: Manifest::new(&resolved)?,
            runs: Vec::new(),
            notices: IndexSet::new(),
            resident_bytes: 0,
            classifier_count: 0,
        };
        for notice in &resolved.notices {
            builder.add_notice(notice.clone());
        }
        let seeds = &resolved.axes.seeds;
        for source in &resolved.sources {
            if source.input().is_generated() {
                // Each seed generates a trace of its own.
                for seed in seeds {
                    builder.add_trace(source, &[*seed])?;
                }
            } else {
                builder.add_trace(source, seeds)?;
            }
        }

        let (mut manifest, runs, options) = (builder.manifest, builder.runs, builder.options);
        let memory_for_runs = options
            .memory_budget
            .0
            .saturating_sub(builder.resident_bytes);
        manifest.notices = builder.notices.into_iter().collect();
        manifest.planned_runs = runs.len();
        if options.stores_results {
            let runs = runs.iter().map(|run| (&run.setup, run.seed));
            manifest.identity = SweepIdentity::new(&manifest.trace_details, &resolved, runs)?;
        }
        Ok(Self {
            manifest,
            memory_for_runs: Bytes(memory_for_runs),
            runs,
        })
    }

    /// The number, setup and seed of each run that is still to be executed.
    pub(crate) fn runs(&self) -> impl ExactSizeIterator<Item = (usize, &RunSetup, u64)> {
        self.runs
            .iter()
            .map(|run| (run.number, &run.setup, run.seed))
    }

    /// The number of requests in the longest trace.
    pub(crate) fn longest_trace_len(&self) -> usize {
        let lengths = self.runs.iter().map(|run| run.trace.requests);
        lengths.max().unwrap_or(0)
    }

    /// Keeps only the runs whose number `is_wanted` accepts.
    pub(crate) fn retain(&mut self, is_wanted: impl Fn(usize) -> bool) {
        self.runs.retain(|run| is_wanted(run.number));
    }
}

struct SweepBuilder<'a, 'options> {
    options: PrepareOptions<'options>,
    scenario: &'a Scenario,
    configurations: &'a [Arc<Configuration>],
    has_several_traces: bool,
    manifest: Manifest,
    runs: Vec<PlannedRun>,
    notices: IndexSet<String>,
    /// The estimated size of the traces that were loaded and stay in memory.
    resident_bytes: u64,
    /// The number of distinct [`SharedScores`] so far.
    classifier_count: usize,
}

/// One loaded trace, with what its runs have in common. Each of those things is checked or
/// computed only once.
struct TraceContext<'a> {
    source: &'a ResolvedSource,
    workload: Arc<Workload>,
    shared: Arc<SharedTrace>,
    distinct_bytes: Bytes,
    /// The memory that each run needs for the trace, which is 0 if the trace stays in memory.
    reload_bytes: u64,
    ceilings_by_warmup: HashMap<usize, InfiniteCacheCounts>,
    checked_policies: HashSet<String>,
    scores: HashMap<ScoresKey, Arc<SharedScores>>,
    notices: IndexSet<String>,
}

impl SweepBuilder<'_, '_> {
    fn add_notice(&mut self, notice: String) {
        if !self.notices.contains(&notice) {
            (self.options.on_notice)(&notice);
            self.notices.insert(notice);
        }
    }

    fn add_trace_notice(&mut self, source: &ResolvedSource, notice: &str) {
        if self.has_several_traces {
            self.add_notice(format!("{}: {notice}", source.name));
        } else {
            self.add_notice(notice.to_owned());
        }
    }

    /// Loads one trace, and adds a run on it for each configuration and each of `seeds`.
    fn add_trace(&mut self, source: &ResolvedSource, seeds: &[u64]) -> Result<()> {
        (self.options.check_cancelled)()?;
        let mut context = self.load_trace(source, seeds[0])?;
        for configuration in self.configurations {
            for seed in seeds {
                (self.options.check_cancelled)()?;
                let run = self
                    .plan_run(&mut context, configuration, *seed)
                    .map_err(|error| configuration.combination.locate(error))
                    .map_err(|error| self.scenario.locate(error))?;
                self.runs.push(run);
            }
        }
        for notice in &context.notices {
            self.add_trace_notice(source, notice);
        }
        Ok(())
    }

    /// Loads a trace, records it in the manifest, and decides whether it stays in memory.
    fn load_trace<'s>(
        &mut self,
        source: &'s ResolvedSource,
        seed: u64,
    ) -> Result<TraceContext<'s>> {
        tracing::info!(trace = ?source.name, "reading");
        let input = source.input();
        let (trace, reading) = input
            .load(seed)
            .map_err(|error| source.combination.locate(error))?;
        tracing::info!("{}", reading.summary());
        for notice in &reading.notices {
            self.add_trace_notice(source, notice);
        }
        let distinct_bytes = trace.distinct_bytes();
        self.manifest.traces.push(TraceSummary {
            name: source.name.clone(),
            settings: source.combination.labels.clone(),
            seed: input.is_generated().then_some(seed),
            reading,
            clients: trace.client_count() as u64,
            objects: trace.sizes().len() as u64,
            distinct_bytes: distinct_bytes.0,
        });
        if self.options.stores_results {
            self.manifest.trace_details.push(TraceDetail::of(&trace));
        }

        let size = match input {
            // The budget comes from the free memory, which already excludes the caller's traces.
            TraceInput::InMemory(_) => 0,
            _ => estimated_size(&trace),
        };
        // A file could change before its runs start, so only a generated trace may be dropped and
        // made again. That happens when the traces would take over a quarter of the budget.
        let stays_in_memory = !input.is_generated()
            || self.resident_bytes == 0
            || self.resident_bytes + size <= self.options.memory_budget.0 / 4;
        let workload = Arc::new(Workload::new(trace));
        let mut shared = SharedTrace {
            input: input.clone(),
            seed,
            requests: workload.trace().len(),
            workload: OnceLock::new(),
        };
        if stays_in_memory {
            shared.workload = OnceLock::from(Ok(workload.clone()));
            self.resident_bytes += size;
        }
        Ok(TraceContext {
            source,
            workload,
            shared: Arc::new(shared),
            distinct_bytes,
            reload_bytes: if stays_in_memory { 0 } else { size },
            ceilings_by_warmup: HashMap::new(),
            checked_policies: HashSet::new(),
            scores: HashMap::new(),
            notices: IndexSet::new(),
        })
    }

    /// Builds the next run of the sweep, and checks its policies, classifiers and settings.
    fn plan_run(
        &mut self,
        context: &mut TraceContext,
        configuration: &Arc<Configuration>,
        seed: u64,
    ) -> Result<PlannedRun> {
        let workload = context.workload.clone();
        let trace = workload.trace();
        let warmup = configuration.settings().warmup.of(trace.len() as u64) as usize;
        let capacities = configuration.capacities(context.distinct_bytes)?;
        let ceiling = *context
            .ceilings_by_warmup
            .entry(warmup)
            .or_insert_with(|| infinite_cache_counts(trace, warmup));
        let mut run = PlannedRun {
            number: self.runs.len() + 1,
            setup: configuration.setup(context.source, &capacities),
            seed,
            trace: context.shared.clone(),
            configuration: configuration.clone(),
            capacities,
            scores: Vec::new(),
            warmup,
            ceiling,
            memory: context.reload_bytes,
        };
        for group in &configuration.groups {
            let policy = &group.policy.value;
            if context.checked_policies.insert(policy.label().to_owned()) {
                let notices = policy
                    .check(trace)
                    .map_err(|error| error.at(&group.policy.place))?;
                context.notices.extend(notices);
            }
            let scores = match policy.classifier() {
                Some(classifier) => Some(self.plan_scores(context, &mut run, classifier)?),
                None => None,
            };
            run.scores.push(scores);
        }
        let notices = run.with_sim_run(&workload, &[], sim::check)?;
        context.notices.extend(notices);
        run.memory += run.with_sim_run(&workload, &[], sim::estimate_memory);
        Ok(run)
    }

    /// The scores of `classifier` for `run`. They are an earlier run's scores if nothing that they
    /// depend on differs.
    fn plan_scores(
        &mut self,
        context: &mut TraceContext,
        run: &mut PlannedRun,
        classifier: &'static str,
    ) -> Result<Arc<SharedScores>> {
        let key = scores_key(run, classifier);
        if let Some(scores) = context.scores.get(&key) {
            return Ok(scores.clone());
        }
        let trace = context.workload.trace();
        let settings = &run.configuration.settings().learn;
        let notices = learn::check_classifier(trace, settings, classifier, run.warmup)?;
        context.notices.extend(notices);
        // This run will compute the scores, and its request history is about as large as the trace.
        run.memory += estimated_size(trace);
        self.classifier_count += 1;
        let scores = Arc::new(SharedScores {
            id: self.classifier_count,
            key: key.clone(),
            prediction: OnceLock::new(),
        });
        context.scores.insert(key, scores.clone());
        Ok(scores)
    }
}

fn scores_key(run: &PlannedRun, classifier: &'static str) -> ScoresKey {
    // Peers that do not cooperate know only their own requests, so their scores also depend on
    // which peer each request goes to.
    let peers = run.setup.peers;
    let has_own_histories = run.configuration.cooperation == Cooperation::None && peers > 1;
    let mut swept_settings = run.setup.settings.clone();
    swept_settings.retain(|key, _| match key.split('.').next() {
        Some("trace" | "generate" | "learn" | "warmup") => true,
        Some("mapping") => has_own_histories,
        _ => false,
    });
    ScoresKey {
        classifier,
        history_peers: has_own_histories.then_some(peers),
        swept_settings,
        seed: run.seed,
    }
}

/// A rough estimate of the bytes that a trace takes, including the tables that its runs share.
fn estimated_size(trace: &Trace) -> u64 {
    const BYTES_PER_REQUEST: u64 = 20;
    const BYTES_PER_OBJECT: u64 = 64;
    trace.len() as u64 * BYTES_PER_REQUEST + trace.sizes().len() as u64 * BYTES_PER_OBJECT
}
