//! Draws into files, with no window: one view, or every frame of a path.

use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use serde_json::json;

use crate::options::Options;
use crate::picture;
use crate::render::{Drawn, Gpu, Offscreen};
use crate::settings::{Settings, Store};
use crate::source::OpenWorld;
use crate::viewer::Viewer;
use crate::{console, files};

/// Frames that are timed for `--json`, after the first, which also compiles and uploads.
const TIMED_FRAMES: usize = 3;
const FRAME_PREFIX: &str = "frame-";

/// A viewer that draws into a picture of its own.
pub struct Studio<'a> {
    world: &'a OpenWorld,
    pub gpu: Gpu,
    target: Offscreen,
    pub viewer: Viewer,
    started: Instant,
}

impl<'a> Studio<'a> {
    pub fn new(world: &'a OpenWorld, options: &Options) -> Result<Self> {
        // The remembered settings have no say, so that a command always gives the same picture.
        let base = options.settings.as_deref().map_or(Ok(Settings::default()), Store::read)?;
        let gpu = Gpu::new(&Gpu::instance(None), None)?;
        let target = Offscreen::new(&gpu, options.size(), Offscreen::FORMAT)?;
        let started = Instant::now();
        let mut viewer = Viewer::new(world, options, options.over(base), &gpu, Offscreen::FORMAT)?;
        // A picture must not depend on the frames before it.
        viewer.renderer.keep_shadows(false);
        if let Some(error) = viewer.renderer.shader_error() {
            bail!("{error}");
        }
        Ok(Self { world, gpu, target, viewer, started })
    }

    pub fn load(&mut self) -> Result<()> {
        self.viewer.load_all();
        match self.world.source.failure().filter(|failure| failure.cost_chunks) {
            Some(failure) => bail!(failure.message),
            None => Ok(()),
        }
    }

    pub fn warn_if_empty(&self) {
        if self.viewer.renderer.resident().chunks == 0 {
            let [x, z] = self.world.home.center.corner();
            console::warn(format_args!(
                "there are no chunks near the camera; the world lies around x = {x}, z = {z}"
            ));
        }
    }

    fn shoot(&mut self, seconds: f64, file: &Path) -> Result<Drawn> {
        let drawn = self.viewer.draw(seconds, self.target.texture());
        picture::write(file, &self.target.read(&self.gpu)?)?;
        Ok(drawn)
    }

    /// Draws a frame, and waits for it.
    pub fn draw(&mut self) -> Result<Drawn> {
        let drawn = self.viewer.draw(0.0, self.target.texture());
        self.gpu.finish().map(|()| drawn)
    }

    fn pass_ms(&mut self) -> serde_json::Map<String, serde_json::Value> {
        self.viewer
            .renderer
            .pass_times()
            .iter()
            .map(|&(name, ms)| (name.into(), ms.into()))
            .collect()
    }

    fn median_frame_ms(&mut self, frames: usize) -> Result<f64> {
        let mut frame_ms = vec![0.0; frames];
        for milliseconds in &mut frame_ms {
            let start = Instant::now();
            self.draw()?;
            *milliseconds = start.elapsed().as_secs_f64() * 1000.0;
        }
        frame_ms.sort_by(f64::total_cmp);
        Ok(frame_ms[frames / 2])
    }
}

pub fn screenshot(world: &OpenWorld, options: &Options, file: &Path) -> Result<()> {
    let mut studio = Studio::new(world, options)?;
    studio.load()?;
    let load_seconds = studio.started.elapsed().as_secs_f64();
    studio.warn_if_empty();
    let drawn = studio.shoot(0.0, file)?;
    if !options.json {
        return Ok(());
    }
    let frame_ms = studio.median_frame_ms(TIMED_FRAMES)?;
    let pass_ms = studio.pass_ms();
    let Studio { viewer, gpu, .. } = studio;
    let resident = viewer.renderer.resident();
    console::print(json!({
        "adapter": gpu.adapter.get_info().name,
        "camera": viewer.camera.numbers(),
        "biome": viewer.biome(),
        "chunks": resident.chunks,
        "quads_resident": resident.quads,
        "quads_drawn": drawn.quads,
        "geometry_bytes": resident.geometry_bytes(),
        "far_tiles": resident.far_tiles,
        "far_quads_drawn": drawn.far_quads,
        "look_bytes": resident.look_bytes,
        "models_resident": resident.models,
        "models_drawn": drawn.models,
        "model_quads_drawn": drawn.model_quads,
        "shadow_quads_drawn": drawn.shadow_quads,
        "load_seconds": load_seconds,
        "frame_ms": frame_ms,
        "pass_ms": pass_ms,
    }))?;
    Ok(())
}

/// Each frame waits for its chunks, so the film is the same however slow the machine is.
pub fn record(world: &OpenWorld, options: &Options, folder: &Path) -> Result<()> {
    let name = folder.display();
    let mut studio = Studio::new(world, options)?;
    std::fs::create_dir_all(folder).with_context(|| format!("cannot make the folder {name}"))?;
    ensure!(
        !files::list(folder)?.keys().any(|file| file.starts_with(FRAME_PREFIX)),
        "{name} has frames already, which would mix with the new ones; remove them, or name \
         another folder"
    );
    let fps = f64::from(options.fps);
    let count = (studio.viewer.path.seconds() * fps).round() as u64 + 1;
    for frame in 0..count {
        let seconds = frame as f64 / fps;
        studio.viewer.follow_path(seconds);
        studio.load()?;
        if frame == 0 {
            studio.warn_if_empty();
        }
        studio.shoot(seconds, &folder.join(format!("{FRAME_PREFIX}{frame:05}.png")))?;
        console::progress(format_args!("frame {} of {count}", frame + 1), frame + 1 == count);
    }
    console::print(format_args!(
        "Recorded {count} frames. To make a film of them:\nffmpeg -framerate {fps} -i \
         \"{name}/{FRAME_PREFIX}%05d.png\" -c:v libx264 -crf 18 -pix_fmt yuv420p film.mp4"
    ))?;
    Ok(())
}
