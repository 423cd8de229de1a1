//! One open window on a world: it takes input, and draws frame after frame.

use std::time::{Duration, Instant};

use anyhow::Result;
use serde_json::json;
use winit::event::{ElementState, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow};
use winit::keyboard::{KeyCode, PhysicalKey};

use super::controls::Controls;
use super::screen::Screen;
use crate::console;
use crate::options::Options;
use crate::source::OpenWorld;
use crate::viewer::Viewer;

/// Uploads take this long a frame, or a quarter of the frame where drawing is slow anyway.
const UPLOAD_BUDGET: Duration = Duration::from_millis(3);
/// After a stall, the camera moves as if only this much time had passed.
const LONGEST_STEP: Duration = Duration::from_millis(500);
/// How often a hidden window tries to draw again.
const HIDDEN_INTERVAL: Duration = Duration::from_millis(50);

pub struct Flight<'a> {
    world: &'a OpenWorld,
    options: &'a Options,
    viewer: Viewer,
    screen: Screen,
    controls: Controls,
    started: Instant,
    last_frame: Instant,
    /// The chunks arrived, chunks resident and completeness that `--status` last printed.
    last_status: Option<(usize, usize, bool)>,
    failure_reported: bool,
}

impl<'a> Flight<'a> {
    pub fn start(
        event_loop: &ActiveEventLoop,
        world: &'a OpenWorld,
        options: &'a Options,
    ) -> Result<Self> {
        let screen = Screen::open(event_loop, options.size)?;
        if screen.gpu.adapter.get_info().device_type == wgpu::DeviceType::Cpu {
            let faster = "--distance 8 --size 640x360 --cascades 1 --no-antialias";
            console::report(
                "note",
                format_args!("there is no GPU; for more speed, try `{faster}`"),
            );
        }
        let viewer = Viewer::new(world, options, &screen.gpu, screen.format)?;
        screen.window.set_title(&format!("voxview: seed {}", world.manifest.seed));
        screen.window.request_redraw();
        Ok(Self {
            world,
            options,
            viewer,
            screen,
            controls: Controls::default(),
            started: Instant::now(),
            last_frame: Instant::now(),
            last_status: None,
            failure_reported: false,
        })
    }

    pub fn request_frame(&self) {
        self.screen.window.request_redraw();
    }

    pub fn move_mouse(&mut self, delta: (f64, f64)) {
        self.controls.move_mouse(&mut self.viewer.camera, delta);
    }

    pub fn handle(&mut self, event_loop: &ActiveEventLoop, event: WindowEvent) -> Result<()> {
        let window = &self.screen.window;
        match event {
            WindowEvent::RedrawRequested => return self.frame(event_loop),
            WindowEvent::CloseRequested | WindowEvent::Destroyed => event_loop.exit(),
            WindowEvent::Resized(size) => self.screen.size = size.into(),
            WindowEvent::Focused(false) => self.controls.release(window),
            WindowEvent::MouseInput { state: ElementState::Pressed, .. } => {
                self.controls.grab_mouse(window);
            }
            WindowEvent::KeyboardInput { event, .. } => match event.physical_key {
                PhysicalKey::Code(KeyCode::Escape) => self.controls.release(window),
                PhysicalKey::Code(key) => self.controls.set_key(key, event.state.is_pressed()),
                PhysicalKey::Unidentified(_) => {}
            },
            _ => {}
        }
        Ok(())
    }

    fn frame(&mut self, event_loop: &ActiveEventLoop) -> Result<()> {
        let step = self.last_frame.elapsed().min(LONGEST_STEP);
        self.last_frame = Instant::now();
        self.controls.fly(&mut self.viewer.camera, step.as_secs_f32());
        self.viewer.follow_camera(UPLOAD_BUDGET.max(step / 4));

        if let Some(picture) = self.screen.next_texture()? {
            let seconds = self.started.elapsed().as_secs_f32();
            self.viewer.renderer.draw(&self.viewer.camera, seconds, &picture.texture);
            self.screen.window.pre_present_notify();
            self.screen.gpu.queue.present(picture);
            event_loop.set_control_flow(ControlFlow::Wait);
            self.request_frame();
        } else {
            event_loop.set_control_flow(ControlFlow::wait_duration(HIDDEN_INTERVAL));
        }

        if !self.failure_reported
            && let Some(failure) = self.world.source.failure()
        {
            console::warn(failure.message);
            self.failure_reported = true;
        }
        if self.options.status && !self.print_status()? {
            event_loop.exit();
        }
        self.screen.gpu.check()
    }

    /// Returns `false` if nobody reads the lines any more.
    fn print_status(&mut self) -> Result<bool> {
        let (arrived, chunks) = (self.viewer.arrived, self.viewer.renderer.resident().chunks);
        let status = (arrived, chunks, self.viewer.is_loaded());
        if self.last_status.replace(status) == Some(status) {
            return Ok(true);
        }
        let camera = self.viewer.camera;
        let [x, y, z] = camera.position.to_array();
        Ok(console::print(json!({
            "camera": [x, y, z, camera.yaw, camera.pitch],
            "chunks": chunks,
            "arrived": arrived,
            "dropped": arrived - chunks,
            "held": self.world.source.held(),
            "complete": status.2,
        }))?)
    }
}
