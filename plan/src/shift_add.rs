//! Multiplies a complex sample by one of a few known twiddles, with shifts and adds alone.
//!
//! Each part of the result is `major·own + minor·other`. `major` and `minor` are the twiddle's
//! cosine and sine with their signs, the larger one first. `own` and `other` are the sample's two
//! parts, swapped to match. At 45 degrees the two parts are added first, and `minor` is zero. Each
//! nonzero signed digit of `major` and `minor` is one term of a sum. All twiddles share the same
//! rows of adders, and a row adds at most one term per twiddle.
//!
//! The twiddles are integers with a fixed binary point. A signed digit is a power of two that is
//! added or subtracted. A tap is an operand that a row's multiplexer can select.

use num_complex::Complex;

pub struct ShiftAdd {
    /// How the sample is prepared, for each twiddle.
    pub cases: Vec<OperandRouting>,
    /// The rows of adders, from the lowest weight up.
    pub rows: Vec<Row>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct OperandRouting {
    /// Whether the sample's parts change places.
    pub swaps: bool,
    /// `Some` at odd multiples of 45 degrees, where the parts are first combined into a sum and a
    /// difference. It says whether the real part of the result takes the difference.
    pub diagonal: Option<bool>,
}

#[derive(Default)]
pub struct Row {
    /// The operands that this row can select.
    pub taps: Vec<Tap>,
    /// For each twiddle: the operand that the row selects, and whether the real and the imaginary
    /// result subtract it.
    pub terms: Vec<Option<(Tap, [bool; 2])>>,
}

/// An operand of a row: the sample's own or other part, shifted left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Tap {
    pub shift: u32,
    pub is_other: bool,
}

impl Row {
    /// The smallest shift among the row's operands.
    pub fn weight(&self) -> u32 {
        self.taps.iter().map(|tap| tap.shift).min().unwrap_or(0)
    }

    /// By how many bits the row's largest shift exceeds its smallest.
    fn spread(&self) -> u32 {
        self.taps.iter().map(|tap| tap.shift - self.weight()).max().unwrap_or(0)
    }

    /// Roughly the adder bits that it costs to add `tap` to this row's operands. One LUT can select
    /// between two.
    fn price_of(&self, tap: Tap) -> u32 {
        const ANOTHER_LUT: u32 = 20;
        let distance = self.taps.iter().map(|known| known.shift.abs_diff(tap.shift)).max();
        match self.taps.len() {
            _ if self.taps.contains(&tap) => 0,
            // The first operand of a row costs a whole adder.
            0 => ANOTHER_LUT + 8,
            count => 1 + distance.unwrap_or(0) + ANOTHER_LUT * u32::from(count >= 2),
        }
    }
}

impl ShiftAdd {
    pub fn new(twiddles: &[Complex<i64>]) -> ShiftAdd {
        let (cases, terms): (Vec<OperandRouting>, Vec<_>) =
            twiddles.iter().map(|&twiddle| fold(twiddle)).unzip();
        // The twiddle with the most terms comes first, and sets the number of rows. Each term then
        // goes greedily to the free row where it costs least.
        let mut order = Vec::from_iter(0..twiddles.len());
        order.sort_by_key(|&case| usize::MAX - terms[case].len());
        let empty = || Row { taps: Vec::new(), terms: vec![None; twiddles.len()] };
        let mut rows = Vec::from_iter(terms[order[0]].iter().map(|_| empty()));
        for case in order {
            let mut left = terms[case].clone();
            while !left.is_empty() {
                let free = (0..rows.len()).filter(|&row| rows[row].terms[case].is_none());
                let pairs = free.flat_map(|row| (0..left.len()).map(move |term| (row, term)));
                let (row, term) = pairs
                    .min_by_key(|&(row, term)| rows[row].price_of(left[term].0))
                    .expect("no case has more terms than the first");
                let (row, term) = (&mut rows[row], left.remove(term));
                row.terms[case] = Some(term);
                if !row.taps.contains(&term.0) {
                    row.taps.push(term.0);
                }
            }
        }
        rows.sort_by_key(Row::weight);
        ShiftAdd { cases, rows }
    }

    /// The LUTs of all adders for one part of the result, as `(a, b)`: a sample part of `w` bits
    /// takes `a·w + b`.
    pub fn adder_bits(&self) -> (u32, u32) {
        // Swapping or combining the parts takes one more LUT per bit.
        let folds = self.cases.iter().any(|case| case.swaps || case.diagonal.is_some());
        self.rows.iter().fold((folds.into(), 0), |(per_bit, more), row| {
            let luts = row.taps.len().div_ceil(2) as u32;
            (per_bit + luts, more + luts * (1 + row.spread()))
        })
    }
}

/// How a sample is prepared for this twiddle, and the terms of the product, as in `Row::terms`.
fn fold(Complex { re: cos, im: sin }: Complex<i64>) -> (OperandRouting, Vec<(Tap, [bool; 2])>) {
    let swaps = sin.abs() > cos.abs();
    // Each has its factor for the real result, and then that for the imaginary result.
    let (major, minor) = if swaps { ([-sin, sin], [cos, cos]) } else { ([cos, cos], [-sin, sin]) };
    let diagonal = (sin.abs() == cos.abs()).then_some(major[0] != minor[0]);
    let terms = |factors: [i64; 2], is_other| {
        let term = move |(shift, is_negative): (u32, bool)| {
            (Tap { shift, is_other }, factors.map(|factor| (factor < 0) != is_negative))
        };
        digits(factors[0].abs()).into_iter().map(term)
    };
    let minor = terms(minor, true).filter(|_| diagonal.is_none());
    (OperandRouting { swaps, diagonal }, terms(major, false).chain(minor).collect())
}

/// The fewest signed powers of two that add up to `value`: each one's exponent, and whether it is
/// negative.
fn digits(mut value: i64) -> Vec<(u32, bool)> {
    let mut digits = Vec::new();
    while value != 0 {
        let shift = value.trailing_zeros();
        // A run of ones takes fewer digits as a subtraction: 0111 = 1000 - 1.
        let is_negative = value >> shift & 3 == 3;
        value += if is_negative { 1 << shift } else { -1 << shift };
        digits.push((shift, is_negative));
    }
    digits
}
