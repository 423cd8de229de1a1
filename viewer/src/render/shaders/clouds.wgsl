// Draws the clouds into two small maps: one for the picture, and a dome for reflections. Both have
// premultiplied alpha.

// Blocks from their base to their highest top.
const CLOUD_THICKNESS = 230.0;
// Blocks after which their shapes repeat.
const CLOUD_PERIOD = 8192.0;
const CLOUD_STEPS = 14;
// Where the noise is below this, the sky is clear.
const CLOUD_THRESHOLD = 0.57;

struct ScreenPoint {
    @builtin(position) clip: vec4f,
    // From -1 to 1, with y upward.
    @location(0) place: vec2f,
}

// One triangle that covers the target, infinitely far away.
fn screen_corner(vertex: u32) -> ScreenPoint {
    let corner = vec2f(vec2u(vertex & 1u, vertex >> 1u)) * 4.0 - 1.0;
    return ScreenPoint(vec4f(corner, 0.0, 1.0), corner);
}

@vertex
fn place_screen(@builtin(vertex_index) vertex: u32) -> ScreenPoint {
    return screen_corner(vertex);
}

fn direction_through(place: vec2f) -> vec3f {
    return normalize((frame.relative_from_clip * vec4f(place, 1.0, 1.0)).xyz);
}

// Where the dome has a direction above the horizon.
fn dome_uv(direction: vec3f) -> vec2f {
    return direction.xz / (1.0 + abs(direction.y)) * vec2f(0.5, -0.5) + 0.5;
}

// Positive inside a cloud, at a height from 0 to 1 in the layer. Bases are flat and tops are round.
fn cloud_bulk(shape: f32, height: f32) -> f32 {
    const TOP_ROUNDING = 0.2;
    const BASE_CUT = 0.5;
    const BASE_DEPTH = 0.1;

    return shape - CLOUD_THRESHOLD - TOP_ROUNDING * height * height - BASE_CUT * max(BASE_DEPTH - height, 0.0);
}

// Where the noise has the clouds over the camera.
fn clouds_overhead() -> vec2f {
    const WIND_BLOCKS_A_SECOND = vec2f(5.0, 3.0);
    let camera = vec2f(frame.camera_block.xz) + frame.camera_fraction.xz;
    return (camera - frame.seconds * WIND_BLOCKS_A_SECOND) / CLOUD_PERIOD + vec2f(0.13, 0.41);
}

// They are marched through from the near side of their layer, whether that is its base or its top.
// `phase` says where in each step they are sampled, from 0 to 1.
fn clouds_towards(direction: vec3f, phase: f32) -> vec4f {
    const LOWEST = 0.015;
    const FADED_IN = 0.2;
    const LONGEST_MARCH = 1500.0;
    const CURVATURE = 0.1;
    const LAST_SUNLIGHT = -0.14;
    const LINING = 1.6;
    const LINING_SHARPNESS = 12.0;
    const BILLOW_REACH = -0.05;
    const NEARLY_OPAQUE = 0.02;
    const BILLOW_DEPTH = 0.15;
    const DENSITY = 20.0;
    const SUNWARD_STEP = 0.014;
    const SELF_SHADOW = 12.0;

    // How far the camera is from the layer, from 0 in it to 1.
    let outside = saturate(max(frame.cloud_base, -frame.cloud_base - CLOUD_THICKNESS) / 250.0);
    let steepness = abs(direction.y);
    // A thinner layer towards the horizon keeps the steps through it from showing.
    let thickness = CLOUD_THICKNESS * mix(1.0, 0.6 + 0.6 * steepness, outside);
    // Blocks that the ray must rise or fall to each side of the layer.
    let sides = select(-frame.cloud_base - vec2f(thickness, 0.0), frame.cloud_base + vec2f(0.0, thickness), direction.y > 0.0);
    if sides.y <= 0.0 || HAS_SKYBOX {
        return vec4f(0.0);
    }
    // From afar the layer curves like a dome, so that far clouds don't shrink to noise.
    let climb = steepness + CURVATURE * outside + 0.0001;
    let first = max(sides.x, 0.0) / climb;
    let march = min(sides.y / climb - first, LONGEST_MARCH);
    let start = clouds_overhead();
    let sunward = select(frame.to_light, frame.to_sun, frame.to_sun.y > LAST_SUNLIGHT);
    // Thin edges light up when the sun is behind them.
    let lining = 1.0 + LINING * pow(saturate(dot(direction, sunward)), LINING_SHARPNESS);
    let shade = frame.ambient * 0.75 + frame.horizon * 0.22;

    var light = vec3f(0.0);
    var clear = 1.0;
    for (var step = 0; step < CLOUD_STEPS; step++) {
        let way = first + march * (f32(step) + phase) / f32(CLOUD_STEPS);
        let height = (way * climb * sign(direction.y) - frame.cloud_base) / thickness;
        let at = start + direction.xz * way / CLOUD_PERIOD;
        let shape = sharp_noise(at).r;
        if cloud_bulk(shape, height) > BILLOW_REACH && clear > NEARLY_OPAQUE {
            let billow = sharp_noise(at * 3.0 + height * 0.015).g * 0.75
                + sharp_noise(at * 8.0).g * 0.35 - 0.48;
            let cover = 1.0 - exp(-max(cloud_bulk(shape, height) + billow * BILLOW_DEPTH, 0.0) * DENSITY);
            let nearer_the_sun = sharp_noise(at + sunward.xz * SUNWARD_STEP).r;
            let in_the_way = cloud_bulk(nearer_the_sun, height + 0.4 * sunward.y) + billow * 0.09;
            let sunlit = exp(-max(in_the_way + 0.025, 0.0) * SELF_SHADOW);
            light += (shade * (0.8 + 0.4 * height) + frame.cloud_light * sunlit * lining * 0.75)
                * cover * clear;
            clear *= 1.0 - cover;
        }
    }
    return vec4f(light, 1.0 - clear) * mix(saturate(2.0 - first / 4000.0), smoothstep(LOWEST, FADED_IN, steepness), outside);
}

// Steps would show as slices, so the texels take turns like a chessboard's. `clouds_at` blends them.
@fragment
fn shade_clouds(point: ScreenPoint) -> @location(0) vec4f {
    let texel = vec2u(point.clip.xy);
    return clouds_towards(direction_through(point.place), 0.25 + 0.5 * f32((texel.x + texel.y) % 2u));
}

@fragment
fn shade_dome(point: ScreenPoint) -> @location(0) vec4f {
    let outward = dot(point.place, point.place);
    return clouds_towards(vec3f(2.0 * point.place.x, 1.0 - outward, 2.0 * point.place.y) / (1.0 + outward), 0.5);
}
