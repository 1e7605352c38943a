//! One DFT inside a core: its length, its direction and its decimation.

use crate::options::table::Spec;
use crate::order::Order;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Transform {
    pub n: usize,
    pub inverse: bool,
    pub decimation: Decimation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decimation {
    /// Takes natural order and gives digit-reversed order.
    InFrequency,
    /// Takes bit-reversed order and gives natural order. Only for powers of two.
    InTime,
}

impl Transform {
    /// The transform of a core that is no convolution. Two real samples are packed into one complex
    /// sample, so `--real` halves the length.
    pub fn of(spec: &Spec) -> Transform {
        let in_time = spec.input_order == Order::BitReversed;
        let decimation = if in_time { Decimation::InTime } else { Decimation::InFrequency };
        Transform {
            n: if spec.real { spec.n / 2 } else { spec.n },
            inverse: spec.inverse,
            decimation,
        }
    }

    /// All transforms of a core. A convolution has two, and the second takes the order that the
    /// first gives.
    pub fn all_of(spec: &Spec) -> Vec<Transform> {
        if !spec.convolves() {
            return vec![Transform::of(spec)];
        }
        let first = Transform { n: spec.inner_length(), ..Transform::of(spec) };
        vec![first, Transform { inverse: !first.inverse, decimation: Decimation::InTime, ..first }]
    }

    pub fn output_order(&self) -> Order {
        match self.decimation {
            // For a power of two, `simplest` names this order `BitReversed`.
            Decimation::InFrequency => Order::DigitReversed.simplest(self.n),
            Decimation::InTime => Order::Natural,
        }
    }
}
