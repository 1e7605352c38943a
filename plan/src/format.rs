//! All that there is to say about the stream between two stages.

use std::f64::consts::SQRT_2;

use crate::length::SMALLEST_RUNTIME_SIZE;
use crate::order::Order;
use crate::trivial_rotations::TrivialRotations;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Format {
    /// With powers, that of the values which were squared.
    pub word: Word,
    pub payload: Payload,
    /// Bounds `|re + j·im|`, in LSBs. A rotation keeps it, so it is paid for only once.
    pub magnitude: f64,
    /// In input LSBs: what no magnitude can pass from here on, however many butterflies follow.
    pub ceiling: f64,
    /// By how much the stages so far raise the power of white noise. Outside a convolution it is also
    /// by how much they can have raised a value.
    pub gain: f64,
    pub frame: Framing,
    /// `None` inside a transform, or half way through a reordering.
    pub order: Option<Order>,
    /// Samples in a beat. Lane `l` of beat `t` is position `lanes·t + l` of the frame.
    pub lanes: usize,
    /// Streams that take turns, beat by beat. Lengths and positions are those of one of them.
    pub channels: usize,
    /// How many low bits of its number in the frame travel with each beat.
    pub position_bits: u32,
    pub rotations: TrivialRotations,
    pub tags: Tags,
    /// The stream moves on at most once in this many clocks.
    pub clocks: usize,
}

impl Format {
    /// Any samples of this width, as they enter a core.
    pub fn of_input(width: u32, frame: Framing, order: Order) -> Format {
        let word = Word::full(width, 0);
        Format {
            word,
            payload: Payload::Complex,
            magnitude: word.corner(),
            ceiling: f64::INFINITY,
            gain: 1.0,
            frame,
            order: Some(order),
            lanes: 1,
            channels: 1,
            position_bits: 0,
            rotations: TrivialRotations::default(),
            tags: Tags::default(),
            clocks: 1,
        }
    }

    /// Of each of a sample's parts.
    pub fn width(&self) -> u32 {
        match self.payload {
            Payload::Complex | Payload::Real => self.word.width,
            Payload::Power { largest } => largest.ilog2() + 1,
        }
    }

    pub fn parts(&self) -> u32 {
        if self.payload == Payload::Complex { 2 } else { 1 }
    }

    pub fn is_power(&self) -> bool {
        matches!(self.payload, Payload::Power { .. })
    }

    /// In a frame, without its prefix.
    pub fn beats(&self) -> usize {
        self.frame.length / self.lanes
    }

    /// The channel and the position of each sample, in their order at the ports, where each channel
    /// has `length`.
    pub fn interleaved(&self, length: usize) -> impl Iterator<Item = (usize, usize)> + use<> {
        let Format { lanes, channels, .. } = *self;
        let (mut channel, mut position) = (0, 0);
        (0..length * channels).map(move |_| {
            let place = (channel, position);
            position += 1;
            if position & (lanes - 1) == 0 {
                (channel, position) = if channel + 1 == channels {
                    (0, position)
                } else {
                    (channel + 1, position - lanes)
                };
            }
            place
        })
    }

    /// The low bits of a position, which tell its lane.
    pub fn lane_bits(&self) -> u32 {
        self.lanes.ilog2()
    }

    /// The same stream in another word, of which nothing more is known.
    pub(crate) fn in_word(&self, word: Word) -> Format {
        Format { word, magnitude: word.corner(), ..*self }
    }

    /// The same in no more bits than its ceiling needs.
    pub(crate) fn capped(self) -> Format {
        let magnitude = libm::ldexp(self.ceiling, -self.word.lsb);
        if magnitude >= self.magnitude {
            return self;
        }
        let word = Word::holding(self.word.peak.min(magnitude.ceil() as u64), self.word.lsb);
        Format { word, magnitude, ..self }
    }

    /// How many a frame of `size` gives, those of a prefix too.
    pub fn samples(&self, size: usize) -> usize {
        self.frame.prefix + if self.frame.has_nyquist { self.frame.length + 1 } else { size }
    }

    /// The index of each of them.
    pub fn indices(&self, size: usize) -> impl Iterator<Item = usize> + use<> {
        let order = self.port_order();
        let count = self.samples(size) - self.frame.prefix;
        (size - self.frame.prefix..size).chain(0..count).map(move |at| order.index_at(at, size))
    }

    /// The order at either end of a chain.
    pub fn port_order(&self) -> Order {
        self.order.expect("a chain starts and ends in a known order")
    }
}

/// What a sample is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Payload {
    Complex,
    Real,
    /// Unsigned.
    Power {
        largest: u128,
    },
}

/// One component of a sample.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Word {
    pub width: u32,
    /// The last bit weighs `2^lsb` input LSBs.
    pub lsb: i32,
    /// No input can drive a component's absolute value above this.
    pub peak: u64,
}

impl Word {
    /// A word that uses its whole range.
    pub fn full(width: u32, lsb: i32) -> Word {
        Word { width, lsb, peak: 1 << (width - 1) }
    }

    /// The narrowest word that holds `±peak`.
    pub fn holding(peak: u64, lsb: i32) -> Word {
        let peak = peak.max(1);
        Word { width: peak.ilog2() + 2, lsb, peak }
    }

    /// What holds this word's values once they are rounded to a last bit of weight `2^lsb`.
    pub fn rounded_to(self, lsb: i32) -> Word {
        match lsb - self.lsb {
            0 => self,
            dropped => Word::holding(self.peak.div_ceil(1 << dropped), lsb),
        }
    }

    fn corner(self) -> f64 {
        self.peak as f64 * SQRT_2
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Framing {
    /// Samples in a frame, without its prefix. With a run-time size, the most.
    pub length: usize,
    pub is_sized: bool,
    /// Copies of a frame's last samples that come ahead of it. At a chain's input the shell drops
    /// them.
    pub prefix: usize,
    /// How many of the core's input frames go into each of these.
    pub sources: usize,
    /// It is half the spectrum of real samples. Bin `length` is real, like bin 0, and stands in that one's
    /// imaginary part; with powers it travels beside bin 0.
    pub has_nyquist: bool,
}

impl Framing {
    pub fn fixed(length: usize) -> Framing {
        Framing { length, is_sized: false, prefix: 0, sources: 1, has_nyquist: false }
    }

    /// From the largest down.
    pub fn sizes(&self) -> Vec<usize> {
        let halve =
            |n: &usize| Some(n / 2).filter(|&half| self.is_sized && half >= SMALLEST_RUNTIME_SIZE);
        std::iter::successors(Some(self.length), halve).collect()
    }
}

/// What travels beside each sample.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tags {
    /// Whether it was saturated.
    pub overflow: bool,
    /// Its frame's shift, which is at most this.
    pub exponent: Option<u32>,
}
