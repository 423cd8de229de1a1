//! Writes to the server, on a thread of its own.

use std::io::{self, Write};
use std::mem::discriminant;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::Duration;

use voxgen_format::stream::socket::Address;
use voxgen_format::stream::{Frame, FrameWriter, Token};

use crate::console;

/// How long closing waits for a server to take the last frames.
const GRACE: Duration = Duration::from_secs(2);

pub struct WayBack {
    frames: Sender<Frame>,
    /// Its other end is dropped when the thread ends.
    ended: Receiver<()>,
}

impl WayBack {
    pub fn start(output: impl Write + Send + 'static, token: Option<Token>) -> Self {
        let ((frames, waiting), (running, ended)) = (mpsc::channel(), mpsc::channel());
        // A failed write means that the server has gone, which the stream's reader reports.
        thread::spawn(move || (write_all(output, token, &waiting), drop(running)));
        Self { frames, ended }
    }

    pub fn connect(address: Address) -> Option<Self> {
        let connection = address.connect().inspect_err(|error| {
            console::warn(format_args!(
                "the server's socket can't be reached ({error}), so the world won't follow the \
                 camera; for a server on another machine, run `voxview -- ssh HOST voxgen serve`"
            ));
        });
        Some(Self::start(connection.ok()?, Some(address.token)))
    }

    pub fn send(&self, frame: Frame) {
        // If the server has gone, the end of its stream says so.
        let _ = self.frames.send(frame);
    }

    /// Waits briefly until all has been written, because edits may be among it.
    pub fn close(self) {
        drop(self.frames);
        let _ = self.ended.recv_timeout(GRACE);
    }
}

fn write_all(output: impl Write, token: Option<Token>, frames: &Receiver<Frame>) -> io::Result<()> {
    let mut writer = FrameWriter::new(output)?;
    token.into_iter().try_for_each(|token| writer.write(&Frame::Token(token)))?;
    writer.flush()?;
    for first in frames {
        let mut batch = Vec::new();
        for frame in std::iter::once(first).chain(frames.try_iter()) {
            let replaces = matches!(frame, Frame::View(_) | Frame::Want(_) | Frame::Player(_));
            match batch
                .iter_mut()
                .find(|old| replaces && discriminant(*old) == discriminant(&frame))
            {
                Some(old) => *old = frame,
                None => batch.push(frame),
            }
        }
        batch.iter().try_for_each(|frame| writer.write(frame))?;
        writer.flush()?;
    }
    Ok(())
}
