//! Reads tables of two's-complement words in hexadecimal, octal or binary, such as `$readmemh` and
//! `$readmemb` files. A first pass collects statistics, from which the radix, the word width and
//! any I/Q packing are inferred.
//!
//! A packed word has I in its upper half and Q in its lower.

use num_complex::Complex64;

use super::cell;
use super::columns::{find_table, unread_columns};
use super::declaration::width_comment;
use super::head::TableHead;
use super::syntax::{CellSyntax, ParsedWord, has_prefix};
use super::table::TextTable;
use super::text_file::TextFile;
use crate::element::NumberKind;
use crate::error::{Fault, refuse};
use crate::format::FileFormat;
use crate::numbers::{NumberBase, NumberFormat, sign_extend};
use crate::opened::OpenedFile;
use crate::options::Levels;
use crate::placement::Parts;

/// With this many distinct words that have several bits set, a file is taken to hold a varied
/// signal, and not an impulse or another simple test pattern.
const MIN_VARIED: usize = 3;
/// The number of hexadecimal digits in the widest sample component that pipefft writes.
const MAX_OUTPUT_DIGITS: u32 = 14;

/// A table of words, with the statistics from one pass over all of them.
pub struct WordTable {
    table: TextTable,
    radix: NumberBase,
    rows: u64,
    min_digits: u32,
    max_digits: u32,
    /// The bitwise OR of all words.
    all_bits: u64,
    /// Up to `MIN_VARIED` distinct words that have more than one bit set.
    varied: Vec<u64>,
    has_leading_zeros: bool,
    has_letters: bool,
    /// Some word does not parse as a decimal number. `1e3` does parse, and `1f3` does not.
    pub excludes_decimal: bool,
    /// Every word starts with its radix's prefix, `0x` or `0b`.
    pub are_all_prefixed: bool,
}

impl WordTable {
    /// Parses every word of the table in `radix`, and collects the statistics.
    pub fn scan(file: &TextFile, head: &TableHead, radix: NumberBase) -> Result<WordTable, Fault> {
        let table = find_table(file, head, CellSyntax::Words)?;
        let mut rows = table.rows();
        let may_start_with_a_header = !head.cells().into_iter().any(cell::is_meant_as_number);
        let mut words = WordTable {
            table,
            radix,
            rows: 0,
            min_digits: u32::MAX,
            max_digits: 0,
            all_bits: 0,
            varied: Vec::new(),
            has_leading_zeros: false,
            has_letters: false,
            excludes_decimal: false,
            are_all_prefixed: true,
        };
        while let Some(()) = rows.next(|_, cells| {
            words.rows += 1;
            // Letters in a first row that may be a header are no sign of hexadecimal: `adc` above
            // `512` is more likely a column name than a word.
            words.has_letters &= !(words.rows == 2 && may_start_with_a_header);
            cells.iter().try_for_each(|cell| words.add(cell))
        })? {}
        words.table.notes = rows.notes();
        words.table.notes.extend(unread_columns(head, &[]));
        if may_start_with_a_header && words.has_leading_zeros && !words.is_padded() {
            words.table.notes.push(format!(
                "line {}, {:?}, was read as a sample; if it is a title, start it with //",
                head.first_row.number,
                cell::excerpt(&head.first_row.text)
            ));
        }
        Ok(words)
    }

    /// Scans words whose radix is not stated. They are read as hexadecimal, unless all digits are 0
    /// or 1 and [`Self::are_binary`] finds binary more likely.
    pub fn scan_in_likely_radix(file: &TextFile, head: &TableHead) -> Result<WordTable, Fault> {
        let as_binary = WordTable::scan(file, head, NumberBase::Binary).ok();
        let as_binary = as_binary.filter(|words| words.max_digits >= 4 && words.is_padded());
        // The words 0 and 1 have the same value in either radix.
        let could_differ = as_binary.as_ref().is_some_and(|words| words.all_bits > 1);
        if let Some(mut words) = as_binary.filter(|words| words.are_binary(file.options.width)) {
            words.table.notes.extend((!words.are_all_prefixed).then(|| {
                "every digit is 0 or 1, so the words were read as binary; --format hex overrides that"
                    .to_owned()
            }));
            return Ok(words);
        }
        let mut words = WordTable::scan(file, head, NumberBase::Hexadecimal)?;
        words.table.notes.extend(could_differ.then(|| {
            "every digit is 0 or 1, but the words were read as hexadecimal; if they are binary, give --format readmemb"
                .to_owned()
        }));
        Ok(words)
    }

