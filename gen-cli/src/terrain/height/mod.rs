//! The height of the land: an ordered stack of named layers.
//!
//! Each layer samples a source, shapes it with a spline, and blends it in under its masks. The first,
//! smooth layers are sampled on the coarse lattice only. A layer that reads the slope samples those
//! below it again at other places, which is why their number is limited.

mod imported;
mod shape;
mod slope;
mod source;

use super::coarse::{Coarse, Fields};
use super::erosion::Valleys;
use super::hydrology::trunks;
use crate::math::bounds::{self, Bounds};
use crate::math::simd::vectorised;
use crate::math::spline::Spline;
use crate::math::{clamp, lerp, max, min, overwrite, round, select, smoothstep};
use crate::noise::{Points, Warp};
use crate::recipe::setup::Setup;
use crate::recipe::spec::{self, Band, Blend, Terraces};
use crate::recipe::{Fault, KeyPath};
use crate::seed::Key;
use imported::Role;
use source::HeightSource;

/// Keeps any stack of layers finite.
const MAX_VALUE: f32 = 1e6;
/// Each layer that needs the slope samples the layers below it again.
const MAX_SLOPE_READERS: usize = 4;
const MAX_GRID_CELLS: u64 = 1 << 28;

pub struct Height {
    layers: Vec<HeightLayer>,
    /// How many of the first layers are interpolated.
    coarse_count: usize,
    /// Their values, and then the height after them.
    coarse: Coarse,
    /// How far the level that the layers count from lies above the sea.
    lift: f32,
}

struct HeightLayer {
    name: String,
    enabled: bool,
    source: HeightSource,
    warp: Option<Warp>,
    spline: Option<Spline>,
    terraces: Option<Terraces>,
    blend: Blend,
    masks: Vec<usize>,
    mask_height: Option<Band>,
    mask_slope: Option<Band>,
    slope_span: i32,
    /// Keeps what [`measure`](Self::measure) gives, if the layer reads the slope.
    slopes: Option<Coarse>,
    /// The layer that this one changes, if not the height.
    onto: Option<usize>,
    /// That of the whole stack.
    lift: f32,
    /// Whether anything but the blend needs its value.
    is_read: bool,
    /// Whether anything after the coarse layers does.
    is_read_finely: bool,
}

pub struct Layers {
    /// Blocks above the sea's top block.
    pub above_sea: Vec<f32>,
    /// The value of each layer that is read; empty for the others.
    pub layers: Vec<Vec<f32>>,
}

impl Height {
    pub fn new(setup: Setup<'_>) -> Result<Self, Fault> {
        let layers = &setup.recipe.spec.layers;
        check_limits(layers)?;
        let world = &setup.recipe.spec.world;
        let lift = world.datum.map_or(0.0, |datum| datum.0 as f32 - world.sea_level.0 as f32);
        let coarse_count = spec::coarse_count(layers);
        let mut stack =
            Self { layers: Vec::new(), coarse_count, coarse: Coarse::new(setup.budget), lift };
        for layer in layers {
            let key = setup.key.child("layers").child(&layer.name).nth(layer.salt.0.into());
            let layer = stack.compile(layer, setup, key)?;
            stack.layers.push(layer);
        }
        Ok(stack)
    }

    /// Finds a layer whose value is wanted.
    pub fn read_layer(&mut self, at: &KeyPath, name: &str) -> Result<usize, Fault> {
        let names: Vec<_> = self.layers.iter().map(|layer| &layer.name).collect();
        let index = at.find("layer", name, &names)?;
        self.layers[index].is_read = true;
        self.layers[index].is_read_finely |= self.layers.len() >= self.coarse_count;
        Ok(index)
    }

    fn compile(
        &mut self,
        layer: &spec::Layer,
        setup @ Setup { recipe, .. }: Setup<'_>,
        key: Key,
    ) -> Result<HeightLayer, Fault> {
        let at = KeyPath::new("layers").join(&layer.name);
        let later = &recipe.spec.layers[self.layers.len()..];
        let mut earlier = |field: &str, name: &String| {
            if later.iter().any(|layer| layer.name == *name) {
                let hint =
                    "a layer may use only those above it, which rules out a cycle; reorder them";
                return Err(at
                    .join(field)
                    .fault(format!("`{name}` does not come before `{}`; {hint}", layer.name)));
            }
            self.read_layer(&at.join(field), name)
        };
        let input = layer.input.as_ref().map(|name| earlier("input", name)).transpose()?;
        Ok(HeightLayer {
            name: layer.name.clone(),
            enabled: layer.enabled,
            masks: layer.mask.iter().map(|name| earlier("mask", name)).collect::<Result<_, _>>()?,
            onto: layer.onto.as_ref().map(|name| earlier("onto", name)).transpose()?,
            source: HeightSource::new(
                layer,
                input,
                recipe
                    .elevations
                    .get(&layer.name)
                    .map(|file| (&**file, Role::of(&recipe.spec, self.layers.len()))),
                setup,
                key,
            )
            .map_err(|cause| at.fault(cause))?,
            warp: layer.warp.as_ref().map(|warp| warp.build(key.child("warp"))),
            spline: layer.spline.clone(),
            terraces: layer.terraces.clone(),
            blend: layer.blend,
            mask_height: layer.mask_height.clone(),
            mask_slope: layer.mask_slope.clone(),
            slope_span: layer.slope_span.0 as i32,
            slopes: reads_slope(layer).then(|| Coarse::new(setup.budget)),
            lift: self.lift,
            is_read: false,
            is_read_finely: false,
        })
    }

