// Bind group 0, which every pipeline shares. Positions are in blocks, relative to the camera.
// Colours are linear. All the files make one module, and the constants that none of them defines
// come from the viewer: see `constants` in `shaders.rs`.

struct Lamp {
    position: vec3f,
    // The distance at which its light has faded to nothing.
    reach: f32,
    colour: vec3f,
    is_carried: u32,
}

struct Frame {
    clip_from_relative: mat4x4f,
    relative_from_clip: mat4x4f,
    shadow_from_relative: array<mat4x4f, MAX_CASCADES>,
    // x: the distance at which a cascade ends. y: blocks across one of its texels.
    cascade_sizes: array<vec4f, MAX_CASCADES>,
    lamps: array<Lamp, MAX_LAMPS>,
    // The block that the camera is in, with x and z modulo 65,536, and where it is in that block.
    camera_block: vec3i,
    camera_fraction: vec3f,
    to_sun: vec3f,
    // Along the axis that the stars turn about.
    to_pole: vec3f,
    // Towards the sun by day and the moon by night.
    to_light: vec3f,
    direct: vec3f,
    ambient: vec3f,
    zenith: vec3f,
    horizon: vec3f,
    // The sky's added colour around the sun.
    glow: vec3f,
    cloud_light: vec3f,
    // The factor on the skybox's colours.
    skybox_tint: vec3f,
    // The colour and opacity of the fluid that the camera is in.
    fluid: vec4f,
    // The same of the rivers' water.
    river: vec4f,
    // Pixels of the picture, and radians across one.
    size: vec2f,
    pixel_angle: f32,
    // Blocks from the camera up to the fluid's surface; 0 in the air.
    eye_depth: f32,
    // Blocks from the camera up to the level of the sea.
    sea_height: f32,
    // The distance at which the fog is complete.
    reach: f32,
    seconds: f32,
    cascades: u32,
    lamp_count: u32,
    effects: u32,
    // Blocks along x and z from the camera to about the middle of the chunks.
    to_chunks: vec2i,
    // The factor on all light, which is more than 1 underground.
    exposure: f32,
    // How thick the mist is, from 0 to 1, and blocks from the camera up to its top.
    mist: f32,
    mist_height: f32,
    // Blocks from the camera up to the clouds.
    cloud_base: f32,
    // 1 for a camera inside rock, and else 0.
    buried: f32,
}

// One face of one block.
struct Material {
    emission: vec3f,
    // Its layer of `colours` and `finishes`.
    layer: u32,
    // How much the climate changes its greens, from 0 to 1.
    tint: f32,
    // The mean of its specular map.
    shine: f32,
    // Bits such as LEAVES and FLUID.
    traits: u32,
    // For `mean_of`.
    mean: u32,
}

@group(0) @binding(0) var<uniform> frame: Frame;
@group(0) @binding(1) var<storage> materials: array<Material>;
@group(0) @binding(2) var<storage> model_quads: array<array<u32, 3>>;
// `QuadStyle` in `scene/quad.rs`.
@group(0) @binding(3) var<storage> looks: array<array<u32, 3>>;
@group(0) @binding(4) var colours: texture_2d_array<f32>;
// r: shine. g and b: the slope across and upward, with 0.5 for none.
@group(0) @binding(5) var finishes: texture_2d_array<f32>;
// `scene/columns.rs` describes its layers.
@group(0) @binding(6) var column_map: texture_2d_array<f32>;
// r: broad shapes around 0.5. g: billows from 0 up. b and a: the slopes of waves.
@group(0) @binding(7) var noise_map: texture_2d<f32>;
@group(0) @binding(8) var skybox: texture_cube<f32>;
@group(0) @binding(9) var anisotropic_sampler: sampler;
@group(0) @binding(10) var smooth_sampler: sampler;
// It takes the nearest level, instead of blending two.
@group(0) @binding(11) var plain_sampler: sampler;
// r: how far the shadow of the land reaches above the ground. g: the y of that ground. See `shadows/land.rs`.
@group(0) @binding(12) var land_shadows: texture_2d_array<f32>;
// Where the rivers around the camera run, along x and z.
@group(0) @binding(13) var currents: texture_2d<f32>;