    /// Whether the numbers all have the same number of digits, and some have leading zeros or
    /// letters. Decimal numbers are seldom written that way.
    pub fn look_like_words(&self) -> bool {
        (self.has_leading_zeros || self.has_letters) && self.is_padded() && self.max_digits > 1
    }

    pub fn are_in_binary(&self) -> bool {
        self.radix == NumberBase::Binary
    }

    /// Opens the words as samples. `declared_bits` is the word width, if the file declares one.
    pub fn open(
        mut self,
        file: &TextFile,
        declared_bits: Option<u32>,
    ) -> Result<OpenedFile, Fault> {
        let parts = self.parts(file, declared_bits)?;
        let per_word = if parts == Parts::Packed { 2 } else { 1 };
        let word_bits = match declared_bits {
            Some(bits) if !(1..=64).contains(&bits) || bits % per_word != 0 => {
                refuse!(
                    "the file declares words of {bits} bits, but they may have 1 to 64, and an even number if packed"
                )
            }
            Some(bits) if self.used_bits() > bits => {
                refuse!("the file declares words of {bits} bits, but one has {}", self.used_bits())
            }
            Some(bits) => bits,
            None => self.word_bits(file, per_word * file.options.width),
        };
        if word_bits % per_word != 0 {
            refuse!("words of {word_bits} bits cannot be halved into I and Q");
        }
        if declared_bits.is_none() && parts != Parts::Packed && file.options.levels.is_none() {
            self.table.notes.extend(self.note_on_sign_bit(word_bits));
        }
        let (bits, radix, mut rows) = (word_bits / per_word, self.radix, self.table.rows());
        let signed = move |word: u64| sign_extend(word, bits) as f64;
        let next = move || {
            rows.next(|_, cells| {
                // `word.bits` is the word's bit pattern.
                let word =
                    |index: usize| ParsedWord::parse(cells[index], radix).map(|word| word.bits);
                let first = word(0)?;
                Ok(match parts {
                    Parts::Real => signed(first).into(),
                    Parts::Complex => Complex64::new(signed(first), signed(word(1)?)),
                    Parts::Packed => Complex64::new(signed(first >> bits), signed(first)),
                })
            })
        };
        let numbers = NumberFormat { radix, bits: Some(bits), kind: NumberKind::Signed };
        let opened = OpenedFile::new(next, numbers, self.table.placement(parts), Some(self.rows));
        Ok(OpenedFile { notes: self.table.notes, ..opened })
    }

    fn add(&mut self, cell: &str) -> Result<(), String> {
        let ParsedWord { bits: word, digits } = ParsedWord::parse(cell, self.radix)?;
        self.all_bits |= word;
        self.min_digits = self.min_digits.min(digits);
        self.max_digits = self.max_digits.max(digits);
        if self.varied.len() < MIN_VARIED && word.count_ones() > 1 && !self.varied.contains(&word) {
            self.varied.push(word);
        }
        self.has_leading_zeros |= cell.starts_with('0') && cell.len() > 1;
        self.has_letters |= cell.contains(|c: char| c.is_ascii_alphabetic());
        self.excludes_decimal = self.excludes_decimal || cell::parse(cell).is_none();
        self.are_all_prefixed &= has_prefix(cell, if self.are_in_binary() { "0b" } else { "0x" });
        Ok(())
    }

