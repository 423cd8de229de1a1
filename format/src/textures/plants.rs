//! Small plants, drawn once in each block of the texture so that they differ.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec4, vec2};

use super::Noise;
use super::canvas::{BLOCK, Canvas};
use super::palette::{Palette, shade};

const MIDDLE: f32 = BLOCK as f32 / 2.0;

/// A stem that rises from the ground and bends over to one side. Lengths are in texels.
#[derive(Clone, Copy)]
struct Stem {
    root: f32,
    height: f32,
    lean: f32,
}

impl Stem {
    fn at(self, t: f32) -> Vec2 {
        vec2(self.root + self.lean * t * t, self.height * t)
    }

    /// It tapers to a point, and grows lighter on the way.
    fn draw(self, canvas: &mut Canvas, width: f32, colour: Vec4) {
        canvas.stroke(|t| (self.at(t), width * (1.0 - t * t), shade(colour, 0.8 + 0.4 * t)));
    }
}

/// `count` evenly spread places from -1 to 1, each with three random numbers.
fn fan(noise: Noise, count: u32) -> impl Iterator<Item = (f32, [f32; 3])> {
    (0..count).map(move |index| {
        let side = 2.0 * index as f32 / (count - 1) as f32 - 1.0;
        (side, [0, 1, 2].map(|part| noise.fork(index).fork(part).number()))
    })
}

fn sprites(palette: &Palette, draw: impl Fn(&mut Canvas, Noise)) -> Canvas {
    Canvas::sprites(palette.main, palette.noise, draw)
}

pub fn tuft(palette: &Palette) -> Canvas {
    sprites(palette, |canvas, noise| {
        let tallest = 15.0 + 11.0 * noise.number();
        for (side, [length, bend, hue]) in fan(noise, 11) {
            let height = tallest * (0.45 + 0.55 * length) * (1.0 - 0.3 * side * side);
            let stem =
                Stem { root: MIDDLE + side * 9.0, height, lean: side * 4.0 + bend * 6.0 - 3.0 };
            stem.draw(canvas, 1.9, palette.blend(hue));
        }
    })
}

pub fn fern(palette: &Palette) -> Canvas {
    sprites(palette, |canvas, noise| {
        for (side, [length, bend, hue]) in fan(noise, 5) {
            let height = (23.0 + 6.0 * length) * (1.0 - 0.55 * side * side);
            let frond =
                Stem { root: MIDDLE + side * 2.0, height, lean: side * 12.0 + bend * 2.0 - 1.0 };
            frond.draw(canvas, 1.0, palette.second);
            for t in (2..8).map(|pair| pair as f32 / 8.0) {
                let along = (frond.at(t + 0.01) - frond.at(t)).normalize();
                for outward in [along.perp(), -along.perp()] {
                    let leaflet = (outward + along * 0.4) * 4.5 * (1.1 - t);
                    let colour = shade(palette.blend(hue * 0.6), 0.8 + 0.5 * t);
                    canvas.stroke(|s| (frond.at(t) + leaflet * s, 1.0, colour));
                }
            }
        }
    })
}

pub fn flower(palette: &Palette) -> Canvas {
    sprites(palette, |canvas, noise| {
        for (side, [length, bend, turn]) in fan(noise, 3) {
            let root = MIDDLE + side * 4.0;
            let stem =
                Stem { root, height: 11.0 + 12.0 * length, lean: side * 5.0 + bend * 2.0 - 1.0 };
            stem.draw(canvas, 1.4, palette.main);
            Stem { root, height: 7.0, lean: bend * 12.0 - 6.0 }.draw(canvas, 2.4, palette.second);
            canvas.disc(stem.at(1.0), 4.0, |offset| {
                let petals = 3.1 + 0.9 * (offset.to_angle() * 5.0 + turn * TAU).cos();
                match offset.length() {
                    ..1.3 => Some(palette.fourth),
                    radius if radius < petals => Some(shade(palette.third, 0.75 + 0.1 * radius)),
                    _ => None,
                }
            });
        }
    })
}

pub fn reeds(palette: &Palette) -> Canvas {
    sprites(palette, |canvas, noise| {
        for (side, [length, bend, hue]) in fan(noise, 6) {
            let root = MIDDLE + side * 11.0;
            let stalk = Stem { root, height: 23.0 + 8.0 * length, lean: bend * 4.0 - 2.0 };
            Stem { root, height: 17.0, lean: 5.0 - bend * 10.0 }.draw(canvas, 1.8, palette.second);
            stalk.draw(canvas, 1.8, palette.blend(hue));
            if length > 0.4 {
                canvas.stroke(|t| (stalk.at(0.72 + 0.18 * t), 2.8, palette.third));
            }
        }
    })
}

pub fn pad(palette: &Palette) -> Canvas {
    sprites(palette, |canvas, noise| {
        let radius = 10.0 + 5.0 * noise.number();
        let notch = Vec2::from_angle(noise.fork(1).number() * TAU);
        canvas.disc(Vec2::splat(MIDDLE), radius, |offset| {
            let angle = notch.angle_to(offset);
            let is_vein = (angle * 4.5).sin().abs() * offset.length() < 2.0;
            let is_rim = offset.length() > radius - 1.2;
            let colour = if is_vein || is_rim { palette.second } else { palette.main };
            (angle.abs() > PI / 14.0).then_some(colour)
        });
    })
}
