//! Names that are safe as a Verilog module, as a VHDL entity and as a file.

use crate::error::{Result, excerpt, refuse};
use std::{collections::HashSet, sync::LazyLock};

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

/// Reserved by IEEE 1076-2008 or 1076-2019, and last a word that GHDL reserves.
const VHDL_KEYWORDS: &str = "abs access after alias all and architecture array assert assume assume_guarantee attribute \
    begin block body buffer bus case component configuration constant context cover default disconnect downto else elsif \
    end entity exit fairness file for force function generate generic group guarded if impure in inertial inout is label \
    library linkage literal loop map mod nand new next nor not null of on open or others out package parameter port \
    postponed private procedure process property protected pure range record register reject release rem report restrict \
    restrict_guarantee return rol ror select sequence severity shared signal sla sll sra srl strong subtype then to \
    transport type unaffected units until use variable view vmode vpkg vprop vunit wait when while with xnor xor inherit";

/// What a core's VHDL takes from libraries or declares for itself, which another declaration would hide.
const VHDL_IN_USE: &str = "ieee std work std_logic std_logic_vector signed unsigned natural positive string resize \
    to_integer is_x rising_edge repeat address rom_style";

/// Whether VHDL allows this name, which is of letters, digits and underscores and starts with a letter.
pub(crate) fn is_vhdl_name(name: &str) -> bool {
    static WORDS: LazyLock<HashSet<&str>> =
        LazyLock::new(|| VHDL_KEYWORDS.split(' ').chain(VHDL_IN_USE.split(' ')).collect());
    !name.ends_with('_') && !name.contains("__") && !WORDS.contains(name.to_lowercase().as_str())
}

/// What VHDL asks beyond `check_module_name`.
pub(crate) fn check_entity_name(name: &str) -> Result<()> {
    if name.ends_with('_') {
        refuse!("the name `{name}` ends in an underscore, which VHDL forbids; choose another, such as `{name}core`");
    }
    if !is_vhdl_name(name) {
        refuse!("the name `{name}` has a meaning in VHDL; choose another, such as `{name}_core`");
    }
    Ok(())
}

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
