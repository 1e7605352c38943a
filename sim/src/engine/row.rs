//! Packs the signal values of one clock into a row of 64-bit words, and reads them back.

use pipefft_rtl::Shape;

/// The position of one value in a row. The value takes one word if it fits an `i64`, and otherwise
/// two words, low word first.
#[derive(Clone, Copy, Debug)]
pub struct Column {
    /// The index of the value's first word in the row.
    pub offset: usize,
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
            i128::from(row[self.offset + 1]) << 64 | i128::from(row[self.offset] as u64)
        } else {
            i128::from(row[self.offset])
        }
    }

    /// Writes `value`, which must fit the column's shape.
    #[inline]
    pub fn set(self, row: &mut [i64], value: i128) {
        row[self.offset] = value as i64;
        if Column::is_wide(self.shape) {
            row[self.offset + 1] = (value >> 64) as i64;
        }
    }
}

/// The columns of a row.
#[derive(Clone, Debug, Default)]
pub struct RowLayout {
    pub columns: Vec<Column>,
    /// The length of a row in words.
    pub words: usize,
}

impl RowLayout {
    pub fn new(shapes: impl IntoIterator<Item = Shape>) -> RowLayout {
        let mut layout = RowLayout::default();
        for shape in shapes {
            layout.columns.push(Column { offset: layout.words, shape });
            layout.words += Column::words(shape);
        }
        layout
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
    /// Whether the field goes on in the next word.
    crosses: bool,
    /// As many ones as the field has bits.
    mask: u64,
    /// The weight of the sign bit, or 0 if the field is unsigned.
    sign: u64,
}

impl Bits {
    /// Describes the field at bit `low` of the value that starts at word `offset`. `low` may exceed
    /// 63.
    pub fn new(offset: usize, low: u32, Shape { width, signed }: Shape) -> Bits {
        Bits {
            offset: offset + low as usize / 64,
            low: low % 64,
            crosses: low % 64 + width > 64,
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
        if self.is_empty() {
            return 0;
        }
        let mut bits = row[self.offset] as u64 >> self.low;
        if self.crosses {
            bits |= (row[self.offset + 1] as u64) << (64 - self.low);
        }
        (bits & self.mask ^ self.sign).wrapping_sub(self.sign) as i64
    }

    /// Writes the low bits of `value`, and leaves the rest of the row as it is.
    #[inline(always)]
    pub fn set(&self, row: &mut [i64], value: impl Into<i64>) {
        if self.is_empty() {
            return;
        }
        let replace = |word: &mut i64, mask: u64, bits: u64| {
            *word = (*word as u64 & !mask | bits & mask) as i64;
        };
        let bits = value.into() as u64;
        replace(&mut row[self.offset], self.mask << self.low, bits << self.low);
        if self.crosses {
            let done = 64 - self.low;
            replace(&mut row[self.offset + 1], self.mask >> done, bits >> done);
        }
    }
}
