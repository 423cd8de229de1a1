//! Programs that are still running.

use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};

/// Far more than anything takes, even on a busy machine. Only a hang reaches it.
const TIMEOUT: Duration = Duration::from_secs(120);

/// A process that ends with its test, even a failing one.
pub struct Running(pub Child);

impl Running {
    /// Sends a signal, such as `INT`.
    pub fn signal(&self, name: &str) {
        signal(self.0.id(), name);
    }

    /// Whether it has ended.
    pub fn has_ended(&mut self) -> bool {
        self.0.try_wait().unwrap().is_some()
    }

    /// Waits for its end, and fails if it hangs.
    #[track_caller]
    pub fn end(&mut self) -> ExitStatus {
        wait_until("the program ends", || self.has_ended());
        self.0.wait().unwrap()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Sends a signal to a process that the test has started.
pub fn signal(process: u32, name: &str) {
    let sent = Command::new("sh").arg("-c").arg(format!("kill -{name} {process}")).status();
    assert!(sent.unwrap().success());
}

/// Waits until something holds, and fails if it never does.
#[track_caller]
pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < TIMEOUT, "waited in vain until {what}");
        std::thread::sleep(Duration::from_micros(200));
    }
}

/// The same numbers from 0 to 1 in every run: those of SplitMix64.
pub fn seeded_shares(mut state: u64) -> impl Iterator<Item = f64> {
    std::iter::repeat_with(move || {
        state = state.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let bits = (state ^ state >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        ((bits ^ bits >> 27).wrapping_mul(0x94D0_49BB_1331_11EB) >> 11) as f64
            / (1_u64 << 53) as f64
    })
}
