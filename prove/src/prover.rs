//! Takes a core's properties to the solvers: by its lemmas where it has them, and else each as a whole.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use pipefft_hdl::{Core, Method, Proof, Property, Step};
use pipefft_rtl::PlacedAssertion;
use pipefft_rtl::verilog::{self, MACRO};
use rayon::prelude::*;

use crate::fidelity::SYNTAX_TREE;
use crate::query::{Answer, Query, each};
use crate::tools::Tools;
use crate::{Finding, ProveError, Verdict, fidelity, witness};

/// The core without its data path, and with it.
const CONTROL: &str = "control.il";
const WHOLE: &str = "whole.il";
/// What PDR gets before BDDs have their turn. Most of what it can solve it solves at once.
const FIRST_TRY: Duration = Duration::from_secs(2);
/// The clocks that ABC simulates at a time.
const CLOCKS_PER_ROUND: usize = 256;

pub struct Prover<'a> {
    tools: Tools<'a>,
    core: &'a Core,
    proof: &'a Proof,
    assertions: Vec<PlacedAssertion>,
    /// For each run of a tool.
    limit: Duration,
    /// False if Yosys ran out of time.
    has_control: bool,
}

impl<'a> Prover<'a> {
    /// `verilog` is the text of `core` with its assertions.
    pub fn new(
        (core, proof): (&'a Core, &'a Proof),
        verilog: &str,
        limit: Duration,
        is_interrupted: &'a (dyn Fn() -> bool + Sync),
    ) -> Result<Prover<'a>, ProveError> {
        let (tools, assertions) = (Tools::find(is_interrupted)?, core.circuit.assertions());
        tools.write("core.v", verilog)?;
        let mut prover = Prover { tools, core, proof, assertions, limit, has_control: false };
        let of_control =
            |assertion: &PlacedAssertion| assertion.topic != Property::NoWrap.to_string();
        let mut kept = prover.wires(of_control);
        kept.push(proof.no_frame_ends.clone());
        prover.has_control = prover.flatten(CONTROL, &kept, &proof.free)?;
        Ok(prover)
    }

    /// Those of these properties that the core has assertions for.
    pub fn control(&self, properties: &[Property]) -> Result<Vec<(Property, Finding)>, ProveError> {
        let (proved, times) = self.lemmas()?;
        let decide = |&property: &Property| {
            let topic = property.to_string();
            let open = self
                .wires(|assertion| assertion.topic == topic && !proved.contains(&assertion.wire));
            if !open.is_empty() {
                return Ok((property, self.without_lemmas(property, CONTROL, open, self.limit)?));
            }
            let steps = self.proof.steps.iter().zip(&times);
            let steps = steps.filter(|(step, _)| step.goals.contains(&topic));
            let (step, _) = steps.clone().next_back().expect("some step has proved it");
            let lemmas = if step.relies_on_blocks() { ", with a lemma for each block" } else { "" };
            let (method, time) =
                (format!("{}{lemmas}", step.method), steps.map(|(_, time)| *time).sum());
            Ok((property, Finding { verdict: Verdict::Proved, method, time }))
        };
        let is_asserted = |property: &&Property| {
            self.assertions.iter().any(|assertion| assertion.topic == property.to_string())
        };
        properties.par_iter().with_max_len(1).filter(is_asserted).map(decide).collect()
    }

    /// That nothing wraps, with the whole data path.
    pub fn arithmetic(&self, limit: Duration) -> Result<Finding, ProveError> {
        let wires = self.wires(|assertion| assertion.topic == Property::NoWrap.to_string());
        if !self.flatten(WHOLE, &wires, &[])? {
            return Ok(yosys_timed_out(self.limit));
        }
        self.without_lemmas(Property::NoWrap, WHOLE, wires, limit)
    }

    /// That the proofs are not empty: in the same model a frame leaves within `clocks`, if nothing holds it up.
    pub fn frame_leaves(&self, clocks: usize) -> Result<Finding, ProveError> {
        let start = Instant::now();
        let goals = vec![self.proof.no_frame_ends.clone()];
        let query =
            Query { is_unhindered: true, ..self.query("leaves".to_owned(), CONTROL, goals) };
        let run = format!(
            "sim3 -W 1 -F {CLOCKS_PER_ROUND} -R {}",
            (clocks / CLOCKS_PER_ROUND + 1).min(i32::MAX as usize)
        );
        if !self.has_control || !query.prepare(self.limit)? {
            return Ok(yosys_timed_out(self.limit));
        }
        let is_shown = query.ask(&run, self.limit)? == Answer::Counterexample;
        let verdict = if is_shown { Verdict::Proved } else { Verdict::Undecided };
        Ok(Finding { verdict, method: "a run of the same model".to_owned(), time: start.elapsed() })
    }

    fn query<'q>(&'q self, name: String, design: &'q str, goals: Vec<String>) -> Query<'q> {
        Query {
            name,
            design,
            goals,
            given: Vec::new(),
            free: &[],
            tools: &self.tools,
            core: self.core,
            is_unhindered: false,
        }
    }

    fn wires(&self, is_wanted: impl Fn(&PlacedAssertion) -> bool) -> Vec<String> {
        self.assertions
            .iter()
            .filter(|assertion| is_wanted(assertion))
            .map(|assertion| assertion.wire.clone())
            .collect()
    }

    /// Writes the logic that `kept` depends on. No register or memory of the hardware has first contents, even
    /// where an edit gives it some, and nothing is optimized that would choose any. False if time ran out.
    fn flatten(&self, design: &str, kept: &[String], free: &[String]) -> Result<bool, ProveError> {
        let top = &self.core.circuit.top().name;
        let commands: [&str; _] = [
            &format!("tee -q -o {SYNTAX_TREE} read_verilog -formal -dump_ast1 -D{MACRO} core.v"),
            &format!("hierarchy -check -top {top}"),
            "setattr -mod -unset keep_hierarchy; setattr -unset keep_hierarchy",
            "proc -norom; flatten; chformal -remove; delete t:$print t:$meminit*",
            &format!("setattr -unset init w:* w:{} %d", verilog::reset_flag(top)),
            &fidelity::commands(),
            "delete -output",
            &each("cutpoint w:", free),
            &each("setattr -set keep 1 w:", kept),
            "opt_clean; async2sync; memory_collect; setattr -unset keep",
            &format!("write_rtlil {design}\n"),
        ];
        let has_ended = self.tools.yosys(design, &commands.join("\n"), self.limit)?;
        if has_ended {
            fidelity::check(&self.tools, self.core)?;
        }
        Ok(has_ended)
    }

    /// The wires that the steps prove, and the time of each step.
    fn lemmas(&self) -> Result<(HashSet<String>, Vec<Duration>), ProveError> {
        let query = |(index, step): (usize, &'a Step)| {
            let is_within = |assertion: &PlacedAssertion| {
                step.within
                    .as_ref()
                    .is_none_or(|path| assertion.wire.starts_with(&format!("{path}.")))
            };
            let goals = self
                .wires(|assertion| step.goals.contains(&assertion.topic) && is_within(assertion));
            let given = self.wires(|assertion| step.given.contains(&assertion.topic));
            Query { given, free: &step.free, ..self.query(format!("step{index}"), CONTROL, goals) }
        };
        let queries = Vec::from_iter(self.proof.steps.iter().enumerate().map(query));
        let solve = |(query, step): (&Query, &Step)| {
            let start = Instant::now();
            let holds = self.has_control
                && !query.goals.is_empty()
                && query.prepare(self.limit)?
                && query.solve(step.method, self.limit)? == Answer::Holds;
            Ok((holds, start.elapsed()))
        };
        let answers = queries.par_iter().zip(&self.proof.steps).with_max_len(1).map(solve);
        let (holds, times): (Vec<bool>, _) = answers.collect::<Result<_, ProveError>>()?;
        let mut proved = HashSet::new();
        for (query, holds) in queries.into_iter().zip(holds) {
            if holds && query.given.iter().all(|wire| proved.contains(wire)) {
                proved.extend(query.goals);
            }
        }
        Ok((proved, times))
    }

    /// Only this can find a property false, as a step's counterexample may rest on what it left free.
    fn without_lemmas(
        &self,
        property: Property,
        design: &str,
        goals: Vec<String>,
        limit: Duration,
    ) -> Result<Finding, ProveError> {
        let start = Instant::now();
        let query = self.query(property.to_string(), design, goals);
        let finding =
            |verdict, method: String| Ok(Finding { verdict, method, time: start.elapsed() });
        let turns = [
            (Method::Pdr, FIRST_TRY.min(limit / 4)),
            (Method::Reachability, limit / 2),
            (Method::Pdr, limit),
        ];
        if (design == CONTROL && !self.has_control) || !query.prepare(limit)? {
            return Ok(yosys_timed_out(limit));
        }
        for (method, most) in turns {
            let left = limit.saturating_sub(start.elapsed());
            match query.solve(method, most.min(left))? {
                Answer::Holds => return finding(Verdict::Proved, method.to_string()),
                Answer::Counterexample => {
                    return finding(self.failure(&query)?, method.to_string());
                }
                Answer::BaseCaseHolds | Answer::Combinational | Answer::Unknown => {}
            }
        }
        finding(Verdict::Undecided, format!("{} and {}", Method::Pdr, Method::Reachability))
    }

    fn failure(&self, query: &Query) -> Result<Verdict, ProveError> {
        let (waveform, goal) = witness::replay(query, self.limit)?.unzip();
        let wire = goal.flatten().map(|goal| &query.goals[goal]);
        let assertion = self.assertions.iter().find(|assertion| Some(&assertion.wire) == wire);
        let fault = assertion.map_or("an assertion fails".to_owned(), |assertion| {
            format!("{}, at {}", assertion.fault, assertion.wire)
        });
        Ok(Verdict::Failed { fault, waveform })
    }
}

/// Yosys ran out of time, so no solver had a turn.
fn yosys_timed_out(time: Duration) -> Finding {
    Finding { verdict: Verdict::Undecided, method: "yosys".to_owned(), time }
}
