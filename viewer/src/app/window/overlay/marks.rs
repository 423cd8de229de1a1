//! Lines that lie in the world: the outline of a block, and the rim of a brush.

use egui::{Color32, Painter, Pos2, Stroke};
use glam::{DVec2, DVec3, IVec3, Mat4, Vec3Swizzles, Vec4Swizzles};
use voxgen_format::{BlockKind, Face};

use crate::app::editor::{Brush, Implement};
use crate::camera::{Camera, NEAR_PLANE};
use crate::play::{Scenery, Target};
use crate::scene::ground::Ground;

const RIM_POINTS: usize = 96;

/// Turns places in the world into points of the window, and back.
pub struct Lens {
    painter: Painter,
    eye: DVec3,
    clip_from_relative: Mat4,
}

impl Lens {
    pub fn new(painter: Painter, camera: &Camera) -> Self {
        let clip_from_relative = camera.clip_from_relative(painter.clip_rect().aspect_ratio());
        Self { painter, eye: camera.position, clip_from_relative }
    }

    /// The direction from the eye through a point of the window.
    pub fn ray(&self, point: Pos2) -> DVec3 {
        let window = self.painter.clip_rect();
        let across = (point - window.center()) / window.size() * 2.0;
        let on_near_plane = glam::vec3(across.x, -across.y, 1.0);
        self.clip_from_relative.inverse().project_point3(on_near_plane).normalize().as_dvec3()
    }

    /// Draws the edges of the faces of a block that can be seen.
    pub fn outline(&self, target: &Target, scenery: &Scenery<'_>) {
        let mut edges = Vec::new();
        for face in Face::ALL {
            let (normal, [across, up]) =
                (IVec3::from(face.normal()), face.plane().map(|axis| IVec3::AXES[axis]));
            let corner = target.cell + normal.max(IVec3::ZERO);
            let looks_here = (self.eye - corner.as_dvec3()).dot(normal.as_dvec3()) > 0.0;
            if looks_here && scenery.kind(target.cell + normal) != Some(BlockKind::Opaque) {
                let corners = [corner, corner + across, corner + across + up, corner + up, corner];
                edges.extend(corners.array_windows().map(|ends| ends.map(|end| end.as_dvec3())));
            }
        }
        self.lines(&edges, Color32::WHITE);
    }

    /// Lays the brush's edge on the land, and within it the line where it starts to fade.
    pub fn brush(&self, brush: &Brush, middle: DVec3, ground: &Ground) {
        let radius = f64::from(brush.size) / 2.0;
        let rims = match brush.implement {
            Implement::Pour => vec![(middle.distance(self.eye) / 100.0, Color32::LIGHT_BLUE)],
            _ => vec![
                (radius, Color32::WHITE),
                (radius * f64::from(1.0 - brush.falloff), Color32::from_gray(190)),
            ],
        };
        for (radius, colour) in rims {
            let point = |i: usize| {
                let outward =
                    DVec2::from_angle(i as f64 / RIM_POINTS as f64 * std::f64::consts::TAU);
                let stretch =
                    if brush.is_square { outward.abs().max_element().recip() } else { 1.0 };
                let place = middle.xz() + outward * stretch * radius;
                DVec3::new(place.x, ground.height(place).unwrap_or(middle.y), place.y)
            };
            self.lines(
                &(0..RIM_POINTS).map(|i| [point(i), point(i + 1)]).collect::<Vec<_>>(),
                colour,
            );
        }
    }

    /// Each has a dark border, so that it shows on snow too.
    fn lines(&self, lines: &[[DVec3; 2]], colour: Color32) {
        for stroke in [Stroke::new(3.5, Color32::from_black_alpha(150)), Stroke::new(1.5, colour)] {
            for ends in lines.iter().filter_map(|&ends| self.project(ends)) {
                self.painter.line_segment(ends, stroke);
            }
        }
    }

    /// The part of a line that is in front of the eye.
    fn project(&self, ends: [DVec3; 2]) -> Option<[Pos2; 2]> {
        let [a, b] =
            ends.map(|end| self.clip_from_relative * (end - self.eye).as_vec3().extend(1.0));
        let (window, crossing) =
            (self.painter.clip_rect(), a.lerp(b, (NEAR_PLANE - a.w) / (b.w - a.w)));
        (a.w.max(b.w) > NEAR_PLANE).then(|| {
            [a, b].map(|end| if end.w > NEAR_PLANE { end } else { crossing }).map(|end| {
                let across = end.xy() / end.w;
                window.center() + egui::vec2(across.x, -across.y) * window.size() / 2.0
            })
        })
    }
}
