//! Chunks from a stream. One thread reads it, and another writes the back channel.

use std::fmt::Display;
use std::io::{BufReader, Read};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, Once, mpsc};
use std::thread;
use std::time::Instant;

use anyhow::{Result, anyhow};
use voxgen_format::edits::ChunkEdits;
use voxgen_format::far::{Tile, TilePos};
use voxgen_format::stream::{Frame, FrameReader, Hello, Report, StreamError};
use voxgen_format::{Area, ChunkPos, FormatError, Heading, Manifest};

use super::back_channel::BackChannel;
use super::inbox::Inbox;
use super::timeout::Timeout;
use super::{Failure, Fetched, News, OpenWorld, WorldSource, receipts};
use crate::console;

struct Stream {
    name: String,
    inbox: Mutex<Inbox>,
    changed: Condvar,
    back_channel: Mutex<Option<BackChannel>>,
    damage_reported: Once,
    timeout: Timeout,
    /// When the last frame came, and whether the silence since has been reported.
    heard: Mutex<(Instant, bool)>,
}

/// Reads the hello and starts to take in chunks. Without a `back_channel`, it tries the hello's.
pub fn open(
    name: &str,
    input: impl Read + Send + 'static,
    back_channel: Option<BackChannel>,
    timeout: Timeout,
) -> Result<OpenWorld> {
    let (sender, greeting) = mpsc::channel();
    thread::spawn(move || sender.send(read_hello(BufReader::new(input))).is_ok());
    let greeting = greeting.recv_timeout(timeout.remarkable()).or_else(|_| {
        console::warn(timeout.warning(name));
        greeting.recv_timeout(timeout.limit - timeout.remarkable())
    });
    let (reader, hello) = greeting
        .map_err(|_| anyhow!(timeout.complaint(name)))?
        .map_err(|cause| anyhow!("{name}: {cause}{}", hint_for_bad_start(&cause, cfg!(windows))))?;
    let back_channel = back_channel.or_else(|| BackChannel::connect(hello.back_channel?));
    let stream = Arc::new(Stream {
        name: name.into(),
        inbox: Mutex::new(Inbox::new(hello.area, back_channel.is_some())),
        changed: Condvar::new(),
        back_channel: Mutex::new(back_channel),
        damage_reported: Once::new(),
        timeout,
        heard: Mutex::new((Instant::now(), false)),
    });
    let source = stream.clone();
    thread::spawn(move || stream.read_to_end(reader));
    let Hello { manifest, models, area: home, player, .. } = hello;
    let (manifest, models) = (Arc::new(manifest), Arc::new(models));
    Ok(OpenWorld { manifest, models, home, player, source, server: None, scratch: None })
}

fn hint_for_bad_start(cause: &anyhow::Error, is_windows: bool) -> String {
    match cause.downcast_ref() {
        Some(StreamError::Recoded) => String::new(),
        // Passed on as ASCII or UTF-8, a stream keeps its magic and loses its high bytes.
        Some(StreamError::Format(
            FormatError::Checksum(_) | FormatError::Length(_) | FormatError::TooLarge { .. },
        )) if is_windows => format!("; was it passed on as text? {}", StreamError::TEXT_HINT),
        _ => "; it must come from `voxgen serve`, or be a recording of that".into(),
    }
}

fn read_hello<R: Read>(input: R) -> Result<(FrameReader<R>, Hello)> {
    let mut reader = FrameReader::new(input)?;
    match reader.read()? {
        Some(Frame::Hello(hello)) => Ok((reader, *hello)),
        _ => Err(anyhow!("the stream doesn't start with a hello")),
    }
}

