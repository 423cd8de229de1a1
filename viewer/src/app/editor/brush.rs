//! The tool in hand, and how dragging it turns into dabs.

use glam::IVec2;
use voxgen_format::ColumnPos;
use voxgen_format::stream::{Dab, Panel, Tool};

/// A brush that is held still dabs this often.
const DABS_PER_SECOND: f32 = 20.0;
/// One that moves also dabs at least once for each this share of its radius.
const SPACING: f32 = 0.4;
const MAX_DABS_PER_FRAME: f32 = 12.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Implement {
    Raise,
    Lower,
    Smooth,
    Flatten,
    Surface,
    Biome,
    Pour,
}

impl Implement {
    /// In the order of their keys, each with its help.
    pub const ALL: [(Self, &str); 7] = [
        (Self::Raise, "Lifts the ground"),
        (Self::Lower, "Sinks the ground"),
        (Self::Smooth, "Evens the ground out"),
        (Self::Flatten, "Brings the ground to the height at which the stroke begins"),
        (Self::Surface, "Paints a material on the ground"),
        (Self::Biome, "Paints a biome, with its climate and its plants"),
        (Self::Pour, "Fills the hollow below the pointer; a click on a pond drains it"),
    ];
}

pub struct Brush {
    pub implement: Implement,
    /// Blocks across.
    pub size: f32,
    pub is_square: bool,
    pub falloff: f32,
    /// For the ground, and for paint.
    strengths: [f32; 2],
    /// `None` rubs paint out.
    pub material: Option<String>,
    pub biome: Option<String>,
    pub fills_to_rim: bool,
    pub depth: u16,
    /// Where the last dab went, and the share of a dab that time has brought since.
    stroke: Option<(IVec2, f32)>,
}

impl Default for Brush {
    fn default() -> Self {
        Self {
            implement: Implement::Raise,
            size: 48.0,
            is_square: false,
            falloff: 0.8,
            strengths: [0.4, 1.0],
            material: None,
            biome: None,
            fills_to_rim: true,
            depth: 4,
            stroke: None,
        }
    }
}

impl Brush {
    /// Dips it in the first paints that a panel has.
    pub fn load(&mut self, panel: &Panel) {
        [self.material, self.biome] =
            [&panel.materials, &panel.biomes].map(|paints| Some(paints.first()?.name.clone()));
    }

    pub fn strength(&mut self) -> &mut f32 {
        &mut self.strengths
            [usize::from(matches!(self.implement, Implement::Surface | Implement::Biome))]
    }

    pub fn pouring_depth(&self) -> Option<u16> {
        (!self.fills_to_rim).then_some(self.depth)
    }

    pub fn lift(&mut self) {
        self.stroke = None;
    }

    /// The dabs that lead from the last one to this column, so many seconds later.
    pub fn drag(&mut self, at: ColumnPos, seconds: f32) -> Vec<Dab> {
        let tool = match self.implement {
            Implement::Raise => Tool::Raise,
            Implement::Lower => Tool::Lower,
            Implement::Smooth => Tool::Smooth,
            Implement::Flatten => Tool::Flatten,
            Implement::Surface => Tool::Surface(self.material.clone()),
            Implement::Biome => Tool::Biome(self.biome.clone()),
            Implement::Pour => return Vec::new(),
        };
        let (to, radius) = (IVec2::from(at), self.size / 2.0);
        let (from, due) =
            self.stroke.map_or((to, 1.0), |(from, due)| (from, due + seconds * DABS_PER_SECOND));
        let way = (to - from).as_vec2();
        let count = due.max(way.length() / (radius * SPACING)).min(MAX_DABS_PER_FRAME).floor();
        self.stroke = Some(if count > 0.0 { (to, due.fract()) } else { (from, due) });
        let (square, strength, falloff) = (self.is_square, *self.strength(), self.falloff);
        let dabs = (1..=count as u32).map(|i| {
            let at = (from + (way * i as f32 / count).round().as_ivec2()).into();
            Dab { tool: tool.clone(), at, radius, square, strength, falloff }
        });
        dabs.collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_held_brush_dabs_alike_at_any_frame_rate_and_a_swift_one_leaves_no_gaps() {
        for frames in [2, 16, 256] {
            let mut brush = Brush::default();
            let held = (0..=frames).map(|_| brush.drag([0, 0], 1.0 / frames as f32).len());
            assert_eq!(held.sum::<usize>(), 21, "{frames}");
            let xs: Vec<_> = brush.drag([40, 0], 0.0).iter().map(|dab| dab.at[0]).collect();
            assert_eq!(xs, [10, 20, 30, 40]);
        }
    }
}
