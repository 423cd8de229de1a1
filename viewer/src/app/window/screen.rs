//! A window and the surface that pictures are shown on.

use std::sync::Arc;

use anyhow::{Context, Result, bail};
use wgpu::CurrentSurfaceTexture as Current;
use winit::dpi::{LogicalSize, PhysicalSize, Size};
use winit::event_loop::ActiveEventLoop;
use winit::window::{Fullscreen, Window};

use crate::app::options::Options;
use crate::render::Gpu;

pub struct Screen {
    pub window: Arc<Window>,
    pub gpu: Gpu,
    /// The sRGB format that pictures are drawn in.
    pub format: wgpu::TextureFormat,
    /// Follows the window's events, because asking a window that has been destroyed panics.
    pub size: [u32; 2],
    instance: wgpu::Instance,
    surface: wgpu::Surface<'static>,
    config: wgpu::SurfaceConfiguration,
    is_stale: bool,
}

impl Screen {
    pub fn open_window(event_loop: &ActiveEventLoop, options: &Options) -> Result<Arc<Window>> {
        // A size that the user hasn't given in pixels grows with the screen's density.
        let size: Size = match options.size {
            Some(pixels) => PhysicalSize::<u32>::from(pixels).into(),
            None => LogicalSize::<u32>::from(options.size()).into(),
        };
        let attributes = Window::default_attributes()
            .with_title("voxview")
            .with_inner_size(size)
            .with_fullscreen(options.fullscreen.then_some(Fullscreen::Borderless(None)));
        Ok(Arc::new(event_loop.create_window(attributes).context("cannot open a window")?))
    }

    /// Any earlier screen on the window must be dropped before this one is [configured](Self::configure).
    pub fn new(
        window: Arc<Window>,
        size: [u32; 2],
        instance: &wgpu::Instance,
        gpu: Gpu,
    ) -> Result<Self> {
        const UNFIT: &str = "it can't draw to this display; update its driver, or use --screenshot";
        let surface = instance.create_surface(window.clone()).context(UNFIT)?;
        let mut config = surface.get_default_config(&gpu.adapter, 1, 1).context(UNFIT)?;
        let formats = surface.get_capabilities(&gpu.adapter).formats;
        let format = formats.into_iter().find(wgpu::TextureFormat::is_srgb);
        config.format = format.context("the display offers no sRGB format; use --screenshot")?;
        config.present_mode = wgpu::PresentMode::AutoVsync;
        let (format, instance) = (config.format, instance.clone());
        Ok(Self { window, gpu, format, size, instance, surface, config, is_stale: true })
    }

    /// Fits the surface to the window. Returns whether that has any pixels.
    pub fn configure(&mut self) -> Result<bool> {
        let largest = self.gpu.device.limits().max_texture_dimension_2d;
        let size = self.size.map(|side| side.min(largest));
        if size.contains(&0) {
            return Ok(false);
        }
        if std::mem::take(&mut self.is_stale) || size != [self.config.width, self.config.height] {
            [self.config.width, self.config.height] = size;
            self.surface.configure(&self.gpu.device, &self.config);
            self.gpu.check()?;
        }
        Ok(true)
    }

    pub fn is_fullscreen(&self) -> bool {
        self.window.fullscreen().is_some()
    }

    pub fn toggle_fullscreen(&self) {
        self.window.set_fullscreen((!self.is_fullscreen()).then_some(Fullscreen::Borderless(None)));
    }

    /// The texture for the next picture, or `None` if this frame is to be skipped.
    pub fn next_texture(&mut self) -> Result<Option<wgpu::SurfaceTexture>> {
        if !self.configure()? {
            return Ok(None);
        }
        match self.surface.get_current_texture() {
            Current::Success(texture) => return Ok(Some(texture)),
            Current::Suboptimal(texture) => {
                self.is_stale = true;
                return Ok(Some(texture));
            }
            Current::Timeout | Current::Occluded => {}
            Current::Outdated => self.is_stale = true,
            Current::Lost => {
                self.surface = self.instance.create_surface(self.window.clone())?;
                self.is_stale = true;
            }
            Current::Validation => {
                self.gpu.check()?;
                bail!("the window can't be drawn to; update the graphics driver");
            }
        }
        Ok(None)
    }
}
