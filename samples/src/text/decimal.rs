//! Reads tables of decimal numbers. By default, a table of integers counts LSBs of the core's input
//! (codes), and a table with any float holds fractions of full scale.

use num_complex::Complex64;

use super::bins;
use super::cell::{self, DecimalCell, Separator, not_a_number};
use super::columns::{find_table, unread_columns};
use super::frames::LabelColumns;
use super::head::TableHead;
use super::syntax::CellSyntax;
use super::table::TextTable;
use super::text_file::TextFile;
use crate::element::NumberKind;
use crate::error::{Fault, refuse};
use crate::numbers::{NumberBase, NumberFormat};
use crate::opened::OpenedFile;
use crate::placement::Parts;

/// The header of the CSV files that pipefft writes, without the optional columns.
const OUTPUT_HEADER: [&str; 4] = ["frame", "bin", "re", "im"];
/// Whole numbers that are written as floats are read as codes if their peak reaches this value.
const MIN_CODE_PEAK: f64 = 16.0;

/// Opens a decimal table. `bits` is the width of the numbers, if the file declares one.
pub fn open(file: &TextFile, bits: Option<u32>) -> Result<OpenedFile, Fault> {
    let (head, options) = (TableHead::find(file, CellSyntax::Decimal)?, file.options);
    let table = find_table(file, &head, CellSyntax::Decimal)?;
    let mut stats = DecimalStats::of(&table)?;
    if stats.is_one_comma_column && options.columns.is_empty() {
        refuse!(
            "this could be two integer columns, or one column with decimal commas; say which with --columns 1,2 or --decimal-comma"
        );
    }
    if stats.has_commas && stats.has_points {
        refuse!(
            "the numbers mix decimal points and commas, so one of them may mark thousands; save them without that mark"
        );
    }
    let is_level_in_doubt = stats.has_float_syntax && stats.peak > 1.0 && options.levels.is_none();
    if is_level_in_doubt && stats.has_plain_hundreds && !stats.excludes_thousands_marks {
        refuse!(
            "the points or commas could mark thousands; save the file without that mark, or if they are decimals give --levels full-scale or --levels codes"
        );
    }
    // pipefft's own CSV is always in LSBs, even where the floating-point reference,
    // `pipefft golden`, has written fractions.
    let is_own_csv = head
        .header
        .iter()
        .filter(|name| *name != "channel")
        .take(OUTPUT_HEADER.len())
        .eq(OUTPUT_HEADER);
    let mut are_floats = !is_own_csv && stats.has_float_syntax;
    // Whole numbers above 1.0 may be codes that a program has printed as floats, such as 1.2e+03.
    if are_floats && is_level_in_doubt && !stats.has_fractions {
        let peak = stats.peak;
        if peak < MIN_CODE_PEAK || options.gain != 1.0 {
            refuse!(
                "the values are written as floats, whose full scale is 1.0, but are whole numbers up to {peak}; say what they are with --levels codes or --levels full-scale"
            );
        }
        stats
            .notes
            .push(format!("the values are whole numbers up to {peak}, and were read as codes"));
        are_floats = false;
    }
    // The kind sets the default scaling: `Float` is fractions of full scale, and `Signed` is codes.
    let kind = if are_floats { NumberKind::Float } else { NumberKind::Signed };
    let numbers =
        NumberFormat { radix: NumberBase::Decimal, bits: bits.filter(|&bits| bits <= 64), kind };
    let placement = table.placement(if stats.is_complex { Parts::Complex } else { Parts::Real });
    let mut notes = stats.notes;
    let labels = head.named.as_ref().and_then(|parts| LabelColumns::of(&head.header, parts));
    notes.extend(unread_columns(
        &head,
        &labels.map_or(table.columns.clone(), LabelColumns::columns),
    ));
    let opened = if let Some(labels) = labels {
        let mut opened = bins::open(&table, labels, options, numbers, placement)?;
        notes.append(&mut opened.notes);
        opened
    } else {
        notes.extend(is_own_csv.then(|| {
            "with --columns the rows are read as they stand, whatever their bin and exponent"
                .to_owned()
        }));
        let mut rows = table.rows();
        let next = move || rows.next(|_, cells| read_sample(cells));
        OpenedFile::new(next, numbers, placement, Some(stats.rows))
    };
    Ok(OpenedFile { notes, ..opened })
}

