//! Executes the runs of a sweep in parallel, within a thread limit and a memory budget.
//!
//! A scheduler thread starts the runs on tokio's blocking threads and sends events to the calling
//! thread. The scheduler has its own thread for two reasons: the caller may already be inside an
//! async runtime, and new runs should start while the caller is storing a result.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::time::{Duration, Instant};

use futures::stream::{FuturesUnordered, StreamExt};
use rayon::{ThreadPool, ThreadPoolBuilder};
use tokio::sync::oneshot;
use tokio::task::JoinHandle;
use tokio::time::MissedTickBehavior;

use super::planned_run::PlannedRun;
use super::records::RunOutcome;
use crate::sim::RunControl;
use crate::{Bytes, Error, Result};

const PROGRESS_INTERVAL: Duration = Duration::from_millis(200);

/// How far a sweep has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SweepProgress {
    /// The number of runs that have finished or failed.
    pub runs_done: usize,
    /// The number of runs to execute.
    pub runs: usize,
    /// The requests replayed so far, summed over the runs that have ended or are in progress.
    pub requests_done: u64,
    /// The requests to replay, summed over all runs and including their warm-ups.
    pub requests: u64,
}

/// What the scheduler reports to the calling thread.
pub(super) enum SweepEvent {
    Progress(SweepProgress),
    /// A run's outcome, and the time that the run took.
    RunEnded(RunOutcome, Duration),
}

/// How the runs are executed. Nothing here changes a result.
#[derive(Clone, Copy, Debug)]
pub(super) struct ExecutionOptions {
    /// The most runs at a time, and the threads for training. `None` means one for each core.
    pub(super) threads: Option<usize>,
    /// A run waits while its estimated memory, added to that of the runs in progress, exceeds
    /// this budget. A run never waits when no other run is in progress.
    pub(super) memory_budget: Bytes,
    /// The position of the only request to log.
    pub(super) followed_request: Option<usize>,
}

/// Starts the runs in order, and calls `on_event` on the calling thread until all have ended. The
/// runs may end in any order. An error from `on_event` stops the sweep and is returned.
pub(super) fn execute(
    runs: Vec<PlannedRun>,
    options: ExecutionOptions,
    on_event: impl FnMut(SweepEvent) -> Result<()>,
) -> Result<()> {
    // The channel has no buffer, so reports cannot pile up behind a slow callback.
    let (sender, receiver) = sync_channel(0);
    let scheduler = Scheduler::new(&runs, options, sender)?;
    std::thread::scope(|scope| {
        // Dropping `keep_going` stops the scheduler, even if `on_event` panics.
        let (keep_going, stopped) = oneshot::channel();
        let thread = std::thread::Builder::new()
            .spawn_scoped(scope, || scheduler.run_until(runs, stopped))
            .map_err(cannot_start)?;
        let handled = receiver.into_iter().try_for_each(on_event);
        drop(keep_going);
        let scheduled = thread
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        handled.and(scheduled)
    })
}

fn cannot_start(error: impl std::fmt::Display) -> Error {
    Error::failed(format!("the runs cannot be started: {error}")).remedy("use fewer threads")
}

/// A run in progress. Dropping this value tells the run to stop.
struct ActiveRun {
    control: Arc<RunControl>,
    memory: u64,
    requests: u64,
}

impl Drop for ActiveRun {
    fn drop(&mut self) {
        self.control.cancelled.store(true, Relaxed);
    }
}

struct Scheduler {
    options: ExecutionOptions,
    max_active_runs: usize,
    /// The pool for training, unless rayon's global pool already has the right size.
    training_pool: Option<Arc<ThreadPool>>,
    events: SyncSender<SweepEvent>,
    /// The runs in progress, by number.
    active: BTreeMap<usize, ActiveRun>,
    /// The progress of the runs that have ended.
    ended: SweepProgress,
}

