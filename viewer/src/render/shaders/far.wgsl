// Far terrain: a grid of heights, boxes for crowns and buildings, and skirts that hang from the
// edge of each patch, so that no seam can open.

// `Point` in `scene/far/relief.rs`, which describes the words.
struct FarPoint {
    levels: u32,
    blocks: u32,
    climate: u32,
    normals: u32,
    building: u32,
    boxes: u32,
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
    // The light that leaves the land, and in w how much of it is woods.
    @location(1) land: vec4f,
    // The light that comes out of the water, and in w how wet it is. Both are 0 on land.
    @location(2) water: vec4f,
    // Blocks down a skirt.
    @location(3) depth: f32,
}

// What one sample looks like.
struct FarLook {
    height: f32,
    land: vec4f,
    water: vec4f,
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
    return textureSampleLevel(colours, plain_sampler, vec2f(0.5), materials[block * 6u + face].layer, 16.0);
}

fn tinted_for(point: FarPoint, colour: vec3f, block: u32, face: u32) -> vec3f {
    let climate = unpack4x8unorm(point.climate) * 255.0;
    let column = Column(climate.x * 0.5 - 64.0, climate.y / 100.0, 0.0, 0.5);
    return in_climate(colour, column, materials[block * 6u + face].tint);
}

// As `shade_solid` lights a surface in the open, with `sunlit` in place of the shadow maps.
fn far_light(albedo: vec3f, normal: vec3f, sunlit: f32) -> vec3f {
    const NIGHT_GREYING = 0.6;
    const FULL_NIGHT = -0.25;
    let by_the_sky = mix(albedo, vec3f(luminance(albedo)),
        NIGHT_GREYING - NIGHT_GREYING * smoothstep(FULL_NIGHT, 0.0, frame.to_sun.y));
    let sun = frame.direct * saturate(dot(normal, frame.to_light)) * sunlit;
    return by_the_sky * (ambient_light(normal) + DARKNESS + sun);
}

fn far_look(part: Patch, cell: vec2f, coarse: f32) -> FarLook {
    const PATH_PER_DEPTH = 2.5;
    const SURFACE_FILM = 0.35;
    const FOREST_SHADE = 0.45;
    const CANOPY_BRIGHTNESS = 0.6;

    let point = far_point(part, cell);
    let depth = f32(point.levels >> 16u);
    let ground = point.blocks & 0xffffu;
    let overlay = point.blocks >> 16u;
    let normals = unpack4x8snorm(point.normals);
    let lean = mix(normals.xy, normals.zw, coarse);
    let normal = vec3f(lean.x, sqrt(saturate(1.0 - dot(lean, lean))), lean.y);
    // The steeper the land, the more one sees of its blocks' sides.
    var albedo = mix(mean_colour(ground, SHAPE_TOP).rgb, mean_colour(ground, 0u).rgb, 0.5 * length(lean));
    albedo = tinted_for(point, albedo, ground, SHAPE_TOP);
    var look = FarLook(f32(point.levels & 0xffffu) + depth, vec4f(0.0), vec4f(0.0));

    let canopy = unpack4x8unorm(point.climate).zw * vec2f(2.55, 255.0);
    // Seen at a slant, crowns hide more ground than they stand over.
    let woods = 1.0 - squared(1.0 - canopy.x);
    let over = mean_colour(overlay, SHAPE_TOP);
    let covering = tinted_for(point, over.rgb, overlay, SHAPE_TOP);
    if depth > 0.0 && has(materials[overlay * 6u].traits, FLUID) {
        let bed = far_light(albedo, normal, 1.0) * daylight_at_depth(depth);
        let passed = exp(-extinction(over) * (PATH_PER_DEPTH * depth + SURFACE_FILM));
        look.water = vec4f(mix(deep_colour(over.rgb, 1.0), bed, passed), 1.0);
        look.height -= SINKING;
    } else if depth > 0.0 {
        albedo = covering;
    } else if woods > 0.0 {
        let raised = saturate(f32(part.level) + coarse + 1.0 - CROWN_LEVELS);
        albedo = mix(albedo * (1.0 - FOREST_SHADE * woods), covering * CANOPY_BRIGHTNESS, woods * raised);
        look.height += canopy.y * canopy.x * raised;
        look.land.w = woods * raised;
    }
    look.land = vec4f(far_light(albedo, normal, 0.9), look.land.w);
    return look;
}