    pub fn sample(&self, points: &Points) -> Layers {
        let mut heights = self.sample_coarse_layers(points);
        heights.complete(&self.layers, points, |layer, below| {
            let slopes = layer.slopes.as_ref().expect("only layers that read the slope ask");
            slopes.sample(points, |nodes| layer.measure(below, nodes))
        });
        lift(&mut heights.above_sea, self.lift);
        heights
    }

    fn sample_coarse_layers(&self, points: &Points) -> Layers {
        let coarse = &self.layers[..self.coarse_count];
        if coarse.is_empty() {
            return Layers::level(points);
        }
        let mut layers = self.coarse.sample(points, |nodes| {
            let Layers { above_sea, layers } = sample_directly(coarse, nodes);
            let wanted = (coarse.iter().zip(layers))
                .map(|(layer, values)| if layer.is_read_finely { values } else { Vec::new() });
            wanted.chain([above_sea]).collect()
        });
        Layers { above_sea: layers.pop().expect("the height is the last field"), layers }
    }

    /// The height without interpolation, which is faster for points that lie far apart. It is the
    /// same on the coarse lattice's nodes, and differs between them as much as coarse layers bend.
    pub fn estimate(&self, points: &Points) -> Vec<f32> {
        estimate(&self.layers, self.lift, points)
    }

    /// The same before erosion, if there is any.
    pub fn uplift(&self, points: &Points) -> Vec<f32> {
        estimate(
            &self.layers[..self.valleys().map_or(self.layers.len(), |it| it.0)],
            self.lift,
            points,
        )
    }

    /// The trunk rivers near a box. Only eroded land has any.
    pub fn trunks(&self, columns: Bounds) -> trunks::Near {
        self.valleys()
            .map(|it| it.1.trunks.within(columns, &|nodes| self.uplift(nodes)))
            .unwrap_or_default()
    }

    pub fn is_eroded(&self) -> bool {
        self.valleys().is_some()
    }

    /// With the index of its layer.
    fn valleys(&self) -> Option<(usize, &Valleys)> {
        self.layers.iter().enumerate().find_map(|(index, layer)| match &layer.source {
            HeightSource::StreamPower(valleys) if layer.enabled => Some((index, &**valleys)),
            _ => None,
        })
    }

    /// How deep a lake may be at each point, if the land is eroded or that of an elevation file.
    pub fn lake_depths(&self, points: impl FnOnce() -> Points) -> Option<Vec<f32>> {
        let (points, mut depths) = (std::cell::LazyCell::new(points), None);
        if let Some((index, _)) = self.valleys() {
            // Erosion drains every hollow, so one that it seems to leave is a valley between the nodes.
            let dug = points.batches().flat_map(|some| {
                let mut heights = sample_directly(&self.layers[..=index], &some);
                let eroded = heights.above_sea.clone();
                heights.complete(&self.layers, &some, |layer, below| layer.measure(below, &some));
                eroded.into_iter().zip(heights.above_sea)
            });
            depths = Some(dug.map(|(eroded, now)| (eroded - now).max(0.0)).collect::<Vec<_>>());
        }
        for layer in &self.layers {
            if let HeightSource::Imported(file) = &layer.source
                && file.role == Role::Land
            {
                let warped = layer.warp.as_ref().map(|warp| warp.apply(&points));
                file.limit_depths(
                    warped.as_ref().unwrap_or(&points),
                    depths.get_or_insert_with(|| vec![MAX_VALUE; points.len()]),
                );
            }
        }
        depths
    }
}

fn estimate(stack: &[HeightLayer], by: f32, points: &Points) -> Vec<f32> {
    let mut heights = Vec::with_capacity(points.len());
    // Each layer and each slope takes memory for every point.
    points.batches().for_each(|some| heights.extend(sample_directly(stack, &some).above_sea));
    lift(&mut heights, by);
    heights
}

