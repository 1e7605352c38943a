//! What a file says about its own radix and word width.

use crate::numbers::Radix;

const WIDTH_COMMENT: &str = "-bit two's complement hexadecimal";

/// Follows the width in the first line of a `.hex` file of powers.
pub const POWER_COMMENT: &str = "-bit unsigned hexadecimal powers";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DeclaredFormat {
    pub radix: Radix,
    pub bits: Option<u32>,
}

/// The first line of the `.hex` files that we write.
pub fn width_comment(bits: u32) -> String {
    format!("// {bits}{WIDTH_COMMENT}")
}

impl DeclaredFormat {
    /// Our own comment, or the `dataradix=b` in that of a memory that ModelSim has saved.
    pub fn in_comment(line: &str) -> Option<DeclaredFormat> {
        let comment = line.trim().strip_prefix("//")?.trim_start();
        if let Some((bits, _)) = comment.split_once(WIDTH_COMMENT) {
            return Some(DeclaredFormat {
                radix: Radix::Hexadecimal,
                bits: Some(bits.parse().ok()?),
            });
        }
        let radix = match comment.split_once("dataradix=")?.1.chars().next()? {
            'b' | 's' => Radix::Binary,
            'o' => Radix::Octal,
            'd' | 'u' => Radix::Decimal,
            'h' => Radix::Hexadecimal,
            _ => return None,
        };
        Some(DeclaredFormat { radix, bits: None })
    }

    /// A column of a logic analyser's export, from its cells in the two rows of the header:
    /// `adc[13:0]` above `HEX`.
    pub fn of_probe(name: &str, radix: &str) -> Option<DeclaredFormat> {
        let radix = match first_radix(radix).unwrap_or(radix).to_ascii_uppercase().as_str() {
            "BINARY" => Radix::Binary,
            "OCTAL" => Radix::Octal,
            "SIGNED" | "UNSIGNED" => Radix::Decimal,
            "HEX" => Radix::Hexadecimal,
            _ => return None,
        };
        Some(DeclaredFormat { radix, bits: bus_width(name) })
    }
}

/// What follows the label in the first cell of a row of radixes, `Radix - UNSIGNED`.
pub fn first_radix(cell: &str) -> Option<&str> {
    let is_name = |name: &&str| name.bytes().all(|byte| byte.is_ascii_uppercase());
    cell.strip_prefix("Radix - ").filter(is_name)
}

fn bus_width(name: &str) -> Option<u32> {
    let (high, low) = name.strip_suffix(']')?.rsplit_once('[')?.1.split_once(':')?;
    Some(u32::from(high.parse::<u16>().ok()?.abs_diff(low.parse().ok()?)) + 1)
}
