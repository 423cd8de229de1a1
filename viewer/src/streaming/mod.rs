//! Where chunks come from: a world folder, or a stream from a server.

mod back_channel;
mod disk;
mod inbox;
mod receipts;
mod server;
mod stream;
mod timeout;

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use voxgen_format::edits::{ChunkEdits, Player};
use voxgen_format::far::{Tile, TilePos};
use voxgen_format::stream::{Frame, RecipeFiles, Renewal, Report, is_start_of_stream};
use voxgen_format::{Area, CHUNK_SIDE, ChunkPos, Heading, Manifest, Models, PackedChunk};

use server::Server;
pub use server::{open as open_command, open_voxgen, split_off_error};
pub use timeout::Timeout;

/// A supply of packed chunks and far tiles, shared between threads.
pub trait WorldSource: Send + Sync {
    /// Says which chunks will be fetched from now on, and towards where first. It never waits.
    fn want(&self, area: Area, heading: Option<Heading>);

    /// Waits until the chunk is here, is known not to come, or is no longer wanted.
    fn fetch(&self, pos: ChunkPos) -> Fetched;

    /// Says which far tiles will be fetched from now on, in that order. It never waits.
    fn want_tiles(&self, _tiles: &[TilePos]) {}

    /// Waits for a far tile, as [`fetch`](Self::fetch) does for a chunk.
    fn fetch_tile(&self, pos: TilePos, manifest: &Manifest) -> Fetched<Tile>;

    /// What players have changed in a chunk that has been fetched.
    fn edits(&self, pos: ChunkPos) -> Option<ChunkEdits>;

    /// Passes on edits, the player's place or a request. It never waits.
    fn send(&self, frame: Frame);

    /// What has happened since the last call. It never waits.
    fn news(&self) -> Vec<News>;

    /// Warns that a chunk can't be shown, and says how to mend it.
    fn report_damage(&self, pos: ChunkPos, cause: &dyn std::fmt::Display);

    /// A warning, while what is awaited has been silent for remarkably long. It is then no longer news.
    fn stall(&self) -> Option<String> {
        None
    }

    /// Why the supply has broken off, if it has.
    fn failure(&self) -> Option<Failure> {
        None
    }

    /// How many packed chunks it keeps in memory.
    fn held(&self) -> usize {
        0
    }

    /// Waits briefly for the last edits of blocks to be saved, and says why if any are not.
    fn finish_saving(&self) -> Result<(), String>;

    /// Ends every wait, and lets go of the server.
    fn close(&self) {}
}

pub enum News {
    /// The chunks of this area, and the tiles over it, have changed.
    Stale(Area),
    Renewal(Box<Renewal>),
    Report(Report),
    Files(Box<RecipeFiles>),
}

/// Whether a tile may have a sample in an area.
pub fn shows_part_of(tile: TilePos, area: Area) -> bool {
    i64::from(tile.distance(area.center.corner()))
        < (i64::from(area.radius) + 1) * CHUNK_SIDE as i64
}

/// The answer to [`WorldSource::fetch`].
#[derive(Debug, PartialEq)]
pub enum Fetched<T = Arc<PackedChunk>> {
    Found(T),
    /// The world ends here, or it is damaged here.
    Absent,
    /// The camera has moved away, so nobody knows.
    Unwanted,
}

/// A supply that broke off.
#[derive(Clone, Debug)]
pub struct Failure {
    pub message: String,
    /// Whether a fetch has come back empty because of it.
    pub cost_chunks: bool,
}

/// An open world. Dropping it closes the source and ends the server that was started for it.
pub struct OpenWorld {
    pub manifest: Arc<Manifest>,
    pub models: Arc<Models>,
    /// What the source has without being asked for more.
    pub home: Area,
    /// Where the player last was.
    pub player: Option<Player>,
    pub source: Arc<dyn WorldSource>,
    server: Option<Server>,
    /// Files that only that server reads.
    pub scratch: Option<tempfile::TempDir>,
}

impl Drop for OpenWorld {
    fn drop(&mut self) {
        self.source.close();
        drop(self.server.take());
    }
}

/// A world folder, or a recording.
pub fn open_path(path: &Path, timeout: Timeout) -> Result<OpenWorld> {
    if path.is_file() { open_recording(path, timeout) } else { disk::open(path) }
}

pub fn open_standard_input(timeout: Timeout) -> Result<OpenWorld> {
    ensure!(
        !io::stdin().is_terminal(),
        "standard input is a terminal, not a stream; run `voxgen serve | voxview --stdin`"
    );
    stream::open("standard input", io::stdin(), None, timeout)
}

pub fn is_recording(path: &Path) -> bool {
    let mut start = Vec::new();
    path.is_file()
        && File::open(path).and_then(|file| file.take(8).read_to_end(&mut start)).is_ok()
        && is_start_of_stream(&start)
}

fn open_recording(path: &Path, timeout: Timeout) -> Result<OpenWorld> {
    let name = path.display();
    let file = File::open(path).with_context(|| format!("cannot read {name}"))?;
    ensure!(
        is_recording(path),
        "{name} is neither a world folder nor a recording; name a folder from `voxgen generate`, \
         a file from `voxgen serve -o`, a .toml recipe or an elevation file"
    );
    stream::open(&name.to_string(), file, None, timeout)
}