/// What a first pass finds out about all the sample cells of a table.
#[derive(Default)]
struct DecimalStats {
    notes: Vec<String>,
    rows: u64,
    is_complex: bool,
    /// The largest absolute component.
    peak: f64,
    /// Some number is written with a decimal mark or an exponent.
    has_float_syntax: bool,
    /// Some number's value is not an integer.
    has_fractions: bool,
    /// Some number looks like neither `250` nor `1,250` nor `1.250`, so the points and commas are
    /// not thousands separators.
    excludes_thousands_marks: bool,
    /// Some number other than `0` is one to three digits without any mark, like `250`.
    has_plain_hundreds: bool,
    has_points: bool,
    has_commas: bool,
    /// What was split as two integer columns may be one column with decimal commas. Either some
    /// row, like `0,05` or `-0,5`, makes sense only as one number, or all rows start with `0,` and
    /// three or more have a nonzero fraction.
    is_one_comma_column: bool,
}

impl DecimalStats {
    fn of(table: &TextTable) -> Result<DecimalStats, Fault> {
        let mut stats = DecimalStats::default();
        let mut could_be_one_column = table.head.separator == Separator::Mark(',');
        let (mut rows, mut all_start_with_zero, mut fractions) = (table.rows(), true, 0);
        // `all` is every cell of the row, and `cells` is the one or two cells of its sample.
        while let Some(()) = rows.next(|all, cells| {
            match all {
                [whole, fraction] if fraction.bytes().all(|byte| byte.is_ascii_digit()) => {
                    all_start_with_zero &= *whole == "0";
                    fractions += u64::from(*fraction != "0");
                    stats.is_one_comma_column |=
                        *whole == "-0" || (fraction.len() > 1 && fraction.starts_with('0'));
                }
                _ => could_be_one_column = false,
            }
            stats.add(cells)
        })? {}
        stats.is_one_comma_column |= all_start_with_zero && fractions >= 3;
        stats.is_one_comma_column &= could_be_one_column && !stats.has_float_syntax;
        Ok(DecimalStats { notes: rows.notes(), ..stats })
    }

    fn add(&mut self, cells: &[&str]) -> Result<(), String> {
        let values = values(cells)?;
        let Complex64 { re, im } = sample(&values);
        self.rows += 1;
        self.is_complex |= values.len() > 1 || values[0].is_complex;
        self.peak = self.peak.max(re.abs()).max(im.abs());
        self.has_float_syntax |= values.iter().any(|value| !value.is_integer);
        self.has_fractions |= re.fract() != 0.0 || im.fract() != 0.0;
        for cell in cells.iter().map(|cell| cell.trim_start_matches('-')) {
            let (lead, group) = cell.split_once(['.', ',']).unzip();
            let is_digits = |text: &str, most: usize| {
                text.len() <= most && text.bytes().all(|byte| byte.is_ascii_digit())
            };
            let is_grouped = lead.is_some_and(|lead| is_digits(lead, 3) && !lead.starts_with('0'))
                && group.is_some_and(|group| group.len() == 3 && is_digits(group, 3));
            self.excludes_thousands_marks |= !is_grouped && !is_digits(cell, 3);
            self.has_plain_hundreds |= is_digits(cell, 3) && cell != "0";
        }
        self.has_points |= cells.iter().any(|cell| cell.contains('.'));
        self.has_commas |= cells.iter().any(|cell| cell.contains(','));
        Ok(())
    }
}

/// Parses a sample from its cells: one real or complex cell, or two cells for I and Q.
pub fn read_sample(cells: &[&str]) -> Result<Complex64, String> {
    Ok(sample(&values(cells)?))
}

fn values(cells: &[&str]) -> Result<Vec<DecimalCell>, String> {
    let value = |cell: &&str| match cell::parse(cell) {
        Some(value) if value.is_complex && cells.len() > 1 => Err(format!(
            "{cell:?} is complex and has a second column beside it; pick one with --columns"
        )),
        Some(value) if value.number.is_finite() => Ok(value),
        Some(_) => Err(format!("{cell:?} is not a finite number")),
        None => Err(not_a_number(cell)),
    };
    cells.iter().map(value).collect()
}

fn sample(values: &[DecimalCell]) -> Complex64 {
    values[0].number + values.get(1).map_or(Complex64::ZERO, |im| im.number * Complex64::I)
}
