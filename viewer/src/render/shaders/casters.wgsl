// Draws depth into one shadow cascade. Only cutouts pay for a fragment shader.

@group(1) @binding(0) var<uniform> cascade_from_relative: mat4x4f;

struct CutoutCaster {
    @builtin(position) clip: vec4f,
    @location(0) uv: vec2f,
    @location(1) @interpolate(flat) uv_bounds: vec4f,
    @location(2) @interpolate(flat) layer: u32,
    @location(3) @interpolate(flat) traits: u32,
}

@vertex
fn cast_opaque(@location(0) words: vec3u, @builtin(vertex_index) vertex: u32) -> @builtin(position) vec4f {
    return cascade_from_relative * vec4f(opaque_corner(unpack_quad(words), vertex).position, 1.0);
}

@vertex
fn cast_model(plant: Plant, @builtin(vertex_index) vertex: u32) -> @builtin(position) vec4f {
    return cascade_from_relative * vec4f(model_corner(plant, vertex).position, 1.0);
}

@vertex
fn cast_cutout(@location(0) words: vec3u, @builtin(vertex_index) vertex: u32) -> CutoutCaster {
    let corner = see_through_corner(unpack_quad(words), vertex);
    let clip = cascade_from_relative * vec4f(corner.position, 1.0);
    let material = materials[corner.material];
    return CutoutCaster(clip, corner.uv, corner.uv_bounds, material.layer, material.traits);
}

@fragment
fn test_cutout(caster: CutoutCaster) {
    let at = look_up(caster.uv, caster.uv_bounds, caster.layer, caster.traits);
    if textureSampleLevel(colours, plain_sampler, at.uv, caster.layer, level_of(at)).a < 0.5 {
        discard;
    }
}
