//! The format of the stream between two stages: its words, its bounds, its framing and its order.

use std::f64::consts::SQRT_2;

use crate::length::SMALLEST_RUNTIME_SIZE;
use crate::order::Order;
use crate::prefix::Prefix;
use crate::trivial_rotations::TrivialRotations;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Format {
    /// The word of each component. In a stream of powers, the word of the values that were squared.
    pub word: Word,
    pub payload: Payload,
    /// A bound on `|re + j·im|`, in LSBs. A rotation does not change it, so only the first rotator
    /// needs a bit of headroom.
    pub magnitude: f64,
    /// In input LSBs, a bound on the magnitude that also holds in all later stages. It is finite
    /// only in a convolution.
    pub ceiling: f64,
    /// The factor by which the stages so far multiply the power of white noise. Outside a
    /// convolution it is also the largest factor by which they can multiply a value.
    pub gain: f64,
    pub frame: Framing,
    /// `None` inside a transform, or half way through a reordering.
    pub order: Option<Order>,
    /// The samples in a beat, which is one clock's worth. Lane `l` of beat `t` is position
    /// `lanes·t + l` of the frame.
    pub lanes: usize,
    /// The number of streams that take turns, beat by beat. Lengths and positions count within one
    /// channel.
    pub channels: usize,
    /// How many low bits of the beat's number in its frame travel with each beat, because the next
    /// stage needs them.
    pub position_bits: u32,
    /// The factors of -1 and ±j that butterflies have left on the samples, for a later stage to
    /// undo.
    pub rotations: TrivialRotations,
    pub tags: Tags,
    /// The stream's beats are at least this many clocks apart.
    pub clocks: usize,
}

impl Format {
    /// The stream at a core's input, whose samples may have any value of `width` bits.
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

    /// The bits of each component of a sample, or of a power.
    pub fn width(&self) -> u32 {
        match self.payload {
            Payload::Complex | Payload::Real => self.word.width,
            Payload::Power { largest } => largest.ilog2() + 1,
            Payload::Decibels { highest } => highest.ilog2() + 1,
        }
    }

    /// The components of a sample: 2 if it is complex, else 1.
    pub fn parts(&self) -> u32 {
        if self.payload == Payload::Complex { 2 } else { 1 }
    }

    /// Whether the samples are powers, plain or in decibels.
    pub fn is_power(&self) -> bool {
        matches!(self.payload, Payload::Power { .. }) || self.is_decibels()
    }

    pub fn is_decibels(&self) -> bool {
        matches!(self.payload, Payload::Decibels { .. })
    }

    /// The beats in one channel's frame, without its prefix.
    pub fn beats(&self) -> usize {
        self.frame.length / self.lanes
    }

    /// The channel and the position of each sample in the order of the ports, for `length` samples
    /// per channel.
    pub fn interleaved(&self, length: usize) -> impl Iterator<Item = (usize, usize)> + use<> {
        let Format { lanes, channels, .. } = *self;
        let (mut channel, mut position) = (0, 0);
        (0..length * channels).map(move |_| {
            let place = (channel, position);
            position += 1;
            // After a whole beat it is the next channel's turn. `lanes` is a power of two.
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

    /// How many low bits of a position select the lane.
    pub fn lane_bits(&self) -> u32 {
        self.lanes.ilog2()
    }

    /// The same stream in another word. Its magnitude may be anything that the word's peak allows.
    pub(crate) fn in_word(&self, word: Word) -> Format {
        Format { word, magnitude: word.corner(), ..*self }
    }

    /// The same stream, in no more bits than its `ceiling` needs.
    pub(crate) fn capped(self) -> Format {
        let magnitude = libm::ldexp(self.ceiling, -self.word.lsb);
        if magnitude >= self.magnitude {
            return self;
        }
        let word = Word::holding(self.word.peak.min(magnitude.ceil() as u64), self.word.lsb);
        Format { word, magnitude, ..self }
    }

    /// The beats in the longest prefix of one channel's frame of `size` samples.
    pub fn prefix_beats(&self, size: usize) -> usize {
        self.frame.prefix.longest_for(size) / self.lanes
    }

    /// How many samples the stream has for a frame of `size`, without a cyclic prefix, and with any
    /// Nyquist bin.
    pub fn samples(&self, size: usize) -> usize {
        if self.frame.has_nyquist { self.frame.length + 1 } else { size }
    }

    /// The bin number or time index of each sample of a cyclic prefix of `prefix` samples, and then
    /// of each of the [`Format::samples`], in the stream's order.
    pub fn indices(&self, size: usize, prefix: usize) -> impl Iterator<Item = usize> + use<> {
        let order = self.port_order();
        (size - prefix..size).chain(0..self.samples(size)).map(move |at| order.index_at(at, size))
    }

    /// The order of the stream, which must be at one end of a chain.
    pub fn port_order(&self) -> Order {
        self.order.expect("a chain starts and ends in a known order")
    }
}

/// What a sample is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Payload {
    Complex,
    Real,
    /// An unsigned power, which is at most `largest`.
    Power {
        largest: u128,
    },
    /// The level of a power in steps of 1/16 dB, which is at most `highest`.
    Decibels {
        highest: u32,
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
        // The bits of `peak`, and a sign bit.
        Word { width: peak.ilog2() + 2, lsb, peak }
    }

    /// The word that holds this word's values once they are rounded to a last bit of weight
    /// `2^lsb`.
    pub fn rounded_to(self, lsb: i32) -> Word {
        match lsb - self.lsb {
            0 => self,
            dropped => Word::holding(self.peak.div_ceil(1 << dropped), lsb),
        }
    }

    /// The magnitude of a sample with both components at the peak.
    fn corner(self) -> f64 {
        self.peak as f64 * SQRT_2
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Framing {
    /// The samples in a frame, without its prefix. With a run-time size, those of the largest
    /// frame.
    pub length: usize,
    /// Whether each frame chooses its size at run time.
    pub is_sized: bool,
    /// A prefix at a chain's input is dropped before the first stage.
    pub prefix: Prefix,
    /// How many of the core's input frames are summed into each frame of this stream.
    pub sources: usize,
    /// Whether the frame is half the spectrum of real samples. Bin `length`, the Nyquist bin, is
    /// then real like bin 0, and travels in the imaginary part of bin 0. In a stream of powers it
    /// travels beside bin 0.
    pub has_nyquist: bool,
}

impl Framing {
    /// Frames of always `length` samples, without a prefix.
    pub fn fixed(length: usize) -> Framing {
        Framing {
            length,
            is_sized: false,
            prefix: Prefix::default(),
            sources: 1,
            has_nyquist: false,
        }
    }

    /// The sizes that a frame may have, from the largest down. Run-time sizes are powers of two.
    pub fn sizes(&self) -> Vec<usize> {
        let halve =
            |n: &usize| Some(n / 2).filter(|&half| self.is_sized && half >= SMALLEST_RUNTIME_SIZE);
        std::iter::successors(Some(self.length), halve).collect()
    }
}

/// The sideband fields that travel with each sample.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tags {
    /// Whether there is a flag for a saturated sample.
    pub overflow: bool,
    /// Whether re and im are two real samples, and so each has its own such flag.
    pub flags_each_part: bool,
    /// If the frame's block-floating-point exponent travels with each sample, its largest value.
    pub exponent: Option<u32>,
}
