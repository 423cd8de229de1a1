//! One open window on a world: it takes input, and draws frame after frame.

use std::time::{Duration, Instant};

use anyhow::Result;
use clap::ValueEnum;
use winit::event::{ElementState, KeyEvent, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow};
use winit::keyboard::{KeyCode, PhysicalKey};

use super::controls::Controls;
use super::director::Director;
use super::keys::{self, Action};
use super::overlay::Overlay;
use super::screen::Screen;
use super::status::Status;
use crate::options::Options;
use crate::render::Offscreen;
use crate::settings::{DebugView, Effect, Store, limits};
use crate::source::OpenWorld;
use crate::viewer::Viewer;
use crate::{console, files};

/// Uploads take this long a frame, or a quarter of the frame where drawing is slow anyway.
const UPLOAD_BUDGET: Duration = Duration::from_millis(3);
/// After a stall, the camera moves as if only this much time had passed.
const LONGEST_STEP: Duration = Duration::from_millis(500);
/// How often a hidden window tries to draw again.
const HIDDEN_INTERVAL: Duration = Duration::from_millis(50);
/// How often the settings are saved and the user's shaders are looked at.
const CHORE_INTERVAL: Duration = Duration::from_millis(300);

pub struct Flight<'a> {
    world: &'a OpenWorld,
    viewer: Viewer,
    overlay: Overlay,
    screen: Screen,
    controls: Controls,
    director: Director,
    store: Store,
    status: Option<Status>,
    started: Instant,
    last_frame: Instant,
    last_chores: Instant,
    failure_reported: bool,
}

