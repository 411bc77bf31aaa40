//! A bar chart as SVG.

use std::fmt::Write;

use crate::table::figure;

pub struct Bar {
    pub label: String,
    pub milliseconds: f64,
    pub is_ours: bool,
}

const WIDTH: f64 = 720.0;
const LABEL_WIDTH: f64 = 170.0;
const ROW: usize = 24;
const TOP: usize = 44;

pub fn svg(title: &str, mut bars: Vec<Bar>) -> String {
    bars.retain(|bar| !bar.milliseconds.is_nan());
    bars.sort_by(|a, b| a.milliseconds.total_cmp(&b.milliseconds));
    let scale = (WIDTH - LABEL_WIDTH - 80.0) / bars.last().map_or(1.0, |bar| bar.milliseconds);
    let height = TOP + ROW * bars.len() + 10;
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" \
         font-family=\"sans-serif\" font-size=\"13\" role=\"img\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n\
         <text x=\"12\" y=\"24\" font-weight=\"bold\">{}</text>\n",
        escaped(title)
    );
    for (row, bar) in bars.iter().enumerate() {
        let (y, width) = (TOP + ROW * row, bar.milliseconds * scale);
        let (colour, baseline) = (if bar.is_ours { "#1a6fc4" } else { "#9aa3ab" }, y + 14);
        let _ = writeln!(
            svg,
            "<text x=\"{}\" y=\"{baseline}\" text-anchor=\"end\">{}</text>\
             <rect x=\"{LABEL_WIDTH}\" y=\"{y}\" width=\"{width:.1}\" height=\"18\" fill=\"{colour}\"/>\
             <text x=\"{:.1}\" y=\"{baseline}\">{} ms</text>",
            LABEL_WIDTH - 8.0,
            escaped(&bar.label),
            LABEL_WIDTH + width + 6.0,
            figure(bar.milliseconds),
        );
    }
    svg + "</svg>\n"
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;")
}
