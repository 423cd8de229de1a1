// Rays of sunlight that slant down from the waves, added to the view from inside a fluid.

const SHAFT_STEPS = 12;
// Blocks from the camera within which they are gathered.
const SHAFT_REACH = 14.0;

@fragment
fn shade_shafts(point: ScreenPoint) -> @location(0) vec4f {
    const NEAREST = 1.5;
    const DRIFT = 0.3;
    const LOSS_PER_BLOCK = 0.09;
    const TINT = vec3f(0.8, 1.2, 1.0);
    const BRIGHTNESS = 2.4;

    let direction = direction_through(point.place);
    let ahead = dot(direction, direction_through(vec2f(0.0)));
    let to_solid = NEAR_PLANE / max(depth_behind(point.clip.xy, 0), 1e-6) / ahead;
    let path = min(to_solid, frame.eye_depth / max(direction.y, 0.0001));
    // Light bends towards the vertical as it enters.
    let level = frame.to_light.xz / REFRACTIVE_INDEX;
    let slant = level / sqrt(1.0 - dot(level, level));

    var sum = 0.0;
    for (var step = 0; step < SHAFT_STEPS; step++) {
        let along = NEAREST + (f32(step) + dither(point.clip.xy)) * SHAFT_REACH / f32(SHAFT_STEPS);
        let place = direction * along;
        let depth = frame.eye_depth - place.y;
        let focus = sharp_noise((ground_position(place) + slant * depth + frame.seconds * DRIFT) / 32.0).g;
        let fading = exp(-LOSS_PER_BLOCK * depth) * saturate(1.1 - along / SHAFT_REACH)
            * saturate(path - along);
        sum += smoothstep(0.5, 0.85, focus) * fading * unshadowed(place, vec3f(0.0));
    }
    let sunward = squared(saturate(dot(direction, frame.to_light) * 0.5 + 0.5));
    let colour = sqrt(frame.fluid.rgb) * TINT * frame.direct * frame.to_light.y
        * (0.4 + sunward);
    return vec4f(colour * sum * BRIGHTNESS / f32(SHAFT_STEPS), 0.0);
}
