// The plainer ways of drawing opaque blocks that `--bench` measures. They shade like the usual one.

// The same buffer, in the first group that each kind of pass has free.
@group(2) @binding(3) var<storage> pulled_casters: array<array<u32, 3>>;
@group(3) @binding(3) var<storage> pulled_quads: array<array<u32, 3>>;

// `CubeInstance` in `baseline.rs`, which describes the fields.
struct Cube {
    @location(0) block: vec2u,
    @location(1) first_faces: vec3u,
    @location(2) last_faces: vec3u,
}

fn cube_face(cube: Cube, face: u32) -> vec3u {
    let word = select(cube.first_faces, cube.last_faces, face >= 3u)[face % 3u];
    return vec3u(cube.block.x, cube.block.y | (face << 22u) | ((word >> 28u) << 26u), word);
}

@vertex
fn place_cube(cube: Cube, @builtin(vertex_index) vertex: u32) -> Surface {
    return surface_at(opaque_corner(unpack_lit_quad(cube_face(cube, vertex / 4u)), vertex % 4u), vertex);
}

@vertex
fn cast_cube(cube: Cube, @builtin(vertex_index) vertex: u32) -> @builtin(position) vec4f {
    let quad = unpack_quad(cube_face(cube, vertex / 4u));
    return cascade_from_relative * vec4f(opaque_corner(quad, vertex % 4u).position, 1.0);
}

@vertex
fn place_pulled(@builtin(vertex_index) vertex: u32) -> Surface {
    let words = pulled_quads[vertex / 4u];
    return surface_at(opaque_corner(unpack_lit_quad(vec3u(words[0], words[1], words[2])), vertex % 4u), vertex);
}

@vertex
fn cast_pulled(@builtin(vertex_index) vertex: u32) -> @builtin(position) vec4f {
    let words = pulled_casters[vertex / 4u];
    let quad = unpack_quad(vec3u(words[0], words[1], words[2]));
    return cascade_from_relative * vec4f(opaque_corner(quad, vertex % 4u).position, 1.0);
}

// `shade_cutout` with no holes.
@fragment
fn shade_untested(surface: Surface) -> @location(0) vec4f {
    let at = surface_lookup(surface);
    let colour = shade_solid(tamed(surface), at, colour_at(at, surface.layer).rgb, false);
    return debug_view(colour, surface, fwidth(surface.corner));
}