struct Column {
    celsius: f32,
    humidity: f32,
    fluid_depth: f32,
    patchiness: f32,
}

// Passes on a uniform that decides a branch, in a way that no compiler can see through. Lavapipe 22
// would compile the shader again for that value in every frame, and keep some 5 MB each time.
fn steering(value: u32) -> u32 {
    return select(0u, value, arrayLength(&materials) > 0u);
}

fn cascade_count() -> u32 {
    return steering(frame.cascades);
}

fn is_submerged() -> bool {
    return steering(u32(frame.eye_depth > 0.0)) == 1u;
}

// Whether an effect, such as CLOUDS, is switched on.
fn is_on(effect: u32) -> bool {
    return (steering(frame.effects) & effect) != 0u;
}

fn has(traits: u32, wanted: u32) -> bool {
    return (traits & wanted) != 0u;
}

// A position's x and z in the world, modulo WRAP.
fn ground_position(relative: vec3f) -> vec2f {
    return vec2f(frame.camera_block.xz & vec2i(WRAP - 1)) + frame.camera_fraction.xz + relative.xz;
}

// Where a position lies from the camera's place, once that is rounded down to a multiple of `snap`.
fn from_snapped(relative: vec3f, snap: u32) -> vec2f {
    return vec2f(frame.camera_block.xz & vec2i(i32(snap) - 1)) + frame.camera_fraction.xz + relative.xz;
}

// The colour and opacity of a whole texture, from a material's `mean`.
fn mean_of(mean: u32) -> vec4f {
    let roots = unpack4x8unorm(mean);
    return vec4f(roots.rgb * roots.rgb, roots.a);
}

fn column_texel(relative: vec3f, layer: u32) -> vec4f {
    const CHUNK_SIDE = 16.0;
    // It blends within one chunk, because the next may not be loaded.
    let at = ground_position(relative);
    let corner = floor(at / CHUNK_SIDE) * CHUNK_SIDE;
    let uv = clamp(at, corner + 0.5, corner + CHUNK_SIDE - 0.5) / vec2f(textureDimensions(column_map));
    return textureSampleLevel(column_map, plain_sampler, uv, layer, 0.0);
}

// The normal of the land without its steps, and in w from -1 in a gully to 1 on a ridge.
fn landform_at(relative: vec3f) -> vec4f {
    return (column_texel(relative, 1u) * 255.0 - 128.0) / 127.0;
}

fn column_at(relative: vec3f) -> Column {
    let texel = column_texel(relative, 0u);
    return Column(texel.r * 127.5 - 64.0, texel.g, texel.b * MAX_FLUID_DEPTH, texel.a);
}

// The noise map, which repeats after 1, blurred over `span`.
fn noise(at: vec2f, span: f32) -> vec4f {
    let texels = span * f32(textureDimensions(noise_map).x);
    return textureSampleLevel(noise_map, smooth_sampler, at, log2(max(texels, 1.0)));
}

fn sharp_noise(at: vec2f) -> vec4f {
    return textureSampleLevel(noise_map, plain_sampler, at, 0.0);
}

// Three numbers from 0 to 1 that belong to a cell.
fn random3(cell: vec3i) -> vec3f {
    var bits = dot(vec3u(cell), vec3u(0x8da6b343u, 0xd8163841u, 0xcb1ab31fu));
    bits = (bits ^ (bits >> 15u)) * 0x85ebca6bu;
    bits = (bits ^ (bits >> 13u)) * 0xc2b2ae35u;
    return vec3f(vec3i((vec3u(bits) >> vec3u(2u, 12u, 22u)) & vec3u(1023u))) / 1024.0;
}

// A number from 0 to 1 that differs as much as it can between neighbouring pixels.
fn dither(pixel: vec2f) -> f32 {
    return fract(52.982918 * fract(dot(pixel, vec2f(0.06711056, 0.00583715))));
}

fn luminance(colour: vec3f) -> f32 {
    return dot(colour, vec3f(0.2126, 0.7152, 0.0722));
}

fn brightest(colour: vec3f) -> f32 {
    return max(colour.r, max(colour.g, colour.b));
}

fn squared(x: f32) -> f32 {
    return x * x;
}
