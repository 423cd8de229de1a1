// Far land: a grid of heights, with skirts that hang from the edge of each patch so that no seam can
// open. It is shaded for each pixel by the rules of `shade_solid`, so that it looks like the chunks.

// `Point` in `scene/far/relief.rs`, which describes the words.
struct FarPoint {
    levels: u32,
    blocks: u32,
    climate: u32,
    normals: u32,
    building: u32,
    boxes: u32,
    outline: array<u32, 2>,
    rivers: u32,
}

@group(3) @binding(2) var<storage> far_points: array<FarPoint>;

// A square of one tile.
struct Patch {
    @location(0) tile_corner: vec2f,
    @location(1) first_cell: vec2f,
    // Along its side. It is less than 1 where a coarse tile meets the chunks.
    @location(2) cells: f32,
    @location(3) level: u32,
    @location(4) first_point: u32,
    @location(5) has_deep_skirt: u32,
    // The tile's corner, from where the land is finest.
    @location(6) corner_from_middle: vec2f,
}

struct FarSurface {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    // The x and z of the normal, and the temperature and humidity.
    @location(1) land: vec4f,
    // The depth of the water on it, the share of it under crowns, and their height.
    @location(2) cover: vec3f,
    // Its cell of the tile, its `coarseness`, and blocks down a skirt.
    @location(3) place: vec4f,
    // The tile's first point, and its level.
    @location(4) @interpolate(flat) tile: vec2u,
}

fn far_step(part: Patch) -> f32 {
    return f32(4u << part.level);
}

fn far_point(part: Patch, cell: vec2f) -> FarPoint {
    return far_points[part.first_point + u32(cell.y) * (FAR_CELLS + 1) + u32(cell.x)];
}

// How far a place has turned into the next coarser level. It has wholly by the time that level
// takes over, three tiles away, so the change doesn't show.
fn coarseness(part: Patch, cell: vec2f) -> f32 {
    const MORPH_START = 2.5;
    const MORPH_WIDTH = 0.49;
    let away = abs(part.corner_from_middle / far_step(part) + cell) / FAR_CELLS;
    return saturate((max(away.x, away.y) - MORPH_START) / MORPH_WIDTH) * f32(part.level < FAR_TOP_LEVEL);
}

fn mean_colour(block: u32, face: u32) -> vec4f {
    return mean_of(materials[block * 6u + face].mean);
}

// The temperature, the humidity, the canopy's cover and its height.
fn climate_of(point: FarPoint) -> vec4f {
    return unpack4x8unorm(point.climate) * vec4f(127.5, 2.55, 2.55, 255.0) - vec4f(64.0, 0.0, 0.0, 0.0);
}

fn tinted_for(point: FarPoint, block: u32, face: u32) -> vec3f {
    let column = Column(climate_of(point).x, climate_of(point).y, 0.0, 0.5);
    return in_climate(mean_colour(block, face).rgb, column, materials[block * 6u + face].tint);
}

// How far trees have given way to a canopy that lies on the ground.
fn canopy_share(level: u32, coarse: f32) -> f32 {
    return saturate(f32(level) + coarse + 1.0 - CROWN_LEVELS);
}

