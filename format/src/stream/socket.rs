//! The local socket by which a viewer behind a pipe answers its server.
//!
//! The stream gives only 16 random bytes. Each end makes the socket's path from them by itself, so
//! no stream can point a viewer at any other file, socket or host.

#[cfg(unix)]
use std::fs::{self, File};
use std::io;
use std::path::PathBuf;

use interprocess::local_socket::{self as local, GenericFilePath, ListenerOptions, prelude::*};

#[cfg(unix)]
use crate::files::PrivateFolder;

/// Shows that whoever connects has read the stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token(pub [u8; 16]);

/// One end of an open back channel.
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
        self.listen_in_mode(local::ListenerNonblockingMode::Accept)
    }

    fn listen_in_mode(&self, mode: local::ListenerNonblockingMode) -> io::Result<Listener> {
        #[cfg(unix)]
        let _folder = {
            remove_dead_sockets();
            let path = std::env::temp_dir().join(self.label());
            let (folder, lock) = (PrivateFolder::create(path.clone())?, File::open(path)?);
            // Where folders can't be locked, none is taken for dead either.
            let _ = lock.lock();
            (folder, lock)
        };
        let name = self.path().to_fs_name::<GenericFilePath>()?;
        let options = ListenerOptions::new().name(name);
        let socket = options.nonblocking(mode).create_sync()?;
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

/// A server locks its folder before it makes the socket, so one with a socket and no lock is a killed
/// server's. Whatever can't be removed is someone else's.
#[cfg(unix)]
fn remove_dead_sockets() {
    use std::os::unix::fs::FileTypeExt;
    for entry in std::env::temp_dir().read_dir().into_iter().flatten().flatten() {
        let (name, folder) = (entry.file_name(), entry.path());
        let digits = name.to_str().and_then(|name| name.strip_prefix("voxgen-")).unwrap_or("");
        if digits.len() == 32
            && entry.file_type().is_ok_and(|kind| kind.is_dir())
            && folder.join("s").symlink_metadata().is_ok_and(|found| found.file_type().is_socket())
            && File::open(&folder).is_ok_and(|lock| lock.try_lock().is_ok())
        {
            let _ = fs::remove_file(folder.join("s")).and_then(|()| fs::remove_dir(&folder));
        }
    }
}

/// A server's socket.
#[derive(Debug)]
pub struct Listener {
    socket: local::Listener,
    #[cfg(unix)]
    _folder: (PrivateFolder, File),
}

impl Listener {
    /// A viewer that has connected, if any. This never waits.
    pub fn accept(&self) -> Option<Box<dyn Connection>> {
        let connection = self.socket.accept().ok()?;
        // On macOS and the BSDs it has inherited the listener's mode.
        connection.set_nonblocking(false).ok()?;
        Some(Box::new(connection))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_connection_waits_for_bytes_even_where_it_inherits_the_listeners_mode() {
        let name = u128::from(std::process::id()).to_be_bytes();
        let address = Address { name, token: Token([0; 16]) };
        let listener = address.listen_in_mode(local::ListenerNonblockingMode::Both).unwrap();
        let viewer = std::thread::spawn(move || {
            let mut connection = address.connect().unwrap();
            std::thread::sleep(std::time::Duration::from_millis(200));
            connection.write_all(b"late").unwrap();
        });
        let accept = || (!viewer.is_finished()).then(|| listener.accept());
        let (mut accepted, mut word) = (std::iter::from_fn(accept).flatten(), [0; 4]);
        let mut connection = accepted.next().or_else(|| listener.accept()).unwrap();
        connection.read_exact(&mut word).unwrap();
        assert_eq!(&word, b"late");
    }
}
