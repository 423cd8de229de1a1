// Draws depth into one shadow cascade. Only cutouts pay for a fragment shader.

@group(1) @binding(0) var<uniform> cascade_from_relative: mat4x4f;

struct CutoutCaster {
    @builtin(position) clip: vec4f,
    @location(0) uv: vec2f,
    @location(1) @interpolate(flat) uv_bounds: vec4f,
    @location(2) @interpolate(flat) layer: u32,
    @location(3) @interpolate(flat) traits: u32,
}

fn in_cascade(corner: Corner) -> vec4f {
    return cascade_from_relative * vec4f(corner.position, 1.0);
}

fn cutout_caster(corner: Corner) -> CutoutCaster {
    let material = materials[corner.material];
    return CutoutCaster(in_cascade(corner), corner.uv, corner.uv_bounds, material.layer, material.traits);
}

@vertex
fn cast_opaque_quad(@builtin(vertex_index) vertex: u32) -> @builtin(position) vec4f {
    return in_cascade(opaque_corner(unpack_quad(page[vertex / 4u]), vertex % 4u));
}

@vertex
fn cast_model(plant: Plant, @builtin(vertex_index) vertex: u32) -> @builtin(position) vec4f {
    return in_cascade(model_corner(plant, vertex));
}

@vertex
fn cast_cutout_quad(@builtin(vertex_index) vertex: u32) -> CutoutCaster {
    return cutout_caster(see_through_corner(unpack_quad(page[vertex / 4u]), vertex % 4u));
}

@vertex
fn cast_sheet(@builtin(vertex_index) vertex: u32) -> CutoutCaster {
    return cutout_caster(placed_sheet_corner(unpack_quad(page[vertex / 4u]), vertex % 4u));
}

@fragment
fn test_cutout(caster: CutoutCaster) {
    let at = look_up(caster.uv, dpdx(caster.uv), dpdy(caster.uv), caster.uv_bounds, caster.layer, caster.traits);
    if alpha_at(at, caster.layer, 0.0) < 0.5 {
        discard;
    }
}
