//! Parses and compares the version numbers of external tools.

use std::fmt;

/// A major and a minor version number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Version(pub u32, pub u32);

impl Version {
    /// Parses a text such as `0.23` or `0.71+12`.
    pub fn parse(text: &str) -> Option<Version> {
        let mut numbers = text.split(['.', '+']).map(|number| number.parse().ok());
        Some(Version(numbers.next()??, numbers.next()??))
    }
}

impl fmt::Display for Version {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}.{}", self.0, self.1)
    }
}
