//! Reads NumPy `.npy` arrays, and builds the header for writing one. An array may be a real or
//! complex vector, N rows of I and Q, a frame in each row, or a channel in each column.

use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};
use num_complex::Complex64;

use crate::binary_row_layout::{BinaryRowLayout, declared_samples};
use crate::channels;
use crate::element::{Element, NumberKind};
use crate::error::{Fault, refuse};
use crate::file_slice::FileSlice;
use crate::opened::{OpenedFile, SampleStream};
use crate::options::ReadOptions;

/// The limit on the header's size, far above what any array of plain numbers needs.
const MAX_HEADER_BYTES: u32 = 4096;
/// The limit on opening brackets in the header, as the parser's time grows exponentially with
/// nesting.
const MAX_BRACKETS: usize = 8;
/// The most columns that are read as channels. A wider array probably has its channels in its rows.
const MAX_CHANNELS: u64 = 64;
/// The limit on digits in the header, which keeps the product of the dimensions within 64 bits.
const MAX_DIGITS: usize = 19;

pub fn open(file: &FileSlice, options: &ReadOptions) -> Result<OpenedFile, Fault> {
    let mut file = file.clone();
    let header = read_header(&mut file)?;
    let start = file.stream_position()?;
    let Some((element, is_complex)) = element_of(&header.dtype()) else {
        refuse!(
            "the array must hold integers, float32, float64, complex64 or complex128, not {}",
            header.dtype().descr()
        );
    };
    if element.kind != NumberKind::Float && element.bytes == 8 && options.levels.is_none() {
        refuse!(
            "64-bit integers are more often codes than fractions of full scale; say which with --levels codes or --levels full-scale"
        );
    }
    let (shape, is_column_major) = (header.shape(), header.order() == Order::Fortran);
    let layout = BinaryRowLayout::of_samples(element, is_complex);
    let length = shape.iter().product::<u64>().saturating_mul(layout.row_bytes as u64);
    // The array's bytes. A file that is shorter than its header says is refused.
    let array = declared_samples(&file, start, length)?;
    let is_frame = |length: u64| options.frame_length == Some(length);
    // Whether the columns are channels. With only `--channel 0`, an array of I/Q pairs or of frames
    // still counts as a single channel.
    let has_channels = |columns: u64| match (options.channels, options.channel) {
        (1, None) => false,
        (1, Some(0)) => !(is_frame(columns) || (columns == 2 && !is_complex)),
        _ => true,
    };
    let mut opened = match *shape {
        [rows, columns] if columns > 1 && has_channels(columns) => {
            if columns > MAX_CHANNELS {
                refuse!(
                    "an array of shape {shape:?} has too many columns to be channels; for a channel in each row save a.T"
                );
            }
            let read = channels::selected(options, columns as usize)?;
            let row_layout =
                BinaryRowLayout::of_channels(element, is_complex, read.clone(), columns as usize);
            let mut opened = row_layout.open(array.clone())?;
            if is_column_major {
                opened.samples = transposed(layout, array, rows, read);
            }
            opened.notes.extend(channels::note_on_unread(options, columns as usize));
            opened.notes.extend((columns == 2 && !is_complex).then(|| {
                "the two columns were read as real channels; for I and Q save complex values"
                    .to_owned()
            }));
            opened
        }
        [_, 2] if !is_complex && is_column_major => planar_pairs(element, &array)?,
        [_, 2] if !is_complex => BinaryRowLayout::of_samples(element, true).open(array)?,
        [_] | [_, 1] | [1, _] => layout.open(array)?,
        [rows, columns] if is_frame(rows) && !is_frame(columns) => refuse!(
            "an array of shape {shape:?} may have a frame in each column or in each row; save a.T.ravel() or a.ravel()"
        ),
        // Two real rows are not read as frames, because they could also be I and Q.
        [rows, columns] if is_complex || (is_frame(columns) && rows != 2) => {
            let mut opened = layout.open(array.clone())?;
            if is_column_major {
                opened.samples = transposed(layout, array, rows, 0..columns as usize);
            }
            let as_channels = "if the columns are channels, give --channels or --channel";
            let advice = match options.frame_length {
                Some(length) if length == columns => String::new(),
                Some(length) => format!(", although a frame has {length}; {as_channels}"),
                None => format!("; {as_channels}"),
            };
            opened.notes.push(format!(
                "read the array's {rows} rows of {columns} samples one after the other{advice}"
            ));
            opened
        }
        _ => refuse!(
            "the array must be a vector, N x 2 real values or a frame in each row, not of shape {shape:?}; save a.ravel(), or a[0] + 1j * a[1] for rows of I and Q"
        ),
    };
    let unread = file.length() - start - length;
    opened.notes.extend((unread > 0).then(|| {
        format!("{unread} bytes after the array were left unread; save each array in its own file")
    }));
    Ok(opened)
}