// The land at a corner of a patch's grid.
fn far_land(part: Patch, corner: vec2f) -> FarSurface {
    let cell = part.first_cell + corner * min(part.cells, 1.0);
    let coarse = coarseness(part, cell);
    // Every second sample is the parent's, and those between turn into the mean of two of them.
    let odd = cell % 2.0;
    var others = vec4f(cell - odd, cell + odd);
    var weights = vec3f(0.0, vec2f(0.5 * coarse * max(odd.x, odd.y)));
    if part.cells < 1.0 {
        let within = fract(cell);
        let is_east = within.x > within.y;
        others = vec4f(select(floor(cell), ceil(cell), vec2(is_east, !is_east)), ceil(cell));
        weights = vec3f(0.0, abs(within.x - within.y), min(within.x, within.y));
    }
    weights.x = 1.0 - weights.y - weights.z;

    // A loop, because a software adapter pays for a branch that it doesn't take.
    var far: FarSurface;
    var height = 0.0;
    for (var i = 0; i < select(3, 1, weights.x == 1.0); i++) {
        let point = far_point(part, select(select(others.zw, others.xy, i == 1), floor(cell), i == 0));
        let normals = unpack4x8snorm(point.normals);
        let normal = mix(normals.xy, normals.zw, coarse);
        let climate = climate_of(point) * vec4f(1.0, 1.0, saturate((BARE_SLOPE - length(normal)) / WOODS_THINNING), 1.0);
        height += (f32(point.levels & 0xffffu) + 0.7 * climate.z * climate.w * canopy_share(part.level, coarse)) * weights[i];
        far.land += vec4f(normal, climate.xy) * weights[i];
        far.cover += vec3f(f32(point.levels >> 16u), climate.zw) * weights[i];
    }
    let level = part.tile_corner + cell * far_step(part);
    far.position = vec3f(level.x, height - eye_height(), level.y);
    far.clip = frame.clip_from_relative * vec4f(far.position, 1.0);
    far.place = vec4f(cell, coarse, 0.0);
    far.tile = vec2u(part.first_point, part.level);
    return far;
}

@vertex
fn place_far_land(part: Patch, @builtin(vertex_index) vertex: u32) -> FarSurface {
    return far_land(part, vec2f(vec2u(vertex % (FAR_CELLS + 1), vertex / (FAR_CELLS + 1))));
}

// The quads take turns on the two sides that face the camera. A deep skirt hangs to the bottom of
// the world; the others only close the cracks where two levels meet at a T.
@vertex
fn place_far_skirt(part: Patch, @builtin(vertex_index) vertex: u32) -> FarSurface {
    let last = max(part.cells, 1.0);
    let along = f32(vertex / 8u + (vertex & 1u));
    let is_along_z = (vertex & 4u) != 0u;
    let first = part.tile_corner + part.first_cell * far_step(part);
    let corner = select(vec2f(along, last), vec2f(last, last - along), is_along_z);
    var top = far_land(part, select(corner, last - corner, select(first.y, first.x, is_along_z) > 0.0));
    let overlap = crack_overlap(length(top.position));
    let hang = select(overlap * 10.0 + 0.25 * far_step(part), top.position.y + eye_height(), part.has_deep_skirt == 1u);
    let drop = select(hang, -overlap, (vertex & 2u) != 0u);
    top.position.y -= drop;
    top.clip = frame.clip_from_relative * vec4f(top.position, 1.0);
    top.place.w = drop * f32(part.has_deep_skirt);
    return top;
}

