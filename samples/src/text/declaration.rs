//! Parses the radix and word width that a text file declares, in a comment or in the header of a
//! logic analyser's export.
//!
//! pipefft writes a `.hex` file either of complex samples or of powers (re² + im²). A probe is one
//! signal in the CSV export of Vivado's logic analyser (ILA).

use crate::numbers::NumberBase;

/// The text after the width in the first line of a `.hex` file of samples.
const WIDTH_COMMENT: &str = "-bit two's complement hexadecimal";

/// The text after the width in the first line of a `.hex` file of powers.
pub const POWER_COMMENT: &str = "-bit unsigned hexadecimal powers";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DeclaredFormat {
    pub radix: NumberBase,
    pub bits: Option<u32>,
}

/// Returns the comment that pipefft writes as the first line of a `.hex` file of samples.
pub fn width_comment(bits: u32) -> String {
    format!("// {bits}{WIDTH_COMMENT}")
}

impl DeclaredFormat {
    /// Parses pipefft's own [`width_comment`], or the `dataradix=` field in the comment that starts
    /// a ModelSim memory dump.
    pub fn in_comment(line: &str) -> Option<DeclaredFormat> {
        let comment = line.trim().strip_prefix("//")?.trim_start();
        if let Some((bits, _)) = comment.split_once(WIDTH_COMMENT) {
            return Some(DeclaredFormat {
                radix: NumberBase::Hexadecimal,
                bits: Some(bits.parse().ok()?),
            });
        }
        // ModelSim's radixes are binary, symbolic, octal, decimal, unsigned and hexadecimal.
        let radix = match comment.split_once("dataradix=")?.1.chars().next()? {
            'b' | 's' => NumberBase::Binary,
            'o' => NumberBase::Octal,
            'd' | 'u' => NumberBase::Decimal,
            'h' => NumberBase::Hexadecimal,
            _ => return None,
        };
        Some(DeclaredFormat { radix, bits: None })
    }

    /// Parses the two header cells of a logic analyser's column: a `name` such as `adc[13:0]`, and
    /// a `radix` such as `HEX`.
    pub fn of_probe(name: &str, radix: &str) -> Option<DeclaredFormat> {
        let radix = match first_radix(radix).unwrap_or(radix).to_ascii_uppercase().as_str() {
            "BINARY" => NumberBase::Binary,
            "OCTAL" => NumberBase::Octal,
            "SIGNED" | "UNSIGNED" => NumberBase::Decimal,
            "HEX" => NumberBase::Hexadecimal,
            _ => return None,
        };
        Some(DeclaredFormat { radix, bits: bus_width(name) })
    }
}

/// Returns `UNSIGNED` for the cell `Radix - UNSIGNED`. Only the first cell in a logic analyser's
/// row of radixes has that label.
pub fn first_radix(cell: &str) -> Option<&str> {
    let is_name = |name: &&str| name.bytes().all(|byte| byte.is_ascii_uppercase());
    cell.strip_prefix("Radix - ").filter(is_name)
}

/// Returns the width of a bus from its name, such as 14 for `adc[13:0]`.
fn bus_width(name: &str) -> Option<u32> {
    let (high, low) = name.strip_suffix(']')?.rsplit_once('[')?.1.split_once(':')?;
    Some(u32::from(high.parse::<u16>().ok()?.abs_diff(low.parse().ok()?)) + 1)
}
