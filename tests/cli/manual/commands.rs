//! Runs the commands that the manual shows, page by page, in a folder with the files that they name.
//!
//! - In a `console` block a command follows `$ `, and must print the lines below it. It may fail
//!   only if one of those lines starts with one of [`FAILURES`].
//! - In an `sh` block, each command that starts with one of [`PROGRAMS`] must succeed.
//! - A command that ends in `# slow` is run only by `scripts/regenerate --slow`. Otherwise it runs
//!   with `--help`, which shows that `pipefft` knows its flags.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use pulldown_cmark::{CodeBlockKind, Event, Tag};

use super::{entries, keep_current, markdown, pages, rewrite_mode};
use crate::common::{Folder, capture, in_checkout, path_after, text, wav};

/// The other programs in the manual install something, open a window, or have tests of their own.
const PROGRAMS: [&str; 5] = ["pipefft", "cd", "iverilog", "verilator", "yosys"];

const FAILURES: [&str; 2] = ["error: ", "does not fit"];

/// A reader's shell: it has `pipefft` on its PATH, and remembers `cd`.
struct Shell {
    home: Folder,
    current: PathBuf,
}

impl Shell {
    fn new() -> Shell {
        let home = Folder::new();
        let copied =
            Command::new("cp").arg("-r").arg(in_checkout("examples")).arg(home.path("")).status();
        assert!(copied.unwrap().success());
        fs::copy(in_checkout("examples/capture.cs16"), home.path("capture.cs16")).unwrap();
        home.write("mono.wav", wav(1, capture(1 << 15).as_flattened()));
        home.write("taps.csv", "0.25, 0.5, 0.25\n");
        home.write("fft.toml", "version = 1\nn = 64\n");
        Shell { current: home.path(""), home }
    }

    /// Returns what `command` prints on both streams. It must succeed, unless `may_fail`.
    fn run(&mut self, command: &str, may_fail: bool) -> String {
        if let Some(folder) = command.strip_prefix("cd ") {
            self.current.push(folder.trim());
            return String::new();
        }
        let programs = Path::new(env!("CARGO_BIN_EXE_pipefft")).with_file_name("");
        let output = Command::new("bash")
            .args(["-o", "pipefail", "-c", &format!("exec 2>&1\n{command}")])
            .current_dir(&self.current)
            .env("PATH", path_after([programs, in_checkout(".venv/bin")]))
            .env("MPLCONFIGDIR", env!("CARGO_TARGET_TMPDIR"))
            .output()
            .unwrap();
        assert!(may_fail || output.status.success(), "{command}: {}", text(&output.stdout));
        text(&output.stdout)
    }

    /// Returns the output of `command`, or `None` if the command is too slow to run.
    fn run_unless_slow(&mut self, command: &str, may_fail: bool) -> Option<String> {
        match command.split_once("# slow") {
            Some((slow, _)) if rewrite_mode().as_deref() != Some("--slow") => {
                assert!(!slow.contains('|'), "--help would not reach pipefft in: {slow}");
                self.run(&format!("{slow} --help"), false);
                None
            }
            _ => Some(self.run(command, may_fail)),
        }
    }

    /// Runs a `console` block, and returns the block with the output that its commands give now.
    fn transcript(&mut self, block: &str) -> String {
        let (mut current, mut lines) = (String::new(), whole_lines(block).into_iter().peekable());
        while let Some(line) = lines.next() {
            let command = line.strip_prefix("$ ").expect("a console block starts with a command");
            let shown =
                String::from_iter(std::iter::from_fn(|| lines.next_if(|it| !it.starts_with("$ "))));
            let may_fail = shown.lines().any(|it| FAILURES.iter().any(|word| it.starts_with(word)));
            let printed = self.run_unless_slow(command, may_fail);
            current += &(line.clone() + &printed.unwrap_or(shown));
        }
        current
    }

    fn script(&mut self, block: &str) {
        for command in whole_lines(block) {
            if PROGRAMS.contains(&command.split(' ').next().unwrap()) {
                self.run_unless_slow(&command, false);
            }
        }
    }
}

/// The lines of `block` with their line ends. A line that ends in `\` or `|` includes the next.
fn whole_lines(block: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for line in block.split_inclusive('\n') {
        match lines.last_mut() {
            Some(last) if last.ends_with("\\\n") || last.ends_with("|\n") => *last += line,
            _ => lines.push(line.to_owned()),
        }
    }
    lines
}

/// Runs the commands of `page`, and returns the page with their current output.
fn with_current_output(page: &str, shell: &mut Shell) -> String {
    let (mut current, mut copied_to, mut language) = (String::new(), 0, None);
    for (event, range) in markdown(page).into_offset_iter() {
        match (event, language.take().as_deref()) {
            (Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(name))), _) => language = Some(name),
            (Event::Text(block), Some("sh")) => shell.script(&block),
            (Event::Text(block), Some("console")) => {
                current += &(page[copied_to..range.start].to_owned() + &shell.transcript(&block));
                copied_to = range.end;
            }
            (Event::Code(command), _) if command.starts_with("pipefft ") => {
                // A command in a sentence is incomplete if it has no `--n`, so it gets `--help`.
                let help = if command.contains(" --n ") { "" } else { " --help" };
                shell.run(&format!("{command}{help}"), false);
            }
            _ => {}
        }
    }
    current + &page[copied_to..]
}

fn check_pages(is_chosen: impl Fn(&Path) -> bool) {
    let chosen = Vec::from_iter(pages().into_iter().filter(|page| is_chosen(page)));
    assert!(chosen.len() >= 4);
    for page in chosen {
        let mut shell = Shell::new();
        keep_current(&page, &with_current_output(&fs::read_to_string(&page).unwrap(), &mut shell));
        // A recipe's bench draws its picture into the recipe's folder.
        if rewrite_mode().is_some() && shell.current.starts_with(shell.home.path("examples")) {
            for picture in
                entries(&shell.current).filter(|it| it.extension() == Some("svg".as_ref()))
            {
                fs::copy(&picture, page.with_file_name(picture.file_name().unwrap())).unwrap();
            }
        }
    }
}

#[test]
#[ignore = "runs an outside tool"]
fn the_commands_of_the_manual_work_and_print_what_it_shows() {
    check_pages(|page| !page.starts_with(in_checkout("examples")));
}

#[test]
#[ignore = "runs an outside tool"]
fn each_recipe_passes_its_bench_and_prints_what_its_page_shows() {
    check_pages(|page| page.starts_with(in_checkout("examples")));
}

#[test]
fn wrong_output_is_replaced_and_a_failing_command_is_noticed() {
    let run = |page: &'static str| {
        std::panic::catch_unwind(|| with_current_output(page, &mut Shell::new())).ok()
    };
    assert_eq!(run("```console\n$ echo a\nb\n```\n").unwrap(), "```console\n$ echo a\na\n```\n");
    for page in
        ["```sh\npipefft gen --n 7\n```", "```sh\npipefft prove --m 4 # slow\n```", "`pipefft run`"]
    {
        assert_eq!(run(page), None, "{page}");
    }
}
