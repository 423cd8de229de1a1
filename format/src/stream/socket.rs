//! The local socket by which a viewer behind a pipe answers its server.
//!
//! The stream gives only 16 random bytes. Each end makes the socket's path from them by itself, so
//! no stream can point a viewer at any other file, socket or host.

use std::io;
use std::path::PathBuf;

use interprocess::local_socket::{self as local, GenericFilePath, ListenerOptions, prelude::*};

use super::Token;

/// One end of an open way back.
pub trait Connection: io::Read + io::Write + Send {}

impl Connection for local::Stream {}

/// How to reach a server.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Address {
    /// Random bytes that name the socket.
    pub name: [u8; 16],
    /// What the viewer must send first.
    pub token: Token,
}

impl Address {
    /// Connects to the server, if it runs on this machine as this user.
    pub fn connect(&self) -> io::Result<Box<dyn Connection>> {
        Ok(Box::new(local::Stream::connect(self.path().to_fs_name::<GenericFilePath>()?)?))
    }

    /// Starts to listen. Dropping the result removes the socket.
    pub fn listen(&self) -> io::Result<Listener> {
        #[cfg(unix)]
        let _folder = {
            use std::os::unix::fs::PermissionsExt;
            let owner_only = std::fs::Permissions::from_mode(0o700);
            let name = self.label();
            tempfile::Builder::new()
                .prefix(&name)
                .rand_bytes(0)
                .permissions(owner_only)
                .tempdir()?
        };
        let name = self.path().to_fs_name::<GenericFilePath>()?;
        let options = ListenerOptions::new().name(name);
        let socket = options.nonblocking(local::ListenerNonblockingMode::Accept).create_sync()?;
        Ok(Listener {
            socket,
            #[cfg(unix)]
            _folder,
        })
    }

    fn label(&self) -> String {
        format!("voxgen-{:032x}", u128::from_be_bytes(self.name))
    }

    fn path(&self) -> PathBuf {
        if cfg!(windows) {
            format!(r"\\.\pipe\{}", self.label()).into()
        } else {
            std::env::temp_dir().join(self.label()).join("s")
        }
    }
}

/// A server's socket.
#[derive(Debug)]
pub struct Listener {
    socket: local::Listener,
    #[cfg(unix)]
    _folder: tempfile::TempDir,
}

impl Listener {
    /// A viewer that has connected, if any. This never waits.
    pub fn accept(&self) -> Option<Box<dyn Connection>> {
        Some(Box::new(self.socket.accept().ok()?))
    }
}
