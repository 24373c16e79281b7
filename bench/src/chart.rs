//! Line charts in SVG.

const COLOURS: [&str; 7] = ["#e69f00", "#009e73", "#cc79a7", "#d55e00", "#0072b2", "#56b4e9", "#222222"];
const LEFT: f64 = 80.0;
const RIGHT: f64 = 580.0;
const TOP: f64 = 56.0;
const BOTTOM: f64 = 360.0;

/// One line for each named series over `sizes`, which ascend. The values' axis is logarithmic.
pub fn chart(title: &str, sizes: &[usize], series: &[(String, Vec<f64>)]) -> String {
    let decades = series.iter().flat_map(|(_, values)| values).map(|value| value.log10());
    let low = decades.clone().fold(f64::INFINITY, f64::min).floor();
    let high = decades.fold(low + 1.0, f64::max).ceil();
    let x = |size: usize| LEFT + (RIGHT - LEFT) * size as f64 / sizes[sizes.len() - 1] as f64;
    let y = |value: f64| BOTTOM - (BOTTOM - TOP) * (value.log10() - low) / (high - low);
    let text = |x: f64, y: f64, anchor: &str, text: &str| {
        format!(r#"<text x="{x:.0}" y="{y:.0}" text-anchor="{anchor}">{text}</text>"#)
    };

    let mut parts = vec![
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 800 416" role="img" font-family="sans-serif" font-size="12">"#.into(),
        format!(r#"<title>{title}</title><rect width="800" height="416" fill="white"/>"#),
        format!(r#"<text x="{LEFT}" y="32" font-size="18" font-weight="bold">{title} (log scale)</text>"#),
        text((LEFT + RIGHT) / 2.0, BOTTOM + 42.0, "middle", "Leaves, N"),
    ];
    for value in (low as i32..=high as i32).map(|decade| 10f64.powi(decade)) {
        parts.push(format!(r#"<path d="M{LEFT} {:.1}H{RIGHT}" stroke="gainsboro"/>"#, y(value)));
        parts.push(text(LEFT - 8.0, y(value) + 4.0, "end", &value.to_string()));
    }
    parts.extend(sizes.iter().map(|&size| text(x(size), BOTTOM + 20.0, "middle", &size.to_string())));
    for (row, ((name, values), colour)) in series.iter().zip(COLOURS.iter().cycle()).enumerate() {
        let points: Vec<String> = sizes
            .iter()
            .zip(values)
            .map(|(&size, &value)| format!("{:.1} {:.1}", x(size), y(value)))
            .collect();
        let key = TOP + 22.0 * row as f64;
        let path = format!("M{}M{} {key}h20", points.join("L"), RIGHT + 20.0);
        parts.push(format!(r#"<path d="{path}" fill="none" stroke="{colour}" stroke-width="2.5"/>"#));
        parts.push(text(RIGHT + 48.0, key + 4.0, "start", &name.replace('`', "")));
    }
    parts.join("\n") + "\n</svg>\n"
}