impl Scheduler {
    fn new(
        runs: &[PlannedRun],
        options: ExecutionOptions,
        events: SyncSender<SweepEvent>,
    ) -> Result<Self> {
        let training_pool = match options.threads {
            Some(threads) if threads != rayon::current_num_threads() => {
                let pool = ThreadPoolBuilder::new().num_threads(threads).build();
                Some(Arc::new(pool.map_err(cannot_start)?))
            }
            _ => None,
        };
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        Ok(Self {
            options,
            max_active_runs: options.threads.unwrap_or_else(cores),
            training_pool,
            events,
            active: BTreeMap::new(),
            ended: SweepProgress {
                runs: runs.len(),
                requests: runs.iter().map(|run| run.trace.requests as u64).sum(),
                ..SweepProgress::default()
            },
        })
    }

    /// Executes `runs` until they have all ended or the sender of `stopped` is dropped.
    fn run_until(self, runs: Vec<PlannedRun>, stopped: oneshot::Receiver<()>) -> Result<()> {
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_time()
            .max_blocking_threads(self.max_active_runs)
            .build()
            .map_err(cannot_start)?;
        let result = runtime.block_on(async {
            tokio::select! {
                result = self.schedule(runs) => result,
                _ = stopped => Err(Error::interrupted()),
            }
        });
        // Training cannot be interrupted, and a sweep that was stopped should not wait for it.
        runtime.shutdown_background();
        result
    }

    async fn schedule(mut self, runs: Vec<PlannedRun>) -> Result<()> {
        let mut waiting = runs.into_iter().peekable();
        let mut tasks = FuturesUnordered::new();
        let mut ticks = tokio::time::interval(PROGRESS_INTERVAL);
        ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
        ticks.reset();
        let mut event = SweepEvent::Progress(self.progress());
        loop {
            // Runs start before the event is sent, because sending waits for the calling thread.
            while let Some(run) = waiting.next_if(|run| self.has_room_for(run)) {
                tasks.push(self.start(run));
            }
            self.send(event)?;
            if self.active.is_empty() {
                return self.send(SweepEvent::Progress(self.progress()));
            }
            event = tokio::select! {
                Some(joined) = tasks.next() => {
                    let ended = joined.map_err(|error| Error::failed(error.to_string()))?;
                    let (outcome, elapsed) = ended?;
                    tracing::info!(run = outcome.number(), took = ?elapsed, "ended");
                    self.count_as_ended(outcome.number());
                    SweepEvent::RunEnded(outcome, elapsed)
                }
                _ = ticks.tick() => SweepEvent::Progress(self.progress()),
            };
        }
    }

    fn has_room_for(&self, run: &PlannedRun) -> bool {
        let in_use: u64 = self.active.values().map(|active| active.memory).sum();
        let fits = in_use + run.memory <= self.options.memory_budget.0;
        self.active.is_empty() || (self.active.len() < self.max_active_runs && fits)
    }

    fn start(&mut self, run: PlannedRun) -> JoinHandle<Result<(RunOutcome, Duration)>> {
        let control = Arc::new(RunControl {
            follow: self.options.followed_request,
            ..RunControl::default()
        });
        let active = ActiveRun {
            control: control.clone(),
            memory: run.memory,
            requests: run.trace.requests as u64,
        };
        self.active.insert(run.number, active);
        let training_pool = self.training_pool.clone();
        tokio::task::spawn_blocking(move || {
            let start = Instant::now();
            let outcome = run.execute(&control, training_pool.as_deref())?;
            Ok((outcome, start.elapsed()))
        })
    }

    fn count_as_ended(&mut self, number: usize) {
        let run = self.active.remove(&number).expect("the run was started");
        self.ended.runs_done += 1;
        self.ended.requests_done += run.requests;
    }

    fn progress(&self) -> SweepProgress {
        let replayed = self
            .active
            .values()
            .map(|run| run.control.requests_done.load(Relaxed));
        SweepProgress {
            requests_done: self.ended.requests_done + replayed.sum::<u64>(),
            ..self.ended
        }
    }

    /// Fails if the calling thread has stopped the sweep.
    fn send(&self, event: SweepEvent) -> Result<()> {
        self.events.send(event).map_err(|_| Error::interrupted())
    }
}
