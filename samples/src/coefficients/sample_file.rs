//! Reads coefficients with the reader for sample files. That reader handles binary formats, tables
//! with columns, and `$readmemh` words of unstated width.

use std::path::Path;

use num_complex::Complex64;

use super::list::PAIRS_NOTE;
use super::{CoefficientOptions, Coefficients};
use crate::element::NumberKind;
use crate::error::{Fault, refuse};
use crate::file_slice::FileSlice;
use crate::format::FileFormat;
use crate::numbers::NumberBase;
use crate::open::open;
use crate::options::{Levels, ReadOptions};
use crate::placement::Parts;
use crate::source::ByteSource;
use crate::text::is_table_header;

/// The word width that is assumed without `--coefficient-bits`, if the words' digits fit it.
const USUAL_BITS: u32 = 16;

pub fn read(
    path: &Path,
    bytes: FileSlice,
    format: FileFormat,
    options: &CoefficientOptions,
) -> Result<Coefficients, Fault> {
    let read_options = ReadOptions {
        // `Codes` leaves the numbers unscaled.
        levels: Some(Levels::Codes),
        // The format of a `.hex` file is left unset, so that the reader may still detect binary
        // words.
        format: (format != FileFormat::Hex).then_some(format),
        ..ReadOptions::new(options.bits.unwrap_or(USUAL_BITS))
    };
    let with_remedy = |Fault(reason)| Fault(format!("{}{}", cause(&reason), remedy(format)));
    let (_, mut opened) =
        open(path, ByteSource::File(bytes), &read_options).map_err(with_remedy)?;
    if opened.count > Some(options.most as u64) {
        refuse!("{}", options.too_many);
    }
    let (numbers, placement) = (opened.numbers, &opened.placement);
    // The sample reader subtracts midscale, which equals `full_scale()`, from unsigned numbers. An
    // unsigned NumPy array of coefficients is not offset binary, so midscale is added back.
    let is_offset = format == FileFormat::Npy && numbers.kind == NumberKind::Unsigned;
    let offset = Complex64::new(1.0, f64::from(u8::from(placement.parts != Parts::Real)))
        * numbers.full_scale();
    let mut values = Vec::new();
    while let Some(value) = opened.samples.next().map_err(with_remedy)? {
        if !value.is_finite() {
            refuse!("value {} is {value}, which is not finite", values.len());
        }
        values.push(if is_offset { value + offset } else { value });
    }
    if values.is_empty() {
        refuse!("the file holds no numbers");
    }
    let mut notes = Vec::from_iter(opened.notes.iter().map(|note| cause(note).to_owned()));
    // Raw IQ, SigMF and a `re,im` header all state that the values are complex. For any other two
    // columns that is a guess, and gets a note.
    let is_named = is_table_header(&placement.names.join(","));
    let has_two_columns = placement.columns.len() == 2
        && format.raw_sample_type().is_none()
        && format != FileFormat::Sigmf;
    notes.extend(match placement.parts {
        Parts::Packed => Some(format!(
            "each word was read as a real part above an imaginary one; if the words are real, give --coefficient-bits {}",
            2 * numbers.bits.unwrap_or(USUAL_BITS)
        )),
        Parts::Complex if has_two_columns && !is_named => Some(PAIRS_NOTE.to_owned()),
        _ => None,
    });
    Ok(Coefficients {
        values,
        lines: Vec::new(),
        // `Raw` means a binary file, whose type is not taken for a word width.
        bits: options.bits.or(numbers.bits.filter(|_| numbers.radix != NumberBase::Raw)),
        // The summary for the user. `false` says that I and Q were not swapped.
        reading: format!("{format}, {}, {numbers}", placement.describe(false)),
        notes,
    })
}

/// Cuts the advice off a message from the sample reader. That advice names flags that apply only to
/// `--input`, and could lead the user to comment out a coefficient.
fn cause(message: &str) -> &str {
    message.split("; ").next().unwrap_or(message)
}

/// Returns the advice for a coefficient file, which replaces the advice that [`cause`] cuts off.
fn remedy(format: FileFormat) -> &'static str {
    match format {
        FileFormat::Hex => {
            "; --coefficient-bits gives the width of the words, and reads one column as real"
        }
        FileFormat::Csv => {
            "; give one value on each line, with a decimal point, or complex ones under the header re,im"
        }
        _ => "; save the coefficients as one channel or one vector",
    }
}
