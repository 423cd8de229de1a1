//! Soil, rock and water.

use glam::{Vec2, Vec4, ivec2, vec2};

use super::canvas::{BLOCK, Canvas, SIDE, Spot};
use super::palette::{Palette, shade};

fn grain_at(palette: &Palette, spot: Spot) -> Vec4 {
    let noise = palette.noise;
    let amount = noise.rough(spot.unit, [8, 8]) * 0.8 + spot.speck(noise, 2) * 0.7;
    let colour = palette.blend(amount);
    // Specks that give dark soil its grit would make snow and sand look dirty.
    let grit = 0.42 * (1.0 - 0.85 * colour.truncate().max_element());
    shade(colour, 1.0 + grit * (spot.speck(noise.fork(5), 2) + 0.6 * spot.speck(noise, 1)))
}

fn rock_at(palette: &Palette, spot: Spot) -> Vec4 {
    let noise = palette.noise;
    let patches = noise.rough(spot.unit, [6, 10]);
    // Slabs, each of its own shade, whose upper edges catch the light, and cracks that come and go.
    let slab = noise.cell(spot.unit + (patches - 0.5) * 0.06, [9, 15]);
    let is_parted = noise.fork(9).smooth(spot.unit, [10, 10]) > 0.38;
    let relief = match slab.margin {
        ..0.07 if is_parted => -0.26,
        ..0.2 if is_parted => 0.13 * slab.offset.y.signum(),
        _ => 0.0,
    };
    let colour =
        palette.blend(patches * 1.2 - 0.45 + slab.random * 0.7 + spot.speck(noise, 2) * 0.3);
    let grit = 0.2 * (slab.random - 0.5)
        + 0.12 * spot.speck(noise.fork(2), 2)
        + 0.08 * spot.speck(noise, 1);
    shade(colour, 1.0 + (relief + grit) * (1.2 - colour.truncate().max_element()))
}

pub fn grain(palette: &Palette) -> Canvas {
    Canvas::filled(|spot| grain_at(palette, spot))
}

/// Grain that is alive: short blades, dark at the root and light at the tip.
pub fn turf(palette: &Palette) -> Canvas {
    let mut canvas = Canvas::filled(|spot| shade(grain_at(palette, spot), 0.88));
    for blade in 0..1500 {
        let [x, y, angle, hue] =
            [0, 1, 2, 3].map(|part| palette.noise.fork(blade).fork(part).number());
        let (root, along) = (vec2(x, y) * SIDE as f32, Vec2::from_angle(0.7 + 1.7 * angle) * 4.0);
        canvas.stroke(|t| (root + along * t, 1.0, shade(palette.blend(hue), 0.72 + 0.62 * t)));
    }
    canvas
}

pub fn mottled(palette: &Palette) -> Canvas {
    Canvas::filled(|spot| rock_at(palette, spot))
}

pub fn pebbles(palette: &Palette) -> Canvas {
    Canvas::filled(|spot| {
        let stone = palette.noise.cell(spot.unit, [18, 18]);
        let rounding = 1.05 + 0.4 * stone.offset.dot(vec2(-0.4, 0.9));
        let light = if stone.margin < 0.13 { 0.55 } else { rounding };
        shade(palette.blend(stone.random), light + 0.1 * spot.speck(palette.noise, 1))
    })
}

pub fn strata(palette: &Palette) -> Canvas {
    Canvas::filled(|spot| {
        let noise = palette.noise;
        let sway = noise.smooth(spot.unit, [6, 4]) * 0.025;
        let band = noise.fork(1).smooth(spot.unit + vec2(0.0, sway), [2, 32]);
        shade(palette.blend(band * 1.4 - 0.25), 1.0 + 0.1 * spot.speck(noise, 1))
    })
}

pub fn ore(palette: &Palette) -> Canvas {
    Canvas::filled(|spot| {
        let nugget = palette.noise.fork(3).cell(spot.unit, [12, 12]);
        let lumpy = nugget.offset.length() + 0.16 * spot.speck(palette.noise, 2);
        match lumpy / (0.14 + 0.24 * nugget.random) {
            ..1.0 => shade(palette.third, 1.0 + 1.3 * nugget.offset.dot(vec2(-0.6, 0.8))),
            ..1.3 => shade(rock_at(palette, spot), 0.7),
            _ => rock_at(palette, spot),
        }
    })
}

pub fn fringe(palette: &Palette) -> Canvas {
    let blade = |spot: Spot| {
        let stagger = palette.noise.at(spot.texel.with_y(0)).number() * 5.0;
        palette.noise.fork(7).at(ivec2(spot.texel.x, (spot.texel.y + stagger as i32) / 5)).number()
    };
    Canvas::filled(|spot| {
        let strand = palette.noise.at(spot.texel / ivec2(2, BLOCK)).number();
        let clump = palette.noise.smooth(spot.unit.with_y(0.0), [16, 1]);
        let hang = (14.0 + 7.0 * clump + 6.0 * strand) as i32;
        let depth = BLOCK - 1 - spot.in_block().y;
        match depth - hang {
            ..0 => shade(
                palette.third,
                1.1 - 0.012 * depth as f32
                    + 0.4 * (blade(spot) - 0.5)
                    + 0.15 * spot.speck(palette.noise, 1),
            ),
            0..2 => shade(grain_at(palette, spot), 0.65),
            _ => grain_at(palette, spot),
        }
    })
}

pub fn ripples(palette: &Palette) -> Canvas {
    Canvas::filled(|spot| palette.blend(0.15 + 0.5 * palette.noise.rough(spot.unit, [4, 10])))
}