fn lift(heights: &mut [f32], by: f32) {
    if by != 0.0 {
        heights.iter_mut().for_each(|height| *height += by);
    }
}

fn reads_slope(layer: &spec::Layer) -> bool {
    layer.enabled && (layer.mask_slope.is_some() || layer.source == spec::Source::Erosion)
}

fn check_limits(layers: &[spec::Layer]) -> Result<(), Fault> {
    let enabled = || layers.iter().filter(|layer| layer.enabled);
    let cells = enabled()
        .filter_map(|layer| layer.grid.as_ref())
        .map(|grid| grid.size.iter().map(|side| u64::from(side.0)).product::<u64>());
    let cause = if layers.iter().filter(|layer| reads_slope(layer)).count() > MAX_SLOPE_READERS {
        format!("at most {MAX_SLOPE_READERS} layers may use erosion or `mask_slope`; remove one")
    } else if enabled().filter(|layer| layer.wear.is_some()).count() > 1 {
        "only one layer may have the source `stream_power`; put all uplift above it".into()
    } else if cells.sum::<u64>() > MAX_GRID_CELLS {
        format!(
            "the grids have more than {MAX_GRID_CELLS} cells together; use a smaller size with a larger scale"
        )
    } else {
        return Ok(());
    };
    Err(KeyPath::new("layers").fault(cause))
}

fn sample_directly(stack: &[HeightLayer], points: &Points) -> Layers {
    let mut heights = Layers::level(points);
    heights.complete(stack, points, |layer, below| layer.measure(below, points));
    heights
}

impl Layers {
    fn level(points: &Points) -> Self {
        Self { above_sea: vec![0.0; points.len()], layers: Vec::new() }
    }

    /// Applies the layers that it lacks. `slopes` measures the layers below one that asks.
    fn complete(
        &mut self,
        stack: &[HeightLayer],
        points: &Points,
        slopes: impl Fn(&HeightLayer, &[HeightLayer]) -> Fields,
    ) {
        self.layers.reserve(stack.len() - self.layers.len());
        for (index, layer) in stack.iter().enumerate().skip(self.layers.len()) {
            let slopes = || slopes(layer, &stack[..index]);
            let values = if layer.enabled {
                layer.apply(points, self, &stack[..index], &slopes)
            } else {
                None
            };
            let kept = layer.is_read.then(|| values.unwrap_or_else(|| vec![0.0; points.len()]));
            self.layers.push(kept.unwrap_or_default());
        }
    }
}

impl HeightLayer {
    /// What it needs of the slope of the land below it: the rises along x and z if it has a mask of
    /// slopes, and then, if it erodes, its broad gullies.
    fn measure(&self, below: &[HeightLayer], points: &Points) -> Fields {
        let heights = |nodes: &Points| sample_directly(below, nodes).above_sea;
        let rises = slope::gradient(points, self.slope_span, heights);
        let HeightSource::Erosion(gullies) = &self.source else { return rises.into() };
        let mut fields: Fields =
            if self.mask_slope.is_some() { rises.to_vec() } else { vec![Vec::new(); 2] };
        let warped = self.warp.as_ref().map(|warp| warp.apply(points));
        fields.extend(gullies.begin(warped.as_ref().unwrap_or(points), rises));
        fields
    }

