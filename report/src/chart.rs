//! Draws line and bar charts as inline SVG.

use std::error::Error;
use std::ops::Range;

use maud::{Markup, PreEscaped, html};
use plotters::prelude::*;

/// The most points in one line. Callers reduce longer data by merging neighbouring values.
pub const MOST_POINTS: usize = 1024;

pub const BLUE: RGBColor = RGBColor(0x1f, 0x6f, 0xc4);
pub const ORANGE: RGBColor = RGBColor(0xe8, 0x8a, 0x1a);
pub const GREY: RGBColor = RGBColor(0xc9, 0xce, 0xd6);

/// Pairs of x and y.
pub type Points = Vec<(f64, f64)>;

/// How a series is drawn. `thickness` is in pixels, and `width` is in units of the x axis.
pub enum Mark {
    Line { thickness: u32 },
    Bars { width: f64 },
}

pub struct ChartSeries {
    /// The label in the legend. A series with an empty name is left out of the legend.
    pub name: &'static str,
    pub color: RGBColor,
    pub mark: Mark,
    /// Points that are not finite are left out.
    pub points: Points,
}

impl ChartSeries {
    pub fn line(
        name: &'static str,
        color: RGBColor,
        thickness: u32,
        points: Points,
    ) -> ChartSeries {
        ChartSeries { name, color, mark: Mark::Line { thickness }, points }
    }
}

pub struct Chart<'a> {
    /// A wide chart spans the page, and fits its y axis to the data, which is in dB. Any other
    /// chart takes half the page, and its y axis includes zero.
    pub is_wide: bool,
    pub x_title: &'a str,
    pub y_title: &'a str,
    /// The labels for x = 0, 1, 2 and so on. If this is empty, the x axis shows numbers.
    pub x_names: &'a [String],
    pub series: Vec<ChartSeries>,
}

impl<'a> Chart<'a> {
    /// Makes a half-width chart with a numeric x axis.
    pub fn new(x_title: &'a str, y_title: &'a str, series: Vec<ChartSeries>) -> Chart<'a> {
        Chart { is_wide: false, x_title, y_title, x_names: &[], series }
    }

    /// Returns the legend and the chart as HTML, or a short notice if there is nothing to draw.
    pub fn render(mut self) -> Markup {
        self.series
            .iter_mut()
            .for_each(|series| series.points.retain(|(x, y)| x.is_finite() && y.is_finite()));
        let mut svg = String::new();
        if self.series.iter().all(|series| series.points.is_empty()) || self.draw(&mut svg).is_err()
        {
            return html! { p.empty { "Nothing to draw: the values are all zero, or all exact." } };
        }
        html! {
            .legend { @for series in self.series.iter().filter(|series| !series.name.is_empty()) {
                @let RGBColor(red, green, blue) = series.color;
                span { i style=(format!("background:rgb({red},{green},{blue})")) {} (series.name) }
            } }
            (PreEscaped(svg))
        }
    }

    fn draw(&self, svg: &mut String) -> Result<(), Box<dyn Error>> {
        // The width and the height, in pixels.
        let area = SVGBackend::with_string(svg, (if self.is_wide { 1060 } else { 520 }, 270))
            .into_drawing_area();
        let (xs, ys) = self.ranges();
        let mut chart = ChartBuilder::on(&area)
            .margin(8)
            .margin_right(20)
            .x_label_area_size(40)
            .y_label_area_size(56)
            .build_cartesian_2d(xs, ys)?;
        let number = |value: &f64| short(*value).to_string();
        let name = |x: &f64| {
            self.x_names
                .get(*x as usize)
                .filter(|_| x.fract() == 0.0 && *x >= 0.0)
                .cloned()
                .unwrap_or_default()
        };
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(RGBColor(0xe8, 0xea, 0xee))
            .label_style(("sans-serif", 15))
            // The most labels: room for every name, and for at least 10 numbers.
            .x_labels(self.x_names.len().max(9) + 1)
            .y_labels(7)
            .x_label_formatter(if self.x_names.is_empty() { &number } else { &name })
            .y_label_formatter(&number)
            .x_desc(self.x_title)
            .y_desc(self.y_title)
            .draw()?;
        for ChartSeries { color, mark, points, .. } in &self.series {
            match *mark {
                Mark::Line { thickness } => chart
                    .draw_series(LineSeries::new(points.clone(), color.stroke_width(thickness)))?,
                Mark::Bars { width } => chart.draw_series(points.iter().map(|&(x, y)| {
                    Rectangle::new([(x - width / 2.0, 0.0), (x + width / 2.0, y)], color.filled())
                }))?,
            };
        }
        Ok(area.present()?)
    }

    /// Returns the ranges of the x and y axes, with margins around the data.
    fn ranges(&self) -> (Range<f64>, Range<f64>) {
        let span = |values: &mut dyn Iterator<Item = f64>| {
            values.fold((f64::MAX, f64::MIN), |(low, high), v| (low.min(v), high.max(v)))
        };
        let points = || self.series.iter().flat_map(|series| &series.points);
        let y_from_zero = !self.is_wide;
        let (left, right) = span(&mut points().map(|point| point.0));
        let (low, high) =
            span(&mut points().map(|point| point.1).chain(y_from_zero.then_some(0.0)));
        let x_margin = match self.series[0].mark {
            Mark::Bars { width } => width,
            Mark::Line { .. } if left == right => 1.0,
            Mark::Line { .. } => 0.0,
        };
        let y_margin = if low == high { 1.0 } else { (high - low) * 0.06 };
        (
            left - x_margin..right + x_margin,
            if y_from_zero { low } else { low - y_margin }..high + y_margin,
        )
    }
}

/// Rounds a value to three decimals for a label. Adding zero turns -0 into 0.
pub fn short(value: f64) -> f64 {
    (value * 1e3).round() / 1e3 + 0.0
}
