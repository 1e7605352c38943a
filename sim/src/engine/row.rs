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
#[derive(Clone, Copy, Debug)]
pub struct Bits {
    /// The index in the row of the word that holds the field's lowest bit.
    offset: usize,
    /// The position of that bit in the word.
    low: u32,
    shape: Shape,
}

impl Bits {
    /// Describes the field at bit `low` of the value that starts at word `offset`. `low` may exceed
    /// 63.
    pub fn new(offset: usize, low: u32, shape: Shape) -> Bits {
        Bits { offset: offset + low as usize / 64, low: low % 64, shape }
    }

    #[inline]
    pub fn get(self, row: &[i64]) -> i64 {
        self.shape.wrap(self.column().get(row) >> self.low) as i64
    }

    #[inline]
    pub fn set(self, row: &mut [i64], value: i64) {
        let placed = |value: i128| (self.shape.bits(value) << self.low) as i128;
        self.column().set(row, self.column().get(row) & !placed(-1) | placed(value.into()));
    }

    /// Returns a column that covers the one or two words in which the field lies.
    #[inline]
    fn column(self) -> Column {
        Column { offset: self.offset, shape: Shape::signed(self.low + self.shape.width) }
    }
}
