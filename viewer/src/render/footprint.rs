//! Finds the parts of the picture that some boxes may cover. Pure arithmetic.

use glam::{BVec3, Mat4, Vec2, Vec3, Vec4, Vec4Swizzles};

/// The picture is cut into upright strips of this many pixels.
const STRIP: f32 = 16.0;

/// Rectangles that hold all of the boxes, which are relative to the camera. Each is a lowest and a
/// highest corner from -1 to 1, and has whole pixels, so that none shares a pixel with another.
pub fn footprint(
    clip_from_relative: Mat4,
    size: Vec2,
    boxes: impl Iterator<Item = [Vec3; 2]>,
) -> Vec<Vec4> {
    let mut heights = vec![(size.y, 0.0_f32); (size.x / STRIP).ceil() as usize];
    for corners in boxes.map(|bounds| in_picture(clip_from_relative, bounds)) {
        let [low, high] = corners.map(|place| ((place + 1.0) / 2.0 * size).clamp(Vec2::ZERO, size));
        let [first, end] = [low.x / STRIP, (high.x / STRIP).ceil()].map(|strip| strip as usize);
        for (bottom, top) in heights.iter_mut().take(end).skip(first) {
            (*bottom, *top) = (bottom.min(low.y.floor()), top.max(high.y.ceil()));
        }
    }
    let place =
        |strip: usize, y: f32| Vec2::new(strip as f32 * STRIP, y).min(size) / size * 2.0 - 1.0;
    let strips = heights.into_iter().enumerate().filter(|(_, (bottom, top))| bottom < top);
    strips.map(|(i, (bottom, top))| Vec4::from((place(i, bottom), place(i + 1, top)))).collect()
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
