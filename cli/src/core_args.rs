//! The flags that describe a core, such as `--n` and `--width`, which the commands share. They are
//! generated from `Options::DECLARED`, which has one `Declaration` (name, help text and syntax)
//! for each option, and are merged with the `--config` file.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::builder::{BoolValueParser, PossibleValuesParser, StringValueParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use pipefft_design::Design;
use pipefft_golden::float::LONGEST;
use pipefft_plan::{Declaration, Options, Syntax, Taps};
use toml::{Table, Value};

use super::coefficient_files::{read_taps, read_window};
use super::config;

/// The name of the `--config` flag, and its id in clap.
const CONFIG: &str = "config";

#[derive(Default, PartialEq)]
pub struct CoreArgs {
    pub config: Option<PathBuf>,
    /// The flags that were given, with the keys and value types of a config file.
    pub flags: Table,
}

impl CoreArgs {
    /// Plans the core and builds its circuit. A `Design` holds both.
    pub fn build(&self) -> Result<Design> {
        Ok(Design::build(&self.options()?)?)
    }

    /// Returns the paths of the config, window and filter files, which no output may overwrite.
    pub fn files(&self) -> Vec<PathBuf> {
        let table = self.table().unwrap_or_default();
        let named = config::window_file(&table).into_iter().chain(config::taps_file(&table));
        self.config.iter().cloned().chain(named.map(PathBuf::from)).collect()
    }

    pub fn options(&self) -> Result<Options> {
        self.options_with(None)
    }

    /// Merges the flags with the config file, and reads the window and filter files. The argument
    /// `taps`, if given, replaces the taps of a filter file.
    pub fn options_with(&self, taps: Option<Taps>) -> Result<Options> {
        let table = self.table()?;
        let mut options = config::options(table.clone())?;
        // If `--coefficient-bits` is given, the coefficient files hold integers of that width.
        let bits = options.coefficient_bits()?;
        let in_file = config::taps_file(&table).map(|name| read_taps(name, bits)).transpose()?;
        if !table.contains_key("n") {
            // Only a filter has a default length, which `usual_length` derives from its taps.
            let missing = "the transform length is missing; give --n, or n in a --config file";
            options.n = in_file.as_ref().or(taps.as_ref()).context(missing)?.usual_length() as i64;
        }
        options.filter = taps.or(in_file);
        // With an invalid length the window file is not read, so that the later error names the
        // length. `LONGEST` is the longest transform that any command accepts.
        let length = usize::try_from(options.n);
        if let (Some(name), Ok(n @ 1..=LONGEST)) = (config::window_file(&table), length) {
            let (window, bits) = read_window(name, n, options.taps_per_branch()?, bits)?;
            (options.window, options.coefficient_bits) = (Some(window), bits.map(i64::from));
        }
        Ok(options)
    }

    /// Merges the flags into the config file's table. A flag overrides the key of the same name.
    fn table(&self) -> Result<Table> {
        let mut table = self.config.as_deref().map(config::read).transpose()?.unwrap_or_default();
        // `unscaled` conflicts with `shift` and `out-width`, so a flag removes the file's keys that
        // conflict with it. The file's `unscaled = true` is then replaced by `shift = 0`, which
        // `--shift` overrides.
        let (scaling, on) = (["shift", "out-width"], Some(&Value::Boolean(true)));
        if self.flags.get("unscaled") == on {
            table.retain(|key, _| !scaling.contains(&key));
        }
        if scaling.iter().any(|key| self.flags.contains_key(*key))
            && table.remove("unscaled").as_ref() == on
        {
            table.insert("shift".to_owned(), Value::Integer(0));
        }
        table.extend(self.flags.clone());
        Ok(table)
    }
}

/// Builds the clap argument for one core option. Its value is parsed into a TOML value.
fn flag(option: &Declaration) -> Arg {
    let key = option.key();
    let flag = Arg::new(&key).long(&key).value_name(option.value_name).help(option.help);
    let named = |names| PossibleValuesParser::new(names).map(Value::String);
    match option.syntax {
        Syntax::Integer => {
            flag.allow_negative_numbers(true).value_parser(value_parser!(i64).map(Value::Integer))
        }
        Syntax::Number => flag
            .allow_negative_numbers(true)
            .value_parser(|text: &str| text.parse().map(Value::Float)),
        // A switch is `--flag`, or `--flag=false` to override a config file's `true`.
        Syntax::Switch => flag
            .num_args(0..=1)
            .require_equals(true)
            .default_missing_value("true")
            .hide_possible_values(true)
            .value_parser(BoolValueParser::new().map(Value::Boolean)),
        Syntax::Text => flag.value_parser(StringValueParser::new().map(Value::String)),
        // Some orders exist only at the output. Their refusal says so, and the help leaves them out.
        Syntax::OneOf(names) => {
            flag.value_parser(named(names)).hide_possible_values(key == "input-order")
        }
        // A list of any of the names, separated by commas or given in repeated flags.
        Syntax::SomeOf(names) => {
            flag.action(ArgAction::Append).value_delimiter(',').value_parser(named(names))
        }
    }
}

impl clap::Args for CoreArgs {
    fn augment_args(command: Command) -> Command {
        let config = Arg::new(CONFIG)
            .long(CONFIG)
            .value_name("FILE")
            .value_parser(value_parser!(PathBuf))
            .help("Read the options below from a TOML file, which has `version = 1` and keys such as `out-width = 18`. A flag overrides the file");
        // A flag that the command defines itself is skipped: `golden` has its own `--algorithm`.
        let is_free = |flag: &Arg| command.get_arguments().all(|own| own.get_id() != flag.get_id());
        let flags = Vec::from_iter(Options::DECLARED.iter().map(flag).filter(is_free));
        command.next_help_heading("Core").arg(config).args(flags)
    }

    fn augment_args_for_update(command: Command) -> Command {
        CoreArgs::augment_args(command)
    }
}

impl clap::FromArgMatches for CoreArgs {
    fn from_arg_matches(matches: &ArgMatches) -> Result<CoreArgs, clap::Error> {
        let entry = |option: &Declaration| {
            let mut values = matches.try_get_many::<Value>(&option.key()).ok()??.cloned();
            let is_list = matches!(option.syntax, Syntax::SomeOf(_));
            let value = if is_list { Value::Array(values.collect()) } else { values.next()? };
            Some((option.key(), value))
        };
        let flags = Options::DECLARED.iter().filter_map(entry).collect();
        Ok(CoreArgs { config: matches.get_one(CONFIG).cloned(), flags })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        CoreArgs::from_arg_matches(matches).map(|new| *self = new)
    }
}
