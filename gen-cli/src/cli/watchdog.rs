//! Says so when the reader of an output has stopped reading.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::output;

/// Longer than a viewer takes to start.
const TIMEOUT: Duration = Duration::from_secs(10);

pub struct Watchdog<W> {
    output: W,
    /// When the write that is under way began.
    since: Arc<Mutex<Option<Instant>>>,
}

impl<W: Write> Watchdog<W> {
    pub fn new(output: W) -> Self {
        let since = Arc::new(Mutex::new(None::<Instant>));
        let watched = Arc::downgrade(&since);
        std::thread::spawn(move || {
            while let Some(since) = watched.upgrade() {
                let since = *since.lock().unwrap_or_else(PoisonError::into_inner);
                if since.is_some_and(|since| since.elapsed() > TIMEOUT) {
                    return output::note(format_args!(
                        "warning: the stream has not been read for {} s; waiting until its reader goes on or ends",
                        TIMEOUT.as_secs()
                    ));
                }
                std::thread::sleep(TIMEOUT / 20);
            }
        });
        Self { output, since }
    }

    fn timed<T>(&mut self, work: impl FnOnce(&mut W) -> T) -> T {
        let set = |to| *self.since.lock().unwrap_or_else(PoisonError::into_inner) = to;
        set(Some(Instant::now()));
        let result = work(&mut self.output);
        set(None);
        result
    }
}

impl<W: Write> Write for Watchdog<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.timed(|output| output.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.timed(W::flush)
    }
}
