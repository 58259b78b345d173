//! The entry points that run a scenario: [`run`] and [`Runner`].

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use super::execute::{ExecutionOptions, SweepEvent, SweepProgress, execute};
use super::records::RunOutcome;
use super::results::Results;
use super::scenario::Scenario;
use super::sweep::{PrepareOptions, Sweep};
use crate::base::memory;
use crate::base::text::with_commas;
use crate::cache::Registry;
use crate::{Bytes, Error, Result};

/// The most threads that a sweep may be asked to use.
pub(crate) const MAX_THREADS: usize = 4096;

/// Runs every combination of the scenario on all cores. Notices become `tracing` warnings.
///
/// This is short for `Runner::new(registry).run(scenario)`. The [module overview](super) has an
/// example.
///
/// # Errors
/// Bad input is an error, and is found before any run starts. A run that fails is not an error:
/// it is listed in [`Results::failed`], and the other runs are kept.
pub fn run(scenario: &Scenario, registry: &Registry) -> Result<Results> {
    Runner::new(registry).run(scenario)
}

/// Runs scenarios with progress reports, cancellation and a limit on threads.
///
/// None of these options changes a result. The callbacks are called on the thread that calls
/// [`Runner::run`], so they may borrow local variables and need not be `Send`.
///
/// ```
/// use coopcache::cache::Registry;
/// use coopcache::experiment::{Runner, Scenario};
///
/// let mut scenario = Scenario::parse("policy = 'lru'\ngenerate.requests = 5000")?;
/// scenario.set("capacity", "2,4MiB")?;
/// let mut notices = Vec::new();
/// let results = Runner::new(&Registry::default())
///     .threads(2)
///     .on_progress(|progress| println!("{} of {} runs", progress.runs_done, progress.runs))
///     .on_notice(|notice| notices.push(notice.to_owned()))
///     .run(&scenario)?;
/// assert_eq!(results.runs.len(), 2);
/// assert!(notices[0].contains("a capacity of 2B is very small"));
/// # Ok::<(), coopcache::Error>(())
/// ```
#[must_use]
pub struct Runner<'a> {
    registry: &'a Registry,
    pub(crate) threads: Option<usize>,
    /// The memory for the traces and the runs in progress. The default is 80% of what is free.
    pub(crate) memory_budget: Option<Bytes>,
    /// The position of the only request to log, counted from 0.
    pub(crate) followed_request: Option<usize>,
    /// Whether to compute the traces' fingerprints and profiles, which a results folder needs.
    pub(crate) stores_results: bool,
    cancel: CancelHandle,
    on_progress: Box<dyn FnMut(SweepProgress) + 'a>,
    on_notice: Box<dyn FnMut(&str) + 'a>,
}

impl<'a> Runner<'a> {
    /// A runner for the policies in `registry`, which uses all cores.
    pub fn new(registry: &'a Registry) -> Self {
        Self {
            registry,
            threads: None,
            memory_budget: None,
            followed_request: None,
            stores_results: false,
            cancel: CancelHandle::new(),
            on_progress: Box::new(|_| {}),
            on_notice: Box::new(|notice| tracing::warn!("{notice}")),
        }
    }

