//! Hears the viewer, on the local socket or on standard input.

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use voxgen_format::ChunkPos;
use voxgen_format::edits::{ChunkEdits, Player};
use voxgen_format::far::TilePos;
use voxgen_format::stream::socket::{Address, Listener};
use voxgen_format::stream::{Command, Frame, FrameReader, Request, StreamError, Token, View};

/// A small area fits in the pipe before the viewer has started. It gets this long to connect.
const GRACE: Duration = Duration::from_secs(1);
const ACCEPT_INTERVAL: Duration = Duration::from_millis(10);
/// With this many requests and chunks of edits waiting, the back channel is not read.
const MAX_WAITING: usize = 64;

/// What the viewer has sent since the last look.
#[derive(Default)]
pub struct Mail {
    /// Only the latest of each of these matters, so a flood of them takes no memory.
    pub view: Option<View>,
    pub tiles: Option<Vec<TilePos>>,
    pub player: Option<Player>,
    pub edits: BTreeMap<ChunkPos, ChunkEdits>,
    /// How many frames those came in.
    pub edit_frames: u64,
    pub requests: Vec<Request>,
    /// The viewer has gone, or none came.
    pub has_ended: bool,
}

#[derive(Default)]
pub struct BackChannel {
    socket: Option<(Address, Listener)>,
    watches_input: bool,
    mailbox: Arc<Mailbox>,
}

#[derive(Default)]
struct Mailbox {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    has_viewer: bool,
    mail: Mail,
    fault: Option<StreamError>,
    /// No more is sent to the viewer, so its last words may take any room.
    is_closing: bool,
}

impl Mail {
    /// Whether the viewer has said nothing.
    pub fn is_empty(&self) -> bool {
        self.view.is_none() && self.tiles.is_none() && self.player.is_none() && self.waiting() == 0
    }

    fn waiting(&self) -> usize {
        self.edits.len() + self.requests.len()
    }

    fn add(&mut self, frame: Frame) {
        match frame {
            Frame::View(view) => self.view = Some(view),
            Frame::Want(tiles) => self.tiles = Some(tiles),
            Frame::Player(player) => self.player = Some(player),
            Frame::Edits(edits) => {
                self.edits.insert(edits.pos(), edits);
                self.edit_frames += 1;
            }
            Frame::Request(request) => {
                // The values that a slider has passed are not worth a world each.
                self.requests.pop_if(|last| match (&last.command, &request.command) {
                    (Command::Set { key, .. }, Command::Set { key: next, .. }) => {
                        key == next && last.gesture == request.gesture
                    }
                    _ => false,
                });
                self.requests.push(request);
            }
            _ => {}
        }
    }
}

impl BackChannel {
    pub fn listen(&mut self) -> io::Result<()> {
        let mut random = [[0; 16]; 2];
        getrandom::fill(random.as_flattened_mut())
            .map_err(|cause| io::Error::other(cause.to_string()))?;
        let address = Address { name: random[0], token: Token(random[1]) };
        self.socket = Some((address, address.listen()?));
        Ok(())
    }

    /// Takes `input` as the back channel if it starts like a stream, and ignores it otherwise.
    pub fn watch_input(&mut self, input: impl Read + Send + 'static) {
        self.watches_input = true;
        self.read_in_background(input, None);
    }

    pub fn address(&self) -> Option<Address> {
        self.socket.as_ref().map(|socket| socket.0)
    }

    pub fn poll(&mut self) -> Result<Mail> {
        if let Some((address, listener)) = &self.socket
            && let Some(connection) = listener.accept()
        {
            self.read_in_background(connection, Some(address.token));
        }
        let mut state = self.mailbox.lock();
        if state.has_viewer {
            self.socket = None;
        }
        if let Some(cause) = state.fault.take() {
            bail!("cannot read the viewer's requests: {cause}");
        }
        self.mailbox.changed.notify_all();
        let has_ended = state.mail.has_ended;
        Ok(std::mem::replace(&mut state.mail, Mail { has_ended, ..Mail::default() }))
    }

    /// Waits for mail: for `patience` if there is a viewer, and otherwise for one to come.
    pub fn wait(&mut self, patience: Duration) -> Result<Mail> {
        let start = Instant::now();
        while !self.mailbox.lock().has_viewer {
            if self.socket.is_none() && !self.watches_input || start.elapsed() > GRACE {
                return Ok(Mail { has_ended: true, ..Mail::default() });
            }
            let mail = self.poll()?;
            if !mail.is_empty() {
                return Ok(mail);
            }
            drop(self.mailbox.changed.wait_timeout(self.mailbox.lock(), ACCEPT_INTERVAL));
        }
        let is_quiet = |state: &mut State| state.mail.is_empty() && !state.mail.has_ended;
        drop(self.mailbox.changed.wait_timeout_while(self.mailbox.lock(), patience, is_quiet));
        self.poll()
    }

    /// All that is left, once the viewer has closed the back channel or a moment has passed.
    pub fn last_mail(self) -> Mail {
        self.mailbox.post(|state| state.is_closing = true);
        let is_open = |state: &mut State| state.has_viewer && !state.mail.has_ended;
        drop(self.mailbox.changed.wait_timeout_while(self.mailbox.lock(), GRACE, is_open));
        std::mem::take(&mut self.mailbox.lock().mail)
    }

    fn read_in_background(&self, input: impl Read + Send + 'static, token: Option<Token>) {
        let mailbox = Arc::clone(&self.mailbox);
        std::thread::spawn(move || {
            let Ok(mut frames) = FrameReader::new(input) else { return };
            let is_trusted = token.is_none_or(|token| {
                frames.read().is_ok_and(|first| first == Some(Frame::Token(token)))
            });
            // The token serves once: whoever comes second is turned away.
            if !is_trusted || std::mem::replace(&mut mailbox.lock().has_viewer, true) {
                return;
            }
            let fault = loop {
                match frames.read() {
                    Ok(Some(frame)) => mailbox.post(|state| state.mail.add(frame)),
                    Ok(None) | Err(StreamError::Io(_)) => break None,
                    Err(cause) => break Some(cause),
                }
                let is_full =
                    |state: &mut State| state.mail.waiting() >= MAX_WAITING && !state.is_closing;
                drop(mailbox.changed.wait_while(mailbox.lock(), is_full));
            };
            mailbox.post(|state| (state.fault, state.mail.has_ended) = (fault, true));
        });
    }
}

impl Mailbox {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn post(&self, change: impl FnOnce(&mut State)) {
        change(&mut self.lock());
        self.changed.notify_all();
    }
}
