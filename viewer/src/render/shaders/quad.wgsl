// Unpacks the quads of `scene/quad.rs` and finds their corners.

const WRAP = 4096;
const SHAPE_TOP = 3u;
const SHAPE_DIAGONAL = 6u;
const SHAPE_FLAT = 8u;
// How far a fluid's surface lies below the top of its block.
const SINKING = 0.125;
const SHEET_REACH = 140.0;

struct Quad {
    cell: vec3i,
    size: vec2f,
    block: u32,
    // A face from 0 to 5, the two diagonals, or a flat sheet.
    shape: u32,
    sunken: bool,
    occlusion: u32,
}

// One corner of a quad, with all that shading needs.
struct Corner {
    position: vec3f,
    normal: vec3f,
    // In blocks, with v upward on walls.
    uv: vec2f,
    // The quad's lowest and highest uv.
    uv_bounds: vec4f,
    // 1 in the open, less in a nook.
    openness: f32,
    material: u32,
}

fn unpack_quad(words: vec3u) -> Quad {
    return Quad(
        vec3i(vec3u(words.x & 4095u, words.y & 1023u, (words.x >> 12u) & 4095u)),
        vec2f(vec2u((words.x >> 24u) & 15u, words.x >> 28u) + 1u),
        (words.y >> 10u) & 4095u,
        (words.y >> 22u) & 15u,
        ((words.y >> 26u) & 1u) == 1u,
        words.z & 255u,
    );
}

// A terrain cell's lowest corner, in whole blocks from the camera's block.
fn blocks_from_camera(cell: vec3i) -> vec3f {
    let offset = cell - frame.camera_block;
    let level = ((offset.xz + WRAP / 2) & vec2i(WRAP - 1)) - WRAP / 2;
    return vec3f(vec3i(level.x, offset.y, level.y));
}

// A corner of a face, counted from its cell, with its edges pushed out by `grow`.
fn face_corner(quad: Quad, vertex: u32, grow: f32) -> Corner {
    let axis = quad.shape / 2u;
    let is_positive = (quad.shape & 1u) == 1u;
    let outward = vec3f(vec3u(axis) == vec3u(0u, 1u, 2u));
    let across = select(vec3f(1.0, 0.0, 0.0), vec3f(0.0, 0.0, 1.0), axis == 0u);
    let up = select(vec3f(0.0, 1.0, 0.0), vec3f(0.0, 0.0, 1.0), axis == 1u);

    var side = vec2u(vertex & 1u, vertex >> 1u);
    // The triangles meet along the lighter diagonal, so that a dark corner stays in its corner.
    let shade = (vec4u(quad.occlusion) >> vec4u(0u, 2u, 4u, 6u)) & vec4u(3u);
    if shade.x + shade.w < shade.y + shade.z {
        side = vec2u(1u - side.y, side.x);
    }
    // Mirroring along that diagonal makes every face wind anticlockwise from outside.
    if is_positive != (axis == 2u) {
        side = side.yx;
    }
    let local = vec2f(side) * (quad.size + 2.0 * grow) - grow;
    let cell = vec3f(quad.cell);
    let first_uv = vec2f(dot(cell, across), dot(cell, up));
    let occlusion = f32((quad.occlusion >> (2u * side.x + 4u * side.y)) & 3u);
    return Corner(
        across * local.x + up * local.y + outward * f32(is_positive),
        select(-outward, outward, is_positive),
        first_uv + local,
        vec4f(first_uv, first_uv + quad.size),
        1.0 - 0.24 * occlusion,
        quad.block * 6u + quad.shape,
    );
}

// A corner of a cross or a flat sheet, counted from its cell. Each has its own place, size, turn
// and part of the texture, so that a meadow shows no grid.
fn sheet_corner(quad: Quad, vertex: u32, distance: f32) -> Corner {
    let side = vec2f(vec2u(vertex & 1u, vertex >> 1u));
    let random = random3(quad.cell);
    let first_uv = floor(random3(quad.cell + 1).xy * 4.0);
    // Shrinking away with distance is less noticeable than vanishing.
    let size = 1.0 - smoothstep(SHEET_REACH * 0.7, SHEET_REACH, distance);
    var position = vec3f(0.5 + (side.x - 0.5) * size, 0.02, 0.5 + (side.y - 0.5) * size);
    var openness = 1.0;
    if quad.shape != SHAPE_FLAT {
        // Place and turn go by the column alone, so that stacked sheets line up.
        let shared_random = random3(vec3i(quad.cell.x, 0, quad.cell.z));
        let angle = (shared_random.z + f32(quad.shape - SHAPE_DIAGONAL)) * 1.571;
        let level = 0.3 + 0.4 * shared_random.xy + vec2f(cos(angle), sin(angle)) * (side.x - 0.5) * 1.1;
        position = vec3f(level.x, side.y * size * (1.0 + 0.15 * random.z), level.y);
        openness = 0.75 + 0.35 * side.y;
    }
    // A sheet is lit like the ground that it grows from.
    let normal = vec3f(0.0, 1.0, 0.0);
    let material = quad.block * 6u + select(0u, SHAPE_TOP, quad.shape == SHAPE_FLAT);
    let bounds = vec4f(first_uv, first_uv + 1.0);
    return Corner(position, normal, first_uv + side, bounds, openness, material);
}

// Where greedy quads meet at a T, rounding would leave cracks. This much overlap, far less than a
// pixel, closes them.
fn crack_overlap(distance: f32) -> f32 {
    return 0.0003 + 0.00005 * distance;
}

fn opaque_corner(words: vec3u, vertex: u32) -> Corner {
    let quad = unpack_quad(words);
    let origin = blocks_from_camera(quad.cell);
    var corner = face_corner(quad, vertex, crack_overlap(length(origin)));
    corner.position = corner.position + origin - frame.camera_fraction;
    return corner;
}

// A corner of a quad that one can see through, where an overlap would show.
fn see_through_corner(words: vec3u, vertex: u32) -> Corner {
    let quad = unpack_quad(words);
    let origin = blocks_from_camera(quad.cell);
    var corner: Corner;
    if quad.shape < SHAPE_DIAGONAL {
        corner = face_corner(quad, vertex, 0.0);
    } else {
        corner = sheet_corner(quad, vertex, length(origin - frame.camera_fraction + 0.5));
    }
    if quad.sunken && corner.position.y > 0.0 {
        corner.position.y -= SINKING;
    }
    corner.position = corner.position + origin - frame.camera_fraction;
    return corner;
}
