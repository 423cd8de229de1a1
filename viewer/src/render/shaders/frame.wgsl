// Bind group 0, which every pipeline shares. Positions are in blocks, relative to the camera.
// Colours are linear.

struct Frame {
    clip_from_relative: mat4x4f,
    relative_from_clip: mat4x4f,
    shadow_from_relative: array<mat4x4f, 8>,
    // x: the distance at which a cascade ends. y: blocks across one of its texels.
    cascade_sizes: array<vec4f, 8>,
    // The block that the camera is in, with x and z modulo 65,536, and where it is in that block.
    camera_block: vec3i,
    camera_fraction: vec3f,
    to_sun: vec3f,
    // Towards the sun by day and the moon by night.
    to_light: vec3f,
    direct: vec3f,
    ambient: vec3f,
    zenith: vec3f,
    horizon: vec3f,
    // The sky's added colour around the sun.
    @size(16) glow: vec3f,
    // The distance at which the fog is complete.
    reach: f32,
    seconds: f32,
    cascades: u32,
}

const KIND_LEAVES = 1u;
const KIND_FLUID = 2u;
const KIND_SHEET = 3u;

// One face of one block.
struct Material {
    emission: vec3f,
    // Its layer of `textures`.
    layer: u32,
    // How much the climate changes its greens, from 0 to 1.
    tint: f32,
    shine: f32,
    kind: u32,
}

@group(0) @binding(0) var<uniform> frame: Frame;
@group(0) @binding(1) var<storage> materials: array<Material>;
@group(0) @binding(2) var<storage> model_quads: array<array<u32, 3>>;
@group(0) @binding(3) var textures: texture_2d_array<f32>;
@group(0) @binding(4) var crisp_sampler: sampler;
@group(0) @binding(5) var column_map: texture_2d<f32>;
@group(0) @binding(6) var smooth_sampler: sampler;

const MAX_FLUID_DEPTH = 51.0;

struct Column {
    celsius: f32,
    humidity: f32,
    fluid_depth: f32,
    patchiness: f32,
}

// A position's x and z in the world, modulo 4096.
fn ground_position(relative: vec3f) -> vec2f {
    return vec2f(frame.camera_block.xz & vec2i(4095)) + frame.camera_fraction.xz + relative.xz;
}

fn column_at(relative: vec3f) -> Column {
    let uv = ground_position(relative) / vec2f(textureDimensions(column_map));
    let texel = textureSampleLevel(column_map, smooth_sampler, uv, 0.0);
    return Column(texel.r * 127.5 - 64.0, texel.g, texel.b * MAX_FLUID_DEPTH, texel.a);
}

// Three numbers from 0 to 1 that belong to a cell.
fn random3(cell: vec3i) -> vec3f {
    var bits = dot(vec3u(cell), vec3u(0x8da6b343u, 0xd8163841u, 0xcb1ab31fu));
    bits = (bits ^ (bits >> 15u)) * 0x85ebca6bu;
    bits = (bits ^ (bits >> 13u)) * 0xc2b2ae35u;
    return vec3f((vec3u(bits) >> vec3u(2u, 12u, 22u)) & vec3u(1023u)) / 1024.0;
}

// Smooth values from 0 to 1, which repeat after `period`, a power of two.
fn smooth_noise(point: vec2f, period: i32) -> f32 {
    let low = vec2i(floor(point)) & vec2i(period - 1);
    let high = (low + 1) & vec2i(period - 1);
    let t = smoothstep(vec2f(0.0), vec2f(1.0), fract(point));
    let north = mix(random3(vec3i(low, 0)).z, random3(vec3i(high.x, low.y, 0)).z, t.x);
    let south = mix(random3(vec3i(low.x, high.y, 0)).z, random3(vec3i(high, 0)).z, t.x);
    return mix(north, south, t.y);
}
