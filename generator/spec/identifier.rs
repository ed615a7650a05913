//! Names that are safe as a Verilog module and as a file.

use crate::error::{Result, excerpt, refuse};

const LONGEST: usize = 100;

/// Reserved by IEEE 1364-2005 or IEEE 1800-2017 (many tools read every file as SystemVerilog),
/// and last a few words that Icarus Verilog or Verilator reserve.
const KEYWORDS: &str = "accept_on alias always always_comb always_ff always_latch and assert assign assume automatic \
    before begin bind bins binsof bit break buf bufif0 bufif1 byte case casex casez cell chandle checker class clocking \
    cmos config const constraint context continue cover covergroup coverpoint cross deassign default defparam design \
    disable dist do edge else end endcase endchecker endclass endclocking endconfig endfunction endgenerate endgroup \
    endinterface endmodule endpackage endprimitive endprogram endproperty endsequence endspecify endtable endtask enum \
    event eventually expect export extends extern final first_match for force foreach forever fork forkjoin function \
    generate genvar global highz0 highz1 if iff ifnone ignore_bins illegal_bins implements implies import incdir include \
    initial inout input inside instance int integer interconnect interface intersect join join_any join_none large let \
    liblist library local localparam logic longint macromodule matches medium modport module nand negedge nettype new \
    nexttime nmos nor noshowcancelled not notif0 notif1 null or output package packed parameter pmos posedge primitive \
    priority program property protected pull0 pull1 pulldown pullup pulsestyle_ondetect pulsestyle_onevent pure rand \
    randc randcase randsequence rcmos real realtime ref reg reject_on release repeat restrict return rnmos rpmos rtran \
    rtranif0 rtranif1 s_always s_eventually s_nexttime s_until s_until_with scalared sequence shortint shortreal \
    showcancelled signed small soft solve specify specparam static string strong strong0 strong1 struct super supply0 \
    supply1 sync_accept_on sync_reject_on table tagged task this throughout time timeprecision timeunit tran tranif0 \
    tranif1 tri tri0 tri1 triand trior trireg type typedef union unique unique0 unsigned until until_with untyped use \
    uwire var vectored virtual void wait wait_order wand weak weak0 weak1 while wildcard wire with within wor xnor xor \
    bool wone wreal std mailbox process semaphore TOP";

/// The signals of the handshake and control. Tools object to a module that has the name of one of its signals.
const CONTROL: &str =
    "clk rst rst_n ce aclk aresetn aclken valid accept advance busy spare_valid take beat last_beat index unused";

pub(crate) fn is_keyword(name: &str) -> bool {
    KEYWORDS.split(' ').chain(CONTROL.split(' ')).any(|keyword| keyword == name)
}

pub(crate) fn check_module_name(name: &str) -> Result<()> {
    let shown = excerpt(name);
    if name.contains(['/', '\\']) {
        refuse!("the name `{shown}` holds a path; give the folder with --dir and a bare name with --name");
    }
    let plain = name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
    if !plain || !name.starts_with(|first: char| first.is_ascii_alphabetic()) || name.contains("__") {
        refuse!(
            "the name `{shown}` is not a plain identifier; start with a letter, then use letters, digits and single underscores"
        );
    }
    if name.len() > LONGEST {
        refuse!("the name `{shown}` is too long; the limit is {LONGEST} characters");
    }
    if KEYWORDS.split(' ').any(|keyword| keyword == name) {
        refuse!("the name `{name}` is a Verilog or SystemVerilog keyword; choose another, such as `{name}_core`");
    }
    if is_keyword(name) {
        refuse!("the name `{name}` is that of a signal in the core; choose another, such as `{name}_core`");
    }
    Ok(())
}
