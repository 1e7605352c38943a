//! The macros that turn the table of options into the types `Options` and `Spec`, and into
//! descriptions for the command line.
//!
//! `Options` is what the user gives, and `Spec` the same once it is checked and has its defaults.

/// What the command line and the config file need to know about one option.
pub struct Declaration {
    /// The option's field in `Options` and in `Spec`.
    field: &'static str,
    /// What stands for the value in `--help`, such as `N`.
    pub value_name: &'static str,
    pub help: &'static str,
    pub syntax: Syntax,
}

impl Declaration {
    pub(super) const fn new(
        field: &'static str,
        value_name: &'static str,
        help: &'static str,
        syntax: Syntax,
    ) -> Self {
        Declaration { field, value_name, help: help.trim_ascii(), syntax }
    }

    /// The flag without its dashes, and the key in a config file.
    pub fn key(&self) -> String {
        self.field.replace('_', "-")
    }
}

/// The kind of value that an option takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    Integer,
    /// A floating-point number.
    Number,
    /// On or off.
    Switch,
    Text,
    OneOf(&'static [&'static str]),
    /// Any of these names, separated by commas.
    SomeOf(&'static [&'static str]),
}

/// The type of a field of `Options`, in which the user gives an option.
pub trait Given {
    const SYNTAX: Syntax;
}

/// The type of a field of `Spec`, which holds a checked option.
pub trait Held {
    /// The text that follows the flag on a command line, with the space before it.
    fn argument(&self) -> String;
}

/// Implements `Given` for each type, with the named variant of `Syntax`.
macro_rules! given {
    ($($type:ty => $syntax:ident),*) => {$(
        impl Given for $type {
            const SYNTAX: Syntax = Syntax::$syntax;
        }
    )*};
}

given!(i64 => Integer, f64 => Number, bool => Switch, String => Text);

impl<T: Given> Given for Option<T> {
    const SYNTAX: Syntax = T::SYNTAX;
}

impl<T: strum::VariantNames> Given for Vec<T> {
    const SYNTAX: Syntax = Syntax::SomeOf(T::VARIANTS);
}

/// Implements `Held` for types whose argument is their `Display` text.
macro_rules! held_as_displayed {
    ($($type:ty),*) => {$(
        impl $crate::options::declare::Held for $type {
            fn argument(&self) -> String {
                format!(" {self}")
            }
        }
    )*};
}

held_as_displayed!(usize, u32, f64, String);

impl Held for bool {
    fn argument(&self) -> String {
        String::new()
    }
}

impl<T: Held> Held for Option<T> {
    fn argument(&self) -> String {
        self.iter().map(Held::argument).collect()
    }
}

impl<T: ToString> Held for Vec<T> {
    fn argument(&self) -> String {
        format!(" {}", Vec::from_iter(self.iter().map(T::to_string)).join(","))
    }
}

/// Declares an enum for an option whose value is one of several names.
macro_rules! choice {
    ($(#[$doc:meta])* $name:ident { $($variants:tt)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
        #[derive(strum::Display, strum::VariantArray, strum::VariantNames)]
        #[serde(rename_all = "kebab-case")]
        #[strum(serialize_all = "kebab-case")]
        pub enum $name { $($variants)* }

        impl $crate::options::declare::Given for $name {
            const SYNTAX: $crate::options::declare::Syntax = $crate::options::declare::Syntax::OneOf(<$name as strum::VariantNames>::VARIANTS);
        }

        $crate::options::declare::held_as_displayed!($name);
    };
}

/// Declares `Options` and `Spec`. Each entry is a help text, then `name "VALUE NAME": type in
/// Options => type in Spec = expression;`. The expression gives the checked value, from the user's
/// `$options` and the entries before it. table.rs has the only call.
macro_rules! options {
    (|$options:ident| $(#[doc = $help:literal] $name:ident $value_name:literal: $given:ty => $held:ty = $value:expr;)*) => {
        /// What the user asks for. `None` takes the default. Numbers are `i64`, so that even a
        /// negative or huge value reaches a check that can say what would work.
        #[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(default, rename_all = "kebab-case", deny_unknown_fields)]
        pub struct Options {
            $(pub $name: $given,)*
        }

        /// What the core must do at its ports: options that are checked, with their defaults.
        #[derive(Clone, Debug, PartialEq, serde::Serialize)]
        pub struct Spec {
            $(pub $name: $held,)*
            #[serde(skip)]
            flags: String,
        }

        impl Options {
            pub const DECLARED: &[Declaration] =
                &[$(Declaration::new(stringify!($name), $value_name, $help, <$given as declare::Given>::SYNTAX)),*];
        }

        impl Spec {
            /// The spec that `check` makes of `options`, with the flags that are needed to get it.
            pub(super) fn with_flags(
                options: &Options,
                check: fn(&Options) -> Result<Spec, OptionError>,
            ) -> Result<Spec, OptionError> {
                let (spec, mut flags) = (check(options)?, Vec::new());
                $(
                    // A flag is needed if the spec would differ without it.
                    let mut others = options.clone();
                    others.$name = Default::default();
                    if others != *options && check(&others).as_ref() != Ok(&spec) {
                        let argument = declare::Held::argument(&spec.$name);
                        flags.push(format!("--{}{argument}", stringify!($name).replace('_', "-")));
                    }
                )*
                Ok(Spec { flags: flags.join(" "), ..spec })
            }

            /// The shortest command-line flags that give this spec.
            pub fn flags(&self) -> String {
                self.flags.clone()
            }

            /// Fills in the defaults and checks each option by itself. `n` must be positive.
            pub(super) fn resolve($options: &Options) -> Result<Spec, OptionError> {
                $(let $name: $held = $value;)*
                Ok(Spec { $($name,)* flags: String::new() })
            }
        }
    };
}

pub(crate) use {choice, held_as_displayed, options};