/// Opens an N x 2 array in column-major order, which stores all of I and then all of Q.
fn planar_pairs(element: Element, array: &FileSlice) -> Result<OpenedFile, Fault> {
    let (half, column) = (array.length() / 2, BinaryRowLayout::of_samples(element, false));
    let mut re = column.open(array.part(0..half))?.samples;
    let mut im = column.open(array.part(half..2 * half))?.samples;
    let next = move || Ok(re.next()?.zip(im.next()?).map(|(re, im)| Complex64::new(re.re, im.re)));
    Ok(OpenedFile {
        samples: Box::new(next),
        ..BinaryRowLayout::of_samples(element, true).open(array.clone())?
    })
}

/// Reads the given `columns` of a column-major array, row by row. `layout` describes one sample.
fn transposed(
    layout: BinaryRowLayout,
    mut array: FileSlice,
    rows: u64,
    columns: Range<usize>,
) -> Box<dyn SampleStream> {
    let mut bytes = vec![0; layout.row_bytes];
    let mut places = (0..rows)
        .flat_map(move |row| columns.clone().map(move |column| column as u64 * rows + row));
    Box::new(move || {
        let Some(place) = places.next() else { return Ok(None) };
        array.seek(SeekFrom::Start(place * bytes.len() as u64))?;
        array.read_exact(&mut bytes)?;
        Ok(Some(layout.decode(&bytes)))
    })
}

/// Returns the header for `count` complex128 or float64 values. With several channels, each has a
/// column. The header's size is fixed, so the writer can fill in the count at the end.
pub fn header(count: u64, channels: usize, is_complex: bool) -> Vec<u8> {
    let kind = if is_complex { "c16" } else { "f8" };
    // With the 10 bytes of magic, version and length, the header has 128 bytes. NumPy aligns the
    // data to a multiple of 64.
    const TEXT_BYTES: usize = 118;
    let shape = if channels == 1 {
        format!("{count},")
    } else {
        format!("{}, {channels}", count / channels as u64)
    };
    let text = format!("{{'descr': '<{kind}', 'fortran_order': False, 'shape': ({shape}), }}");
    let padded = format!("{text:0$}\n", TEXT_BYTES - 1);
    [b"\x93NUMPY\x01\x00", &(TEXT_BYTES as u16).to_le_bytes()[..], padded.as_bytes()].concat()
}

/// Parses the header, after checking it against the limits that keep the parser fast and safe.
fn read_header(file: &mut FileSlice) -> Result<NpyHeader, Fault> {
    let mut lead = [0; 12];
    file.read_exact(&mut lead)?;
    if !lead.starts_with(b"\x93NUMPY") {
        refuse!("this is no .npy file: it does not start with \\x93NUMPY");
    }
    // Byte 6 is the major version. The header's size starts at byte 8, and has 16 bits in version 1
    // and 32 bits in later ones.
    let size = u32::from_le_bytes([lead[8], lead[9], lead[10], lead[11]]);
    let size = if lead[6] == 1 { size & 0xffff } else { size };
    if size > MAX_HEADER_BYTES {
        refuse!("a header of {size} bytes is over the limit of {MAX_HEADER_BYTES}");
    }
    let mut text = Vec::new();
    // In version 1, `lead` has already taken the first two bytes of the text.
    file.take(size.saturating_sub(2).into()).read_to_end(&mut text)?;
    let count = |wanted: &[u8]| text.iter().filter(|byte| wanted.contains(byte)).count();
    if count(b"([{") > MAX_BRACKETS || count(b"0123456789") > MAX_DIGITS {
        refuse!("the header describes no plain array of a possible size");
    }
    file.rewind()?;
    Ok(NpyHeader::from_reader(file)?)
}

/// For a supported `dtype`, returns the type of a component and whether the values are complex.
fn element_of(dtype: &DType) -> Option<(Element, bool)> {
    let DType::Plain(plain) = dtype else { return None };
    let (kind, bytes, is_complex) = match (plain.type_char(), plain.size_field() as usize) {
        (TypeChar::Float, bytes @ (4 | 8)) => (NumberKind::Float, bytes, false),
        (TypeChar::Complex, bytes @ (8 | 16)) => (NumberKind::Float, bytes / 2, true),
        (TypeChar::Int, bytes @ 1..=8) => (NumberKind::Signed, bytes, false),
        (TypeChar::Uint, bytes @ 1..=8) => (NumberKind::Unsigned, bytes, false),
        _ => return None,
    };
    Some((Element { kind, bytes, big_endian: plain.endianness() == Endianness::Big }, is_complex))
}
