// The sky behind everything, with the sun, the moon, stars and clouds.

// Blocks from the camera up to the clouds, and across one of them.
const CLOUD_HEIGHT = 700.0;
const CLOUD_SIZE = 512.0;
const CLOUD_PERIOD = 128;

struct SkyPoint {
    @builtin(position) clip: vec4f,
    @location(0) direction: vec3f,
}

// One triangle that covers the picture, infinitely far away.
@vertex
fn place_sky(@builtin(vertex_index) vertex: u32) -> SkyPoint {
    let corner = vec2f(vec2u(vertex & 1u, vertex >> 1u)) * 4.0 - 1.0;
    return SkyPoint(vec4f(corner, 0.0, 1.0), (frame.relative_from_clip * vec4f(corner, 1.0, 1.0)).xyz);
}

fn cloud_density(at: vec2f) -> f32 {
    var density = 0.0;
    var weight = 0.52;
    for (var times = 1; times <= 16; times *= 2) {
        density += weight * smooth_noise(at * f32(times) + f32(times) * 0.37, CLOUD_PERIOD * times);
        weight *= 0.5;
    }
    return density;
}

fn heavenly_bodies(direction: vec3f) -> vec3f {
    let night = 1.0 - smoothstep(-0.2, -0.02, frame.to_sun.y);
    let sunward = dot(direction, frame.to_sun);
    let sun = smoothstep(0.9994, 0.9996, sunward) * vec3f(9.0, 6.0, 2.5);
    let moon = smoothstep(0.9996, 0.9997, -sunward) * vec3f(0.8, 0.85, 0.95);
    let lattice = direction * 180.0;
    let random = random3(vec3i(floor(lattice)));
    let star = step(0.988, random.z) * random.y * saturate(1.0 - 2.2 * length(fract(lattice) - 0.5));
    return sun + (moon + star) * night;
}

@fragment
fn shade_sky(point: SkyPoint) -> @location(0) vec4f {
    let direction = normalize(point.direction);
    var light = sky_colour(direction) + heavenly_bodies(direction) * smoothstep(0.0, 0.03, direction.y);
    if direction.y > 0.0 {
        // The layer curves down like a dome, so that far clouds don't shrink to noise.
        let overhead = direction.xz * CLOUD_HEIGHT / (direction.y + 0.12);
        let camera = vec2f(frame.camera_block.xz) + frame.camera_fraction.xz;
        let at = (camera + overhead + frame.seconds * 3.0) / CLOUD_SIZE;
        let density = cloud_density(at);
        let cover = smoothstep(0.54, 0.68, density) * smoothstep(0.03, 0.25, direction.y);
        let thickness = smoothstep(0.6, 0.85, density);
        let cloud = frame.ambient * 0.9 + frame.horizon * 0.3 + frame.direct * mix(0.58, 0.14, thickness);
        light = mix(light, cloud, cover * 0.92);
    }
    return vec4f(tone_map(light), 1.0);
}
