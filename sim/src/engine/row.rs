//! Packs the signal values of one clock into a row of 64-bit words, and reads them back.
//!
//! With a `pitch` of 1 each row follows the one before, and word w of row t is at t·words + w. With a
//! larger pitch, up to that many rows are *interleaved*, and that word is at t + w·pitch. The values of
//! one signal on successive clocks then form an array, which a loop can check with vector
//! instructions. A row is passed as a slice that starts at its first word.

use pipefft_rtl::Shape;

/// The position of one value in a row. The value takes one word if it fits an `i64`, and otherwise
/// two words, low word first.
#[derive(Clone, Copy, Debug)]
pub struct Column {
    /// The index of the value's first word in the row's slice.
    pub offset: usize,
    /// The distance from that word to the row's next word.
    pub pitch: usize,
    pub shape: Shape,
}

impl Column {
    /// Returns whether values of this shape need two words.
    #[inline]
    pub fn is_wide(shape: Shape) -> bool {
        shape.width + u32::from(!shape.signed) > 64
    }

    pub fn words(shape: Shape) -> usize {
        1 + usize::from(Column::is_wide(shape))
    }

    /// Returns the value's bit pattern, masked to the column's width.
    pub fn bits(self, row: &[i64]) -> u128 {
        self.shape.bits(self.get(row))
    }

    #[inline]
    pub fn get(self, row: &[i64]) -> i128 {
        if Column::is_wide(self.shape) {
            i128::from(row[self.offset + self.pitch]) << 64 | i128::from(row[self.offset] as u64)
        } else {
            i128::from(row[self.offset])
        }
    }

    /// Writes `value`, which must fit the column's shape.
    #[inline]
    pub fn set(self, row: &mut [i64], value: i128) {
        row[self.offset] = value as i64;
        if Column::is_wide(self.shape) {
            row[self.offset + self.pitch] = (value >> 64) as i64;
        }
    }
}

/// The columns of a row.
#[derive(Clone, Debug)]
pub struct RowLayout {
    pub columns: Vec<Column>,
    /// The number of words in a row.
    pub words: usize,
    pub pitch: usize,
}

impl RowLayout {
    pub fn new(shapes: impl IntoIterator<Item = Shape>, pitch: usize) -> RowLayout {
        let mut layout = RowLayout { columns: Vec::new(), words: 0, pitch };
        for shape in shapes {
            layout.columns.push(Column { offset: layout.words * pitch, pitch, shape });
            layout.words += Column::words(shape);
        }
        layout
    }

    /// The distance from the start of one row to the start of the next.
    #[inline]
    pub fn step(&self) -> usize {
        if self.pitch == 1 { self.words } else { self.words.min(1) }
    }

    /// The length of the shortest slice that holds a row.
    pub fn extent(&self) -> usize {
        self.words.checked_sub(1).map_or(0, |last| last * self.pitch + 1)
    }
}

/// A bit field of up to 64 bits in a row. The field may cross a word boundary.
///
/// The default field has no bits: it reads as 0, and writing it changes nothing.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bits {
    /// The index in the row of the word that holds the field's lowest bit.
    offset: usize,
    /// The position of that bit in the word.
    low: u32,
    /// The index of the word that holds the field's highest bit.
    last: usize,
    /// As many ones as the field has bits.
    mask: u64,
    /// The weight of the sign bit, or 0 if the field is unsigned.
    sign: u64,
}

impl Bits {
    /// Describes the field at bit `low` of the value that starts in `column`. `low` may exceed 63.
    pub fn new(column: Column, low: u32, Shape { width, signed }: Shape) -> Bits {
        let word_of = |bit: u32| column.offset + bit as usize / 64 * column.pitch;
        Bits {
            offset: word_of(low),
            low: low % 64,
            last: word_of(low + width - 1),
            mask: u64::MAX >> (64 - width),
            sign: u64::from(signed) << (width - 1),
        }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.mask == 0
    }

    #[inline(always)]
    pub fn get(&self, row: &[i64]) -> i64 {
        if self.is_empty() { 0 } else { self.extract(row[self.offset], row[self.last]) }
    }

    /// Yields the field's value in each of the interleaved rows. It runs on into other words, so the
    /// caller must take only one item for each row.
    #[inline(always)]
    pub fn values(self, rows: &[i64]) -> impl Iterator<Item = i64> {
        let words = rows[self.offset..].iter().zip(&rows[self.last..]);
        words.map(move |(&first, &last)| self.extract(first, last))
    }

    /// Takes the field out of the words with its lowest and its highest bit. If those are one word,
    /// the mask removes what comes from `last`.
    #[inline(always)]
    fn extract(&self, first: i64, last: i64) -> i64 {
        let bits = first as u64 >> self.low | (last as u64) << 1 << (63 - self.low);
        (bits & self.mask ^ self.sign).wrapping_sub(self.sign) as i64
    }

    /// Writes the low bits of `value`, and leaves the rest of the row as it is.
    #[inline(always)]
    pub fn set(&self, row: &mut [i64], value: impl Into<i64>) {
        if !self.is_empty() {
            self.set_values(row, 1, std::iter::once(value.into()));
        }
    }

    /// Like [`Bits::set`], for each of `count` interleaved rows.
    #[inline(always)]
    pub fn set_values(
        self,
        rows: &mut [i64],
        count: usize,
        values: impl Iterator<Item = i64> + Clone,
    ) {
        for (word, value) in rows[self.offset..][..count].iter_mut().zip(values.clone()) {
            replace(word, self.mask << self.low, (value as u64) << self.low);
        }
        if self.last != self.offset {
            let done = 64 - self.low;
            for (word, value) in rows[self.last..][..count].iter_mut().zip(values) {
                replace(word, self.mask >> done, value as u64 >> done);
            }
        }
    }
}

#[inline(always)]
fn replace(word: &mut i64, mask: u64, bits: u64) {
    *word = (*word as u64 & !mask | bits & mask) as i64;
}
