// Finds the corners of a plant model's quads.

struct Plant {
    // The middle of its foot.
    @location(0) foot: vec3f,
    @location(1) scale: f32,
    // Quarter turns, clockwise from above.
    @location(2) turn: u32,
    // Voxels along the edge of a block.
    @location(3) resolution: u32,
    // The light at its foot, which all of it takes.
    @location(4) light: u32,
}

fn turned(v: vec3f, quarters: u32) -> vec3f {
    let once = select(v.xz, vec2f(-v.z, v.x), (quarters & 1u) != 0u);
    let level = select(once, -once, (quarters & 2u) != 0u);
    return vec3f(level.x, v.y, level.y);
}

fn model_corner(plant: Plant, vertex: u32) -> Corner {
    let words = model_quads[vertex / 4u];
    var quad = styled_quad(vec2u(words[0], words[1]), words[2]);
    quad.cell -= VOXEL_BIAS;
    quad.light = vec4u(plant.light);
    let voxel = 1.0 / f32(plant.resolution);
    let overlap = crack_overlap(length(plant.foot)) / (voxel * plant.scale);
    var corner = face_corner(quad, vertex % 4u, overlap);

    let from_foot = (corner.position + vec3f(quad.cell)) * voxel - vec3f(0.5, 0.0, 0.5);
    corner.position = plant.foot + turned(from_foot * plant.scale, plant.turn);
    corner.normal = turned(corner.normal, plant.turn);
    // Textures keep the scale of blocks, however fine the voxels are.
    corner.uv *= voxel;
    corner.uv_bounds *= voxel;
    return corner;
}