    /// Executes at most `threads` runs at a time, and trains classifiers on at most that many
    /// threads. [`Runner::run`] refuses a number that is not from 1 to 4,096.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = Some(threads);
        self
    }

    /// Calls `callback` when the runs start, about five times a second while they last, and when
    /// the last one has ended. There are no calls while the traces are being read and checked.
    pub fn on_progress(mut self, callback: impl FnMut(SweepProgress) + 'a) -> Self {
        self.on_progress = Box::new(callback);
        self
    }

    /// Calls `callback` once with each notice, in place of logging a `tracing` warning. A notice
    /// is something to know before trusting the results, such as that the trace has no clients.
    pub fn on_notice(mut self, callback: impl FnMut(&str) + 'a) -> Self {
        self.on_notice = Box::new(callback);
        self
    }

    /// Lets `handle`, or any clone of it, cancel this runner's sweeps.
    pub fn cancel_handle(mut self, handle: &CancelHandle) -> Self {
        self.cancel = handle.clone();
        self
    }

    /// Runs every combination of the scenario, and waits for the results.
    ///
    /// # Errors
    /// As for [`run`]. A cancelled sweep gives an error of the kind
    /// [`Interrupted`](crate::ErrorKind::Interrupted).
    pub fn run(&mut self, scenario: &Scenario) -> Result<Results> {
        let mut sweep = self.prepare(scenario)?;
        let mut outcomes = Vec::new();
        self.execute(&mut sweep, |outcome, _| {
            outcomes.push(outcome);
            Ok(())
        })?;
        let results = sweep.manifest.results(outcomes, None);
        for notice in results.training_notices() {
            (self.on_notice)(notice);
        }
        Ok(results)
    }

    /// The first half of [`Self::run`]: reads the traces and checks every run.
    pub(crate) fn prepare(&mut self, scenario: &Scenario) -> Result<Sweep> {
        if let Some(threads) = self.threads.filter(|n| !(1..=MAX_THREADS).contains(n)) {
            return Err(
                Error::input(format!("a sweep cannot use {threads} threads"))
                    .remedy(format!("use 1 to {}", with_commas(MAX_THREADS as u64))),
            );
        }
        let default_budget = || Bytes(memory::available().map_or(u64::MAX, |free| free / 5 * 4));
        let options = PrepareOptions {
            registry: self.registry,
            stores_results: self.stores_results,
            memory_budget: self.memory_budget.unwrap_or_else(default_budget),
            on_notice: &mut self.on_notice,
            check_cancelled: &|| self.cancel.check(),
        };
        Sweep::prepare(scenario, options)
    }

    /// The second half of [`Self::run`]: executes the runs that `sweep` still has, and passes each
    /// outcome and its run time to `on_outcome`. An error from `on_outcome` stops the sweep.
    pub(crate) fn execute(
        &mut self,
        sweep: &mut Sweep,
        mut on_outcome: impl FnMut(RunOutcome, Duration) -> Result<()>,
    ) -> Result<()> {
        self.cancel.check()?;
        let options = ExecutionOptions {
            threads: self.threads,
            memory_budget: sweep.memory_for_runs,
            followed_request: self.followed_request,
        };
        execute(std::mem::take(&mut sweep.runs), options, |event| {
            match event {
                SweepEvent::Progress(progress) => (self.on_progress)(progress),
                SweepEvent::RunEnded(outcome, elapsed) => on_outcome(outcome, elapsed)?,
            }
            self.cancel.check()
        })
    }
}

impl fmt::Debug for Runner<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Runner")
            .field("threads", &self.threads)
            .field("cancel", &self.cancel)
            .finish_non_exhaustive()
    }
}

/// Cancels a sweep from another thread or from a callback. Clones share their state, and a
/// cancelled handle stays cancelled.
///
/// While runs are executing, [`Runner::run`] returns within about 0.2 s of a cancellation. It
/// does not wait for the runs in progress: a simulation stops by itself shortly afterwards, and the
/// training of a classifier finishes in the background. Reading or generating a trace cannot be
/// interrupted, so a cancellation takes effect when that trace is complete.
///
/// ```
/// use coopcache::ErrorKind;
/// use coopcache::cache::Registry;
/// use coopcache::experiment::{CancelHandle, Runner, Scenario};
///
/// let scenario = Scenario::parse("generate.requests = 5000")?;
/// let handle = CancelHandle::new();
/// let outcome = Runner::new(&Registry::default())
///     .cancel_handle(&handle)
///     .on_progress(|progress| {
///         if progress.runs_done >= 3 {
///             handle.cancel();
///         }
///     })
///     .run(&scenario);
/// assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Interrupted);
/// # Ok::<(), coopcache::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct CancelHandle(Arc<AtomicBool>);

impl CancelHandle {
    /// A handle that has not been cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks every sweep that uses this handle to stop, and returns at once.
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }

    fn check(&self) -> Result<()> {
        if self.0.load(Relaxed) {
            return Err(Error::interrupted());
        }
        Ok(())
    }
}
