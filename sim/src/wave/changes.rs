//! Finds the signals that change from one traced clock to the next, and spells their values in
//! binary digits, as both waveform formats need them.

use crate::engine::{Column, RowLayout};

/// The room that [`spell`] needs for a value of any width.
pub const MOST_DIGITS: usize = 128 + 8;

/// The eight binary digits of each byte value, in ASCII.
const DIGITS: [[u8; 8]; 256] = {
    let mut digits = [[0; 8]; 256];
    let mut index = 0;
    while index < 8 * 256 {
        digits[index / 8][index % 8] = b'0' + ((index / 8) >> (7 - index % 8) & 1) as u8;
        index += 1;
    }
    digits
};

pub struct Changes {
    /// The columns of a row of traced values.
    pub layout: RowLayout,
    /// The latest row. Empty before the first traced clock, on which every signal changes.
    last_row: Vec<i64>,
}

impl Changes {
    pub fn new(layout: RowLayout) -> Changes {
        Changes { layout, last_row: Vec::new() }
    }

    /// Calls `changed` with the index of each column whose value in `row` is new.
    #[inline(always)]
    pub fn for_each(&mut self, row: &[i64], mut changed: impl FnMut(usize, Column)) {
        for (index, &column) in self.layout.columns.iter().enumerate() {
            let differs = |word: usize| self.last_row.get(word) != Some(&row[word]);
            if differs(column.offset) || Column::is_wide(column.shape) && differs(column.offset + 1)
            {
                changed(index, column);
            }
        }
        row.clone_into(&mut self.last_row);
    }
}

/// Writes the binary digits of a column's value to the start of `text`, and may overwrite the seven
/// bytes after them.
#[inline(always)]
pub fn spell(column: Column, row: &[i64], text: &mut [u8; MOST_DIGITS]) {
    let width = column.shape.width as usize;
    let upper_width = width.saturating_sub(64);
    if upper_width > 0 {
        spell_word(row[column.offset + 1], upper_width, text);
    }
    spell_word(row[column.offset], width - upper_width, &mut text[upper_width..]);
}

/// Writes the low `width` bits of `word`, eight digits at a time.
#[inline(always)]
fn spell_word(word: i64, width: usize, text: &mut [u8]) {
    let mut bits = (word as u64) << (64 - width);
    for digits in text[..width.next_multiple_of(8)].as_chunks_mut().0 {
        (*digits, bits) = (DIGITS[(bits >> 56) as usize], bits << 8);
    }
}
