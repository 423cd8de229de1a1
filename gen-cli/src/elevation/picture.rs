//! PNG, JPEG, TGA and BMP, and the heights that pixels stand for.

use std::io::Cursor;

use image::{ImageDecoder, ImageFormat, ImageReader};

use super::Encoding;
use super::{Elevation, Reading, Statement, checked_size};

/// The keyword of the PNG text that holds a [`Statement`].
pub const STATEMENT_KEYWORD: &str = "voxgen";
/// JPEG's rounding lets the channels of a grey pixel differ by this much.
const JPEG_TOLERANCE: f32 = 6.0;
const JPEG_SCAN: [u8; 2] = [0xFF, 0xDA];
const JPEG_END: [u8; 2] = [0xFF, 0xD9];

pub fn read(bytes: &[u8], reading: Reading) -> Result<Elevation, String> {
    let damaged = |cause| format!("{cause}; download or save it again");
    // TGA has no signature.
    let format = image::guess_format(bytes).ok().filter(ImageFormat::reading_enabled);
    let format = format.unwrap_or(ImageFormat::Tga);
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    reader.no_limits();
    let decoder = reader.into_decoder().map_err(damaged)?;
    let size = checked_size(decoder.dimensions().0.into(), decoder.dimensions().1.into())?;
    // The decoder makes up what is missing from a JPEG.
    let last = |marker: [u8; 2]| bytes.array_windows().rposition(|pair| *pair == marker);
    if format == ImageFormat::Jpeg && last(JPEG_END) < last(JPEG_SCAN) {
        return Err("it is cut short; download or save it again".into());
    }
    let kind = decoder.color_type();
    let mut pixels = vec![0; decoder.total_bytes() as usize];
    decoder.read_image(&mut pixels).map_err(damaged)?;

    let channels = usize::from(kind.channel_count());
    let samples: Vec<f32> = match usize::from(kind.bytes_per_pixel()) / channels {
        1 => pixels.into_iter().map(f32::from).collect(),
        _ => pixels.as_chunks().0.iter().map(|&pair| u16::from_ne_bytes(pair).into()).collect(),
    };
    let tolerance = if format == ImageFormat::Jpeg { JPEG_TOLERANCE } else { 0.0 };
    let values = heights(samples, size[0], channels, reading.encoding, tolerance)?;
    Ok(Elevation { size, values, cell: None, statement: statement(bytes) })
}

fn statement(bytes: &[u8]) -> Option<Statement> {
    let reader = png::Decoder::new(Cursor::new(bytes)).read_info().ok()?;
    let texts = &reader.info().uncompressed_latin1_text;
    Statement::parse(&texts.iter().find(|text| text.keyword == STATEMENT_KEYWORD)?.text)
}

/// One height for each pixel of 1 to 4 channels. A transparent pixel is a void.
pub fn heights(
    samples: Vec<f32>,
    width: usize,
    channels: usize,
    encoding: Encoding,
    tolerance: f32,
) -> Result<Vec<f32>, String> {
    if encoding != Encoding::Grey && (channels < 3 || samples.iter().any(|&sample| sample > 255.0))
    {
        return Err(
            "that encoding needs 8-bit red, green and blue, which this file lacks; leave it out"
                .into(),
        );
    }
    if channels == 1 {
        return Ok(samples);
    }
    let heights = samples.chunks(channels).enumerate().map(|(i, pixel)| match (pixel, encoding) {
        ([_, 0.0] | [_, _, _, 0.0], _) => Ok(f32::NAN),
        (&[red, green, blue, ..], Encoding::Terrarium) => Ok(red * 256.0 + green - 32768.0 + blue / 256.0),
        (&[red, green, blue, ..], Encoding::Mapbox) => Ok((red * 65536.0 + green * 256.0 + blue - 100_000.0) / 10.0),
        (&[red, green, blue, ..], _) if (red - green).abs().max((blue - green).abs()) > tolerance => Err(format!(
            "it is in colour (pixel {},{} is {red},{green},{blue}), so its heights are unclear; \
             save it in grey, or for a web map's tile give the encoding `terrarium` or `mapbox`",
            i % width,
            i / width
        )),
        ([_, green, _, ..], _) => Ok(*green),
        _ => Ok(pixel[0]),
    });
    heights.collect()
}
