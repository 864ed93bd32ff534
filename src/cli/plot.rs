//! Line charts with error bars, as SVG.

use plotters::prelude::*;

use super::output::{Failure, Outcome};

/// Okabe and Ito's colours, which stay apart under colour blindness.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(60, 60, 60),
];

pub struct Series {
    pub name: String,
    /// x, y, and half the height of the error bar.
    pub points: Vec<(f64, f64, f64)>,
}

pub struct Chart {
    pub title: String,
    pub x_axis: String,
    pub y_axis: String,
    /// Names for x = 0, 1, and so on; none for an axis of numbers.
    pub categories: Vec<String>,
    pub logarithmic: bool,
    pub series: Vec<Series>,
}

/// The least and the greatest of some values, with a margin.
fn extent(values: impl Iterator<Item = f64>) -> std::ops::Range<f64> {
    let (low, high) = values
        .map(|value| (value, value))
        .reduce(|all, next| (all.0.min(next.0), all.1.max(next.1)))
        .unwrap_or((-3.0, 0.0));
    let margin = if high > low { (high - low) * 0.08 } else { 1.0 };
    low - margin..high + margin
}

impl Chart {
    pub fn to_svg(&self) -> Outcome<String> {
        let mut svg = String::new();
        self.draw(&mut svg)
            .map_err(|error| Failure::of("cannot draw the chart", error))?;
        Ok(svg)
    }

    /// x, and the bar's bottom, middle and top as they are drawn. Zero has no place on a logarithmic axis.
    fn bars(&self, series: &Series) -> Vec<[f64; 4]> {
        let shown = series
            .points
            .iter()
            .filter(|point| !self.logarithmic || point.1 > 0.0);
        let bar = |&(x, y, half): &(f64, f64, f64)| match self.logarithmic {
            true => [
                x,
                (y - half).max(y / 10.0).log10(),
                y.log10(),
                (y + half).log10(),
            ],
            false => [x, y - half, y, y + half],
        };
        shown.map(bar).collect()
    }

    fn draw(&self, svg: &mut String) -> Result<(), DrawingAreaErrorKind<std::io::Error>> {
        let area = SVGBackend::with_string(svg, (860, 440)).into_drawing_area();
        area.fill(&WHITE)?;
        let (left, legend) = area
            .titled(&self.title, ("sans-serif", 20))?
            .split_horizontally(650);
        let xs = extent(
            self.series
                .iter()
                .flat_map(|series| &series.points)
                .map(|point| point.0),
        );
        let ys = extent(
            self.series
                .iter()
                .flat_map(|series| self.bars(series))
                .flat_map(|bar| [bar[1], bar[3]]),
        );
        let mut chart = ChartBuilder::on(&left)
            .margin(12)
            .x_label_area_size(48)
            .y_label_area_size(76)
            .build_cartesian_2d(xs, ys)?;
        let x_label = |x: &f64| match self.categories.is_empty() {
            true => format!("{}", (x * 1e3).round() / 1e3),
            false => self
                .categories
                .get(x.round() as usize)
                .filter(|_| (x - x.round()).abs() < 1e-6 && *x > -0.5)
                .cloned()
                .unwrap_or_default(),
        };
        let y_label = |y: &f64| {
            if self.logarithmic {
                format!("{:.1e}", 10f64.powf(*y))
            } else {
                format!("{}", (y * 1e3).round() / 1e3)
            }
        };
        let mut mesh = chart.configure_mesh();
        mesh.x_desc(&self.x_axis)
            .y_desc(&self.y_axis)
            .x_label_formatter(&x_label)
            .y_label_formatter(&y_label);
        mesh.label_style(("sans-serif", 15))
            .disable_x_mesh()
            .max_light_lines(0)
            .draw()?;
        for ((series, colour), row) in self.series.iter().zip(COLOURS.iter().cycle()).zip(1..) {
            let (bars, line) = (self.bars(series), colour.stroke_width(2));
            chart.draw_series(LineSeries::new(
                bars.iter().map(|bar| (bar[0], bar[2])),
                line,
            ))?;
            chart.draw_series(bars.iter().map(|&[x, low, y, high]| {
                ErrorBar::new_vertical(x, low, y, high, colour.filled(), 7)
            }))?;
            legend.draw(&PathElement::new([(0, 24 * row), (22, 24 * row)], line))?;
            legend.draw(&Text::new(
                series.name.as_str(),
                (28, 24 * row - 6),
                ("sans-serif", 15),
            ))?;
        }
        area.present()
    }
}