impl Stream {
    fn inbox(&self) -> MutexGuard<'_, Inbox> {
        self.inbox.lock().unwrap()
    }

    fn ask(&self, frame: Option<Frame>) {
        if let Some((frame, back_channel)) = frame.zip(self.back_channel.lock().unwrap().as_ref()) {
            // Locked meanwhile, so that no confirmation comes before the count.
            let (is_edit, mut inbox) = (matches!(frame, Frame::Edits(_)), self.inbox());
            if back_channel.send(frame) && is_edit {
                inbox.receipts.note_sent();
            }
        }
        self.changed.notify_all();
    }

    fn wait_for<T>(&self, answer: impl Fn(&mut Inbox) -> Option<T>) -> T {
        let (mut inbox, start) = (self.inbox(), Instant::now());
        loop {
            if let Some(answer) = answer(&mut inbox) {
                return answer;
            }
            self.mind_silence(&mut inbox, start);
            inbox = self.changed.wait_timeout(inbox, self.timeout.remarkable() / 4).unwrap().0;
        }
    }

    fn mind_silence(&self, inbox: &mut Inbox, awaited_since: Instant) {
        let (last_frame, is_reported) = &mut *self.heard.lock().unwrap();
        let silence = awaited_since.max(*last_frame).elapsed();
        if silence > self.timeout.limit && !self.timeout.is_endless {
            inbox.end(Some(self.timeout.complaint(&self.name)));
        } else if silence > self.timeout.remarkable() && !std::mem::replace(is_reported, true) {
            inbox.news.push(News::Report(Report::Note(self.timeout.warning(&self.name))));
        }
    }

    fn warn_once(&self, place: impl Display, cause: &dyn Display) {
        // Until it hears of a new world, a worker may read that world's chunks as the old one's.
        if self.inbox().is_renewed {
            return;
        }
        self.damage_reported.call_once(|| {
            let name = &self.name;
            console::warn(format_args!("{name}: {place} is damaged: {cause}; showing the rest"));
        });
    }

    fn read_to_end(&self, mut reader: FrameReader<impl Read>) {
        let error = loop {
            let frame = match reader.read() {
                Ok(Some(frame)) => frame,
                ended => break ended.err(),
            };
            let mut inbox = self.inbox();
            *self.heard.lock().unwrap() = (Instant::now(), false);
            inbox.receive(frame);
            self.changed.notify_all();
            if self.changed.wait_while(inbox, |inbox| inbox.is_sated()).unwrap().is_closed() {
                return;
            }
        };
        let mut inbox = self.inbox();
        let problem = match error {
            Some(StreamError::Format(cause)) => Some(format!("the stream is damaged: {cause}")),
            Some(cause) => Some(format!("the stream broke off: {cause}")),
            None => (!inbox.may_end()).then(|| "the stream ended early".into()),
        };
        inbox.end(problem.map(|problem| {
            let name = &self.name;
            format!("{name}: {problem}; start the server again, or make the recording again")
        }));
        self.changed.notify_all();
    }
}

impl WorldSource for Stream {
    fn want(&self, area: Area, heading: Option<Heading>) {
        let view = self.inbox().want(area, heading);
        self.ask(view.map(Frame::View));
    }

    fn fetch(&self, pos: ChunkPos) -> Fetched {
        self.wait_for(|inbox| inbox.answer(pos))
    }

    fn want_tiles(&self, tiles: &[TilePos]) {
        let missing = self.inbox().want_tiles(tiles);
        self.ask(missing.map(Frame::Want));
    }

    fn fetch_tile(&self, pos: TilePos, manifest: &Manifest) -> Fetched<Tile> {
        match self.wait_for(|inbox| inbox.answer_tile(pos)) {
            Fetched::Found(packed) => {
                let tile = packed.unpack(manifest).inspect_err(|cause| self.warn_once(pos, cause));
                tile.map_or(Fetched::Absent, Fetched::Found)
            }
            Fetched::Absent => Fetched::Absent,
            Fetched::Unwanted => Fetched::Unwanted,
        }
    }

    fn edits(&self, pos: ChunkPos) -> Option<ChunkEdits> {
        self.inbox().edits(pos)
    }

    fn send(&self, frame: Frame) {
        self.ask(Some(frame));
    }

    fn news(&self) -> Vec<News> {
        let mut inbox = self.inbox();
        let mut news = std::mem::take(&mut inbox.news);
        news.extend(inbox.receipts.news().map(Report::Saving).map(News::Report));
        if !news.is_empty() {
            self.changed.notify_all();
        }
        news
    }

    fn stall(&self) -> Option<String> {
        let (_, is_reported) = *self.heard.lock().unwrap();
        let warning = is_reported.then(|| self.timeout.warning(&self.name))?;
        let is_same =
            |news: &News| matches!(news, News::Report(Report::Note(it)) if *it == warning);
        self.inbox().news.retain(|news| !is_same(news));
        Some(warning)
    }

    fn report_damage(&self, pos: ChunkPos, cause: &dyn Display) {
        self.warn_once(pos, cause);
    }

    fn failure(&self) -> Option<Failure> {
        self.inbox().failure()
    }

    fn held(&self) -> usize {
        self.inbox().held()
    }

    fn finish_saving(&self) -> Result<(), String> {
        // Unread news would hold the stream up.
        self.news();
        let is_awaited = |inbox: &mut Inbox| inbox.receipts.loss().is_some();
        let waited = self.changed.wait_timeout_while(self.inbox(), receipts::TIMEOUT, is_awaited);
        waited.unwrap().0.receipts.loss().map_or(Ok(()), Err)
    }

    fn close(&self) {
        self.inbox().close();
        self.changed.notify_all();
        self.back_channel.lock().unwrap().take().into_iter().for_each(BackChannel::close);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn on_windows_a_damaged_hello_is_blamed_on_powershell() {
        let as_ascii = b"VXST\x01\0\0\0HELO\x02\0\0\0??????";
        let cause = read_hello(&as_ascii[..]).map(drop).unwrap_err();
        let is_blamed = |is_windows| hint_for_bad_start(&cause, is_windows).contains("PowerShell");
        assert_eq!([true, false].map(is_blamed), [true, false]);
    }
}
