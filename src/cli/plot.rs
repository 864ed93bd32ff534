//! Line charts with error bars, as SVG.

use std::{io, ops::Range};

use plotters::{coord::Shift, prelude::*};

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

const TITLE_FONT: (&str, i32) = ("sans-serif", 20);
const LABEL_FONT: (&str, i32) = ("sans-serif", 15);

// Sizes, in pixels. The legend has the width that the plot leaves.
const IMAGE_SIZE: (u32, u32) = (860, 440);
const PLOT_WIDTH: i32 = 650;
const PLOT_MARGIN: i32 = 12;
const X_LABELS_HEIGHT: i32 = 48;
const Y_LABELS_WIDTH: i32 = 76;
const LINE_WIDTH: u32 = 2;
const ERROR_BAR_WIDTH: u32 = 7;
const LEGEND_ROW_HEIGHT: i32 = 24;
const LEGEND_LINE_LENGTH: i32 = 22;
const LEGEND_TEXT_OFFSET: i32 = 6;

/// The room at each end of an axis, as a share of the values' range.
const AXIS_MARGIN: f64 = 0.08;
/// An axis with no values: as logarithms, a blocking from 0.1% to 100%.
const EMPTY_AXIS: Range<f64> = -3.0..0.0;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<io::Error>>;

pub struct Chart {
    pub title: String,
    pub x_axis: String,
    pub y_axis: String,
    /// Names for x = 0, 1, and so on; none for an axis of numbers.
    pub categories: Vec<String>,
    pub y_scale: Scale,
    pub series: Vec<Series>,
}

#[derive(Clone, Copy)]
pub enum Scale {
    Linear,
    /// Drawn as the logarithms on a linear axis, whose labels give the values.
    Logarithmic,
}

pub struct Series {
    pub name: String,
    pub points: Vec<Point>,
}

pub struct Point {
    pub x: f64,
    pub y: f64,
    /// Half the height of the error bar.
    pub error: f64,
}

/// A point and its error bar, in the coordinates in which they are drawn.
struct Bar {
    x: f64,
    bottom: f64,
    middle: f64,
    top: f64,
}

impl Scale {
    /// None for zero on a logarithmic axis, where it has no place.
    fn bar(self, &Point { x, y, error }: &Point) -> Option<Bar> {
        match self {
            Self::Linear => Some(Bar {
                x,
                bottom: y - error,
                middle: y,
                top: y + error,
            }),
            Self::Logarithmic if y > 0.0 => Some(Bar {
                x,
                // The interval may reach zero, so the bar goes down a decade at most.
                bottom: (y - error).max(y / 10.0).log10(),
                middle: y.log10(),
                top: (y + error).log10(),
            }),
            Self::Logarithmic => None,
        }
    }

    fn label(self, coordinate: f64) -> String {
        match self {
            Self::Linear => format!("{}", (coordinate * 1e3).round() / 1e3),
            Self::Logarithmic => format!("{:.1e}", 10f64.powf(coordinate)),
        }
    }
}

impl Chart {
    pub fn to_svg(&self) -> Outcome<String> {
        let mut svg = String::new();
        self.draw(&mut svg)
            .map_err(|error| Failure::of("cannot draw the chart", error))?;
        Ok(svg)
    }

    fn draw(&self, svg: &mut String) -> Drawn {
        let image = SVGBackend::with_string(svg, IMAGE_SIZE).into_drawing_area();
        image.fill(&WHITE)?;
        let below_title = image.titled(&self.title, TITLE_FONT)?;
        let (plot_area, legend_area) = below_title.split_horizontally(PLOT_WIDTH);

        let mut plot = ChartBuilder::on(&plot_area)
            .margin(PLOT_MARGIN)
            .x_label_area_size(X_LABELS_HEIGHT)
            .y_label_area_size(Y_LABELS_WIDTH)
            .build_cartesian_2d(self.x_range(), self.y_range())?;
        plot.configure_mesh()
            .x_desc(&self.x_axis)
            .y_desc(&self.y_axis)
            .x_label_formatter(&|x| self.x_label(*x))
            .y_label_formatter(&|y| self.y_scale.label(*y))
            .label_style(LABEL_FONT)
            .disable_x_mesh()
            .max_light_lines(0)
            .draw()?;

        for (index, series) in self.series.iter().enumerate() {
            let colour = COLOURS[index % COLOURS.len()];
            let stroke = colour.stroke_width(LINE_WIDTH);
            let fill = colour.filled();
            let bars = self.bars(series);

            let line = bars.iter().map(|bar| (bar.x, bar.middle));
            plot.draw_series(LineSeries::new(line, stroke))?;
            plot.draw_series(bars.iter().map(|bar| {
                ErrorBar::new_vertical(
                    bar.x,
                    bar.bottom,
                    bar.middle,
                    bar.top,
                    fill,
                    ERROR_BAR_WIDTH,
                )
            }))?;
            draw_legend_row(&legend_area, index, &series.name, stroke)?;
        }
        image.present()
    }

    fn bars(&self, series: &Series) -> Vec<Bar> {
        let points = series.points.iter();
        points.filter_map(|point| self.y_scale.bar(point)).collect()
    }

    fn x_range(&self) -> Range<f64> {
        let points = self.series.iter().flat_map(|series| &series.points);
        axis_range(points.map(|point| point.x))
    }

    fn y_range(&self) -> Range<f64> {
        let bars = self.series.iter().flat_map(|series| self.bars(series));
        axis_range(bars.flat_map(|bar| [bar.bottom, bar.top]))
    }

    fn x_label(&self, x: f64) -> String {
        if self.categories.is_empty() {
            return Scale::Linear.label(x);
        }

        // Ticks also fall between the categories and beyond them.
        let is_index = (x - x.round()).abs() < 1e-6 && x > -0.5;
        match self.categories.get(x.round() as usize) {
            Some(name) if is_index => name.clone(),
            _ => String::new(),
        }
    }
}

fn draw_legend_row(legend: &Area, index: usize, name: &str, stroke: ShapeStyle) -> Drawn {
    let y = LEGEND_ROW_HEIGHT * (index as i32 + 1);
    legend.draw(&PathElement::new([(0, y), (LEGEND_LINE_LENGTH, y)], stroke))?;

    let corner = (
        LEGEND_LINE_LENGTH + LEGEND_TEXT_OFFSET,
        y - LEGEND_TEXT_OFFSET,
    );
    legend.draw(&Text::new(name, corner, LABEL_FONT))
}

/// From the least to the greatest of some values, with a margin.
fn axis_range(mut values: impl Iterator<Item = f64>) -> Range<f64> {
    let mut range = values.next().map_or(EMPTY_AXIS, |first| first..first);
    for value in values {
        range.start = range.start.min(value);
        range.end = range.end.max(value);
    }

    let margin = if range.end > range.start {
        (range.end - range.start) * AXIS_MARGIN
    } else {
        1.0
    };
    range.start - margin..range.end + margin
}
