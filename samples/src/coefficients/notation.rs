//! Decides whether a list of coefficients is decimal, hexadecimal or binary, and parses its
//! numbers.

use num_complex::Complex64;

use super::list::TokenList;
use crate::element::NumberKind;
use crate::error::{Fault, refuse};
use crate::numbers::{NumberBase, NumberFormat, sign_extend};
use crate::text::{ParsedWord, has_prefix, not_a_number, parse_cell};

/// Numbers of only zeros and ones look binary if all have the same length of at least this many
/// digits. A shorter number, such as 1000, is more likely decimal.
const SURELY_BINARY_DIGITS: usize = 8;
/// Numbers of only zeros and ones also look binary from this length on, if some have leading zeros.
const MIN_BINARY_DIGITS: usize = 4;

/// The widest word that is accepted, because an `f64` holds 53 bits exactly.
pub const MAX_BITS: u32 = 53;

/// Returns the radix and word width of `list`, which must not be empty. Only decimal numbers may
/// lack a width. `given_bits` is `--coefficient-bits`. A guess adds a note to the list.
pub fn detect(list: &mut TokenList, given_bits: Option<u32>) -> Result<NumberFormat, Fault> {
    if let Some((given, own)) = given_bits.zip(list.bits).filter(|(given, own)| given != own) {
        refuse!(
            "the file says that its words have {own} bits, and --coefficient-bits says {given}"
        );
    }
    let (prefixed, bits) = (prefixed_radix(list), given_bits.or(list.bits));
    let first_length = list.tokens[0].text.len();
    // The number of digits, without a `0x` or `0b` prefix, if all tokens have the same length.
    let common_length = list
        .all(|text| text.len() == first_length)
        .then(|| first_length - 2 * usize::from(prefixed.is_some()));
    let stated_radix = list.radix.or(prefixed);
    let radix =
        stated_radix.map_or_else(|| likely_radix(list, common_length.unwrap_or(0), bits), Ok)?;
    let fits = |&length: &usize| length as u32 <= MAX_BITS / radix.bits_per_digit();
    let bits = match common_length.filter(fits) {
        _ if radix == NumberBase::Decimal || bits.is_some() => bits,
        Some(length) if stated_radix.is_some() => {
            let bits = length as u32 * radix.bits_per_digit();
            list.notes.push(format!(
                "the words were read as {bits}-bit two's complement; --coefficient-bits gives another width"
            ));
            Some(bits)
        }
        _ => refuse!(
            "the numbers are {radix} words, whose sign depends on their width; give it with \
             --coefficient-bits, or save the numbers in decimal"
        ),
    };
    Ok(NumberFormat { radix, bits, kind: NumberKind::Signed })
}

/// Parses one number in the format that [`detect`] returned. A word is two's complement.
pub fn value(text: &str, numbers: NumberFormat) -> Result<Complex64, String> {
    let NumberFormat { radix, bits, .. } = numbers;
    let Some(bits) = bits.filter(|_| radix != NumberBase::Decimal) else {
        return decimal(text).ok_or_else(|| not_a_number(text)).and_then(|value| {
            value.is_finite().then_some(value).ok_or(format!("{text:?} is not a finite number"))
        });
    };
    let word = ParsedWord::parse(text, radix)?;
    // `word.bits` is the bit pattern as written. Tools fill the bits above the word width with
    // either zeros or copies of the sign bit.
    let written_bits = (word.digits * radix.bits_per_digit()).min(u64::BITS);
    let (value, fits_unsigned) = (sign_extend(word.bits, bits), word.bits >> bits == 0);
    match fits_unsigned || sign_extend(word.bits, written_bits) == value {
        true => Ok((value as f64).into()),
        false => Err(format!("{text:?} does not fit a word of {bits} bits")),
    }
}

/// Parses a real or complex decimal number. C's float suffix, as in `0.25f`, is allowed.
pub fn decimal(text: &str) -> Option<Complex64> {
    let plain = text.strip_suffix(['f', 'F']).filter(|plain| plain.contains('.')).unwrap_or(text);
    parse_cell(plain).map(|value| value.number)
}

pub fn is_hexadecimal(text: &str) -> bool {
    ParsedWord::parse(text, NumberBase::Hexadecimal).is_ok()
}

fn is_binary(text: &str) -> bool {
    text.bytes().all(|digit| matches!(digit, b'0' | b'1'))
}

/// Returns the radix if every token starts with `0x`, or every token starts with `0b`.
fn prefixed_radix(list: &TokenList) -> Option<NumberBase> {
    if list.all(|text| has_prefix(text, "0x")) {
        return Some(NumberBase::Hexadecimal);
    }
    // A short token such as `0b10` could also be a hexadecimal word, so it does not count.
    list.all(|text| text.len() > 4 && has_prefix(text, "0b") && is_binary(&text[2..]))
        .then_some(NumberBase::Binary)
}

/// Guesses the radix of a list that does not state one. `length` is the number of characters in
/// every token, or 0 if the lengths differ. `bits` is the word width, if it is known.
fn likely_radix(
    list: &mut TokenList,
    length: usize,
    bits: Option<u32>,
) -> Result<NumberBase, Fault> {
    let (are_binary, are_hexadecimal) = (list.all(is_binary), list.all(is_hexadecimal));
    let has_leading_zeros = !list.all(|text| text.len() == 1 || !text.starts_with('0'));
    let is_padded = are_hexadecimal && has_leading_zeros && length > 0;
    let looks_binary = are_binary
        && (length >= SURELY_BINARY_DIGITS || (is_padded && length >= MIN_BINARY_DIGITS));
    let fills_hexadecimal_word = bits.is_some_and(|bits| bits.div_ceil(4) as usize == length);
    Ok(match bits {
        Some(bits) if are_binary && length == bits as usize => NumberBase::Binary,
        _ if looks_binary && !fills_hexadecimal_word => refuse!(
            "the numbers look like binary words of {length} digits; if they are, give --coefficient-bits \
             {length}, and if they are decimal, write them with a decimal point"
        ),
        Some(_) if list.is_readmem => NumberBase::Hexadecimal,
        _ if are_hexadecimal && !list.all(|text| decimal(text).is_some()) => {
            NumberBase::Hexadecimal
        }
        Some(_) if is_padded && fills_hexadecimal_word => {
            list.notes.push(
                "the numbers are padded with zeros, so they were read as hexadecimal; decimal ones must have no padding"
                    .to_owned(),
            );
            NumberBase::Hexadecimal
        }
        _ => {
            let may_be_words = (are_hexadecimal && has_leading_zeros)
                || (are_binary && length >= MIN_BINARY_DIGITS);
            list.notes.extend(may_be_words.then(|| {
                "the numbers were read as decimal; hexadecimal or binary words need a --coefficient-bits that matches their digits"
                    .to_owned()
            }));
            NumberBase::Decimal
        }
    })
}
