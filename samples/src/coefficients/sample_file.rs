//! Coefficients in a file that is laid out as samples are: a binary format, a table with columns, or
//! `$readmemh` words of no stated width.

use std::path::Path;

use num_complex::Complex64;

use super::list::PAIRS_NOTE;
use super::{CoefficientOptions, Coefficients};
use crate::element::NumberKind;
use crate::error::{Fault, refuse};
use crate::file_slice::FileSlice;
use crate::format::Format;
use crate::numbers::Radix;
use crate::open::open;
use crate::options::{Levels, ReadOptions};
use crate::placement::Parts;
use crate::source::ByteSource;
use crate::text::is_table_header;

/// The width that is assumed for words, where their digits allow it.
const USUAL_BITS: u32 = 16;

pub fn read(
    path: &Path,
    bytes: FileSlice,
    format: Format,
    options: &CoefficientOptions,
) -> Result<Coefficients, Fault> {
    let read_options = ReadOptions {
        levels: Some(Levels::Codes),
        // Where no format is named, a `.hex` file may also turn out to be binary words.
        format: (format != Format::Hex).then_some(format),
        ..ReadOptions::new(options.bits.unwrap_or(USUAL_BITS))
    };
    let with_remedy = |Fault(reason)| Fault(format!("{}{}", cause(&reason), remedy(format)));
    let (_, mut opened) =
        open(path, ByteSource::File(bytes), &read_options).map_err(with_remedy)?;
    if opened.count > Some(options.most as u64) {
        refuse!("{}", options.too_many);
    }
    let (numbers, placement) = (opened.numbers, &opened.placement);
    // Unsigned samples have their zero in the middle, but an array of unsigned coefficients does not.
    let is_offset = format == Format::Npy && numbers.kind == NumberKind::Unsigned;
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
    // Raw IQ and SigMF say that they are complex, and so does a header. Two columns alone do not.
    let is_named = is_table_header(&placement.names.join(","));
    let has_two_columns = placement.columns.len() == 2
        && format.raw_sample_type().is_none()
        && format != Format::Sigmf;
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
        bits: options.bits.or(numbers.bits.filter(|_| numbers.radix != Radix::Raw)),
        reading: format!("{format}, {}, {numbers}", placement.describe(false)),
        notes,
    })
}

/// A message of the sample reader without its advice, which names flags of `--input`,
/// and could make the user skip a coefficient as a title.
fn cause(message: &str) -> &str {
    message.split("; ").next().unwrap_or(message)
}

fn remedy(format: Format) -> &'static str {
    match format {
        Format::Hex => {
            "; --coefficient-bits gives the width of the words, and reads one column as real"
        }
        Format::Csv => {
            "; give one value on each line, with a decimal point, or complex ones under the header re,im"
        }
        _ => "; save the coefficients as one channel or one vector",
    }
}
