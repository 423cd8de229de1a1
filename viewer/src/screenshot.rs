//! Draws one view into a PNG file, with no window.

use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result, bail};
use serde_json::json;

use crate::console;
use crate::options::Options;
use crate::render::{Gpu, Offscreen};
use crate::source::OpenWorld;
use crate::viewer::Viewer;

/// Frames that are timed for `--json`, after the first, which also compiles and uploads.
const TIMED_FRAMES: usize = 3;

pub fn take(world: &OpenWorld, options: &Options, path: &Path) -> Result<()> {
    let gpu = Gpu::new(&Gpu::instance(None), None)?;
    let target = Offscreen::new(&gpu, options.size)?;
    let start = Instant::now();
    let mut viewer = Viewer::new(world, options, &gpu, Offscreen::FORMAT)?;
    viewer.load_all();
    let load_seconds = start.elapsed().as_secs_f64();
    if let Some(failure) = world.source.failure().filter(|failure| failure.cost_chunks) {
        bail!(failure.message);
    }
    let (camera, resident) = (viewer.camera, viewer.renderer.resident());
    if resident.chunks == 0 {
        let [x, z] = world.home.center.corner();
        console::warn(format_args!(
            "there are no chunks near the camera; the world lies around x = {x}, z = {z}"
        ));
    }

    let drawn = viewer.renderer.draw(&camera, 0.0, target.texture());
    let png = encode(options.size, &target.read(&gpu)?)?;
    std::fs::write(path, png).with_context(|| format!("cannot write {}", path.display()))?;
    if !options.json {
        return Ok(());
    }

    let mut frame_ms = [0.0; TIMED_FRAMES];
    for milliseconds in &mut frame_ms {
        let start = Instant::now();
        viewer.renderer.draw(&camera, 0.0, target.texture());
        gpu.finish()?;
        *milliseconds = start.elapsed().as_secs_f64() * 1000.0;
    }
    frame_ms.sort_by(f64::total_cmp);
    let [x, y, z] = camera.position.to_array();
    console::print(json!({
        "adapter": gpu.adapter.get_info().name,
        "camera": [x, y, z, camera.yaw, camera.pitch],
        "chunks": resident.chunks,
        "quads_resident": resident.quads,
        "quads_drawn": drawn.quads,
        "geometry_bytes": resident.geometry_bytes(),
        "models_resident": resident.models,
        "models_drawn": drawn.models,
        "model_quads_drawn": drawn.model_quads,
        "shadow_quads_drawn": drawn.shadow_quads,
        "load_seconds": load_seconds,
        "frame_ms": frame_ms[TIMED_FRAMES / 2],
    }))?;
    Ok(())
}

fn encode([width, height]: [u32; 2], rgb: &[u8]) -> Result<Vec<u8>> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(rgb)?;
    writer.finish()?;
    Ok(file)
}
