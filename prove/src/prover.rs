//! Proves a core's properties. It first runs the core's proof steps, which build up from lemmas
//! about single blocks. A property that those steps leave open is then given to the solvers
//! directly.
//!
//! A property is a named group of assertions, and a lemma is a group that only helps to prove
//! others. An assertion's `topic` names its group. An assertion is a wire that is high while it
//! holds. `Property::NoWrap` says that no arithmetic overflows, and needs the data path. All other
//! properties are about the control logic: handshakes, counters and addresses.
//!
//! A `Proof` is a strategy, not a result: it lists the steps. A step proves the topics `goals`,
//! only inside the instance `within` if one is named. It assumes the topics `given`, and cuts the
//! wires `free` from their drivers. A `Query` is one such question to the model checker ABC.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use pipefft_hdl::{Core, Proof, ProofMethod, ProofStep, Property};
use pipefft_rtl::PlacedAssertion;
use pipefft_rtl::verilog::{self, MACRO};
use rayon::prelude::*;

use crate::claims::{self, Claim};
use crate::fidelity::SYNTAX_TREE;
use crate::query::{Answer, Query, on_wires};
use crate::tools::Tools;
use crate::{ProofResult, ProveError, Verdict, fidelity, witness};

/// The Yosys design file with the core's control logic only.
const CONTROL: &str = "control.il";
/// The Yosys design file that includes the core's data path.
const WHOLE: &str = "whole.il";
/// The time limit for a first attempt with PDR (property-directed reachability), before BDD
/// reachability is tried. PDR usually either succeeds at once or takes very long.
const FIRST_TRY: Duration = Duration::from_secs(2);
/// The number of clocks in each round of ABC's random simulation.
const CLOCKS_PER_ROUND: usize = 256;

pub struct Prover<'a> {
    tools: Tools<'a>,
    core: &'a Core,
    proof: &'a Proof,
    assertions: Vec<PlacedAssertion>,
    /// The time limit for each run of a tool.
    limit: Duration,
    /// Whether the `CONTROL` design was written. It is false if Yosys ran out of time.
    has_control: bool,
}

