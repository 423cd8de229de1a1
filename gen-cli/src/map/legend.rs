//! The panel beside a map that explains its colours and says where it is.

use voxgen_format::Manifest;

use super::Extent;
use super::layers::Painter;
use super::picture::{LETTER_WIDTH, LINE_HEIGHT, Picture, mix};

const MARGIN: usize = 14;
const SWATCH: [usize; 2] = [24, 16];
const LABEL_LEFT: usize = MARGIN + SWATCH[0] + 10;
const MAX_NOTE_LETTERS: usize = 32;

pub fn draw(painter: &Painter<'_>, manifest: &Manifest, extent: Extent) -> Picture {
    let notes = [
        format!("seed {}", manifest.seed).chars().take(MAX_NOTE_LETTERS).collect(),
        format!("centre {},{}", extent.center[0], extent.center[1]),
        format!("{} blocks across", (extent.size[0] as f64 * extent.scale).round()),
        "north is up".to_owned(),
    ];
    let texts =
        painter.key.iter().map(|entry| entry.0.as_str()).chain(notes.iter().map(String::as_str));
    let letters = texts.chain([painter.title]).map(|text| text.chars().count()).max().unwrap_or(0);
    let top_of = |line: usize| MARGIN + line * LINE_HEIGHT;
    let first_note = painter.key.len() + 3;
    let mut panel = Picture::blank(
        LABEL_LEFT + letters * LETTER_WIDTH + MARGIN,
        top_of(first_note + notes.len()) + MARGIN,
    );

    panel.write_text([MARGIN, top_of(0)], painter.title);
    for (line, (label, colour)) in (2..).zip(&painter.key) {
        panel.paint([MARGIN, top_of(line)], SWATCH, |_, _, _| *colour);
        panel.write_text([LABEL_LEFT, top_of(line)], label);
    }
    for (line, [above, below]) in
        (2..).zip(painter.key.array_windows().filter(|_| painter.is_continuous))
    {
        panel.paint([MARGIN, top_of(line) + SWATCH[1] / 2], [SWATCH[0], LINE_HEIGHT], |_, y, _| {
            mix(above.1, below.1, y as f32 / LINE_HEIGHT as f32)
        });
    }
    for (line, note) in (first_note..).zip(&notes) {
        panel.write_text([MARGIN, top_of(line)], note);
    }
    panel
}