    /// Blends the layer into `heights`, and returns its values if it had to find them.
    fn apply(
        &self,
        points: &Points,
        heights: &mut Layers,
        below: &[HeightLayer],
        measure: &dyn Fn() -> Fields,
    ) -> Option<Vec<f32>> {
        let warped = std::cell::LazyCell::new(|| {
            let warp = self.warp.as_ref().filter(|warp| !self.is_level_around(points, warp.reach));
            warp.map(|warp| warp.apply(points))
        });
        let moved = || warped.as_ref().unwrap_or(points);

        let mut weights = self.weights(heights);
        // A weight of 0 changes nothing, so plains don't pay for the mountains' noise.
        let shows = |weights: &[f32]| {
            vectorised! { weights.iter().fold(false, |any, &weight| any | (weight > 0.0)) }
        };
        let mut measured = None;
        if let Some(band) = self.mask_slope.as_ref().filter(|_| shows(&weights)) {
            let rises = measured.insert(measure());
            let steepness: Vec<f32> =
                rises[0].iter().zip(&rises[1]).map(|(x, z)| (x * x + z * z).sqrt()).collect();
            keep_within(band, &steepness, &mut weights);
        }
        if let HeightSource::Grid(grid) = &self.source {
            grid.fade_out(moved(), &mut weights);
        }
        let file = if let HeightSource::Imported(file) = &self.source { Some(file) } else { None };
        if !self.is_read && !shows(&weights) || file.is_some_and(|file| !file.reaches(moved())) {
            return None;
        }

        let begun = || {
            let gullies = measured.unwrap_or_else(measure).split_off(2);
            gullies.try_into().expect("an eroding layer measures its broad gullies")
        };
        let mut values = self.source.sample(
            moved(),
            heights,
            (&|nodes| estimate(below, self.lift, nodes), self.lift),
            begun,
        );
        if let Some(spline) = &self.spline {
            values = spline.apply(&values);
        }
        if let Some(terraces) = &self.terraces {
            cut_terraces(terraces, &mut values);
        }
        let target = self.onto.map_or(&mut heights.above_sea, |onto| &mut heights.layers[onto]);
        if let Some(file) = file {
            file.fade_out(moved(), &mut weights, |i| {
                self.blend == Blend::Replace && target[i] > values[i]
            });
        }
        blend(self.blend, target, &values, &weights);
        match file.filter(|_| self.is_read) {
            Some(file) if self.blend == Blend::None => file.cut_off(moved(), &mut values),
            Some(file) => file.fade_out(moved(), &mut values, |_| false),
            None => {}
        }
        Some(values)
    }

    /// Whether it is sure to have one value within some blocks of these points, so that no warp shows.
    fn is_level_around(&self, points: &Points, reach: i32) -> bool {
        let feature = match (&self.source, &self.spline) {
            (HeightSource::Shape(shape), _) => shape.reach,
            (HeightSource::Distance, Some(spline)) => {
                // A little more, for rounding.
                bounds::around([[0, 0]; 2], (spline.last_input().max(0.0) * 1.01) as i32 + 2)
            }
            _ => return false,
        };
        points.bounds().is_some_and(|at| !bounds::overlap(bounds::around(at, reach), feature))
    }

    fn weights(&self, heights: &Layers) -> Vec<f32> {
        if self.blend == Blend::None {
            return Vec::new();
        }
        let mut weights = vec![1.0; heights.above_sea.len()];
        vectorised! {
            for &mask in &self.masks {
                for (weight, &value) in weights.iter_mut().zip(&heights.layers[mask]) {
                    *weight *= clamp(value, 0.0, 1.0);
                }
            }
        }
        if let Some(band) = &self.mask_height {
            keep_within(band, &heights.above_sea, &mut weights);
        }
        weights
    }
}

/// Leaves weights whole inside the band, and fades them to 0 outside it.
fn keep_within(band: &Band, values: &[f32], weights: &mut [f32]) {
    let low = band.min.map_or(-2.0 * MAX_VALUE, |min| min.single());
    let high = band.max.map_or(2.0 * MAX_VALUE, |max| max.single());
    let per_fade = 1.0 / band.fade.single().max(1e-6);
    vectorised! {
        for (weight, &value) in weights.iter_mut().zip(values) {
            *weight *= smoothstep(1.0 + min(value - low, high - value) * per_fade);
        }
    }
}

fn cut_terraces(terraces: &Terraces, values: &mut [f32]) {
    let (step, per_riser) = (terraces.step.single(), 1.0 / terraces.riser.single().max(1e-3));
    vectorised! {
        for value in values {
            let steps = clamp(*value / step, -MAX_VALUE, MAX_VALUE);
            let tread = round(steps - 0.5) as f32;
            *value = (tread + smoothstep((steps - tread - 0.5) * per_riser + 0.5)) * step;
        }
    }
}

fn blend(blend: Blend, target: &mut [f32], values: &[f32], weights: &[f32]) {
    #[inline(always)]
    fn with(target: &mut [f32], values: &[f32], weights: &[f32], mix: impl Fn(f32, f32) -> f32) {
        for ((old, &value), &weight) in target.iter_mut().zip(values).zip(weights) {
            let blended = clamp(lerp(*old, mix(*old, value), weight), -MAX_VALUE, MAX_VALUE);
            overwrite(old, select(weight > 0.0, blended, *old));
        }
    }
    vectorised! {
        match blend {
            Blend::None => {}
            Blend::Add => with(target, values, weights, |old, value| old + value),
            Blend::Subtract => with(target, values, weights, |old, value| old - value),
            Blend::Multiply => with(target, values, weights, |old, value| old * value),
            Blend::Min => with(target, values, weights, min),
            Blend::Max => with(target, values, weights, max),
            Blend::Replace => with(target, values, weights, |_, value| value),
        }
    }
}