// The blocks of the ground and of the crowns at the two samples that suit a pixel best, and the
// second one's share. Height counts most, so that beds of rock and the snow line stay level.
fn far_blocks(far: FarSurface, ground: f32, stride: u32, jitter: vec2f, pixel_cells: f32) -> vec3u {
    const STRAY_HANDICAP = 0.7;
    const SOFTNESS = 0.5;
    let step = f32((4u * stride) << far.tile.y);
    let cell = clamp(far.place.xy / f32(stride), vec2f(0.0), vec2f(FAR_CELLS / f32(stride) - 0.001));
    let first = far.tile.x + (u32(cell.y) * (FAR_CELLS + 1) + u32(cell.x)) * stride;
    let points = first + vec4u(0u, 1u, FAR_CELLS + 1, FAR_CELLS + 2) * stride;
    let levels = vec4u(far_points[points.x].levels, far_points[points.y].levels,
        far_points[points.z].levels, far_points[points.w].levels);
    let within = fract(cell) + clamp(jitter, vec2f(-0.45), vec2f(0.45));
    let across = within.x - vec4f(0.0, 1.0, 0.0, 1.0);
    let down = within.y - vec4f(0.0, 0.0, 1.0, 1.0);
    let rise = (vec4f(levels & vec4u(0xffffu)) - ground) / step + 0.25 * jitter.x;
    let blocks = vec4u(far_points[points.x].blocks, far_points[points.y].blocks,
        far_points[points.z].blocks, far_points[points.w].blocks);
    // A wide sample that is like none of the others has hit a small patch, and is not let grow into a blot.
    let own = blocks & vec4u(0xffffu);
    let straying = vec4f((own != own.yzwx) & (own != own.zwxy) & (own != own.wxyz)) * STRAY_HANDICAP
        * saturate(step / 8.0 - 0.5) * (1.0 + dot(rise, rise));
    // The lowest bits say which it is.
    let scores = (bitcast<vec4u>(across * across + down * down + 5.0 * rise * rise + straying) & vec4u(~3u)) | vec4u(0u, 1u, 2u, 3u);
    let lower = min(scores.xy, scores.zw);
    let higher = max(scores.xy, scores.zw);
    let best = vec2u(min(lower.x, lower.y), min(max(lower.x, lower.y), min(higher.x, higher.y)));
    let lead = bitcast<f32>(best.y) - bitcast<f32>(best.x);
    // A wide sample says only that some of the ground around it is so, and a sharp border would make it a spot.
    let softness = SOFTNESS * saturate(step / 8.0 - 0.4);
    let share = saturate(0.5 - 0.25 * lead / max(pixel_cells / f32(stride), softness));
    return vec3u(blocks[best.x & 3u], blocks[best.y & 3u], bitcast<u32>(share));
}

// The share of a pixel that rivers take. They run from where they cross the edges of its cell to their middle.
fn far_river(far: FarSurface, across: vec2f, down: vec2f) -> f32 {
    // A thread of water catches the eye more than its area says.
    const GLITTER = 1.6;
    let cell = clamp(far.place.xy, vec2f(0.0), vec2f(FAR_CELLS - 0.001));
    let first = far.tile.x + u32(cell.y) * (FAR_CELLS + 1) + u32(cell.x);
    let own = unpack4x8unorm(far_points[first].rivers);
    let east = unpack4x8unorm(far_points[first + 1u].rivers).zw;
    let south = unpack4x8unorm(far_points[first + FAR_CELLS + 1].rivers).xy;
    let widths = vec4f(own.x, own.z, east.x, south.x) * (255.0 / 4.0) / f32(4u << far.tile.y);
    let xs = vec4f(own.y, 0.0, 1.0, south.y);
    let zs = vec4f(0.0, own.w, east.y, 1.0);
    // The cell's own middle counts a little, so that a spring has somewhere to start.
    let weights = widths / max(dot(widths, vec4f(1.0)), 1e-6);
    let middle = mix(vec2f(dot(xs, weights), dot(zs, weights)), vec2f(0.5), 0.15);
    let at = fract(cell) - middle;
    let run_x = xs - middle.x;
    let run_z = zs - middle.y;
    let along = saturate((at.x * run_x + at.y * run_z) / (run_x * run_x + run_z * run_z + 1e-6));
    let off_x = at.x - along * run_x;
    let off_z = at.y - along * run_z;
    let off = sqrt(off_x * off_x + off_z * off_z) + 1e-6;
    // A pixel's span across each.
    let spans = (abs(off_x * across.x + off_z * across.y) + abs(off_x * down.x + off_z * down.y)) / off + 1e-6;
    let shares = saturate((0.5 * max(widths, spans) - off) / spans + 0.5) * saturate(GLITTER * widths / spans);
    return max(max(shares.x, shares.y), max(shares.z, shares.w));
}

// How much of a slope's steps a ray meets on their sides along x, on their tops, and on their sides along z.
fn step_shares(normal: vec3f, ray: vec3f) -> vec3f {
    let areas = max(normal * ray, vec3f(0.0, 0.02, 0.0));
    return areas / (areas.x + areas.y + areas.z);
}

