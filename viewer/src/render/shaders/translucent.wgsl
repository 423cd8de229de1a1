// Water, ice and glass. The result has premultiplied alpha.

@vertex
fn place_translucent(@location(0) words: vec3u, @builtin(vertex_index) vertex: u32) -> Surface {
    return surface_at(see_through_corner(words, vertex));
}

// Two sets of waves that run across each other.
fn slopes(at: vec2f, drift: f32) -> vec2f {
    let eastward = smooth_noise(at * vec2f(2.0, 1.0) + drift, 256);
    let southward = smooth_noise(at * vec2f(1.0, 2.0) - drift + 99.5, 256);
    return vec2f(eastward, southward) - 0.5;
}

// The normal of a fluid's top. Waves too small to see from here are flattened.
fn wave_normal(position: vec3f) -> vec3f {
    let at = ground_position(position);
    let drift = frame.seconds * 0.4;
    let swell = slopes(at * 0.25, drift);
    let chop = slopes(at * 1.5, drift * 2.0);
    let distance = length(position);
    let slope = swell * 0.12 / (1.0 + distance * 0.008) + chop * 0.2 / (1.0 + distance * 0.04);
    return normalize(vec3f(slope.x, 1.0, slope.y));
}

@fragment
fn shade_translucent(surface: Surface) -> @location(0) vec4f {
    let texel = texel_at(surface.uv, surface.uv_bounds, surface.layer);
    let to_eye = -normalize(surface.position);
    let is_front = dot(surface.normal, to_eye) > 0.0;
    if !is_front && surface.kind != KIND_FLUID {
        discard;
    }
    var normal = surface.normal;
    var body = texel.rgb;
    var opacity = texel.a;
    if surface.kind == KIND_FLUID && normal.y > 0.5 {
        normal = wave_normal(surface.position);
        // Shallows are clear and greenish and deeps are dark. The texture's opacity is that of
        // about three blocks of fluid.
        let depth = max(column_at(surface.position).fluid_depth, 0.5);
        let path = depth * (0.75 + 0.25 / max(to_eye.y, 0.15));
        opacity = select(opacity, 1.0 - pow(max(1.0 - opacity, 0.001), 0.3 + path * 0.22), is_front);
        body *= mix(vec3f(0.2, 0.34, 0.44), vec3f(0.8, 1.5, 0.85), exp(-depth * 0.24));
    }
    let sunlit = unshadowed(surface.position, surface.normal);
    let direct = frame.direct * saturate(dot(normal, frame.to_light)) * (0.3 + 0.7 * sunlit);
    let own_light = body * (ambient_light(normal) + direct) + surface.emission * (0.3 + 2.0 * body);

    // Schlick's approximation of the Fresnel term.
    let mirror = f32(is_front) * sqrt(surface.shine);
    let fresnel = mirror * (0.02 + 0.8 * pow(1.0 - saturate(dot(normal, to_eye)), 5.0));
    let glint = frame.direct * highlight(normal, to_eye, 2500.0) * sunlit * mirror * (0.5 + 8.0 * fresnel);
    let alpha = max(mix(opacity, 1.0, fresnel), 0.001);
    let light = mix(own_light * opacity, sky_colour(reflect(-to_eye, normal)), fresnel) + glint;
    return vec4f(through_air(light / alpha, surface.position) * alpha, alpha);
}
