//! Finds the parts of the picture that some boxes may cover. Pure arithmetic.

use glam::{BVec3, Mat4, Vec2, Vec3, Vec4Swizzles};

/// The picture is cut into upright strips of this many pixels.
const STRIP: f32 = 16.0;

/// Rectangles that hold all of the boxes, which are relative to the camera. Each is x, y, width and
/// height in pixels. None splits a square of pixels that an adapter shades together.
pub fn footprint(
    clip_from_relative: Mat4,
    size: Vec2,
    boxes: impl Iterator<Item = [Vec3; 2]>,
) -> impl Iterator<Item = [u32; 4]> {
    let mut spans = vec![(size.y, 0.0_f32); (size.x / STRIP).ceil() as usize];
    let in_strips = |place: Vec2| {
        ((place * Vec2::new(1.0, -1.0) + 1.0) / 2.0 * size).clamp(Vec2::ZERO, size) / STRIP
    };
    for [a, b] in boxes.map(|bounds| in_picture(clip_from_relative, bounds).map(in_strips)) {
        for (top, bottom) in spans.iter_mut().take(b.x.ceil() as usize).skip(a.x as usize) {
            (*top, *bottom) = (top.min(b.y.floor() * STRIP), bottom.max(a.y.ceil() * STRIP));
        }
    }
    let strips = spans.into_iter().enumerate().filter(|(_, (top, bottom))| top < bottom);
    strips.map(move |(i, (top, bottom))| {
        let left = i as f32 * STRIP;
        [left, top, STRIP.min(size.x - left), bottom.min(size.y) - top].map(|pixels| pixels as u32)
    })
}

fn in_picture(clip_from_relative: Mat4, [low, high]: [Vec3; 2]) -> [Vec2; 2] {
    let corners: [_; 8] = std::array::from_fn(|i| {
        let corner = Vec3::select(BVec3::new(i & 1 != 0, i & 2 != 0, i & 4 != 0), high, low);
        clip_from_relative * corner.extend(1.0)
    });
    let span = |[low, high]: [Vec2; 2], point: Vec2| [low.min(point), high.max(point)];
    let none = [Vec2::INFINITY, Vec2::NEG_INFINITY];
    let ahead = corners.iter().filter(|clip| clip.w > 0.0).map(|clip| clip.xy() / clip.w);
    let [low, high] = ahead.fold(none, span);
    if corners.iter().all(|clip| clip.w > 0.0) {
        return [low, high];
    }
    // Where it passes beside the eye, it runs out of the picture on each side that it touches.
    let [least, most] = corners.iter().map(|clip| clip.xy()).fold(none, span);
    [
        Vec2::select(least.cmplt(Vec2::ZERO), Vec2::NEG_INFINITY, low),
        Vec2::select(most.cmpgt(Vec2::ZERO), Vec2::INFINITY, high),
    ]
}
