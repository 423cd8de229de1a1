//! Trunks and stems.

use std::f32::consts::TAU;

use super::canvas::{BLOCK, Canvas};
use super::palette::{Palette, shade};

pub fn bark(palette: &Palette) -> Canvas {
    Canvas::filled(|spot| {
        let plate = palette.noise.cell(spot.unit, [22, 5]);
        let fibres = palette.noise.fork(1).smooth(spot.unit, [64, 12]);
        if plate.margin < 0.16 {
            shade(palette.second, 0.75)
        } else {
            shade(palette.blend(plate.random * 0.4 + fibres * 0.4), 1.05 - 0.3 * plate.offset.x)
        }
    })
}

pub fn dashes(palette: &Palette) -> Canvas {
    Canvas::filled(|spot| {
        let is_dash = palette.noise.smooth(spot.unit, [14, 56]) > 0.77;
        let colour = if is_dash { palette.second } else { palette.main };
        shade(colour, 0.85 + 0.22 * palette.noise.fork(1).rough(spot.unit, [8, 16]))
    })
}

pub fn rings(palette: &Palette) -> Canvas {
    Canvas::filled(|spot| {
        let from_heart = (spot.in_block().as_vec2() + 0.5 - BLOCK as f32 / 2.0).abs();
        let speck = 1.0 + 0.15 * spot.speck(palette.noise, 2);
        if from_heart.max_element() > BLOCK as f32 / 2.0 - 3.0 {
            return shade(palette.third, speck);
        }
        let radius = (from_heart.length() + from_heart.max_element()) / 2.0;
        let wobble = 1.5 * palette.noise.smooth(spot.unit, [16, 16]);
        shade(palette.blend(0.4 + 0.6 * ((radius + wobble) / 4.0 * TAU).sin()), speck)
    })
}

pub fn ribs(palette: &Palette) -> Canvas {
    const SPACING: i32 = 8;
    Canvas::filled(|spot| {
        let (rib, across) = (spot.texel.x / SPACING, spot.texel.x % SPACING);
        if across == SPACING / 2 && (spot.texel.y + rib * 4) % SPACING == 0 {
            return palette.third;
        }
        let groove = (across - SPACING / 2).abs() as f32 / (SPACING / 2) as f32;
        let streaks = palette.noise.smooth(spot.unit, [32, 8]);
        shade(palette.blend(groove * groove), 0.9 + 0.2 * streaks)
    })
}
