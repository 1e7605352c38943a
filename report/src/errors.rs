//! The worst and the RMS error of a group of samples, and of a run over time.

use maud::Markup;

use crate::chart::{BLUE, Chart, ChartSeries, MOST_POINTS, ORANGE};

/// Of squared errors, in output LSBs.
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

/// The errors of a run of any length, in intervals that grow with it.
#[derive(Default)]
pub struct ErrorsOverTime {
    intervals: Vec<ErrorSums>,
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
        let line = |name, color, which: usize| {
            let point = |(index, interval): (u64, &ErrorSums)| {
                Some(((index << self.log2_interval) as f64, interval.worst_and_rms()?[which]))
            };
            let points = (0..).zip(&self.intervals).filter_map(point).collect();
            ChartSeries::line(name, color, 1, points)
        };
        let series = vec![line("worst", ORANGE, 0), line("RMS", BLUE, 1)];
        Chart::new("sample", "LSB", series).render()
    }
}
