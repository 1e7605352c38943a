//! The worst and the RMS error of a group of samples, and of a run over time.

use maud::Markup;

use crate::chart::{BLUE, Chart, MOST_POINTS, ORANGE, Series};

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

/// The errors of a run of any length, in stretches that grow with it.
#[derive(Default)]
pub struct ErrorsOverTime {
    stretches: Vec<ErrorSums>,
    log2_stretch: u32,
    samples: u64,
}

impl ErrorsOverTime {
    pub fn add(&mut self, squared: f64) {
        if self.samples == (MOST_POINTS as u64) << self.log2_stretch {
            self.stretches = self.stretches.chunks(2).map(|pair| pair[0].joined(pair[1])).collect();
            self.log2_stretch += 1;
        }
        let index = (self.samples >> self.log2_stretch) as usize;
        self.stretches.resize(index + 1, ErrorSums::default());
        self.stretches[index].add(squared);
        self.samples += 1;
    }

    pub fn render(&self) -> Markup {
        let line = |name, color, which: usize| {
            let point = |(index, stretch): (u64, &ErrorSums)| {
                Some(((index << self.log2_stretch) as f64, stretch.worst_and_rms()?[which]))
            };
            let points = (0..).zip(&self.stretches).filter_map(point).collect();
            Series::line(name, color, 1, points)
        };
        let series = vec![line("worst", ORANGE, 0), line("RMS", BLUE, 1)];
        Chart::new("sample", "LSB", series).render()
    }
}
