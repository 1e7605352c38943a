//! Draws a spectrogram, which shows power over frequency and time, as a picture whose size does not
//! grow with the length of the run.
//!
//! Each column of the picture covers one or more positions, and each row one or more frames.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use maud::{Markup, html};

use crate::chart::short;

const MOST_COLUMNS: usize = 512;
const MOST_ROWS: usize = 128;
/// The RGB stops of the colour scale, from the lowest level to the highest.
const COLORS: [[u8; 3]; 5] =
    [[12, 16, 44], [31, 80, 170], [40, 170, 160], [240, 200, 60], [255, 255, 235]];
/// The number of colours that are interpolated between the stops.
const SHADES: usize = 64;
/// The widest span of the colour scale. Levels below the scale get the darkest colour.
const WIDEST_RANGE_DB: f64 = 120.0;

pub struct Spectrogram {
    /// The number of bins on the frequency axis.
    positions: usize,
    /// Each cell is a sum over the row's frames. A frame adds the highest level among the column's
    /// bins.
    rows: Vec<Vec<f64>>,
    /// This doubles whenever all `MOST_ROWS` rows are full, and the rows are then merged in pairs.
    frames_per_row: usize,
    frames: usize,
}

impl Spectrogram {
    pub fn new(positions: usize) -> Spectrogram {
        Spectrogram { positions, rows: Vec::new(), frames_per_row: 1, frames: 0 }
    }

    /// Adds one frame, given as pairs of a position on the frequency axis and a linear power level.
    pub fn add(&mut self, levels: impl Iterator<Item = (usize, f64)>) {
        let (columns, per_column) = (self.columns(), self.positions.div_ceil(MOST_COLUMNS));
        let mut frame = vec![0.0_f64; columns];
        levels.for_each(|(position, level)| {
            frame[position / per_column] = frame[position / per_column].max(level)
        });
        if self.frames == MOST_ROWS * self.frames_per_row {
            self.rows = self
                .rows
                .chunks(2)
                .map(|pair| pair[0].iter().zip(&pair[1]).map(|(a, b)| a + b).collect())
                .collect();
            self.frames_per_row *= 2;
        }
        let row = self.frames / self.frames_per_row;
        self.rows.resize(row + 1, vec![0.0; columns]);
        self.rows[row].iter_mut().zip(frame).for_each(|(sum, level)| *sum += level);
        self.frames += 1;
    }

    /// `dbfs` converts a level to dBFS. `x_labels` are spaced evenly from the left edge to the
    /// right edge. `y_label` gives the label for the time after a number of frames.
    pub fn render(
        &self,
        dbfs: impl Fn(f64) -> f64,
        x_labels: &[String],
        y_label: impl Fn(usize) -> String,
    ) -> Markup {
        let frames_in =
            |row: usize| (self.frames - row * self.frames_per_row).min(self.frames_per_row) as f64;
        let means = self
            .rows
            .iter()
            .enumerate()
            .flat_map(|(row, sums)| sums.iter().map(move |sum| sum / frames_in(row)));
        let levels = Vec::from_iter(means.map(dbfs));
        let high = levels.iter().copied().fold(f64::MIN, f64::max).ceil();
        let low =
            levels.iter().copied().fold(high - 1.0, f64::min).max(high - WIDEST_RANGE_DB).floor();
        let shades =
            levels.iter().map(|level| ((level - low) / (high - low) * (SHADES - 1) as f64) as u8);
        let Ok(picture) = png(&Vec::from_iter(shades), self.columns()) else {
            return html! { p.empty { "Nothing to draw: no frame left the core." } };
        };
        let stops = COLORS.map(|[red, green, blue]| format!("rgb({red},{green},{blue})")).join(",");
        // The coordinates are pixels. The picture leaves margins for the labels on the left and
        // below. `short` rounds a number for a label.
        html! {
            .legend { (low) i.scale style=(format!("background:linear-gradient(90deg,{stops})")) {} (short(high)) " dBFS" }
            svg.spectrogram role="img" viewBox="0 0 1060 280" {
                image x="64" y="4" width="976" height="252" preserveAspectRatio="none"
                    href=(format!("data:image/png;base64,{}", STANDARD.encode(picture))) {}
                text.end x="58" y="14" { (y_label(0)) }
                text.end x="58" y="256" { (y_label(self.frames)) }
                @for (index, label) in x_labels.iter().enumerate() {
                    text.end[index + 1 == x_labels.len()] x=(64 + 976 * index / (x_labels.len() - 1)) y="273" { (label) }
                }
            }
        }
    }

    fn columns(&self) -> usize {
        self.positions.div_ceil(self.positions.div_ceil(MOST_COLUMNS))
    }
}

/// Encodes a PNG from palette indices, given row by row.
fn png(shades: &[u8], width: usize) -> Result<Vec<u8>, png::EncodingError> {
    let color = |shade: usize| {
        let along = (shade * (COLORS.len() - 1)) as f64 / SHADES as f64;
        let (from, to) = (COLORS[along as usize], COLORS[along as usize + 1]);
        [0, 1, 2].map(|at| {
            (f64::from(from[at]) + along.fract() * (f64::from(to[at]) - f64::from(from[at]))) as u8
        })
    };
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width as u32, (shades.len() / width) as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(Vec::from_iter((0..SHADES).flat_map(color)));
    encoder.write_header()?.write_image_data(shades)?;
    Ok(bytes)
}
