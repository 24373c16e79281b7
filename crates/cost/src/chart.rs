//! Fees against the number of records, as SVG.

use crate::{Estimate, estimate::tree_gas};

const LEFT: f64 = 84.0;
const RIGHT: f64 = 764.0;
const TOP: f64 = 110.0;
const BOTTOM: f64 = 430.0;
const SINGLE_COLOUR: &str = "#c2570c";
const TREE_COLOUR: &str = "#1d63b8";
const MAX_TICKS: usize = 9;

/// A logarithmic axis between two powers of ten.
struct Axis {
    low: i32,
    high: i32,
    from: f64,
    to: f64,
}

impl Axis {
    fn new(least: f64, most: f64, from: f64, to: f64) -> Self {
        Self { low: least.log10().floor() as i32, high: most.log10().ceil() as i32, from, to }
    }

    fn place(&self, value: f64) -> f64 {
        let share = (value.log10() - f64::from(self.low)) / f64::from(self.high - self.low);
        self.from + share * (self.to - self.from)
    }

    fn ticks(&self) -> impl Iterator<Item = (f64, String)> {
        let powers = self.low..=self.high;
        let step = powers.clone().count().div_ceil(MAX_TICKS);
        powers.step_by(step).map(|power| {
            let value = 10_f64.powi(power);
            let label = match power {
                -5..0 => format!("{value:.*}", power.unsigned_abs() as usize),
                0..=6 => grouped(value as u128),
                _ => format!("1e{power}"),
            };
            (self.place(value), label)
        })
    }
}

impl Estimate {
    /// A self-contained SVG chart of both strategies' fees on log axes, with the break-even marked.
    pub fn chart(&self) -> String {
        // A log axis has no zero, so free gas is drawn as gas.
        let (unit, per_gas) = match self.gas_price_wei {
            0 => ("gas", 1.0),
            wei => ("ETH", wei as f64 / 1e18),
        };
        let single = |records: f64| records * self.gas.single as f64 * per_gas;
        let tree = |records: f64| tree_gas(&self.gas, (records as u64).clamp(1, self.slots)) as f64 * per_gas;
        let (records, break_even) = (self.records as f64, self.break_even as f64);
        let x = Axis::new(1.0, records.max(break_even * 10.0), LEFT, RIGHT);
        let most = 10_f64.powi(x.high);
        let y = Axis::new(single(1.0), single(most), BOTTOM, TOP);

        let mut svg = vec![
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="800" height="490" viewBox="0 0 800 490" role="img" font-family="sans-serif" font-size="13" fill="#222">"##.to_owned(),
            "<title>Transaction fees by number of records</title>".into(),
            r##"<rect width="800" height="490" fill="#fff"/>"##.into(),
            text(LEFT, 30.0, r#"font-size="18" font-weight="bold""#, "Transaction fees by number of records"),
            text(LEFT, 52.0, r##"fill="#555""##, &format!(
                "Gas at {} gwei. Dots mark N = {}.", self.gas_price_wei as f64 / 1e9, grouped(self.records.into()),
            )),
            text((LEFT + RIGHT) / 2.0, 476.0, r#"text-anchor="middle""#, "Records, N (log scale)"),
            text(-(TOP + BOTTOM) / 2.0, 20.0, r#"text-anchor="middle" transform="rotate(-90)""#, &format!("Fees in {unit} (log scale)")),
        ];
        let grid = r##"stroke="#e2e2e2""##;
        for (at, label) in x.ticks() {
            svg.push(line(&[(at, TOP), (at, BOTTOM)], grid));
            svg.push(text(at, BOTTOM + 20.0, r#"text-anchor="middle""#, &label));
        }
        for (at, label) in y.ticks() {
            svg.push(line(&[(LEFT, at), (RIGHT, at)], grid));
            svg.push(text(LEFT - 8.0, at + 4.0, r#"text-anchor="end""#, &label));
        }
        svg.push(line(&[(LEFT, TOP), (LEFT, BOTTOM), (RIGHT, BOTTOM)], r##"stroke="#777""##));

        let slots = self.slots as f64;
        let mut samples: Vec<f64> =
            (0..x.high * 8).map(|step| 10_f64.powf(f64::from(step) / 8.0).round()).collect();
        samples.extend([slots, most]);
        samples.sort_by(f64::total_cmp);
        samples.dedup();
        let tree_label = match self.slots {
            1 => "Tree: one anchor".to_owned(),
            slots => format!("Tree: up to {} anchors", grouped(slots.into())),
        };
        let curves: [(&dyn Fn(f64) -> f64, _, _, _); 2] = [
            (&single, SINGLE_COLOUR, LEFT, "Single: a transaction for each record"),
            (&tree, TREE_COLOUR, LEFT + 320.0, tree_label.as_str()),
        ];
        for (fee, colour, legend, label) in curves {
            let stroke = format!(r#"stroke="{colour}" stroke-width="2.5" stroke-linejoin="round""#);
            let point = |records| (x.place(records), y.place(fee(records)));
            svg.push(line(&samples.iter().copied().map(point).collect::<Vec<_>>(), &stroke));
            let (cx, cy) = point(records);
            svg.push(format!(r#"<circle cx="{cx:.1}" cy="{cy:.1}" r="5" fill="{colour}"/>"#));
            svg.push(line(&[(legend, 76.0), (legend + 24.0, 76.0)], &stroke));
            svg.push(text(legend + 32.0, 80.0, "", label));
        }

        let at = x.place(break_even);
        svg.push(line(&[(at, TOP), (at, BOTTOM)], r##"stroke="#222" stroke-dasharray="5 4""##));
        let (offset, anchor) = if at < (LEFT + RIGHT) / 2.0 { (8.0, "start") } else { (-8.0, "end") };
        let style = format!(r#"font-weight="bold" text-anchor="{anchor}""#);
        svg.push(text(
            at + offset,
            TOP + 18.0,
            &style,
            &format!("Break-even: N = {}", grouped(self.break_even)),
        ));
        svg.push("</svg>\n".into());
        svg.join("\n")
    }
}

fn text(x: f64, y: f64, style: &str, text: &str) -> String {
    format!(r#"<text x="{x:.1}" y="{y:.1}" {style}>{text}</text>"#)
}

fn line(points: &[(f64, f64)], style: &str) -> String {
    let points: Vec<_> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
    format!(r#"<polyline points="{}" fill="none" {style}/>"#, points.join(" "))
}

fn grouped(number: u128) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), number % 1000),
    }
}
