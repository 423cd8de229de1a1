//! A texture being painted. Coordinates count texels, with y upward, and wrap around.

use glam::{IVec2, Vec2, Vec4, ivec2};

use super::Noise;

/// Texels along the edge of a block.
pub const BLOCK: i32 = 32;
/// Blocks along the edge of a texture.
pub const BLOCKS: i32 = 4;
/// Texels along the edge of a texture.
pub const SIDE: usize = (BLOCK * BLOCKS) as usize;

pub struct Canvas {
    pub texels: Vec<Vec4>,
    /// Strokes are moved into the block with this corner, and clipped to it.
    block: Option<IVec2>,
}

/// Where a texel is.
#[derive(Clone, Copy)]
pub struct Spot {
    pub texel: IVec2,
    /// From 0 to 1 across the texture.
    pub unit: Vec2,
}

impl Spot {
    /// A random number from -0.5 to 0.5, shared by squares of `size` texels.
    pub fn speck(self, noise: Noise, size: i32) -> f32 {
        noise.fork(size as u32).at(self.texel / size).number() - 0.5
    }

    /// The texel's place within its block.
    pub fn in_block(self) -> IVec2 {
        self.texel % BLOCK
    }
}

impl Canvas {
    /// A texture without holes.
    pub fn filled(colour_at: impl Fn(Spot) -> Vec4) -> Self {
        let texels = (0..SIDE * SIDE).map(|i| {
            let texel = ivec2((i % SIDE) as i32, (i / SIDE) as i32);
            colour_at(Spot { texel, unit: (texel.as_vec2() + 0.5) / SIDE as f32 })
        });
        Self { texels: texels.collect(), block: None }
    }

    /// One hole. Filtering, and models, which have no holes, show the colour behind it.
    pub fn clear(behind: Vec4) -> Self {
        Self { texels: vec![behind.with_w(0.0); SIDE * SIDE], block: None }
    }

    /// A cutout with a drawing of its own in each block.
    pub fn sprites(behind: Vec4, noise: Noise, draw: impl Fn(&mut Self, Noise)) -> Self {
        let mut canvas = Self::clear(behind);
        for block in (0..BLOCKS * BLOCKS).map(|i| ivec2(i % BLOCKS, i / BLOCKS)) {
            canvas.block = Some(block * BLOCK);
            draw(&mut canvas, noise.at(block));
        }
        canvas
    }

    pub fn dot(&mut self, at: Vec2, colour: Vec4) {
        let texel = at.floor().as_ivec2();
        let texel = match self.block {
            Some(_) if texel.min_element() < 0 || texel.max_element() >= BLOCK => return,
            Some(corner) => corner + texel,
            None => texel.rem_euclid(IVec2::splat(SIDE as i32)),
        };
        self.texels[texel.y as usize * SIDE + texel.x as usize] = colour;
    }

    /// Paints the texels within `radius` for which `colour_at` their offset gives a colour.
    pub fn disc(&mut self, center: Vec2, radius: f32, colour_at: impl Fn(Vec2) -> Option<Vec4>) {
        let reach = radius.ceil() as i32;
        for step in (-reach..=reach).flat_map(|y| (-reach..=reach).map(move |x| ivec2(x, y))) {
            let at = center.floor() + step.as_vec2() + 0.5;
            if let Some(colour) = colour_at(at - center).filter(|_| at.distance(center) <= radius) {
                self.dot(at, colour);
            }
        }
    }

    /// Follows a curve, which gives its point, width and colour from 0 at its start to 1 at its end.
    pub fn stroke(&mut self, curve: impl Fn(f32) -> (Vec2, f32, Vec4)) {
        let steps = (curve(0.0).0.distance(curve(1.0).0) * 3.0).ceil().max(1.0);
        for step in 0..=steps as i32 {
            let (at, width, colour) = curve(step as f32 / steps);
            self.dot(at, colour);
            self.disc(at, width / 2.0, |_| Some(colour));
        }
    }
}
