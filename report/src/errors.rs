//! Accumulates the worst and the RMS error of the core's output, for a group of samples or over
//! time.
//!
//! An error is the distance of a complex output sample of the FFT core from the floating-point
//! result. Both `add` methods take the square of that distance.

use maud::Markup;

use crate::chart::{BLUE, Chart, ChartSeries, MOST_POINTS, ORANGE};

/// The maximum, the sum and the count of squared errors. Errors are measured in output LSBs.
#[derive(Clone, Copy, Default)]
pub struct ErrorSums {
    largest: f64,
    sum: f64,
    count: u64,
}

impl ErrorSums {
    pub fn add(&mut self, squared: f64) {
        *self = self.joined(ErrorSums { largest: squared, sum: squared, count: 1 });
    }

    /// Returns the worst and the RMS error in LSBs, or `None` if no error has been added.
    pub fn worst_and_rms(&self) -> Option<[f64; 2]> {
        (self.count > 0).then(|| [self.largest, self.sum / self.count as f64].map(f64::sqrt))
    }

    fn joined(self, other: ErrorSums) -> ErrorSums {
        ErrorSums {
            largest: self.largest.max(other.largest),
            sum: self.sum + other.sum,
            count: self.count + other.count,
        }
    }
}

/// The errors of a run, in at most `MOST_POINTS` equal intervals of time. Each is one point of a
/// chart. When all intervals are full, neighbours are merged in pairs.
#[derive(Default)]
pub struct ErrorsOverTime {
    intervals: Vec<ErrorSums>,
    /// Each interval covers `2^log2_interval` samples.
    log2_interval: u32,
    samples: u64,
}

impl ErrorsOverTime {
    pub fn add(&mut self, squared: f64) {
        if self.samples == (MOST_POINTS as u64) << self.log2_interval {
            self.intervals = self.intervals.chunks(2).map(|pair| pair[0].joined(pair[1])).collect();
            self.log2_interval += 1;
        }
        let index = (self.samples >> self.log2_interval) as usize;
        self.intervals.resize(index + 1, ErrorSums::default());
        self.intervals[index].add(squared);
        self.samples += 1;
    }

    pub fn render(&self) -> Markup {
        // `which` is 0 for the worst error, and 1 for the RMS error.
        let line = |name, color, which: usize| {
            let point = |(index, interval): (u64, &ErrorSums)| {
                Some(((index << self.log2_interval) as f64, interval.worst_and_rms()?[which]))
            };
            let points = (0..).zip(&self.intervals).filter_map(point).collect();
            // The line is 1 pixel thick.
            ChartSeries::line(name, color, 1, points)
        };
        let series = vec![line("worst", ORANGE, 0), line("RMS", BLUE, 1)];
        Chart::new("sample", "LSB", series).render()
    }
}
