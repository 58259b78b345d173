//! Shows the progress of a sweep: as a bar on a terminal, and as an occasional line elsewhere.

use std::cell::Cell;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::output;
use crate::experiment::SweepProgress;

const SPINNER_INTERVAL: Duration = Duration::from_millis(200);
const LINE_INTERVAL: Duration = Duration::from_secs(30);

/// Shows a spinner until the first progress report arrives, and then a bar.
pub(super) struct ProgressDisplay {
    bar: ProgressBar,
    last_line_at: Cell<Instant>,
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the template is valid")
}

impl ProgressDisplay {
    /// With `is_logging` there is no bar, because it would garble the log.
    pub(super) fn new(is_logging: bool) -> Self {
        let bar = if is_logging {
            ProgressBar::hidden()
        } else {
            ProgressBar::no_length()
        };
        bar.set_style(style("{spinner} reading and checking, {elapsed}"));
        if !bar.is_hidden() {
            bar.enable_steady_tick(SPINNER_INTERVAL);
        }
        Self {
            bar,
            last_line_at: Cell::new(Instant::now()),
        }
    }

    /// Prints a notice above the bar.
    pub(super) fn print_notice(&self, text: &str) {
        self.bar.suspend(|| output::print_notice(text));
    }

    pub(super) fn update(&self, progress: SweepProgress) {
        // A sweep that was stored in full has nothing to show, and no percentage.
        if progress.runs == 0 {
            return;
        }
        let runs = format!("{} of {} runs done", progress.runs_done, progress.runs);
        if self.bar.is_hidden() && self.last_line_at.get().elapsed() >= LINE_INTERVAL {
            self.last_line_at.set(Instant::now());
            let percent = 100.0 * progress.requests_done as f64 / progress.requests as f64;
            output::print_message(&format!("{runs}, {percent:.0}% of the requests"));
        }
        if self.bar.length().is_none() {
            self.bar
                .set_style(style("{wide_bar} {msg}, {elapsed}, about {eta} left"));
            self.bar.set_length(progress.requests);
            self.bar.reset_eta();
        }
        self.bar.set_message(runs);
        self.bar.set_position(progress.requests_done);
    }

    /// Removes the bar, so that results can be printed.
    pub(super) fn clear(&self) {
        self.bar.finish_and_clear();
    }
}

impl Drop for ProgressDisplay {
    fn drop(&mut self) {
        self.clear();
    }
}