fn far_surface(position: vec3f, land: vec4f, water: vec4f, depth: f32) -> FarSurface {
    return FarSurface(frame.clip_from_relative * vec4f(position, 1.0), position, land, water, depth);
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
    var sum: FarLook;
    for (var i = 0; i < select(3, 1, weights.x == 1.0); i++) {
        let look = far_look(part, select(select(others.zw, others.xy, i == 1), floor(cell), i == 0), coarse);
        sum.height += look.height * weights[i];
        sum.land += look.land * weights[i];
        sum.water += look.water * weights[i];
    }
    let level = part.tile_corner + cell * far_step(part);
    return far_surface(vec3f(level.x, sum.height - eye_height(), level.y), sum.land, sum.water, 0.0);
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
    let top = far_land(part, select(corner, last - corner, select(first.y, first.x, is_along_z) > 0.0));
    let overlap = crack_overlap(length(top.position));
    let hang = select(overlap * 10.0, top.position.y + eye_height(), part.has_deep_skirt == 1u);
    let drop = select(hang, -overlap, (vertex & 2u) != 0u);
    return far_surface(top.position - vec3f(0.0, drop, 0.0), top.land, top.water,
        drop * f32(part.has_deep_skirt));
}

// A box has three quads: its top, and the two walls that face the camera.
@vertex
fn place_far_box(part: Patch, @builtin(vertex_index) vertex: u32) -> FarSurface {
    const WIDEST_BUILDING = 40.0;
    const CROWN_OVERLAP = 1.25;
    const CROWN_BASE = 0.15;
    const BLUNT_CROWN = 0.35;
    const POINTED_CROWN = 0.8;
    const CROWN_UNDERSIDE = 0.3;
    const DAYLIGHT_DIMMING = 0.93;
    const DAYLIGHT_FROM_SKY = 2.3;
    const FOOT_OF_WALL = 0.6;
    const WINDOW_GLOW = 0.35;

    let index = far_points[part.first_point + vertex / 12u].boxes >> 16u;
    let cell = vec2f(vec2u(index % (FAR_CELLS + 1), index / (FAR_CELLS + 1)));
    let point = far_point(part, cell);
    let step = far_step(part);
    let ground = f32(point.levels & 0xffffu) - eye_height();
    let storeys = f32(point.boxes & 0xffffu);
    let is_crown = storeys == 0.0;
    let corner = part.tile_corner + cell * step;
    let random = random3(vec3i(vec2i(round(ground_position(corner.xxy))) & vec2i(WRAP - 1), 0));

    // A box that the coarser level has too grows to its size there, and the others sink away.
    let coarse = coarseness(part, cell);
    let stays = all(cell % 2.0 == vec2f(0.0)) && !(is_crown && f32(part.level) + 1.0 >= CROWN_LEVELS);
    let spacing = step * select(1.0, 1.0 + coarse, stays);
    let tree = f32(point.climate >> 24u);
    let height = select(storeys, tree * (0.75 + 0.4 * random.x), is_crown) * select(1.0 - coarse, 1.0, stays);
    // One sample doesn't make a building as wide as a coarse cell.
    let full_width = select(min(spacing, WIDEST_BUILDING),
        max(spacing, min(tree * CROWN_WIDTH, WIDEST_CROWN)) * CROWN_OVERLAP, is_crown);
    let width = full_width * select(saturate(3.0 - 3.0 * coarse), 1.0, stays);
    let middle = corner + spacing * select(vec2f(0.5), random.yz, is_crown);
    let is_bridge = !is_crown && (point.levels >> 16u) > 0u;
    let foot = select(select(-step, height - 2.0, is_bridge), CROWN_BASE * height, is_crown);
    let low = vec3f(middle.x - 0.5 * width, ground + foot, middle.y - 0.5 * width);
    let high = vec3f(middle.x + 0.5 * width, ground + height, middle.y + 0.5 * width);

    let axis = vertex / 4u % 3u;
    let outward = vec3f(vec3u(axis) == vec3u(0u, 1u, 2u));
    let is_positive = dot(outward, high) < 0.0;
    var side = vec2f(vec2u(vertex & 1u, (vertex >> 1u) & 1u));
    side = select(side.yx, side, is_positive);
    var share = outward * f32(is_positive) + outward.zxy * side.x + outward.yzx * side.y;
    let normal = select(-outward, outward, is_positive);
    // Crowns narrow towards the top, and tall ones more.
    let narrowing = f32(is_crown) * share.y * mix(BLUNT_CROWN, POINTED_CROWN, saturate(tree / 20.0 - 0.4));
    share = mix(share, vec3f(0.5, share.y, 0.5), narrowing);

    let block = select(select(point.building >> 16u, point.building & 0xffffu, axis == 1u),
        point.blocks >> 16u, is_crown);
    let albedo = tinted_for(point, mean_colour(block, axis * 2u + 1u).rgb, block, axis * 2u + 1u);
    var light: vec3f;
    if is_crown {
        let rounded = normalize(normal + vec3f(0.0, 0.5, 0.0));
        light = far_light(albedo * (0.65 + 0.35 * random.y), rounded, 0.9) * mix(CROWN_UNDERSIDE, 1.0, share.y);
    } else {
        // About a third of a wall is window, and the eye notices lit ones only in the dark.
        let glow = materials[block * 6u].emission
            * (1.0 - DAYLIGHT_DIMMING * saturate(frame.ambient.b * DAYLIGHT_FROM_SKY));
        light = far_light(albedo, normal, 1.0) * mix(FOOT_OF_WALL, 1.0, share.y) + glow * WINDOW_GLOW;
    }
    return far_surface(mix(low, high, share), vec4f(light, f32(is_crown)), vec4f(0.0), 0.0);
}

