// Opaque blocks, cutouts and models.

@vertex
fn place_opaque(@location(0) words: vec3u, @builtin(vertex_index) vertex: u32) -> Surface {
    return surface_at(opaque_corner(words, vertex));
}

@vertex
fn place_cutout(@location(0) words: vec3u, @builtin(vertex_index) vertex: u32) -> Surface {
    return surface_at(see_through_corner(words, vertex));
}

@vertex
fn place_model(plant: Plant, @builtin(vertex_index) vertex: u32) -> Surface {
    return surface_at(model_corner(plant, vertex));
}

@fragment
fn shade_opaque(surface: Surface) -> @location(0) vec4f {
    return shade_solid(surface, texel_at(surface.uv, surface.uv_bounds, surface.layer).rgb);
}

@fragment
fn shade_cutout(surface: Surface) -> @location(0) vec4f {
    let texel = texel_at(surface.uv, surface.uv_bounds, surface.layer);
    if is_hole(texel) {
        discard;
    }
    return shade_solid(surface, texel.rgb);
}

// Each block is a little lighter or darker than the next, which still shows when its texture is
// too far away to.
fn block_shade(surface: Surface) -> f32 {
    let block = floor(clamp(surface.uv, surface.uv_bounds.xy + 0.01, surface.uv_bounds.zw - 0.01));
    let spread = select(0.1 + 0.1 * surface.tint, 0.36, surface.kind == KIND_LEAVES);
    return 1.0 + spread * (random3(vec3i(vec2i(block), i32(surface.layer))).z - 0.5);
}

fn shade_solid(surface: Surface, texel: vec3f) -> vec4f {
    let to_eye = -normalize(surface.position);
    let column = column_at(surface.position);
    // Broad stains break up bare rock and soil, and leave snow clean.
    let stain = 1.0 + 0.7 * (column.patchiness - 0.5) * (1.0 - surface.tint) * (1.0 - texel.g);
    let albedo = in_climate(texel, column, surface.tint) * stain * block_shade(surface);
    // Anti-aliasing shades pixels whose middle is outside the quad, where the value runs wild.
    var openness = clamp(surface.openness, 0.28, 1.1);
    // From afar, the dark crease under every step would only draw stripes on the hills.
    openness = mix(openness, 1.0, 0.6 * smoothstep(30.0, 160.0, length(surface.position)));
    var facing = saturate(dot(surface.normal, frame.to_light));
    var lift = surface.normal;
    var scattered = 0.0;
    if surface.kind == KIND_LEAVES {
        // Leaves point every way and pass light on, so a crown has no black side. What shows
        // through its holes is its dim inside.
        facing = 0.2 + 0.8 * facing;
        scattered = 0.05;
        openness *= select(0.6, 1.0, dot(surface.normal, to_eye) > 0.0);
    } else if surface.kind == KIND_SHEET {
        lift = frame.to_light * 1.5;
        scattered = 0.1;
    }
    let sunlit = unshadowed(surface.position, lift);
    let direct = frame.direct * (facing * sunlit * (0.45 + 0.55 * openness) + scattered * openness);
    let glint = highlight(surface.normal, to_eye, 8.0 + 120.0 * surface.shine) * surface.shine;
    let light = albedo * (ambient_light(surface.normal) * openness + direct)
        + frame.direct * glint * facing * sunlit
        + surface.emission * (0.3 + 2.0 * albedo);
    return vec4f(through_air(light, surface.position), 1.0);
}