// The same for one pixel: where steps are larger than it, it shows one face.
fn far_steps(far: FarSurface, normal: vec3f, to_eye: vec3f, pixel: f32) -> vec3f {
    let shares = step_shares(normal, to_eye);
    let at = ground_position(far.position);
    let phases = abs(fract(vec2f(eye_height() + far.position.y, at.x * sign(normal.z) - at.y * sign(normal.x))) * 2.0 - 1.0);
    let sides = saturate((vec2f(1.0 - shares.y, shares.x / max(1.0 - shares.y, 0.001)) - phases) / (2.0 * pixel) + 0.5);
    return mix(vec3f(sides.x * sides.y, 1.0 - sides.x, sides.x * (1.0 - sides.y)), shares, smoothstep(0.3, 0.8, pixel));
}

// The share of a slope that crowns hide from a direction. A tall tree hides more than it stands over.
fn hidden_by_crowns(cover: f32, normal: vec3f, direction: vec3f) -> f32 {
    const TALLNESS = 1.1;
    let outline = abs(direction.y) + TALLNESS * length(direction.xz);
    return 1.0 - exp(-1.2 * cover * outline * normal.y / max(dot(normal, direction), 0.08));
}

// What the picture shows of the light that leaves anything far. `sky` is 1 but deep underground.
fn far_seen(light: vec3f, clip: vec4f, position: vec3f, normal: vec3f, sky: f32) -> vec4f {
    var surface: Surface;
    surface.clip = clip;
    surface.position = position;
    surface.normal = normal;
    surface.openness = 1.0;
    surface.corner = vec2f(0.3);
    surface.light.a = sky;
    return debug_view(seen(light * skylight(surface), surface), surface, vec2f(0.01));
}

