//! The height of the land: an ordered stack of named layers.

use super::Setup;
use crate::noise::{Noise, Points, STEPS_PER_BLOCK, Warp};
use crate::recipe::spec::{self, Blend};
use crate::recipe::{Fault, KeyPath};
use crate::seed::Key;
use crate::simd::{clamp, lerp, max, min, vectorised};
use crate::spline::Spline;

/// Keeps any stack of layers finite.
const MAX_VALUE: f32 = 1e6;
const MAX_LAYERS: usize = 256;

pub struct Height {
    layers: Vec<Layer>,
}

struct Layer {
    name: String,
    enabled: bool,
    source: Source,
    warp: Option<Warp>,
    spline: Option<Spline>,
    blend: Blend,
    masks: Vec<usize>,
    /// The layer that this one changes, if not the height.
    onto: Option<usize>,
    /// Whether anything but the blend needs its value.
    is_read: bool,
}

enum Source {
    Noise(Noise),
    Constant(f32),
    Distance,
    Layer(usize),
}

pub struct Heights {
    /// Blocks above the sea's top block.
    pub above_sea: Vec<f32>,
    /// The value of each layer that is read.
    pub layers: Vec<Vec<f32>>,
}

impl Height {
    pub fn new(setup: Setup<'_>) -> Result<Self, Fault> {
        let mut stack = Self { layers: Vec::new() };
        if setup.recipe.spec.layers.len() > MAX_LAYERS {
            return Err(
                KeyPath::new("layers").fault(format!("there may be at most {MAX_LAYERS} layers"))
            );
        }
        for layer in &setup.recipe.spec.layers {
            let key = setup.key.child("layers").child(&layer.name).nth(layer.salt.0.into());
            let layer = stack.compile(layer, key)?;
            stack.layers.push(layer);
        }
        Ok(stack)
    }

    /// Finds a layer whose value is wanted. Only earlier ones exist yet, so there can be no cycle.
    pub fn read_layer(&mut self, at: &KeyPath, name: &str) -> Result<usize, Fault> {
        let names: Vec<_> = self.layers.iter().map(|layer| &layer.name).collect();
        let index = at.find("earlier layer", name, &names)?;
        self.layers[index].is_read = true;
        Ok(index)
    }

    fn compile(&mut self, layer: &spec::Layer, key: Key) -> Result<Layer, Fault> {
        let at = KeyPath::new("layers").join(&layer.name);
        let source = match (layer.source, &layer.input) {
            (spec::Source::Layer, Some(input)) => {
                Source::Layer(self.read_layer(&at.join("input"), input)?)
            }
            (spec::Source::Layer, None) | (_, Some(_)) => {
                return Err(
                    at.fault("`source = \"layer\"` and `input` go together; give both or neither")
                );
            }
            (spec::Source::Simplex, _) => Source::Noise(Noise::new(
                key,
                layer.fractal,
                layer.wavelength.0,
                layer.octaves.0,
                layer.persistence.0,
            )),
            (spec::Source::Constant, _) => Source::Constant(layer.value.single()),
            (spec::Source::Distance, _) => Source::Distance,
        };
        Ok(Layer {
            name: layer.name.clone(),
            enabled: layer.enabled,
            source,
            warp: layer.warp.as_ref().map(|warp| {
                Warp::new(key.child("warp"), warp.wavelength.0, warp.octaves.0, warp.blocks.0)
            }),
            spline: layer.spline.clone(),
            blend: layer.blend,
            masks: layer
                .mask
                .iter()
                .map(|name| self.read_layer(&at.join("mask"), name))
                .collect::<Result<_, _>>()?,
            onto: layer
                .onto
                .as_ref()
                .map(|name| self.read_layer(&at.join("onto"), name))
                .transpose()?,
            is_read: false,
        })
    }

    pub fn sample(&self, points: &Points) -> Heights {
        let mut above_sea = vec![0.0; points.len()];
        let mut layers: Vec<Vec<f32>> = Vec::with_capacity(self.layers.len());
        for layer in &self.layers {
            let weights = layer.weights(&layers, points.len());
            // A weight of 0 changes nothing, so plains don't pay for the mountains' noise.
            let shows = layer.enabled && weights.iter().any(|&weight| weight > 0.0);
            let values = match (layer.enabled, shows, layer.is_read) {
                (true, true, _) | (true, _, true) => layer.values(points, &layers),
                _ => vec![0.0; points.len()],
            };
            if shows {
                let target = layer.onto.map_or(&mut above_sea, |onto| &mut layers[onto]);
                layer.blend_into(target, &values, &weights);
            }
            layers.push(values);
        }
        Heights { above_sea, layers }
    }
}

impl Layer {
    fn weights(&self, earlier: &[Vec<f32>], count: usize) -> Vec<f32> {
        if self.blend == Blend::None {
            return Vec::new();
        }
        let mut weights = vec![1.0; count];
        vectorised! {
            for &mask in &self.masks {
                for (weight, &value) in weights.iter_mut().zip(&earlier[mask]) {
                    *weight *= clamp(value, 0.0, 1.0);
                }
            }
        }
        weights
    }

    fn values(&self, points: &Points, earlier: &[Vec<f32>]) -> Vec<f32> {
        let warped = self.warp.as_ref().map(|warp| warp.apply(points));
        let points = warped.as_ref().unwrap_or(points);
        let values = match &self.source {
            Source::Noise(noise) => noise.sample(points),
            Source::Constant(value) => vec![*value; points.len()],
            Source::Distance => (points.xs().iter().zip(points.zs()))
                .map(|(&x, &z)| {
                    (x as f32 * x as f32 + z as f32 * z as f32).sqrt() / STEPS_PER_BLOCK as f32
                })
                .collect(),
            Source::Layer(index) => earlier[*index].clone(),
        };
        match &self.spline {
            Some(spline) => spline.apply(&values),
            None => values,
        }
    }

    fn blend_into(&self, target: &mut [f32], values: &[f32], weights: &[f32]) {
        #[inline(always)]
        fn blend(
            target: &mut [f32],
            values: &[f32],
            weights: &[f32],
            mix: impl Fn(f32, f32) -> f32,
        ) {
            for ((old, &value), &weight) in target.iter_mut().zip(values).zip(weights) {
                let blended = clamp(lerp(*old, mix(*old, value), weight), -MAX_VALUE, MAX_VALUE);
                *old = if weight > 0.0 { blended } else { *old };
            }
        }
        vectorised! {
            match self.blend {
                Blend::None => {}
                Blend::Add => blend(target, values, weights, |old, value| old + value),
                Blend::Subtract => blend(target, values, weights, |old, value| old - value),
                Blend::Multiply => blend(target, values, weights, |old, value| old * value),
                Blend::Min => blend(target, values, weights, min),
                Blend::Max => blend(target, values, weights, max),
                Blend::Replace => blend(target, values, weights, |_, value| value),
            }
        }
    }
}
