//! Tells an index or a time from data, by how a column moves.

use super::cell;
use super::syntax::CellSyntax;
use super::table::TextTable;

/// Times are printed with few digits, so their steps differ by this much of a step.
const JITTER: f64 = 0.1;
/// Data seldom rises this often without ever falling.
const MANY_RISES: u64 = 7;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trend {
    /// Rises in equal steps, and perhaps starts again for each frame, or wraps.
    Even,
    /// Rises often and never falls, like the time of a circuit simulator.
    Uneven,
    /// `0`, `1`, `0 1` or `1 2`: the start of an index, but too short to tell.
    Counting,
    /// Never falls, but hardly rises.
    Unclear,
    Falls,
}

impl Trend {
    pub fn of(table: &TextTable, column: usize) -> Trend {
        if table.syntax == CellSyntax::Decimal {
            return Trend::by(table, column, cell::parse_real);
        }
        // An index need not have the radix of the words beside it.
        let trends = [16, 10, 2].map(|radix| {
            Trend::by(table, column, |cell| {
                u64::from_str_radix(cell, radix).ok().map(|word| word as f64)
            })
        });
        if trends.contains(&Trend::Even) { Trend::Even } else { trends[0] }
    }

    fn by(table: &TextTable, column: usize, value: impl Fn(&str) -> Option<f64>) -> Trend {
        let mut rows = table.rows();
        // A damaged row ends the column here, and is refused when the samples are read.
        let mut values = std::iter::from_fn(|| {
            rows.next(|all, _| Ok(value(all[column]))).ok().flatten().flatten()
        });
        let Some(first) = values.next() else { return Trend::Falls };
        let (mut previous, mut steps, mut rises) = (first, 0_u64, 0);
        let (mut least, mut most) = (f64::INFINITY, 0.0_f64);
        for value in values {
            let step = value - std::mem::replace(&mut previous, value);
            if step >= 0.0 {
                (least, most) = (least.min(step), most.max(step));
                (steps, rises) = (steps + 1, rises + u64::from(step > 0.0));
            } else if value > first || steps < 3 || least == 0.0 || most - least > JITTER * most {
                return Trend::Falls;
            }
        }
        let tolerance = if steps == 2 { 1e-6 } else { JITTER };
        match steps {
            2.. if least > 0.0 && most - least <= tolerance * most => Trend::Even,
            _ if rises >= MANY_RISES => Trend::Uneven,
            0 | 1 if (first == 0.0 || first == 1.0) && previous == first + steps as f64 => {
                Trend::Counting
            }
            _ => Trend::Unclear,
        }
    }
}
