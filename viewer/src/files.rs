//! Finds the user's files in any letter case, and reads and writes pictures.

use std::collections::BTreeMap;
use std::io::Cursor;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use image::codecs::{jpeg::JpegEncoder, png::PngEncoder};
use image::{ImageFormat, ImageReader, RgbImage, RgbaImage};

const JPEG_QUALITY: u8 = 86;

/// A folder's files by their names in lower case, without the hidden ones.
pub fn list(folder: &Path) -> Result<BTreeMap<String, PathBuf>> {
    let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    let entries = std::fs::read_dir(folder).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let mut entries =
        entries.with_context(|| format!("cannot read the folder {}", folder.display()))?;
    entries.sort_by_key(|entry| entry.file_name());
    let named = entries.iter().map(|e| (e.file_name().to_string_lossy().to_lowercase(), e.path()));
    Ok(named.filter(|(name, _)| !name.starts_with('.')).collect())
}

/// The first of `STEM-1.EXTENSION`, `STEM-2.EXTENSION` and so on that doesn't exist.
pub fn unused_name(stem: &str, extension: &str) -> PathBuf {
    let mut names = (1..).map(|number| PathBuf::from(format!("{stem}-{number}.{extension}")));
    names.find(|name| !name.exists()).expect("the numbers don't run out")
}

/// Reads a PNG or a JPEG of any colour type.
pub fn read_picture(file: &Path) -> Result<RgbaImage> {
    let name = file.display();
    let bytes = std::fs::read(file).with_context(|| format!("cannot read {name}"))?;
    let picture = ImageReader::new(Cursor::new(bytes)).with_guessed_format()?.decode();
    let picture = picture.map_err(|cause| {
        anyhow!("{name} is not a picture that can be read ({cause}); save it again as a PNG")
    })?;
    Ok(picture.into_rgba8())
}

/// Writes a JPEG if the name asks for one, and otherwise a PNG.
pub fn write_picture(file: &Path, picture: &RgbImage) -> Result<()> {
    let mut bytes = Vec::new();
    if ImageFormat::from_path(file).is_ok_and(|format| format == ImageFormat::Jpeg) {
        picture.write_with_encoder(JpegEncoder::new_with_quality(&mut bytes, JPEG_QUALITY))?;
    } else {
        picture.write_with_encoder(PngEncoder::new(&mut bytes))?;
    }
    std::fs::write(file, bytes).with_context(|| format!("cannot write {}", file.display()))
}
