//! The rules for `--name`, which names the top module, and for the file names that the generated
//! Verilog quotes in its comments.

use crate::error::OptionError;
use crate::pins::Pin;

const MAX_LENGTH: usize = 64;

/// Reserved in Verilog-2005 or SystemVerilog-2017. The last line holds the built-in classes and
/// the words that Icarus or Verilator reserve beyond the standards.
const KEYWORDS: &str = "\
    accept_on alias always always_comb always_ff always_latch and assert assign assume automatic \
    before begin bind bins binsof bit break buf bufif0 bufif1 byte case casex casez cell chandle \
    checker class clocking cmos config const constraint context continue cover covergroup \
    coverpoint cross deassign default defparam design disable dist do edge else end endcase \
    endchecker endclass endclocking endconfig endfunction endgenerate endgroup endinterface \
    endmodule endpackage endprimitive endprogram endproperty endsequence endspecify endtable \
    endtask enum event eventually expect export extends extern final first_match for force \
    foreach forever fork forkjoin function generate genvar global highz0 highz1 if iff ifnone \
    ignore_bins illegal_bins implements implies import incdir include initial inout input inside \
    instance int integer interconnect interface intersect join join_any join_none large let \
    liblist library local localparam logic longint macromodule matches medium modport module \
    nand negedge nettype new nexttime nmos nor noshowcancelled not notif0 notif1 null or output \
    package packed parameter pmos posedge primitive priority program property protected pull0 \
    pull1 pulldown pullup pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase \
    randsequence rcmos real realtime ref reg reject_on release repeat restrict return rnmos \
    rpmos rtran rtranif0 rtranif1 s_always s_eventually s_nexttime s_until s_until_with scalared \
    sequence shortint shortreal showcancelled signed small soft solve specify specparam static \
    string strong strong0 strong1 struct super supply0 supply1 sync_accept_on sync_reject_on \
    table tagged task this throughout time timeprecision timeunit tran tranif0 tranif1 tri tri0 \
    tri1 triand trior trireg type typedef union unique unique0 unsigned until until_with untyped \
    use uwire var vectored virtual void wait wait_order wand weak weak0 weak1 while wildcard \
    wire with within wor xnor xor \
    bool mailbox process semaphore std wone wreal";

/// Returns `name` if the top module may have it. `absent` are the port signals that this core does
/// not have, and whose names are therefore free.
pub fn check(name: &str, absent: &[Pin]) -> Result<String, OptionError> {
    let is_identifier = name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let rule = if !is_identifier {
        "must be a letter or underscore followed by letters, digits and underscores"
    } else if name.len() > MAX_LENGTH {
        "must be at most 64 characters long"
    } else if KEYWORDS.split(' ').any(|word| word == name) {
        "must differ from every Verilog and SystemVerilog keyword"
    } else if Pin::is_port(name, absent) {
        // Verilator refuses a top module that shares its name with one of its ports.
        "must differ from the names of the core's ports"
    } else {
        return Ok(name.to_owned());
    };
    Err(OptionError::text("--name", name, rule))
}

/// A file's name without its folder, and with only such characters as are safe in any comment or
/// command.
pub fn of_file(path: &str) -> String {
    let name = path.rsplit(['/', '\\']).next().unwrap_or_default().chars();
    name.take(64)
        .map(|c| if c.is_ascii_alphanumeric() || ".:-+".contains(c) { c } else { '_' })
        .collect()
}