    /// Whether words whose digits are all 0 or 1 are more likely binary than hexadecimal. `width`
    /// is the core's input width. Two columns may be a `.hex` file that pipefft wrote, so they need
    /// stronger evidence.
    fn are_binary(&self, width: u32) -> bool {
        let may_be_own_output =
            self.table.columns_per_sample() == 2 && self.max_digits <= MAX_OUTPUT_DIGITS;
        // Four digits are a 16-bit hexadecimal word. More than 16 would exceed 64 bits in
        // hexadecimal.
        (self.varied.len() == MIN_VARIED && !(may_be_own_output && self.max_digits == 4))
            || self.max_digits > 16
            || (!may_be_own_output && (self.max_digits == width || self.are_all_prefixed))
    }

    /// Whether all words have the same number of digits.
    fn is_padded(&self) -> bool {
        self.min_digits == self.max_digits
    }

    /// Returns the width of the largest word, taken as unsigned.
    fn used_bits(&self) -> u32 {
        u64::BITS - self.all_bits.leading_zeros()
    }

    fn digits_for(&self, bits: u32) -> u32 {
        bits.div_ceil(self.radix.bits_per_digit())
    }

    /// Decides whether the samples are real, I and Q in two columns, or I and Q packed in one word.
    fn parts(&self, file: &TextFile, declared_bits: Option<u32>) -> Result<Parts, Fault> {
        let (digits, width) = (self.max_digits, file.options.width);
        // A 16-bit word may hold one narrower sample, and a 32-bit word may hold a packed pair. For
        // those two sizes the number of digits alone does not decide.
        let is_container =
            |bits| self.radix == NumberBase::Hexadecimal && digits == self.digits_for(bits);
        let if_packed = if self.are_in_binary() {
            "a --width of half their bits"
        } else {
            "--format packed-hex"
        };
        match (file.format, self.table.columns_per_sample()) {
            (FileFormat::PackedHex, 2) => {
                refuse!("packed hexadecimal has one column, and this file has two")
            }
            (FileFormat::PackedHex, _) => Ok(Parts::Packed),
            (_, 2) => Ok(Parts::Complex),
            _ if !file.options.columns.is_empty() => Ok(Parts::Real),
            _ if declared_bits.is_some_and(|bits| bits <= width) => Ok(Parts::Real),
            _ if digits == self.digits_for(2 * width) && !is_container(16) => Ok(Parts::Packed),
            _ if digits <= self.digits_for(width) && !is_container(32) => Ok(Parts::Real),
            _ => refuse!(
                "words of {digits} digits could be real samples, or I and Q packed together; say which with --columns {} or {if_packed}",
                self.table.columns[0] + 1
            ),
        }
    }

    /// Infers the word width, and so the position of the sign bit. The width is `expected` if the
    /// words fit in it and are not padded to another number of digits. Otherwise every bit of the
    /// digits counts.
    fn word_bits(&self, file: &TextFile, expected: u32) -> u32 {
        let digits = self.digits_for(expected);
        // Offset-binary codes are zero-extended, so extra digits say nothing about their width.
        let is_container =
            file.options.levels == Some(Levels::OffsetBinary) && self.max_digits > digits;
        let is_as_expected = self.max_digits == digits || !self.is_padded() || is_container;
        if self.used_bits() <= expected && is_as_expected {
            expected
        } else {
            (self.max_digits * self.radix.bits_per_digit()).min(64)
        }
    }

    /// Returns a note if the words may be narrower than `bits`. Negative values of a narrower word
    /// would be misread as large positive ones.
    fn note_on_sign_bit(&self, bits: u32) -> Option<String> {
        let used = self.used_bits();
        let is_narrower = used < bits && self.digits_for(used) == self.max_digits;
        (is_narrower && self.varied.len() == MIN_VARIED && self.radix == NumberBase::Hexadecimal).then(|| {
            format!(
                "read as {bits}-bit words, none is negative; if they have {used} bits, start the file with the line {:?}",
                width_comment(used)
            )
        })
    }
}
