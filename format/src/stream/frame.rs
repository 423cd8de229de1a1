//! What each frame holds.

use super::socket::Address;
use crate::bytes::Reader;
use crate::error::require;
use crate::far::{PackedTile, TilePos};
use crate::parts::{Parts, Tag, write_part};
use crate::{Area, ChunkPos, FormatError, Manifest, Models, PackedChunk};

const HELLO: Tag = Tag(*b"HELO");
const CHUNK: Tag = Tag(*b"CHNK");
const VIEW: Tag = Tag(*b"VIEW");
const DONE: Tag = Tag(*b"DONE");
const AUTHENTICATE: Tag = Tag(*b"AUTH");
const TILE: Tag = Tag(*b"tile");
const WANT: Tag = Tag(*b"want");

const MANIFEST: Tag = Tag(*b"MANI");
const MODELS: Tag = Tag(*b"MODL");
const AREA: Tag = Tag(*b"AREA");
const WAY_BACK: Tag = Tag(*b"back");
const RECORD: Tag = Tag(*b"RECD");
const SERIAL: Tag = Tag(*b"SERL");
const TOKEN: Tag = Tag(*b"TOKN");
const LIST: Tag = Tag(*b"LIST");

/// One message of the stream.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Frame {
    /// From the server, first: the world.
    Hello(Box<Hello>),
    /// From the server: one chunk.
    Chunk(PackedChunk),
    /// From the viewer: what it wants to see. The server repeats it when it takes effect, and
    /// from there on both ends forget the chunks outside it.
    View(View),
    /// From the server: every chunk of a view has been sent.
    Done {
        /// The view's serial; 0 for the hello's area.
        serial: u32,
    },
    /// From the viewer, first on the socket: the hello's token.
    Token(Token),
    /// From the viewer: the far tiles to send, in this order, instead of any asked for before. There
    /// may be [`MAX_WANTED`](Self::MAX_WANTED).
    Want(Vec<TilePos>),
    /// From the server: one far tile.
    Tile(PackedTile),
}

/// All that a viewer needs before the first chunk.
#[derive(Clone, Debug, PartialEq)]
pub struct Hello {
    /// The world's description.
    pub manifest: Manifest,
    /// Its plant models.
    pub models: Models,
    /// What the server sends until it is asked for something else.
    pub area: Area,
    /// Where the server listens, if it does.
    pub way_back: Option<Address>,
}

/// The chunks that a viewer wants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct View {
    /// Counts up from 1.
    pub serial: u32,
    /// The chunks.
    pub area: Area,
}

impl View {
    /// The largest radius that a viewer may ask for.
    pub const MAX_RADIUS: u32 = 256;
}

/// Shows that whoever connects has read the stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token(pub [u8; 16]);

impl Frame {
    /// The most tiles that a viewer may ask for at once.
    pub const MAX_WANTED: usize = 4096;

    /// The frame without its checksum.
    pub(super) fn encode(&self) -> Vec<u8> {
        let (tag, parts) = match self {
            Self::Hello(hello) => {
                let mut parts = vec![
                    (MANIFEST, hello.manifest.to_json()),
                    (MODELS, hello.models.to_bytes()),
                    (AREA, encode_area(hello.area)),
                ];
                parts
                    .extend(hello.way_back.map(|way| (WAY_BACK, [way.name, way.token.0].concat())));
                (HELLO, parts)
            }
            Self::Chunk(chunk) => (CHUNK, vec![(RECORD, chunk.as_bytes().into())]),
            Self::View(view) => (
                VIEW,
                vec![(SERIAL, view.serial.to_le_bytes().into()), (AREA, encode_area(view.area))],
            ),
            Self::Done { serial } => (DONE, vec![(SERIAL, serial.to_le_bytes().into())]),
            Self::Token(token) => (AUTHENTICATE, vec![(TOKEN, token.0.into())]),
            Self::Want(tiles) => {
                (WANT, vec![(LIST, tiles.iter().flat_map(|pos| pos.to_bytes()).collect())])
            }
            Self::Tile(tile) => (TILE, vec![(RECORD, tile.as_bytes().into())]),
        };
        let mut frame = Vec::new();
        write_part(&mut frame, tag, |out| {
            for (tag, body) in parts {
                write_part(out, tag, |out| out.extend(body));
            }
        });
        frame
    }

    /// `None` for an optional frame that this version doesn't know.
    pub(super) fn decode(tag: Tag, body: &[u8]) -> Result<Option<Self>, FormatError> {
        let frame = match tag {
            HELLO => Self::Hello(Box::new(decode_hello(body)?)),
            CHUNK => {
                let record = Parts::read(body, &[RECORD])?.need(RECORD)?;
                Self::Chunk(PackedChunk::from_bytes(record.into())?)
            }
            VIEW => {
                let parts = Parts::read(body, &[SERIAL, AREA])?;
                let area = decode_area(parts.need(AREA)?)?;
                let (radius, limit) = (area.radius as usize, View::MAX_RADIUS as usize);
                FormatError::check_limit("a view's radius", radius, limit)?;
                Self::View(View { serial: u32::from_le_bytes(exactly(parts.need(SERIAL)?)?), area })
            }
            DONE => {
                let serial = Parts::read(body, &[SERIAL])?.need(SERIAL)?;
                Self::Done { serial: u32::from_le_bytes(exactly(serial)?) }
            }
            AUTHENTICATE => Self::Token(Token(exactly(Parts::read(body, &[TOKEN])?.need(TOKEN)?)?)),
            WANT => {
                let list = Parts::read(body, &[LIST])?.need(LIST)?;
                let (mut reader, mut tiles) = (Reader::new(list, "the list of tiles"), Vec::new());
                while !reader.is_empty() {
                    tiles.push(TilePos::read(&mut reader)?);
                    FormatError::check_limit("the number of tiles", tiles.len(), Self::MAX_WANTED)?;
                }
                Self::Want(tiles)
            }
            TILE => Self::Tile(PackedTile::from_bytes(
                Parts::read(body, &[RECORD])?.need(RECORD)?.into(),
            )?),
            _ => return tag.skip_unknown().map(|()| None),
        };
        Ok(Some(frame))
    }
}

fn exactly<const N: usize>(body: &[u8]) -> Result<[u8; N], FormatError> {
    body.try_into().map_err(|_| FormatError::Length("a part"))
}

fn decode_hello(body: &[u8]) -> Result<Hello, FormatError> {
    let parts = Parts::read(body, &[MANIFEST, MODELS, AREA, WAY_BACK])?;
    let manifest = Manifest::from_json(parts.need(MANIFEST)?)?;
    let way_back = parts.get(WAY_BACK).map(|body| {
        let (name, token) = body.split_at(body.len() / 2);
        Ok(Address { name: exactly(name)?, token: Token(exactly(token)?) })
    });
    Ok(Hello {
        models: Models::from_bytes(parts.need(MODELS)?, &manifest)?,
        manifest,
        area: decode_area(parts.need(AREA)?)?,
        way_back: way_back.transpose()?,
    })
}

fn encode_area(area: Area) -> Vec<u8> {
    [area.center.x.to_le_bytes(), area.center.z.to_le_bytes(), area.radius.to_le_bytes()].concat()
}

fn decode_area(body: &[u8]) -> Result<Area, FormatError> {
    let mut reader = Reader::new(body, "an area");
    let area = Area { center: ChunkPos::new(reader.i32()?, reader.i32()?), radius: reader.u32()? };
    reader.finish()?;
    require!(area.center.is_in_world(), "{} lies outside the world", area.center);
    Ok(area)
}
