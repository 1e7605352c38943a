//! Classifies how the values in a table's column rise, to tell an index or a time from samples.
//!
//! A restart is a fall to the first value or below, when all the steps so far are equal, above zero
//! and at least three. An index restarts at each frame, or when it wraps around.

use super::cell;
use super::syntax::CellSyntax;
use super::table::TextTable;

/// The fraction by which steps may differ and still count as equal, as times are printed rounded.
const JITTER: f64 = 0.1;
/// A column that rises this many times, and falls only to restart, is unlikely to be samples.
const MANY_RISES: u64 = 7;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trend {
    /// The column rises in equal steps. It may restart.
    Even,
    /// The column rises at least `MANY_RISES` times but in unequal steps, like a circuit
    /// simulator's time. It may restart while its steps are still equal.
    Uneven,
    /// The whole column is `0`, `1`, `0 1` or `1 2`, which is too short to tell whether it is an
    /// index.
    Counting,
    /// The column falls only to restart, if at all, but rises too seldom to be taken for a time,
    /// and is not `Even`. Examples are `0 1 5` and `0 1 2 3 0 5`.
    Unclear,
    /// The column has a fall that is not a restart, as samples do, or has no readable value.
    Falls,
}

impl Trend {
    /// Classifies `column`, which counts from 0.
    pub fn of(table: &TextTable, column: usize) -> Trend {
        if table.syntax == CellSyntax::Decimal {
            return Trend::by(table, column, cell::parse_real);
        }
        // The index may be in another radix than the words beside it, so each radix is tried.
        let trends = [16, 10, 2].map(|radix| {
            Trend::by(table, column, |cell| {
                u64::from_str_radix(cell, radix).ok().map(|word| word as f64)
            })
        });
        if trends.contains(&Trend::Even) { Trend::Even } else { trends[0] }
    }

    /// Classifies `column`, parsing each of its cells with `value`.
    fn by(table: &TextTable, column: usize, value: impl Fn(&str) -> Option<f64>) -> Trend {
        let mut rows = table.rows();
        // `all` is every cell of a row. A damaged row just ends the scan. That row is refused
        // later, when the samples are read.
        let mut values = std::iter::from_fn(|| {
            rows.next(|all, _| Ok(all.get(column).and_then(|cell| value(cell))))
                .ok()
                .flatten()
                .flatten()
        });
        let Some(first) = values.next() else { return Trend::Falls };
        let (mut previous, mut steps, mut rises) = (first, 0_u64, 0);
        let (mut least, mut most) = (f64::INFINITY, 0.0_f64);
        for value in values {
            // A restart takes neither branch below, so it is not counted as a step.
            let step = value - std::mem::replace(&mut previous, value);
            if step >= 0.0 {
                (least, most) = (least.min(step), most.max(step));
                (steps, rises) = (steps + 1, rises + u64::from(step > 0.0));
            } else if value > first || steps < 3 || least == 0.0 || most - least > JITTER * most {
                return Trend::Falls;
            }
        }
        // Samples can give two similar steps by chance, so two steps must match almost exactly.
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
