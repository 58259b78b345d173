//! One run that is ready to start, and the trace and scores that it shares with other runs.
//!
//! Only the runs hold the shared trace and scores, so each is freed when its last run ends.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, OnceLock};

use rayon::ThreadPool;

use super::plan::Configuration;
use super::records::{
    ClassifierResult, FailedRun, RunOutcome, RunResult, RunSetup, SweptSettings, with_settings,
};
use super::scenario::TraceInput;
use crate::base::text::pluralize;
use crate::learn::{self, Prediction};
use crate::sim::{self, RunControl, Workload};
use crate::trace::InfiniteCacheCounts;
use crate::{Bytes, Error, ErrorKind, Result};

/// The trace of several runs.
pub(super) struct SharedTrace {
    pub(super) input: TraceInput,
    pub(super) seed: u64,
    pub(super) requests: usize,
    /// Empty at first for a generated trace that was dropped after the checks to save memory.
    pub(super) workload: OnceLock<Result<Arc<Workload>>>,
}

impl SharedTrace {
    fn workload(&self) -> Result<Arc<Workload>> {
        let generate_again = || {
            let (trace, _) = self.input.load(self.seed)?;
            Ok(Arc::new(Workload::new(trace)))
        };
        self.workload.get_or_init(generate_again).clone()
    }
}

/// Everything apart from the trace that a classifier's scores depend on.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct ScoresKey {
    pub(super) classifier: &'static str,
    /// The number of peers, if each peer knows only its own requests.
    pub(super) history_peers: Option<u32>,
    pub(super) swept_settings: SweptSettings,
    pub(super) seed: u64,
}

/// A classifier's scores, which the first run that needs them computes.
pub(super) struct SharedScores {
    /// The [`ClassifierResult::id`].
    pub(super) id: usize,
    pub(super) key: ScoresKey,
    pub(super) prediction: OnceLock<Result<Prediction>>,
}

/// One configuration on one trace with one seed.
pub(super) struct PlannedRun {
    /// The run's number in the sweep, counted from 1.
    pub(super) number: usize,
    pub(super) setup: RunSetup,
    pub(super) seed: u64,
    pub(super) trace: Arc<SharedTrace>,
    pub(super) configuration: Arc<Configuration>,
    /// The capacity of one peer in each of the configuration's groups.
    pub(super) capacities: Vec<Bytes>,
    /// The scores for each of the configuration's groups whose policy has a classifier.
    pub(super) scores: Vec<Option<Arc<SharedScores>>>,
    /// The number of requests in the warm-up.
    pub(super) warmup: usize,
    pub(super) ceiling: InfiniteCacheCounts,
    /// An estimate of the bytes that the run needs while it executes.
    pub(super) memory: u64,
}

impl PlannedRun {
    /// Describes the run in one line, for logs and errors.
    fn label(&self) -> String {
        let setup = &self.setup;
        let peers = pluralize(setup.peers.into(), "peer");
        let capacity = with_settings(&setup.capacity, &setup.settings);
        format!(
            "{}, {}, {peers}, {capacity}, seed {} on {}",
            setup.policy, setup.cooperation, self.seed, setup.trace
        )
    }

    /// Builds the simulator's description of this run and passes it to `action`. `predictions` has
    /// an entry for each group, or is empty if the run is only being checked.
    pub(super) fn with_sim_run<T>(
        &self,
        workload: &Workload,
        predictions: &[Option<&Prediction>],
        action: impl FnOnce(&sim::Run) -> T,
    ) -> T {
        let groups = self.configuration.groups.iter().enumerate();
        let groups = groups.map(|(index, group)| {
            let prediction = predictions.get(index).copied().flatten();
            sim::PeerGroup {
                peers: group.peers,
                capacity: self.capacities[index],
                policy: group.policy.value.clone(),
                scores: prediction.map(|prediction| &prediction.scores[..]),
            }
        });
        let settings = self.configuration.settings();
        action(&sim::Run {
            workload,
            tiers: &[sim::TierSpec {
                settings: &settings.sim,
                cooperation: self.configuration.cooperation,
                groups: groups.collect(),
            }],
            warmup: self.warmup,
            window: settings.learn.window,
            seed: self.seed,
        })
    }

