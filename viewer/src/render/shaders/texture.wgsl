// Reads the painted textures.

const TEXELS_PER_BLOCK = 32.0;
const BLOCKS_PER_TEXTURE = 4.0;

// The texel at `uv`, in blocks. Call it from uniform control flow.
fn texel_at(uv: vec2f, bounds: vec4f, layer: u32) -> vec4f {
    // Between the short and the long side of the pixel's footprint: ground seen at a slant keeps
    // its detail without anisotropic filtering.
    let spans = vec2f(dot(dpdx(uv), dpdx(uv)), dot(dpdy(uv), dpdy(uv)));
    let longest = max(spans.x, spans.y);
    let span = sqrt(max(min(spans.x, spans.y), longest * 0.3));
    let level = log2(max(span * TEXELS_PER_BLOCK, 0.5));
    // Staying inside the quad keeps a texture's far edge from bleeding in.
    let margin = min(vec2f(max(span, 0.25 / TEXELS_PER_BLOCK)), (bounds.zw - bounds.xy) * 0.5);
    let inside = min(max(uv, bounds.xy + margin), bounds.zw - margin);
    return textureSampleLevel(textures, crisp_sampler, inside / BLOCKS_PER_TEXTURE, layer, level);
}

fn is_hole(texel: vec4f) -> bool {
    return texel.a < 0.5;
}
