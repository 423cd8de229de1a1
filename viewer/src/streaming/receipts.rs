//! Whether a server has confirmed the edits of blocks that were sent to it.

use std::time::{Duration, Instant};

use voxgen_format::edits::Saving;
use voxgen_format::stream::Report;

/// Several times what a server takes to save and to say so.
pub const TIMEOUT: Duration = Duration::from_secs(3);
const OVERDUE: &str = "the server doesn't confirm them; check that it is running";

#[derive(Default)]
pub struct Receipts {
    /// What the server last said, and what was last passed on. A server with no world says nothing.
    said: Option<Saving>,
    passed_on: Option<Saving>,
    sent: u64,
    saved: u64,
    /// Since when edits have waited with no confirmation at all.
    since: Option<Instant>,
}

impl Receipts {
    pub fn note_sent(&mut self) {
        self.sent += 1;
        self.since.get_or_insert_with(Instant::now);
    }

    /// Returns whether the report was about saving.
    pub fn take(&mut self, report: &Report) -> bool {
        match report {
            Report::Saving(saving) => self.said = Some(saving.clone()),
            &Report::Saved(count) => {
                self.saved = count;
                self.since = (count < self.sent).then(Instant::now);
            }
            _ => return false,
        }
        true
    }

    pub fn news(&mut self) -> Option<Saving> {
        let is_overdue = self.since.is_some_and(|since| since.elapsed() > TIMEOUT);
        let now = match self.said.clone()? {
            Saving::Working if is_overdue => Saving::Failing(OVERDUE.into()),
            said => said,
        };
        (self.passed_on.replace(now.clone()).as_ref() != Some(&now)).then_some(now)
    }

    /// Why edits would be lost if the viewer closed now.
    pub fn loss(&self) -> Option<String> {
        match self.said.as_ref().filter(|_| self.saved < self.sent)? {
            Saving::Failing(cause) => Some(cause.clone()),
            _ => Some(OVERDUE.into()),
        }
    }
}
