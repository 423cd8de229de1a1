//! Files that are only rows of numbers: SRTM's `.hgt`, `.r16` and `.r32`.

use std::io::Read;

use super::{Elevation, Reading, checked_size, from_degrees};

const HGT_VOID: i16 = i16::MIN;

fn read<const N: usize>(
    bytes: &[u8],
    reading: Reading,
    value: fn([u8; N]) -> f32,
) -> Result<Elevation, String> {
    let size = size(bytes.len(), N, reading)?;
    let values = bytes.as_chunks().0.iter().map(|&sample| value(sample)).collect();
    Ok(Elevation { size, values, ..Elevation::default() })
}

fn size(length: usize, sample_bytes: usize, reading: Reading) -> Result<[usize; 2], String> {
    let [width, height] = reading.size.unwrap_or([(length / sample_bytes).isqrt(); 2]);
    if width * height * sample_bytes != length {
        return Err(match reading.size {
            Some(_) => format!(
                "it has {length} bytes, but {width} x {height} takes {}",
                width * height * sample_bytes
            ),
            None => format!(
                "its {length} bytes are not a square of {sample_bytes}-byte samples; \
                 it is cut short, or needs its size, as with --raw-size 800x600"
            ),
        });
    }
    checked_size(width as u64, height as u64)
}

pub fn r16(bytes: &[u8], reading: Reading) -> Result<Elevation, String> {
    read(bytes, reading, |sample| u16::from_le_bytes(sample).into())
}

pub fn r32(bytes: &[u8], reading: Reading) -> Result<Elevation, String> {
    read(bytes, reading, f32::from_le_bytes)
}

/// A tile is one degree on each side, and its name gives its southern edge, as in `N46E007`.
pub fn hgt(name: &str, bytes: &[u8], reading: Reading) -> Result<Elevation, String> {
    let value = |sample| {
        Some(i16::from_be_bytes(sample))
            .filter(|&value| value != HGT_VOID)
            .map_or(f32::NAN, f32::from)
    };
    let elevation = read(bytes, reading, value)?;
    let south =
        name.to_ascii_uppercase().as_bytes().array_windows().rev().find_map(
            |letters| match *letters {
                [side @ (b'N' | b'S'), tens @ b'0'..=b'9', ones @ b'0'..=b'9', b'E' | b'W'] => {
                    Some(
                        f64::from((tens - b'0') * 10 + ones - b'0')
                            * if side == b'N' { 1.0 } else { -1.0 },
                    )
                }
                _ => None,
            },
        );
    let degrees = elevation.size.map(|side| 1.0 / (side - 1) as f64);
    Ok(Elevation { cell: Some(from_degrees(degrees, south.unwrap_or(0.0) + 0.5)), ..elevation })
}

pub fn zipped_hgt(bytes: &[u8], reading: Reading) -> Result<Elevation, String> {
    fn damaged(cause: impl std::fmt::Display) -> String {
        format!("the archive is damaged ({cause}); download it again")
    }
    let archive = rawzip::ZipArchive::from_slice(bytes).map_err(damaged)?;
    let (mut entries, mut tiles) = (archive.entries(), Vec::new());
    while let Some(entry) = entries.next_entry().map_err(damaged)? {
        let name = String::from_utf8_lossy(entry.file_path().as_ref()).into_owned();
        // macOS adds a shadow of each file.
        if super::extension(&name) == "hgt" && !name.starts_with("__MACOSX") {
            tiles.push((name, entry));
        }
    }
    let [(name, entry)] = &tiles[..] else {
        return Err(format!(
            "the archive holds {} .hgt files; unpack it and name one file",
            tiles.len()
        ));
    };
    let length = entry.uncompressed_size_hint();
    size(length as usize, 2, reading)?;
    let stored = archive.get_entry(entry.wayfinder()).map_err(damaged)?;
    let source: Box<dyn Read> = match entry.compression_method() {
        rawzip::CompressionMethod::STORE => Box::new(stored.data()),
        rawzip::CompressionMethod::DEFLATE => {
            Box::new(flate2::bufread::DeflateDecoder::new(stored.data()))
        }
        _ => return Err("the archive's compression is not Deflate; unpack it first".into()),
    };
    let mut unpacked = Vec::new();
    stored.verifying_reader(source).take(length + 1).read_to_end(&mut unpacked).map_err(damaged)?;
    hgt(name, &unpacked, reading)
}
