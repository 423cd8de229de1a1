//! The crowns of trees: many small leaves in layers, the deeper ones darker.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec4, vec2};

use super::canvas::{Canvas, SIDE};
use super::palette::{Palette, shade};

/// Draws `count` sprigs, each with its place, its colour and a random number.
fn scatter(palette: &Palette, count: u32, draw: impl Fn(&mut Canvas, Vec2, Vec4, f32)) -> Canvas {
    let mut canvas = Canvas::clear(shade(palette.second, 0.75));
    for index in 0..count {
        let [x, y, hue, angle] =
            [0, 1, 2, 3].map(|part| palette.noise.fork(index).fork(part).number());
        let colour = shade(palette.blend(hue), 0.55 + 0.8 * index as f32 / count as f32);
        draw(&mut canvas, vec2(x, y) * SIDE as f32, colour.with_w(1.0), angle);
    }
    canvas
}

pub fn leaves(palette: &Palette) -> Canvas {
    scatter(palette, 760, |canvas, stalk, colour, random| {
        let along = Vec2::from_angle((0.55 + 0.4 * random) * TAU) * 8.0;
        canvas
            .stroke(|t| (stalk + along * t, 5.2 * (t * PI).sin(), shade(colour, 0.78 + 0.42 * t)));
    })
}

pub fn needles(palette: &Palette) -> Canvas {
    scatter(palette, 800, |canvas, twig, colour, random| {
        for spread in [-0.1, 0.0, 0.1] {
            let along = Vec2::from_angle((0.65 + 0.2 * random + spread) * TAU) * 8.0;
            canvas.stroke(|t| (twig + along * t, 1.4, shade(colour, 0.8 + 0.4 * t)));
        }
    })
}
