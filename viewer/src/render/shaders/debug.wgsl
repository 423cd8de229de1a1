// The views of `--debug`.

const CASCADE_COLOURS = array(
    vec3f(1.0, 0.05, 0.05),
    vec3f(0.05, 1.0, 0.05),
    vec3f(0.05, 0.05, 1.0),
    vec3f(1.0, 1.0, 0.05),
    vec3f(1.0, 0.05, 1.0),
    vec3f(0.05, 1.0, 1.0),
    vec3f(1.0, 0.3, 0.05),
    vec3f(0.3, 0.05, 1.0),
);

// The linear colour that the picture stores as these numbers.
fn stored_as(numbers: vec3f) -> vec3f {
    return select(pow((numbers + 0.055) / 1.055, vec3f(2.4)), numbers / 12.92, numbers < vec3f(0.04045));
}

fn cascade_colour(index: u32) -> vec3f {
    var palette = CASCADE_COLOURS;
    return select(vec3f(1.0), palette[index % 8u], index < cascade_count());
}

// What a surface shows in place of its `usual` colour. `edges` is how much its `corner` changes
// across a pixel.
fn debug_view(usual: vec4f, surface: Surface, edges: vec2f) -> vec4f {
    if DEBUG_OFF {
        return usual;
    }
    return vec4f(debug_colour(usual.rgb / max(usual.a, 0.001), surface, edges), 1.0);
}

fn debug_colour(usual: vec3f, surface: Surface, edges: vec2f) -> vec3f {
    let shading = 0.15 + luminance(usual);
    if DEBUG_NORMALS {
        return stored_as(surface.normal * 0.5 + 0.5);
    }
    if DEBUG_WIREFRAME {
        let to_sides = min(surface.corner, 1.0 - surface.corner) / edges;
        let to_diagonal = abs(surface.corner.x + surface.corner.y - 1.0) / (edges.x + edges.y) * 1.4;
        return mix(vec3f(1.0), usual * 0.3,
            smoothstep(0.4, 1.1, min(min(to_sides.x, to_sides.y), to_diagonal)));
    }
    if DEBUG_CASCADES && cascade_count() > 0u {
        let choice = choose_cascade(length(surface.position));
        return mix(cascade_colour(choice.index), cascade_colour(choice.index + 1u), choice.blend) * shading;
    }
    if DEBUG_LIGHT {
        let levels = surface.light.a * (1.0 - brightest(surface.light.rgb)) + surface.light.rgb;
        return stored_as(saturate(levels * surface.openness));
    }
    if DEBUG_CHUNKS {
        let inside = surface.position - surface.normal * 0.01;
        let chunk = vec2i(floor(ground_position(inside) / 16.0)) & vec2i(WRAP / 16 - 1);
        let height = fract((eye_height() + inside.y) / 16.0) * 16.0;
        let is_border = abs(surface.normal.y) < 0.5 && min(height, 16.0 - height) < 0.08;
        return select(stored_as(0.3 + 0.7 * random3(vec3i(chunk, 1))) * (0.3 + shading),
            vec3f(1.0), is_border);
    }
    return usual;
}