    /// Trains the run's classifiers if necessary, and simulates the run. Training uses
    /// `training_pool`, or else rayon's global pool.
    ///
    /// A failure or a panic becomes [`RunOutcome::Failed`], so that it affects no other run. The
    /// only error is that `control` stopped the run.
    pub(super) fn execute(
        &self,
        control: &RunControl,
        training_pool: Option<&ThreadPool>,
    ) -> Result<RunOutcome> {
        let _span = tracing::info_span!("run", number = self.number).entered();
        tracing::info!(setup = ?self.label(), "started");
        let error = match catch_unwind(AssertUnwindSafe(|| self.simulate(control, training_pool))) {
            Ok(Ok(outcome)) => return Ok(outcome),
            Ok(Err(error)) if error.kind() == ErrorKind::Interrupted => return Err(error),
            Ok(Err(error)) => error.to_string(),
            Err(panic) => format!("the run panicked: {}", panic_message(&*panic)),
        };
        Ok(RunOutcome::Failed(FailedRun {
            run: self.number,
            label: self.label(),
            error,
        }))
    }

    fn simulate(
        &self,
        control: &RunControl,
        training_pool: Option<&ThreadPool>,
    ) -> Result<RunOutcome> {
        let workload = self.trace.workload()?;
        let mut classifiers: Vec<ClassifierResult> = Vec::new();
        let mut predictions = Vec::new();
        for scores in &self.scores {
            let Some(scores) = scores else {
                predictions.push(None);
                continue;
            };
            let prediction = scores
                .prediction
                .get_or_init(|| self.predict(&scores.key, &workload, training_pool));
            let prediction = prediction.as_ref().map_err(Error::clone)?;
            predictions.push(Some(prediction));
            if classifiers.iter().all(|listed| listed.id != scores.id) {
                classifiers.push(ClassifierResult {
                    id: scores.id,
                    trace: self.setup.trace.clone(),
                    seed: self.seed,
                    history_peers: scores.key.history_peers,
                    settings: scores.key.swept_settings.clone(),
                    report: prediction.report.clone(),
                });
            }
        }
        let measures = self
            .with_sim_run(&workload, &predictions, |run| sim::simulate(run, control))?
            .swap_remove(0);
        let result = RunResult::new(
            self.number,
            self.setup.clone(),
            self.seed,
            classifiers.iter().map(|classifier| classifier.id).collect(),
            self.warmup,
            self.ceiling,
            measures,
        );
        Ok(RunOutcome::Finished {
            result: Box::new(result),
            classifiers,
        })
    }

    fn predict(
        &self,
        key: &ScoresKey,
        workload: &Workload,
        training_pool: Option<&ThreadPool>,
    ) -> Result<Prediction> {
        tracing::info!(classifier = key.classifier, "training and scoring");
        let settings = self.configuration.settings();
        let peer_of_request = key.history_peers.map(|peers| {
            sim::assign_peers(workload.trace(), settings.sim.mapping, peers, self.seed)
        });
        let predict = || {
            learn::predict(
                workload.trace(),
                &settings.learn,
                key.classifier,
                peer_of_request.as_deref(),
                self.warmup,
                self.seed,
            )
        };
        // Only the training enters the pool. If whole runs did, a worker that is training could
        // steal a run that waits for the same scores, and would deadlock.
        let span = tracing::Span::current();
        match training_pool {
            Some(pool) => pool.install(|| span.in_scope(predict)),
            None => predict(),
        }
    }
}

fn panic_message(panic: &(dyn Any + Send)) -> &str {
    let formatted = panic.downcast_ref::<String>().map(String::as_str);
    let literal = panic.downcast_ref::<&str>().copied();
    formatted.or(literal).unwrap_or("it gave no message")
}