@fragment
fn shade_far(far: FarSurface) -> @location(0) vec4f {
    const HEAD_ON_REFLECTANCE = 0.03;
    const MOST_MIRRORED = 0.9;
    const LIT_DEPTH = 12.0;
    const DARK_DEPTH = 32.0;

    let distance = length(far.position);
    // Mottling of about the size of crowns stands in for the detail that the samples lack.
    let at = ground_position(far.position) + far.position.y * vec2f(0.7, 0.4);
    let grain = noise(at / 128.0, distance * frame.pixel_angle / 128.0);
    let mottle = 1.0 + (grain.r - 0.5 + 0.25 * grain.b) * (0.5 + 0.9 * saturate(far.land.w));
    var light = max(far.land.rgb * mottle, vec3f(0.0));
    let wetness = smoothstep(0.4, 0.6, far.water.w + 0.3 * (grain.r - 0.5));
    if wetness > 0.0 {
        let slant = abs(far.position.y) / distance;
        let mirror = fresnel(slant, HEAD_ON_REFLECTANCE) * MOST_MIRRORED
            * f32(is_on(REFLECTIONS) && far.depth < 0.5);
        let sky = sky_in_mirror(vec3f(far.position.x / distance, slant, far.position.z / distance));
        // A skirt is seen through the chunks' water, which adds its own colour.
        let body = saturate(far.water.rgb / far.water.w) * (1.0 - 0.5 * saturate(far.depth));
        light = mix(light, mix(body, sky, mirror), wetness);
    }

    var surface: Surface;
    surface.clip = far.clip;
    surface.position = far.position;
    surface.normal = normalize(cross(dpdy(far.position), dpdx(far.position)));
    surface.openness = 1.0;
    surface.corner = vec2f(0.3);
    // A deep skirt shows only at the end of a cave.
    surface.light.a = 1.0 - smoothstep(LIT_DEPTH, DARK_DEPTH, far.depth) * (1.0 - wetness);
    return debug_view(seen(light * skylight(surface), surface), surface, vec2f(0.01));
}
