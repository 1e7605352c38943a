//! The library's [`Error`], and its conversion from the errors of the internal crates.

use pipefft_design::BuildError;
use pipefft_plan::OptionError;

/// Why a call was refused. The text gives the rule and the offending value.
///
/// ```
/// let error = pipefft::Config::new(1001).build().unwrap_err();
/// assert!(matches!(error, pipefft::Error::Config { .. }));
/// assert!(error.to_string().ends_with("the nearest allowed values are 1000 and 1024"));
/// ```
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option is out of range, or two options conflict. The message names options by their
    /// command-line flags.
    #[error("{message}")]
    #[non_exhaustive]
    Config {
        /// Which rule is broken.
        kind: ErrorKind,
        /// What is wrong.
        message: String,
    },
    /// A frame has a size, a direction or a shift (its scaling by a power of two) that the core does
    /// not offer, a clock has other than one sample for each of the core's parallel lanes, or a
    /// real-input core is given an imaginary part.
    #[error("{message}")]
    #[non_exhaustive]
    Frame {
        /// What is wrong.
        message: String,
    },
    /// A sample does not fit the core's input width, or a result does not fit the type that it is
    /// converted to. A value below 2 in magnitude is most likely a fraction of full scale and not a
    /// count of LSBs, so its message says where full scale ends.
    #[error("{value} does not fit {width} bits{}", if value.abs() < 2.0 { ", whose full scale ends below 1" } else { "" })]
    #[non_exhaustive]
    Range {
        /// The offending component.
        value: f64,
        /// The width in bits that the value had to fit.
        width: u32,
    },
    /// The options are valid, but pipefft failed to build their core. This is a bug in pipefft:
    /// please report it.
    #[error("a fault in pipefft: {message}")]
    #[non_exhaustive]
    Internal {
        /// What is wrong.
        message: String,
    },
}

/// The category of an [`Error`], for a program to match on.
///
/// ```
/// use pipefft::{Algorithm, Config, ErrorKind};
///
/// let kind = |config: Config| config.build().unwrap_err().kind();
/// assert_eq!(kind(Config::new(1001)), ErrorKind::Length);
/// assert_eq!(kind(Config::new(300_000).algorithm(Algorithm::Bluestein)), ErrorKind::Length);
/// assert_eq!(kind(Config::new(64).width(99)), ErrorKind::Value);
/// assert_eq!(kind(Config::new(64).unscaled(true).shift(1)), ErrorKind::Conflict);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The transform length is not supported.
    Length,
    /// An option other than the length has an invalid value.
    Value,
    /// Two choices are each valid, but cannot be combined.
    Conflict,
    /// The error is an [`Error::Frame`].
    Frame,
    /// The error is an [`Error::Range`].
    Range,
    /// The error is an [`Error::Internal`].
    Internal,
}

impl Error {
    /// Returns the error's category.
    ///
    /// ```
    /// # use pipefft::*;
    /// let error = Config::new(4).build()?.model().transform(&[Complex::new(0, 0); 3]).unwrap_err();
    /// assert_eq!(error.kind(), ErrorKind::Frame);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn kind(&self) -> ErrorKind {
        match self {
            Error::Config { kind, .. } => *kind,
            Error::Frame { .. } => ErrorKind::Frame,
            Error::Range { .. } => ErrorKind::Range,
            Error::Internal { .. } => ErrorKind::Internal,
        }
    }

    /// Converts an error from building a core: either the options were refused, or the circuit
    /// could not be built from valid options.
    pub(super) fn of_build(error: BuildError) -> Error {
        match error {
            BuildError::Options(error) => Error::of_options(error),
            BuildError::Circuit(error) => Error::Internal { message: error.to_string() },
        }
    }

    pub(super) fn of_options(error: OptionError) -> Error {
        let message = error.to_string();
        let kind = match error {
            // `--n` is the flag for the transform length.
            OptionError::Length { .. } | OptionError::Range { flag: "--n", .. } => {
                ErrorKind::Length
            }
            // `Needs` is an option that works only together with another.
            OptionError::Conflict { .. } | OptionError::Needs { .. } => ErrorKind::Conflict,
            OptionError::Range { .. }
            | OptionError::MaxLoss { .. }
            | OptionError::Lanes { .. }
            | OptionError::TooSlow { .. }
            | OptionError::InputOrder(_)
            | OptionError::Window(_)
            | OptionError::Convolution(_)
            | OptionError::TooFast { .. }
            | OptionError::Text { .. } => ErrorKind::Value,
            // Not an option of the core, but one frame's size, direction, shift or sample.
            OptionError::Setting(_) => return Error::Frame { message },
        };
        Error::Config { kind, message }
    }
}
