//! Progress bars for work that takes more than a second.
//!
//! They are drawn on standard error, and only if that is a terminal. A [`Progress`] is redrawn by a
//! thread of its own. A [`Status`] is redrawn by its owner.

use std::io::{IsTerminal, stderr};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

/// How long work runs before anything is drawn.
const DELAY: Duration = Duration::from_secs(1);

const REDRAW_INTERVAL: Duration = Duration::from_millis(100);

/// The unit in which work is counted.
#[derive(Clone, Copy)]
pub enum Measure {
    /// The work cannot be counted, so only the time is shown.
    Time,
    /// Bytes, with their total if it is known.
    Bytes(Option<u64>),
    /// Items, with their total.
    Items(u64),
}

/// A progress bar, which is shown until it is dropped. The default value shows nothing.
#[derive(Default)]
pub struct Progress {
    /// The amount of work that is done.
    done: Arc<AtomicU64>,
    painter: Option<Painter>,
}

/// The thread that draws a [`Progress`].
struct Painter {
    /// Nothing is ever sent on this channel. Dropping it tells the thread to end.
    keep_alive: Sender<()>,
    thread: JoinHandle<()>,
}

impl Progress {
    /// Starts a bar that is labelled `activity`.
    pub fn start(activity: &'static str, measure: Measure) -> Self {
        if !stderr().is_terminal() {
            return Self::default();
        }

        let done = Arc::new(AtomicU64::new(0));
        let shared_done = Arc::clone(&done);
        let (keep_alive, alive) = channel();
        let spawned =
            thread::Builder::new().spawn(move || paint(activity, measure, &shared_done, &alive));

        // If no thread can be started, the work goes on without a bar.
        let painter = spawned.ok().map(|thread| Painter { keep_alive, thread });
        Self { done, painter }
    }

    /// Counts `amount` more units of work as done.
    pub fn advance(&self, amount: u64) {
        self.done.fetch_add(amount, Ordering::Relaxed);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(painter) = self.painter.take() {
            drop(painter.keep_alive);
            // Wait until the bar is erased, so that it does not mix with what is printed next.
            let _ = painter.thread.join();
        }
    }
}

/// Draws a bar until the sender of `alive` is dropped, and then erases it.
fn paint(activity: &'static str, measure: Measure, done: &AtomicU64, alive: &Receiver<()>) {
    let is_alive_after = |wait| alive.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
    if !is_alive_after(DELAY) {
        return;
    }

    let bar = new_bar(measure).with_message(activity).with_elapsed(DELAY);
    loop {
        bar.set_position(done.load(Ordering::Relaxed));
        if !is_alive_after(REDRAW_INTERVAL) {
            break;
        }
    }
    bar.finish_and_clear();
}

fn new_bar(measure: Measure) -> ProgressBar {
    match measure {
        Measure::Time => ProgressBar::no_length().with_style(style("{spinner} {msg} {elapsed}")),
        Measure::Bytes(None) => {
            ProgressBar::no_length().with_style(style("{spinner} {msg} {bytes}"))
        }
        Measure::Bytes(Some(total)) => {
            ProgressBar::new(total).with_style(style("{msg} [{bar:30}] {bytes} of {total_bytes}"))
        }
        Measure::Items(total) => {
            ProgressBar::new(total).with_style(style("{msg} [{bar:30}] {pos} of {len}"))
        }
    }
}

fn style(template: &'static str) -> ProgressStyle {
    ProgressStyle::with_template(template)
        .expect("the templates in this file are valid")
        .progress_chars("=> ")
}

/// Runs `work` under a spinner. `work` must print nothing.
pub fn during<T>(activity: &'static str, work: impl FnOnce() -> T) -> T {
    let _progress = Progress::start(activity, Measure::Time);
    work()
}

/// A spinner with a line of text that its owner keeps up to date.
pub struct Status {
    started: Instant,
    is_on_terminal: bool,
    bar: Option<ProgressBar>,
}

impl Status {
    /// Starts the clock. Nothing is drawn yet.
    pub fn new() -> Self {
        Self {
            started: Instant::now(),
            is_on_terminal: stderr().is_terminal(),
            bar: None,
        }
    }

    /// Redraws the line. `text` is called only if the line is shown.
    pub fn show(&mut self, text: impl FnOnce() -> String) {
        if !self.is_on_terminal {
            return;
        }
        let elapsed = self.started.elapsed();
        if elapsed < DELAY {
            return;
        }

        let bar = self.bar.get_or_insert_with(|| {
            ProgressBar::no_length()
                .with_style(style("{spinner} {elapsed} {wide_msg}"))
                .with_elapsed(elapsed)
        });
        bar.set_message(text());
        bar.tick();
    }

    /// Erases the line, until the next call of [`Self::show`].
    pub fn hide(&mut self) {
        if let Some(bar) = self.bar.take() {
            bar.finish_and_clear();
        }
    }
}
