//! A sign of life for work that takes over a second.

use std::io::{IsTerminal, stderr};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

/// What the work is counted in.
#[derive(Clone, Copy)]
pub enum Measure {
    Time,
    Bytes(Option<u64>),
    Items(u64),
}

/// Shown on standard error, if that is a terminal, from a second after its start until it is dropped.
#[derive(Default)]
pub struct Progress {
    done: Arc<AtomicU64>,
    painter: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    pub fn start(activity: &'static str, measure: Measure) -> Self {
        if !stderr().is_terminal() {
            return Self::default();
        }
        let (done, (running, stopped)) = (Arc::new(AtomicU64::new(0)), channel());
        let counter = Arc::clone(&done);
        let paint = move || {
            let (total, template) = match measure {
                Measure::Time => (None, "{spinner} {msg} {elapsed}"),
                Measure::Bytes(None) => (None, "{spinner} {msg} {bytes}"),
                Measure::Bytes(total) => (total, "{msg} [{bar:30}] {bytes} of {total_bytes}"),
                Measure::Items(total) => (Some(total), "{msg} [{bar:30}] {pos} of {len}"),
            };
            let style = ProgressStyle::with_template(template)
                .expect("the templates are valid")
                .progress_chars("=> ");
            let mut wait = Duration::from_secs(1);
            let mut bar = None;
            while stopped.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                let new = || {
                    total
                        .map_or_else(ProgressBar::no_length, ProgressBar::new)
                        .with_style(style.clone())
                };
                let bar =
                    bar.get_or_insert_with(|| new().with_message(activity).with_elapsed(wait));
                bar.set_position(counter.load(Relaxed));
                wait = Duration::from_millis(100);
            }
            bar.iter().for_each(ProgressBar::finish_and_clear);
        };
        Self {
            done,
            painter: thread::Builder::new()
                .spawn(paint)
                .ok()
                .map(|painter| (running, painter)),
        }
    }

    pub fn advance(&self, amount: u64) {
        self.done.fetch_add(amount, Relaxed);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((running, painter)) = self.painter.take() {
            drop(running);
            let _ = painter.join();
        }
    }
}

/// Does `work`, which must print nothing, under a spinner.
pub fn during<T>(activity: &'static str, work: impl FnOnce() -> T) -> T {
    let _progress = Progress::start(activity, Measure::Time);
    work()
}

/// A line of text that its owner keeps up to date. It is shown where and when a [`Progress`] would be.
pub struct Status {
    started: Option<Instant>,
    bar: Option<ProgressBar>,
}

impl Status {
    pub fn new() -> Self {
        Self {
            started: stderr().is_terminal().then(Instant::now),
            bar: None,
        }
    }

    pub fn show(&mut self, text: impl FnOnce() -> String) {
        let Some(elapsed) = self
            .started
            .map(|started| started.elapsed())
            .filter(|elapsed| elapsed.as_secs() > 0)
        else {
            return;
        };
        let style = || {
            ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}")
                .expect("the template is valid")
        };
        let bar = self.bar.get_or_insert_with(|| {
            ProgressBar::no_length()
                .with_style(style())
                .with_elapsed(elapsed)
        });
        bar.set_message(text());
        bar.tick();
    }

    /// Clears the line, until the next [`Self::show`].
    pub fn hide(&mut self) {
        self.bar
            .take()
            .iter()
            .for_each(ProgressBar::finish_and_clear);
    }
}
