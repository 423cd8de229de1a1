//! A viewer without a picture, which steers and edits a real `voxgen serve`.

use std::collections::BTreeMap;
use std::io::BufReader;
use std::process::{ChildStdin, ChildStdout, Stdio};

use serde_json::Value;
use voxgen_format::edits::ChunkEdits;
use voxgen_format::stream::{
    Command, Frame, FrameReader, FrameWriter, Hello, Panel, Report, Request, View,
};
use voxgen_format::{Area, Chunk, ChunkPos, Manifest, PackedChunk};

use crate::{Running, Sandbox};

/// What a viewer would hold after the frames of a stream.
pub struct Held {
    /// The world as it is now.
    pub manifest: Manifest,
    /// The chunks that are up to date.
    pub chunks: BTreeMap<ChunkPos, PackedChunk>,
    /// The edits that have come.
    pub edits: Vec<ChunkEdits>,
    /// The latest panel.
    pub panel: Panel,
    /// The other reports.
    pub reports: Vec<Report>,
    /// Whether the server has sent all of the latest view.
    pub is_done: bool,
    serial: u32,
}

impl Held {
    /// Before any frame but the hello.
    pub fn new(hello: &Hello) -> Self {
        let (chunks, edits, panel, reports) = Default::default();
        Self {
            manifest: hello.manifest.clone(),
            chunks,
            edits,
            panel,
            reports,
            is_done: false,
            serial: 0,
        }
    }

    /// Takes one frame in.
    pub fn take(&mut self, frame: Frame) {
        self.is_done &= !matches!(frame, Frame::View(_) | Frame::Stale(_) | Frame::Renewal(_));
        match frame {
            Frame::Chunk(chunk) => {
                let pos = chunk.pos();
                assert!(self.chunks.insert(pos, chunk).is_none(), "{pos} came twice");
            }
            Frame::View(view) => {
                self.serial = view.serial;
                self.chunks.retain(|&pos, _| view.area.contains(pos));
            }
            Frame::Stale(area) => self.chunks.retain(|&pos, _| !area.contains(pos)),
            Frame::Renewal(renewal) => {
                (self.manifest, self.chunks) = (renewal.manifest, BTreeMap::new())
            }
            Frame::Done { serial } => self.is_done = serial == self.serial,
            Frame::Edits(edits) => self.edits.push(edits),
            Frame::Report(Report::Panel(panel)) => self.panel = *panel,
            Frame::Report(other) => self.reports.push(other),
            _ => {}
        }
    }

    /// The chunk of a column, and the column's place in it.
    pub fn chunk_at(&self, [x, z]: [i32; 2]) -> (Chunk, usize, usize) {
        let chunk = self.chunks[&ChunkPos::containing(x, z)].unpack(&self.manifest).unwrap();
        (chunk, x.rem_euclid(16) as usize, z.rem_euclid(16) as usize)
    }

    /// Asserts that `voxgen generate` with these options makes the very chunks that are held of an area.
    #[track_caller]
    pub fn assert_is_generated_by(&self, sandbox: &Sandbox, options: &str, area: Area) {
        let (folder, [x, z]) = (tempfile::tempdir().unwrap(), area.center.corner());
        let place =
            format!("--center {x},{z} --radius {} -o {}", area.radius, folder.path().display());
        sandbox.run(&format!("voxgen generate {options} {place}"));
        let world = voxgen_format::World::open(folder.path()).unwrap();
        for pos in area.outward() {
            let stored = world.region(pos.region()).unwrap().unwrap().chunk(pos).unwrap();
            assert!(stored.as_ref() == self.chunks.get(&pos), "{pos} differs");
        }
    }
}

/// A server, and what has come from it.
pub struct Client {
    /// The server's first frame.
    pub hello: Hello,
    /// What has come since.
    pub held: Held,
    stream: FrameReader<BufReader<ChildStdout>>,
    back_channel: FrameWriter<ChildStdin>,
    serial: u32,
    server: Running,
}

impl Client {
    /// Starts `voxgen serve` with these options, and loads an area.
    pub fn start(sandbox: &Sandbox, options: &str, area: Area) -> Self {
        let mut command =
            sandbox.command(&format!("voxgen serve --radius 0 --horizon 0 {options}"));
        // If it is killed, its socket goes with the sandbox.
        command.env("TMPDIR", sandbox.path(""));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut server = Running(command.spawn().unwrap());
        let back_channel = FrameWriter::new(server.0.stdin.take().unwrap()).unwrap();
        let mut stream = FrameReader::new(BufReader::new(server.0.stdout.take().unwrap())).unwrap();
        let Some(Frame::Hello(hello)) = stream.read().unwrap() else { panic!("there is no hello") };
        let mut client = Self {
            held: Held::new(&hello),
            hello: *hello,
            stream,
            back_channel,
            serial: 0,
            server,
        };
        client.send(&Frame::View(View { serial: 1, heading: None, area }));
        client.wait_for(|held| held.serial == 1 && held.is_done);
        client
    }

    /// Sends a frame on the back channel.
    pub fn send(&mut self, frame: &Frame) {
        self.back_channel.write(frame).unwrap();
    }

    /// Waits for the next frame, and takes it in.
    pub fn read(&mut self) -> Frame {
        let frame = self.stream.read().unwrap().expect("the server has ended");
        self.held.take(frame.clone());
        frame
    }

    /// Takes frames in until something holds.
    pub fn wait_for(&mut self, holds: impl Fn(&Held) -> bool) {
        while !holds(&self.held) {
            self.read();
        }
    }

    /// Sends a command: as a step of its own, or as part of the last one.
    pub fn request(&mut self, command: Command, gesture: Option<u32>) {
        self.serial += 1;
        let gesture = gesture.unwrap_or(u32::MAX - self.serial);
        self.send(&Frame::Request(Request { serial: self.serial, gesture, command }));
    }

    /// Waits until every request has taken effect. Returns the server's notes.
    pub fn settle(&mut self) -> String {
        let serial = self.serial;
        self.wait_for(|held| held.panel.serial == serial && held.is_done);
        let note = |report| if let Report::Note(note) = report { Some(note) } else { None };
        self.held.reports.drain(..).filter_map(note).collect()
    }

    /// Sends one command and waits for it. Returns the server's note, if it has one.
    pub fn command(&mut self, command: Command) -> String {
        self.request(command, None);
        self.settle()
    }

    /// Closes both pipes as a viewer does, and says whether the server then ends well.
    pub fn close(self) -> bool {
        let Self { stream, back_channel, mut server, .. } = self;
        drop((stream, back_channel));
        server.0.wait().unwrap().success()
    }
}

/// The key that is written `layers.hills.octaves`.
pub fn key(dotted: &str) -> Vec<String> {
    dotted.split('.').map(String::from).collect()
}

/// The command that sets a key.
pub fn set(dotted: &str, value: impl Into<Value>) -> Command {
    Command::Set { key: key(dotted), value: value.into() }
}
