//! Checks a core's `always` and `initial` blocks for code that means one thing to Yosys and another
//! to a simulator.
//!
//! Such code is not visible in the netlist, so this check reads the syntax tree that Yosys prints
//! for `read_verilog -dump_ast1`. That dump has one node on each line, indented below its parent.
//!
//! A core is a generated FFT design, which the user may have edited. Formal proofs use Yosys's
//! reading of it. In the dump, `AST_ASSIGN_EQ` is a blocking assignment, and `AST_EDGE` is an entry
//! of a sensitivity list without `posedge` or `negedge`.

/// Says why a proof of the Verilog with this syntax tree would not hold in a simulator, or returns
/// `None` if it would hold.
pub fn fault(dump: &str) -> Option<String> {
    let nodes = Vec::from_iter(dump.lines().filter_map(AstNode::parse));
    (0..nodes.len()).find_map(|at| {
        let (parent, inside) = (&nodes[at], descendants(&nodes, at));
        let find = |kind: &str| inside.iter().find(|node| node.kind == kind);
        let (node, reason) = match parent.kind {
            "AST_ALWAYS" if find("AST_POSEDGE").or(find("AST_NEGEDGE")).is_some() => (
                &inside[assignments(inside).find(|&at| inside[at].kind == "AST_ASSIGN_EQ")?],
                "a blocking assignment in a clocked block races with other blocks in a simulator; use <=",
            ),
            "AST_ALWAYS" => (
                find("AST_EDGE")?,
                "the proof ignores this sensitivity list, and a simulator does not; use always @*",
            ),
            "AST_INITIAL" => (
                &inside[assignments(inside).find(|&at| copies_a_signal(descendants(inside, at)))?],
                "a simulator works out this initial value once, but Yosys takes it for a continuous assignment; give a literal number, or make the register a wire",
            ),
            _ => return None,
        };
        Some(format!("line {}: {reason}", node.line))
    })
}

struct AstNode<'a> {
    /// The indentation of the node's line in the dump.
    depth: usize,
    kind: &'a str,
    /// The node's line number in the Verilog.
    line: &'a str,
}

impl AstNode<'_> {
    /// Parses a line such as `    AST_ALWAYS <core.v:3.1-3.47> [0x5620]`.
    fn parse(text: &str) -> Option<AstNode<'_>> {
        let (kind, location) = text.trim_start().split_once(" <")?;
        let line = location.split_once(':')?.1.split('.').next()?;
        let depth = text.len() - text.trim_start().len();
        kind.starts_with("AST_").then_some(AstNode { depth, kind, line })
    }
}

/// Returns all nodes below `nodes[parent]`, at any depth.
fn descendants<'n, 'a>(nodes: &'n [AstNode<'a>], parent: usize) -> &'n [AstNode<'a>] {
    let below = &nodes[parent + 1..];
    &below[..below.iter().take_while(|node| node.depth > nodes[parent].depth).count()]
}

/// Returns the indices of the assignments among `nodes`, except those in the header of a `for`
/// loop.
fn assignments(nodes: &[AstNode]) -> impl Iterator<Item = usize> {
    (0..nodes.len()).filter(|&at| {
        let parent = || nodes[..at].iter().rfind(|node| node.depth < nodes[at].depth);
        nodes[at].kind.starts_with("AST_ASSIGN")
            && parent().is_none_or(|node| node.kind != "AST_FOR")
    })
}

/// Returns whether an assignment gives a whole register a value that uses any identifier, even a
/// parameter. `operands` are all the nodes below the assignment, with the target first. An indexed
/// target is allowed, so that a loop can fill a memory from its counter.
fn copies_a_signal(operands: &[AstNode]) -> bool {
    !operands.is_empty()
        && descendants(operands, 0).is_empty()
        && operands[1..].iter().any(|node| node.kind == "AST_IDENTIFIER")
}
