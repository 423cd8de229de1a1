//! Writes to the server, on a thread of its own.

use std::io::{self, Write};
use std::mem::discriminant;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use voxgen_format::stream::socket::Address;
use voxgen_format::stream::{Frame, FrameWriter, Token};

use crate::console;

/// How long closing waits for a server to take the last frames.
const GRACE: Duration = Duration::from_secs(2);

pub struct BackChannel {
    waiting: Arc<Mutex<Vec<Frame>>>,
    bell: SyncSender<()>,
    /// Its other end is dropped when the thread ends.
    ended: Receiver<()>,
}

impl BackChannel {
    pub fn start(output: impl Write + Send + 'static, token: Option<Token>) -> Self {
        let ((bell, rings), (running, ended)) = (mpsc::sync_channel(1), mpsc::channel());
        let waiting = Arc::new(Mutex::default());
        let shared = Arc::clone(&waiting);
        let batches = rings.into_iter().map(move |()| std::mem::take(&mut *shared.lock().unwrap()));
        // A failed write means that the server has gone, which the stream's reader reports.
        thread::spawn(move || (write_all(output, token, batches), drop(running)));
        Self { waiting, bell, ended }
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

    /// Returns whether the frame is one more, and has not taken the place of one that was waiting.
    /// That keeps the queue of a stalled server short.
    pub fn send(&self, frame: Frame) -> bool {
        let mut waiting = self.waiting.lock().unwrap();
        let outdated = waiting.iter().position(|old| outdates(&frame, old));
        match outdated {
            Some(index) => waiting[index] = frame,
            None => waiting.push(frame),
        }
        // Either it has rung already, or the server has gone and the end of its stream says so.
        let _ = self.bell.try_send(());
        outdated.is_none()
    }

    /// Waits briefly until all has been written, because edits may be among it.
    pub fn close(self) {
        drop(self.bell);
        let _ = self.ended.recv_timeout(GRACE);
    }
}

fn outdates(new: &Frame, old: &Frame) -> bool {
    match (new, old) {
        (Frame::Edits(new), Frame::Edits(old)) => new.pos() == old.pos(),
        (Frame::View(_) | Frame::Want(_) | Frame::Player(_), _) => {
            discriminant(new) == discriminant(old)
        }
        _ => false,
    }
}

fn write_all(
    output: impl Write,
    token: Option<Token>,
    batches: impl Iterator<Item = Vec<Frame>>,
) -> io::Result<()> {
    let mut writer = FrameWriter::new(output)?;
    token.into_iter().try_for_each(|token| writer.write(&Frame::Token(token)))?;
    writer.flush()?;
    for batch in batches {
        batch.iter().try_for_each(|frame| writer.write(frame))?;
        writer.flush()?;
    }
    Ok(())
}