@fragment
fn shade_far(far: FarSurface) -> @location(0) vec4f {
    const LIT_DEPTH = 12.0;
    const DARK_DEPTH = 32.0;
    // What the corners and the shadows of steps take away.
    const STEP_SHADE = 0.07;
    const RAGGEDNESS = 0.9;
    const FOREST_SHADE = 0.3;

    let distance = length(far.position);
    let to_eye = -far.position / distance;
    let pixel = distance * frame.pixel_angle;
    let flat_normal = normalize(cross(dpdy(far.position), dpdx(far.position)));
    let cells = fwidth(far.place.xy);
    let river = far_river(far, dpdx(far.place.xy), dpdy(far.place.xy)) * saturate(1.0 - 2.0 * far.cover.x);
    let cover = saturate(far.cover.y);
    let raised = canopy_share(far.tile.y, saturate(far.place.z));
    // Its billows are about as large as crowns.
    let at = ground_position(far.position) + (eye_height() + far.position.y) * vec2f(0.5, 0.25);
    let grain = noise(at / 128.0, 0.6 * pixel / 128.0);
    // The parent's samples take over spot by spot.
    let stride = select(1u, 2u, far.place.z > clamp(grain.r, 0.01, 0.99));
    // Noise a little finer than the samples frays their borders, and stands in for the relief between them.
    let repeat = min(f32((32u * stride) << far.tile.y), f32(WRAP));
    let jitter = noise(at / repeat, pixel / repeat).ba * RAGGEDNESS;
    let lean = far.land.xy + jitter * min(length(far.land.xy), 0.4) * saturate(0.4 * pixel);
    let form = normalize(vec3f(lean.x, sqrt(saturate(1.0 - dot(far.land.xy, far.land.xy))), lean.y));
    let ground = eye_height() + far.position.y - 0.7 * cover * far.cover.z * raised;
    let blocks = far_blocks(far, ground, stride, jitter, max(cells.x, cells.y));
    let share = bitcast<f32>(blocks.z);
    let column = Column(far.land.z, far.land.w, 0.0, saturate(grain.r));

    let smoothness = step_smoothing(distance);
    let steps = far_steps(far, form, to_eye, pixel);
    let tops = vec2u(blocks.xy & vec2u(0xffffu)) * 6u + SHAPE_TOP;
    let top = mix(mean_of(materials[tops.x].mean).rgb, mean_of(materials[tops.y].mean).rgb, share);
    let side = mix(mean_of(materials[tops.x - SHAPE_TOP].mean).rgb, top, max(smoothness, 2.0 * share));
    var plain: Surface;
    plain.tint = materials[tops.x].tint;
    let variation = (random3(vec3i(floor(vec3f(ground_position(far.position), ground))) & vec3i(255)).x - 0.5) * saturate(1.5 - 2.0 * pixel);
    let albedo = albedo_of(plain, mix(side, top, steps.y), column, variation);

    let faces = vec3f(sign(form.x), 1.0, sign(form.z));
    let facing = mix(dot(steps, saturate(faces * frame.to_light)), saturate(dot(form, frame.to_light)), smoothness);
    let normal = normalize(mix(steps * faces, form, smoothness));
    let reached = past_far_land_and_clouds(far.position);
    let has_shadows = f32(cascade_count() > 0u);
    // Trees shade the ground in spots, and a slope that is turned away shades its own steps.
    let spots = saturate(hidden_by_crowns(cover, form, frame.to_light) * (1.0 + 3.0 * (grain.g - 0.4) * (1.0 - cover)));
    let sunlit = reached * mix(1.0, (1.0 - spots) * smoothstep(-0.15, 0.2, dot(form, frame.to_light)), has_shadows);
    let exposure = max(1.0 - 0.4 * form.x * (0.5 + smoothness) * f32(is_on(LANDFORM)), 0.3) * (1.0 - FOREST_SHADE * cover);
    var light = by_the_sky(albedo) * (ambient_light(normal) * exposure + DARKNESS + frame.direct * facing * sunlit)
        * (1.0 - STEP_SHADE * length(form.xz)) * daylight_at_depth(max(far.cover.x, 0.0));

    let crowns = select(blocks.x, blocks.y, blocks.x >> 16u == 0u) >> 16u;
    let leaves = in_climate(mean_colour(crowns, SHAPE_TOP).rgb, column, materials[crowns * 6u].tint);
    let crown_normal = normalize(form + 0.6 * to_eye + 2.0 * vec3f(grain.b, 0.0, grain.a));
    let canopy = crown_light(leaves, crown_normal, to_eye, reached * smoothstep(-0.3, 0.3, dot(form, frame.to_light)),
        saturate(2.2 * grain.g - 0.15), cover) * (0.55 + 1.1 * grain.g);
    let hidden = hidden_by_crowns(cover, form, to_eye);
    light = mix(light, canopy, saturate(hidden + 4.0 * (grain.g - 0.4) * hidden * (1.0 - hidden)) * raised * f32(crowns != 0u));

    let water = mix(mix(deep_colour(frame.river.rgb, reached), light, 0.15), 0.5 * (frame.horizon + frame.zenith),
        0.06 + 0.6 * fresnel(to_eye.y, 0.0));
    light = mix(light, water, river);

    // A deep skirt shows only at the end of a cave.
    return far_seen(light, far.clip, far.position, flat_normal, 1.0 - smoothstep(LIT_DEPTH, DARK_DEPTH, far.place.w));
}

// The water is a sheet of its own over its bed, and is shaded as that of the chunks is.
@vertex
fn place_far_water(@location(0) position: vec3f, @location(1) block: u32) -> Surface {
    let up = vec3f(0.0, 1.0, 0.0);
    let sunken = position - up * SINKING;
    return surface_at(Corner(sunken, up, vec2f(0.0), vec4f(0.0), 1.0, vec4f(0.0, 0.0, 0.0, 1.0), block * 6u + SHAPE_TOP, 0u), 0u);
}

@fragment
fn shade_far_water(surface: Surface) -> @location(0) vec4f {
    return debug_view(fluid_from_outside(surface, mean_of(surface.top)), surface, vec2f(0.01));
}
