//! The warnings and advice that a user gets with a core.

use pipefft_plan::{Accuracy, Plan, SmallShifts};

use crate::filter::peak_gain;

/// What may surprise the user about these options.
pub fn notes(plan: &Plan) -> Vec<String> {
    let Accuracy { level_lsb, saturating_share, .. } = plan.accuracy;
    let mut notes = Vec::from_iter(note_on_integer_taps(plan));
    notes.extend(notes_on_twiddles(plan));
    if saturating_share > 1e-4 {
        notes.push(format!(
            "noise at half of full scale saturates about {:.2}% of the output values; a larger \
                 --shift or --out-width avoids that",
            100.0 * saturating_share
        ));
    }
    if level_lsb < 0.5 {
        let remedy = match plan.spec.shift {
            0 if plan.spec.filter.is_some() => "; larger taps keep more of it",
            0 => "",
            _ => "; a smaller --shift keeps more of it",
        };
        notes.push(format!(
            "noise at half of full scale comes out at {level_lsb:.2} LSB RMS and is mostly rounded \
                 away{remedy}"
        ));
    }
    notes.extend(note_on_spare_bits(plan));
    notes
}

/// Design tools often scale taps to integers. If the shift is still 0, this names the shift that
/// undoes the scaling.
fn note_on_integer_taps(plan: &Plan) -> Option<String> {
    let spec = &plan.spec;
    let taps = spec.filter.as_ref().filter(|_| spec.shift == 0 && !spec.unscaled)?;
    // Only if every tap is a whole number.
    let gain = (taps.distance_from_whole(1.0) == 0.0).then(|| peak_gain(taps, spec.n))?;
    let shift = libm::log2(gain).round() as u32;
    (shift > 0).then(|| {
            format!(
                "the taps are integers with a peak gain of {gain:.1}; --shift {shift} brings that gain to {:.2}",
                libm::ldexp(gain, -(shift as i32))
            )
        })
}

/// For an output that is wider than any result needs.
fn note_on_spare_bits(plan: &Plan) -> Option<String> {
    let (width, shift) = (plan.spec.out_width?, plan.spec.shift);
    // The output's rounding is the first stage that gives an overflow flag. `needed` is the width
    // that holds all its results.
    let output = plan.chain.stages.iter().find(|stage| stage.output.tags.overflow)?;
    let needed = output.input.word.rounded_to(output.output.word.lsb).width;
    // An output as wide as the input is the default, and gets no note.
    let spare = width.checked_sub(needed).filter(|&spare| spare > 0 && width != plan.spec.width)?;
    let advice = match shift.checked_sub(spare) {
        // A filter or Bluestein's algorithm may refuse the smaller shifts.
        _ if plan.spec.check_growth(shift.saturating_sub(spare + 1)).is_err() => {
            format!("--out-width {needed} is enough")
        }
        Some(0) => "--shift 0 uses them".to_owned(),
        Some(safe) => format!(
            "--shift {safe} uses them and never saturates, and --shift {} keeps one more bit \
             but saturates on the strongest inputs",
            safe - 1
        ),
        None => format!("even --shift 0 needs only --out-width {}", needed + shift),
    };
    Some(format!(
        "no result needs more than {needed} of the {width} output bits, and the others only \
             repeat the sign; {advice}"
    ))
}

fn notes_on_twiddles(plan: &Plan) -> Vec<String> {
    let Accuracy { sqnr_db, limit_db, shift, small_shifts, .. } = plan.accuracy;
    let mut notes = Vec::new();
    // `shift` is the one at which the SQNR is measured.
    let is_usual_shift_accurate =
        small_shifts.is_some_and(|small| Some(small.accurate_from) <= shift);
    if plan.accuracy.twiddle_limited && !is_usual_shift_accurate {
        let exact = if plan.spec.filter.is_some() { "convolution" } else { "FFT" };
        let accuracy = match limit_db {
            f64::INFINITY => format!("{sqnr_db:.1} dB, where an exact {exact} has no error"),
            _ => {
                format!("{:.1} dB below that of an exact {exact} rounded once", limit_db - sqnr_db)
            }
        };
        notes.push(format!(
            "the twiddle width limits accuracy: on {} the SQNR is {accuracy}; a larger \
             --twiddle-width helps",
            plan.test_signal()
        ));
    }
    if let Some(SmallShifts { accurate_from, tone_error_lsb, .. }) = small_shifts {
        notes.push(format!(
                "below shift {accurate_from} the twiddle width limits accuracy on strong frames: at shift \
                 {} it leaves errors of about {tone_error_lsb:.0} LSB in the bins around a full-scale tone; a larger \
                 --twiddle-width helps",
                plan.spec.shift
            ));
    } else if let Some(error) = plan.accuracy.tone_error_lsb {
        let place = if plan.spec.filter.is_some() { "output for" } else { "bins around" };
        notes.push(format!(
            "the twiddle width leaves errors of about {error:.0} LSB in the {place} a full-scale tone"
        ));
    }
    notes
}