impl<'a> Flight<'a> {
    pub fn start(
        event_loop: &ActiveEventLoop,
        world: &'a OpenWorld,
        options: &Options,
    ) -> Result<Self> {
        let store = Store::open(options.settings.as_deref())?;
        let screen = Screen::open(event_loop, options)?;
        if screen.gpu.is_software() {
            let faster = "--distance 8 --size 640x360 --cascades 1 --no-antialias";
            console::report(
                "note",
                format_args!("there is no GPU; for more speed, try `{faster}`"),
            );
        }
        let viewer =
            Viewer::new(world, options, options.over(store.settings), &screen.gpu, screen.format)?;
        viewer.renderer.shader_error().into_iter().for_each(console::warn);
        let mut director = Director::default();
        if options.path.is_some() {
            director.toggle_playing(&viewer)?;
        }
        screen.window.set_title(&format!("voxview: seed {}", world.manifest.seed));
        screen.window.request_redraw();
        let now = Instant::now();
        Ok(Self {
            world,
            viewer,
            overlay: Overlay::new(&screen),
            screen,
            controls: Controls::default(),
            director,
            store,
            status: options.status.then(Status::default),
            started: now,
            last_frame: now,
            last_chores: now,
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
        let is_taken = self.overlay.takes(window, &event, self.controls.has_mouse());
        match event {
            WindowEvent::RedrawRequested => return self.frame(event_loop),
            WindowEvent::CloseRequested | WindowEvent::Destroyed => event_loop.exit(),
            WindowEvent::Resized(size) => {
                self.screen.size = size.into();
                self.request_frame();
            }
            WindowEvent::Focused(false) => self.controls.release(window),
            WindowEvent::MouseInput { state: ElementState::Pressed, .. } if !is_taken => {
                self.controls.grab_mouse(window);
            }
            // A key that is let go of always counts, or it would stay down.
            WindowEvent::KeyboardInput { event, is_synthetic, .. }
                if !(event.state.is_pressed() && (is_taken || is_synthetic)) =>
            {
                self.take_key(&event);
            }
            _ => {}
        }
        Ok(())
    }

    fn take_key(&mut self, event: &KeyEvent) {
        let PhysicalKey::Code(key) = event.physical_key else { return };
        let Some(action) = keys::action_of(key) else {
            return match key {
                KeyCode::Escape => self.controls.release(&self.screen.window),
                _ => self.controls.set_key(key, event.state.is_pressed()),
            };
        };
        let repeats = matches!(action, Action::Earlier | Action::Later);
        if event.state.is_pressed() && (repeats || !event.repeat) {
            let before = self.viewer.settings;
            if let Err(error) = self.act(action) {
                self.overlay.tell("warning", format!("{error:#}"));
            }
            self.store.note(&before, &self.viewer.settings);
        }
    }

    fn act(&mut self, action: Action) -> Result<()> {
        let (viewer, overlay) = (&mut self.viewer, &mut self.overlay);
        let settings = &mut viewer.settings;
        match action {
            Action::ToggleOverlay => settings.overlay = !settings.overlay,
            Action::Screenshot => self.save_screenshot()?,
            Action::NextDebugView => {
                let views = DebugView::value_variants();
                settings.debug = views[(settings.debug as usize + 1) % views.len()];
            }
            Action::Fullscreen => self.screen.toggle_fullscreen(),
            Action::ToggleLamp => {
                settings.effects.set(Effect::HandLamp, !settings.effects.has(Effect::HandLamp))
            }
            Action::Earlier => settings.time = (settings.time - 0.5).rem_euclid(24.0),
            Action::Later => settings.time = (settings.time + 0.5).rem_euclid(24.0),
            Action::FewerCascades => settings.cascades = settings.cascades.saturating_sub(1),
            Action::MoreCascades => {
                settings.cascades = (settings.cascades + 1).min(*limits::CASCADES.end())
            }
            Action::DropKeyframe => overlay.tell("note", self.director.drop_keyframe(viewer)?),
            Action::TakeBackKeyframe => {
                overlay.tell("note", self.director.take_back_keyframe(viewer)?)
            }
            Action::TogglePlaying => self.director.toggle_playing(viewer)?,
        }
        Ok(())
    }

    /// The view is drawn once more, without the overlay.
    fn save_screenshot(&mut self) -> Result<()> {
        let Screen { gpu, size, format, .. } = &self.screen;
        let target = Offscreen::new(gpu, size.map(|side| side.max(1)), *format)?;
        self.viewer.draw(self.started.elapsed().as_secs_f64(), target.texture());
        let file = files::unused_name("screenshot", "png");
        files::write_picture(&file, &target.read(gpu)?)?;
        self.overlay.tell("note", format!("saved {}", file.display()));
        Ok(())
    }

    fn frame(&mut self, event_loop: &ActiveEventLoop) -> Result<()> {
        let start = Instant::now();
        let interval = start - std::mem::replace(&mut self.last_frame, start);
        self.advance(interval.min(LONGEST_STEP));
        let advancing = start.elapsed();

        // Waiting for the display is no part of the CPU's time.
        if let Some(picture) = self.screen.next_texture()? {
            let start = Instant::now();
            let drawn = self.viewer.draw(self.started.elapsed().as_secs_f64(), &picture.texture);
            let before = self.viewer.settings;
            self.overlay.draw(&self.screen, &mut self.viewer, drawn, &picture.texture);
            self.store.note(&before, &self.viewer.settings);
            self.overlay.note_times(interval, advancing + start.elapsed());
            self.screen.window.pre_present_notify();
            self.screen.gpu.queue.present(picture);
            event_loop.set_control_flow(ControlFlow::Wait);
            self.request_frame();
        } else {
            event_loop.set_control_flow(ControlFlow::wait_duration(HIDDEN_INTERVAL));
        }
        self.screen.gpu.check()?;

        if self.last_chores.elapsed() > CHORE_INTERVAL {
            self.do_chores();
            self.last_chores = Instant::now();
        }
        if let Some(status) = &mut self.status
            && !status.print(self.world, &self.viewer, &self.screen)?
        {
            event_loop.exit();
        }
        Ok(())
    }

    fn advance(&mut self, step: Duration) {
        self.controls.fly(&mut self.viewer.camera, step.as_secs_f32());
        self.viewer.settings.pass_time(step.as_secs_f32());
        if self.director.advance(&mut self.viewer, step.as_secs_f64()) {
            self.overlay.tell("note", "the path has ended".into());
        }
        self.viewer.follow_camera(UPLOAD_BUDGET.max(step / 4));
    }

    fn do_chores(&mut self) {
        if self.viewer.renderer.reload_shaders() {
            match self.viewer.renderer.shader_error() {
                Some(error) => console::warn(error),
                None => self.overlay.tell("note", "reloaded the shaders".into()),
            }
        }
        if !self.failure_reported
            && let Some(failure) = self.world.source.failure()
        {
            self.overlay.tell("warning", failure.message);
            self.failure_reported = true;
        }
        self.save_settings();
    }

    pub fn save_settings(&mut self) {
        if let Err(error) = self.store.save() {
            self.overlay.tell("warning", format!("{error:#}"));
        }
    }
}
