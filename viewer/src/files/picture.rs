//! Reads and writes pictures.

use std::io::Cursor;
use std::path::Path;

use anyhow::{Context, Result, anyhow};
use image::codecs::{jpeg::JpegEncoder, png::PngEncoder};
use image::{ImageFormat, ImageReader, RgbImage, RgbaImage};
use voxgen_format::output::Output;

const JPEG_QUALITY: u8 = 86;

/// Reads a PNG or a JPEG of any colour type.
pub fn read(file: &Path) -> Result<RgbaImage> {
    let name = file.display();
    let bytes = std::fs::read(file).with_context(|| format!("cannot read {name}"))?;
    let picture = ImageReader::new(Cursor::new(bytes)).with_guessed_format()?.decode();
    let picture = picture.map_err(|cause| {
        anyhow!("{name} is not a picture that can be read ({cause}); save it again as a PNG")
    })?;
    Ok(picture.into_rgba8())
}

/// Writes a JPEG if the name asks for one, and otherwise a PNG.
pub fn write(file: &Output, picture: &RgbImage) -> Result<()> {
    let mut bytes = Vec::new();
    if ImageFormat::from_path(file.path()).is_ok_and(|format| format == ImageFormat::Jpeg) {
        picture.write_with_encoder(JpegEncoder::new_with_quality(&mut bytes, JPEG_QUALITY))?;
    } else {
        picture.write_with_encoder(PngEncoder::new(&mut bytes))?;
    }
    Ok(file.write_bytes(&bytes)?)
}
