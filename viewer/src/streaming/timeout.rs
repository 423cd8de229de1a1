//! How long a stream may stay silent while something is awaited from it.

use std::time::Duration;

/// Longer than any chunk takes.
const REMARKABLE: Duration = Duration::from_secs(10);

#[derive(Clone, Copy)]
pub struct Timeout {
    pub limit: Duration,
    /// A window never gives up once it has the hello, for the server may hold unsaved work.
    pub is_endless: bool,
}

impl Timeout {
    /// The silence that is worth a warning.
    pub fn remarkable(self) -> Duration {
        REMARKABLE.min(self.limit / 2)
    }

    pub fn warning(self, name: &str) -> String {
        format!("{name}: nothing has come for {:?}; still waiting", self.remarkable())
    }

    pub fn complaint(self, name: &str) -> String {
        let limit = self.limit;
        format!("{name}: nothing has come for {limit:?}; check the server, or raise --timeout")
    }
}