impl<'a> Prover<'a> {
    /// Finds the tools and prepares the model of the control logic. `verilog` is the text of `core`
    /// with its assertions, and `limit` is the time limit for each run of a tool.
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
        // `frame_leaves` needs this wire, which goes low when the last sample of a frame leaves.
        kept.push(proof.no_frame_ends.clone());
        prover.has_control = prover.flatten(CONTROL, &kept, &proof.free)?;
        Ok(prover)
    }

    /// Tries to prove each of `properties` on the control logic. A property for which the core has
    /// no assertion is left out of the result.
    pub fn control(
        &self,
        properties: &[Property],
    ) -> Result<Vec<(Property, ProofResult)>, ProveError> {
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
            Ok((property, ProofResult { verdict: Verdict::Proved, method, time }))
        };
        let is_asserted = |property: &&Property| {
            self.assertions.iter().any(|assertion| assertion.topic == property.to_string())
        };
        properties.par_iter().with_max_len(1).filter(is_asserted).map(decide).collect()
    }

    /// Tries to prove that no value in the data path wraps around.
    pub fn arithmetic(&self, limit: Duration) -> Result<ProofResult, ProveError> {
        let wires = self.wires(|assertion| assertion.topic == Property::NoWrap.to_string());
        if !self.flatten(WHOLE, &wires, &[])? {
            return Ok(yosys_timed_out(self.limit));
        }
        self.without_lemmas(Property::NoWrap, WHOLE, wires, limit)
    }

    /// Checks that the proofs are not vacuous: in the model that they use, a frame must leave the
    /// core within `clocks` clocks if there are no input gaps and no back-pressure.
    pub fn frame_leaves(&self, clocks: usize) -> Result<ProofResult, ProveError> {
        let start = Instant::now();
        // The goal says that no frame ever ends, so a counterexample shows that a frame leaves.
        let goals = vec![self.proof.no_frame_ends.clone()];
        let query =
            Query { is_unhindered: true, ..self.query("leaves".to_owned(), CONTROL, goals) };
        // ABC's random simulation, in `-R` rounds of `-F` clocks.
        let run = format!(
            "sim3 -W 1 -F {CLOCKS_PER_ROUND} -R {}",
            (clocks / CLOCKS_PER_ROUND + 1).min(i32::MAX as usize)
        );
        if !self.has_control || !query.prepare(self.limit)? {
            return Ok(yosys_timed_out(self.limit));
        }
        let is_shown = query.ask(&run, self.limit)? == Answer::Counterexample;
        let verdict = if is_shown { Verdict::Proved } else { Verdict::Undecided };
        Ok(ProofResult {
            verdict,
            method: "a run of the same model".to_owned(),
            time: start.elapsed(),
        })
    }

    fn query<'q>(&'q self, name: String, design: &'q str, goals: Vec<String>) -> Query<'q> {
        Query {
            name,
            design,
            goals,
            given: Vec::new(),
            given_earlier: Vec::new(),
            free: &[],
            tools: &self.tools,
            core: self.core,
            is_unhindered: false,
        }
    }

    /// Returns the wires of the assertions that `is_wanted` accepts.
    fn wires(&self, is_wanted: impl Fn(&PlacedAssertion) -> bool) -> Vec<String> {
        self.assertions
            .iter()
            .filter(|assertion| is_wanted(assertion))
            .map(|assertion| assertion.wire.clone())
            .collect()
    }

    /// Writes the Yosys file `design` with the logic that the wires `kept` depend on. The wires
    /// `free` are cut from their drivers and may take any value. Returns false if time ran out.
    ///
    /// All initial values of the hardware's registers and memories are removed, even if the user
    /// has added some, and no optimization runs that could choose an initial value.
    fn flatten(&self, design: &str, kept: &[String], free: &[String]) -> Result<bool, ProveError> {
        let top = &self.core.circuit.top().name;
        // `MACRO` enables the assertions in the Verilog. `reset_flag` names the register that
        // records the first reset for them, and is the only one to keep its initial value.
        let commands: [&str; _] = [
            &format!("tee -q -o {SYNTAX_TREE} read_verilog -formal -dump_ast1 -D{MACRO} core.v"),
            &format!("hierarchy -check -top {top}"),
            "setattr -mod -unset keep_hierarchy; setattr -unset keep_hierarchy",
            "proc -norom; flatten; chformal -remove; delete t:$print t:$meminit*",
            &format!("setattr -unset init w:* w:{} %d", verilog::reset_flag(top)),
            // Writes the files from which `fidelity::check` tells whether the model is faithful to
            // the Verilog.
            &fidelity::commands(),
            "delete -output",
            &on_wires("cutpoint", free),
            &on_wires("setattr -set keep 1", kept),
            "opt_clean; async2sync; memory_collect; setattr -unset keep",
            &format!("write_rtlil {design}\n"),
        ];
        let has_ended = self.tools.yosys(design, &commands.join("\n"), self.limit)?;
        if has_ended {
            fidelity::check(&self.tools, self.core)?;
        }
        Ok(has_ended)
    }

    /// Runs all proof steps in parallel. Returns the assertion wires that they prove, and the time
    /// that each step took.
    fn lemmas(&self) -> Result<(HashSet<String>, Vec<Duration>), ProveError> {
        let query = |(index, step): (usize, &'a ProofStep)| {
            let is_within = |assertion: &PlacedAssertion| {
                step.within
                    .as_ref()
                    .is_none_or(|path| assertion.wire.starts_with(&format!("{path}.")))
            };
            let goals = self
                .wires(|assertion| step.goals.contains(&assertion.topic) && is_within(assertion));
            let given = self.wires(|assertion| step.given.contains(&assertion.topic));
            let given_earlier =
                self.wires(|assertion| step.given_earlier.contains(&assertion.topic));
            Query {
                given,
                given_earlier,
                free: &step.free,
                ..self.query(format!("step{index}"), CONTROL, goals)
            }
        };
        let queries = Vec::from_iter(self.proof.steps.iter().enumerate().map(query));
        let solve = |(query, step): (&Query, &ProofStep)| {
            let start = Instant::now();
            let holds = self.has_control
                && !query.goals.is_empty()
                && query.prepare(self.limit)?
                && query.solve(step.method, self.limit)? == Answer::Holds;
            Ok((holds, start.elapsed()))
        };
        let answers = queries.par_iter().zip(&self.proof.steps).with_max_len(1).map(solve);
        let (holds, times): (Vec<bool>, _) = answers.collect::<Result<_, ProveError>>()?;
        let held = queries.iter().zip(holds).filter_map(|(query, holds)| holds.then_some(query));
        let claims = held.map(|it| Claim {
            goals: &it.goals,
            given: &it.given,
            given_earlier: &it.given_earlier,
        });
        Ok((claims::proved(claims.collect()), times))
    }

    /// Tries PDR and BDD reachability on `goals`, with no lemma assumed. Only this function can
    /// report a property as false. A proof step cannot, because the step's counterexample may
    /// depend on a wire that the step cut from its driver.
    fn without_lemmas(
        &self,
        property: Property,
        design: &str,
        goals: Vec<String>,
        limit: Duration,
    ) -> Result<ProofResult, ProveError> {
        let start = Instant::now();
        let query = self.query(property.to_string(), design, goals);
        let result =
            |verdict, method: String| Ok(ProofResult { verdict, method, time: start.elapsed() });
        // Each method in turn, with the most time that it may take.
        let turns = [
            (ProofMethod::Pdr, FIRST_TRY.min(limit / 4)),
            (ProofMethod::Reachability, limit / 2),
            (ProofMethod::Pdr, limit),
        ];
        if (design == CONTROL && !self.has_control) || !query.prepare(limit)? {
            return Ok(yosys_timed_out(limit));
        }
        for (method, most) in turns {
            let left = limit.saturating_sub(start.elapsed());
            match query.solve(method, most.min(left))? {
                Answer::Holds => return result(Verdict::Proved, method.to_string()),
                Answer::Counterexample => {
                    return result(self.failure(&query)?, method.to_string());
                }
                Answer::BaseCaseHolds | Answer::Combinational | Answer::Unknown => {}
            }
        }
        result(
            Verdict::Undecided,
            format!("{} and {}", ProofMethod::Pdr, ProofMethod::Reachability),
        )
    }

    /// Replays the query's counterexample, to get a waveform and to name the assertion that fails.
    fn failure(&self, query: &Query) -> Result<Verdict, ProveError> {
        let (waveform, goal) = witness::replay(query, self.limit)?.unzip();
        let wire = goal.flatten().map(|goal| &query.goals[goal]);
        let assertion = self.assertions.iter().find(|assertion| Some(&assertion.wire) == wire);
        let fault = assertion.map_or("an assertion fails".to_owned(), |assertion| {
            format!("{}, at {}", assertion.message, assertion.wire)
        });
        Ok(Verdict::Failed { fault, waveform })
    }
}

/// The result for a property that no solver saw, because Yosys ran out of time preparing it.
fn yosys_timed_out(time: Duration) -> ProofResult {
    ProofResult { verdict: Verdict::Undecided, method: "yosys".to_owned(), time }
}
