//! Hears the viewer, on the local socket or on standard input.

use std::io::{self, Read};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use voxgen_format::far::TilePos;
use voxgen_format::stream::socket::{Address, Listener};
use voxgen_format::stream::{Frame, FrameReader, StreamError, Token, View};

/// A small area fits in the pipe before the viewer has started. It gets this long to connect.
const GRACE: Duration = Duration::from_secs(1);
const ACCEPT_INTERVAL: Duration = Duration::from_millis(10);

pub enum Request {
    View(View),
    Tiles(Vec<TilePos>),
    /// The viewer has gone, or none came.
    End,
}

#[derive(Default)]
pub struct WayBack {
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
    /// Only the latest of each request matters, so a flood of them takes no memory.
    view: Option<View>,
    tiles: Option<Vec<TilePos>>,
    ended: Option<Result<(), StreamError>>,
}

impl WayBack {
    pub fn listen(&mut self) -> io::Result<()> {
        let mut random = [[0; 16]; 2];
        getrandom::fill(random.as_flattened_mut())
            .map_err(|cause| io::Error::other(cause.to_string()))?;
        let address = Address { name: random[0], token: Token(random[1]) };
        self.socket = Some((address, address.listen()?));
        Ok(())
    }

    /// Takes `input` as the way back if it starts like a stream, and ignores it otherwise.
    pub fn watch_input(&mut self, input: impl Read + Send + 'static) {
        self.watches_input = true;
        self.read_in_background(input, None);
    }

    pub fn address(&self) -> Option<Address> {
        self.socket.as_ref().map(|socket| socket.0)
    }

    /// What the viewer has asked for since the last call.
    pub fn poll(&mut self) -> Result<Option<Request>> {
        if let Some((address, listener)) = &self.socket
            && let Some(connection) = listener.accept()
        {
            self.read_in_background(connection, Some(address.token));
        }
        let mut state = self.mailbox.lock();
        if state.has_viewer {
            self.socket = None;
        }
        match state.ended.take() {
            Some(Ok(())) => Ok(Some(Request::End)),
            Some(Err(cause)) => bail!("cannot read the viewer's requests: {cause}"),
            None => Ok(state
                .view
                .take()
                .map(Request::View)
                .or_else(|| state.tiles.take().map(Request::Tiles))),
        }
    }

    pub fn wait(&mut self) -> Result<Request> {
        let start = Instant::now();
        loop {
            if let Some(request) = self.poll()? {
                return Ok(request);
            }
            let (state, changed) = (self.mailbox.lock(), &self.mailbox.changed);
            if state.has_viewer && self.socket.is_none() {
                drop(changed.wait_while(state, |state| {
                    state.view.is_none() && state.tiles.is_none() && state.ended.is_none()
                }));
            } else if state.has_viewer
                || (self.socket.is_some() || self.watches_input) && start.elapsed() < GRACE
            {
                drop(changed.wait_timeout(state, ACCEPT_INTERVAL));
            } else {
                return Ok(Request::End);
            }
        }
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
            let ended = loop {
                match frames.read() {
                    Ok(Some(Frame::View(view))) => mailbox.post(|state| state.view = Some(view)),
                    Ok(Some(Frame::Want(tiles))) => mailbox.post(|state| state.tiles = Some(tiles)),
                    Ok(Some(_)) => {}
                    Ok(None) | Err(StreamError::Io(_)) => break Ok(()),
                    Err(cause) => break Err(cause),
                }
            };
            mailbox.post(|state| state.ended = Some(ended));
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
