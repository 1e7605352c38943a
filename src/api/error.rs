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
        /// What is wrong.
        message: String,
    },
    /// A frame has a size, a direction or a shift that the core does not offer.
    #[error("{message}")]
    #[non_exhaustive]
    Frame {
        /// What is wrong.
        message: String,
    },
    /// A sample does not fit the core's input, or a result the type asked for.
    #[error("{value} does not fit {width} bits")]
    #[non_exhaustive]
    Range {
        /// The offending component.
        value: f64,
        /// The bits that there are.
        width: u32,
    },
}
