//! Real disks that can be filled or made read-only, mounted where only one test sees them.

use std::io::{BufRead, BufReader, Write};
use std::process::{ChildStdout, Stdio};

use crate::{Running, Sandbox, lacking};

/// A shell in whose view the sandbox's folder `disk` is a small disk of its own.
pub struct Disk<'a> {
    sandbox: &'a Sandbox,
    shell: Running,
    statuses: BufReader<ChildStdout>,
}

impl<'a> Disk<'a> {
    /// `None` where this user may not mount.
    pub fn mount(sandbox: &'a Sandbox, size: &str) -> Option<Self> {
        let unshare = "exec unshare --map-root-user --mount";
        let mount = format!("mount -t tmpfs -o size={size} none disk");
        std::fs::create_dir(sandbox.path("disk")).unwrap();
        if !sandbox.shell(&format!("{unshare} {mount}")).output().unwrap().status.success() {
            lacking("this user may not mount a disk in a namespace of its own");
            return None;
        }
        let mut shell = sandbox.shell(&format!("{unshare} bash"));
        let mut shell =
            Running(shell.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap());
        let statuses = BufReader::new(shell.0.stdout.take().unwrap());
        let mut disk = Self { sandbox, shell, statuses };
        disk.run(&mount, 0);
        Some(disk)
    }

    /// Runs a line that must end with `status`, and returns all that it printed.
    #[track_caller]
    pub fn run(&mut self, line: &str, status: i32) -> String {
        let line = line.replace("voxgen ", "\"$VOXGEN\" ").replace("voxview ", "\"$VOXVIEW\" ");
        writeln!(
            self.shell.0.stdin.as_ref().unwrap(),
            "({line}) >printed 2>&1 </dev/null; echo $?"
        )
        .unwrap();
        let mut found = String::new();
        self.statuses.read_line(&mut found).unwrap();
        let printed = String::from_utf8(self.sandbox.read("printed")).unwrap();
        assert_eq!(found.trim(), status.to_string(), "{line}: {printed}");
        printed
    }
}
