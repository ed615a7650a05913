//! Progress bars. They go to standard error, and are drawn only if that is a terminal.

use indicatif::{HumanCount, HumanDuration, ProgressBar, ProgressFinish, ProgressStyle};
use std::time::{Duration, Instant};

/// A log, such as that of a job on a cluster, gets a line this often.
const BETWEEN_LINES: Duration = Duration::from_secs(30);

/// A bar for a run that may take hours. Where it cannot be drawn, a line now and then takes its place.
pub(crate) struct LongRun {
    bar: ProgressBar,
    logged_at: Instant,
}

impl LongRun {
    /// `done` is where a resumed run starts.
    pub fn new(length: Option<u64>, message: &'static str, done: u64) -> LongRun {
        let bar = bar(length, message).with_position(done);
        bar.tick();
        bar.reset_eta();
        LongRun { bar, logged_at: Instant::now() }
    }

    pub fn reach(&mut self, done: u64) {
        self.bar.set_position(done);
        if self.bar.is_hidden() && self.logged_at.elapsed() >= BETWEEN_LINES {
            let rest = |length: u64| {
                format!(
                    " of {} ({} %), {} left",
                    HumanCount(length),
                    100 * u128::from(done) / u128::from(length.max(1)),
                    HumanDuration(self.bar.eta())
                )
            };
            eprintln!(
                "{}: {}{}",
                self.bar.message(),
                HumanCount(done),
                self.bar.length().map(rest).unwrap_or_default()
            );
            self.logged_at = Instant::now();
        }
    }
}

pub(crate) fn bar(length: Option<u64>, message: &'static str) -> ProgressBar {
    let layout = if length.is_some() {
        "{msg} {wide_bar} {human_pos}/{human_len}, {eta} left"
    } else {
        "{msg} {spinner} {human_pos}"
    };
    let style = ProgressStyle::with_template(layout).expect("a valid template");
    let bar = length
        .map_or_else(ProgressBar::no_length, ProgressBar::new)
        .with_style(style)
        .with_message(message)
        .with_finish(ProgressFinish::AndClear);
    bar.enable_steady_tick(Duration::from_millis(200));
    bar
}
