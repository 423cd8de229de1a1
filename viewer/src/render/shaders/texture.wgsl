// Reads the blocks' textures.

const MAX_TAPS = 4.0;

// Where a pixel lies in its layer.
struct Lookup {
    uv: vec2f,
    // How uv changes to the next pixel across and down.
    across: vec2f,
    down: vec2f,
    // From -0.5 to 0.5 for each block, and 0 once blocks are as small as pixels.
    variation: f32,
}

// `uv`, its changes to the next pixel and its quad's `bounds` count blocks.
fn look_up(uv: vec2f, across: vec2f, down: vec2f, bounds: vec4f, layer: u32, traits: u32) -> Lookup {
    let footprint = abs(across) + abs(down);
    let block = floor(clamp(uv, bounds.xy + 0.001, bounds.zw - 0.001));
    let random = random3(vec3i(vec2i(block), i32(layer)));
    // A difference from block to block would flicker where a pixel covers several.
    let resolved = saturate(1.5 - 2.0 * max(footprint.x, footprint.y));

    let blocks = select(BLOCKS_PER_TEXTURE, 1.0, has(traits, ONE_BLOCK));
    let is_shuffled = vec2(has(traits, SHUFFLED_ACROSS), has(traits, SHUFFLED_UP));
    let part = select(block, floor(random.xy * blocks), is_shuffled);

    // Filtering only across the width of a pixel keeps near texels square and their edges smooth.
    let per_block = f32(textureDimensions(colours).x) / blocks;
    let texel = (uv - block) * per_block;
    let edge = round(texel);
    let blur = clamp(footprint * per_block, vec2f(0.001), vec2f(1.0));
    let crisp = (edge + clamp((texel - edge) / blur, vec2f(-0.5), vec2f(0.5))) / per_block;
    // Staying inside the block keeps the next one's edge from bleeding in.
    let margin = clamp(footprint * 0.7, vec2f(0.5 / per_block), vec2f(0.5));
    let inside = (part + clamp(crisp, margin, 1.0 - margin)) / blocks;
    return Lookup(inside, across / blocks, down / blocks, (random.z - 0.5) * resolved);
}

fn colour_at(at: Lookup, layer: u32) -> vec4f {
    if HARDWARE_ANISOTROPY {
        return textureSampleGrad(colours, anisotropic_sampler, at.uv, layer, at.across, at.down);
    }
    // A few sharper samples along the longer side of the pixel's footprint.
    let spans = vec2f(length(at.across), length(at.down));
    let longer = select(at.down, at.across, spans.x > spans.y);
    let texels = max(spans.x, spans.y) * f32(textureDimensions(colours).x);
    let stretch = min(max(spans.x, spans.y) / max(min(spans.x, spans.y), 1e-9), texels);
    let sharpening = clamp(stretch, 1.0, select(1.0, MAX_TAPS, is_on(ANISOTROPY)));
    let taps = round(sharpening);
    var sum = vec4f(0.0);
    for (var tap = 0.5; tap < taps; tap += 1.0) {
        let uv = at.uv + longer * (tap / taps - 0.5);
        sum += textureSampleLevel(colours, smooth_sampler, uv, layer, max(log2(texels / sharpening), 0.0));
    }
    return sum / taps;
}

// The level of detail that the longer side of the pixel's footprint needs.
fn level_of(at: Lookup) -> f32 {
    let longest = max(dot(at.across, at.across), dot(at.down, at.down));
    return max(0.5 * log2(longest * squared(f32(textureDimensions(colours).x))), 0.0);
}

// Alpha from one sample, which is `sharper` by so many levels.
fn alpha_at(at: Lookup, layer: u32, sharper: f32) -> f32 {
    return textureSampleLevel(colours, plain_sampler, at.uv, layer, max(level_of(at) - sharper, 0.0)).a;
}

// With anti-aliasing, the edge of a hole takes a share of the pixel's samples.
fn samples_covered(alpha: f32) -> u32 {
    return (1u << u32(saturate((alpha - 0.5) * 2.5 + 0.5) * f32(SAMPLES) + 0.5)) - 1u;
}

fn finish_at(at: Lookup, layer: u32) -> vec3f {
    return textureSampleLevel(finishes, plain_sampler, at.uv, layer, level_of(at)).rgb;
}
