use pipefft_design::BuildError;
use pipefft_plan::OptionError;

/// Why a call was refused. The text gives the rule and the offending value.
///
/// ```
/// let error = pipefft::Config::new(1001).build().unwrap_err();
/// assert!(matches!(error, pipefft::Error::Config { .. }));
/// assert!(error.to_string().ends_with("the nearest that work are 1000 and 1024"));
/// ```
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option is out of range, or two conflict. Options go by the names of their flags.
    #[error("{message}")]
    #[non_exhaustive]
    Config {
        /// Which rule is broken.
        kind: ErrorKind,
        /// What is wrong.
        message: String,
    },
    /// A frame has a size, a direction or a shift that the core does not offer, a clock has the wrong number of
    /// lanes, or a real core is given an imaginary part.
    #[error("{message}")]
    #[non_exhaustive]
    Frame {
        /// What is wrong.
        message: String,
    },
    /// A sample does not fit the core's input, or a result the type asked for.
    #[error("{value} does not fit {width} bits{}", if value.abs() < 2.0 { ", whose full scale ends below 1" } else { "" })]
    #[non_exhaustive]
    Range {
        /// The offending component.
        value: f64,
        /// The bits that there are.
        width: u32,
    },
    /// The options are good, and pipefft has failed to build their core. Please report it.
    #[error("a fault in pipefft: {message}")]
    #[non_exhaustive]
    Internal {
        /// What is wrong.
        message: String,
    },
}

/// What an [`Error`] is about, for a program to act on.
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
    /// No core has that length.
    Length,
    /// Another option has a value that it cannot have.
    Value,
    /// Two things are each good, but not together.
    Conflict,
    /// As [`Error::Frame`].
    Frame,
    /// As [`Error::Range`].
    Range,
    /// As [`Error::Internal`].
    Internal,
}

impl Error {
    /// What the error is about.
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

    pub(super) fn of_build(error: BuildError) -> Error {
        match error {
            BuildError::Options(error) => Error::of_options(error),
            BuildError::Circuit(error) => Error::Internal { message: error.to_string() },
        }
    }

    pub(super) fn of_options(error: OptionError) -> Error {
        let message = error.to_string();
        let kind = match error {
            OptionError::Length { .. } | OptionError::Range { flag: "--n", .. } => {
                ErrorKind::Length
            }
            OptionError::Conflict { .. } | OptionError::Needs { .. } => ErrorKind::Conflict,
            OptionError::Range { .. }
            | OptionError::MaxLoss { .. }
            | OptionError::Lanes { .. }
            | OptionError::InputOrder(_)
            | OptionError::Window(_)
            | OptionError::Convolution(_)
            | OptionError::Text { .. } => ErrorKind::Value,
            OptionError::Setting(_) => return Error::Frame { message },
        };
        Error::Config { kind, message }
    }
}
