//! Formats the small pieces of Verilog text: comments, line breaks, bit ranges and literals.

use crate::Shape;

const LINE_WIDTH: usize = 100;

/// Formats `text` as comment lines. A long line is broken between words, unless it starts with a
/// space.
pub fn comment(indent: &str, text: &str) -> String {
    let start = format!("{indent}// ");
    let lines = text.lines().flat_map(|line| match line.starts_with(' ') {
        true => vec![line],
        false => break_line(line, LINE_WIDTH - start.len(), " "),
    });
    lines.map(|line| format!("{start}{line}").trim_end().to_owned() + "\n").collect()
}

/// Formats one statement, and breaks it into several lines if it is too long.
pub fn statement(indent: &str, text: &str) -> String {
    let width = LINE_WIDTH - indent.len();
    if text.len() <= width {
        return format!("{indent}{text}\n");
    }
    // Continuation lines are indented by 4 more columns.
    let is_fit = |lines: &Vec<&str>| lines.iter().all(|line| line.len() <= width - 4);
    // The places where a line may break, best first.
    let marks = ["= ", " : ", " ? ", " - ", " + ", ", ", " "];
    let mut attempts = marks.iter().map(|mark| break_line(text, width - 4, mark));
    let lines = attempts.find(is_fit).unwrap_or(vec![text]);
    format!("{indent}{}\n", lines.join(&format!("\n{indent}    ")))
}

/// Splits `line` into lines of at most `width` characters where possible, breaking only after
/// `mark`.
fn break_line<'a>(mut line: &'a str, width: usize, mark: &str) -> Vec<&'a str> {
    let mut lines = Vec::new();
    while line.len() > width {
        let ends = line.match_indices(mark).map(|(at, _)| at + mark.len());
        let Some(end) = ends.take_while(|&end| end <= width + 1).last() else { break };
        lines.push(line[..end].trim_end());
        line = &line[end..];
    }
    lines.push(line);
    lines
}

/// Returns the text between `wire` and the name, such as `signed [7:0] `, with its trailing space.
pub fn type_of(shape: Shape) -> String {
    let sign = if shape.signed { "signed " } else { "" };
    if shape.width == 1 { sign.to_owned() } else { format!("{sign}[{}:0] ", shape.width - 1) }
}

/// Formats `value` as a sized literal, such as `-8'sd3`. An unsigned value of 2^16 or more is
/// printed in hex.
pub fn literal(shape: Shape, value: i128) -> String {
    let (width, value) = (shape.width, shape.wrap(value));
    match value {
        _ if width == 1 => format!("1'b{}", value & 1),
        // The most negative value is printed in hex. Its magnitude does not fit the width, so a
        // negated decimal literal would have the wrong sign in a wider expression.
        _ if value == -1 << (width - 1) => format!("{width}'sh{:x}", shape.bits(value)),
        ..0 => format!("-{width}'sd{}", value.unsigned_abs()),
        _ if shape.signed => format!("{width}'sd{value}"),
        0..0x10000 => format!("{width}'d{value}"),
        _ => format!("{width}'h{value:0digits$x}", digits = width.div_ceil(4) as usize),
    }
}
