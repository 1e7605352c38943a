//! Formats text in aligned columns, for the terminal.

/// Formats a table. The first `left` columns are aligned left, and the others right.
pub fn columns<const N: usize>(rows: &[[String; N]], left: usize) -> String {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: Vec<usize> = (0..N).filter_map(width).collect();
    let line = |row: &[String; N]| {
        let cells = row.iter().zip(&widths).enumerate();
        let cells = cells.map(|(column, (cell, width))| {
            if column < left { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
        });
        cells.collect::<Vec<_>>().join("  ").trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

/// Formats pairs of a name and a value as two left-aligned columns.
pub fn facts(facts: &[(&str, String)]) -> String {
    let rows = facts.iter().map(|(name, value)| [name.to_string(), value.clone()]);
    columns(&Vec::from_iter(rows), 2)
}
