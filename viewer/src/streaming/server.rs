//! A server that the viewer starts itself, and talks to over its standard input and output.

use std::ffi::{OsStr, OsString};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use super::back_channel::BackChannel;
use super::timeout::Timeout;
use super::{OpenWorld, stream};

/// How long a server may take to tidy up once its pipes have closed.
const GRACE: Duration = Duration::from_secs(2);

/// A child process, which is ended when this is dropped.
pub struct Server(Child);

pub fn open(program: &OsStr, arguments: &[OsString], timeout: Timeout) -> Result<OpenWorld> {
    let name = format!("`{}`", program.display());
    let mut command = Command::new(program);
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut server = Server(command.spawn().with_context(|| {
        format!("cannot start {name} (put it on the PATH, or give its full path)")
    })?);
    let (input, output) =
        server.0.stdin.take().zip(server.0.stdout.take()).expect("both are piped");
    let back_channel = BackChannel::start(input, None);
    match stream::open(&format!("the output of {name}"), output, Some(back_channel), timeout) {
        Ok(mut world) => {
            world.server = Some(server);
            Ok(world)
        }
        Err(error) => match server.wait_briefly() {
            Some(status) if status.code().is_some_and(|code| code != 0) => {
                Err(error.context(format!("{name} failed ({status})")))
            }
            _ => Err(error),
        },
    }
}

impl Server {
    fn wait_briefly(&mut self) -> Option<ExitStatus> {
        let start = Instant::now();
        loop {
            match self.0.try_wait() {
                Ok(None) if start.elapsed() < GRACE => thread::sleep(Duration::from_millis(5)),
                ended => return ended.ok().flatten(),
            }
        }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        if self.wait_briefly().is_none() && self.0.kill().is_ok() {
            // Only to reap it: a killed process has nothing to report.
            let _ = self.0.wait();
        }
    }
}
