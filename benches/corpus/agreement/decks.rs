//! The public decks under `corpus/decks` that ngspice 39 runs, and how each is compared.

pub struct Deck {
    pub path: &'static str,
    /// ngspice's longest time step is the deck's own divided by this.
    pub refinement: f64,
    /// Logic, whose edges are judged by their times.
    pub is_digital: bool,
    /// Too slow for a test in the debug profile.
    pub is_large: bool,
    /// The start of the names of nodes in latches whose state the deck leaves open. ngspice is told
    /// by `.nodeset` to start them as pinhole does.
    pub latches: &'static [&'static str],
    /// The time before which ngspice's transient cannot serve as a reference.
    pub start: Option<f64>,
    pub exception: Option<Exception>,
}

/// A known disagreement.
#[derive(Clone, Copy)]
pub struct Exception {
    /// The nodes that disagree. All others must still agree.
    pub nodes: &'static [&'static str],
    /// The error that the cause explains, as a share of the swing. More is a failure.
    pub at_most: f64,
    pub cause: &'static str,
}

const fn deck(path: &'static str) -> Deck {
    Deck {
        path,
        refinement: 100.0,
        is_digital: false,
        is_large: false,
        latches: &[],
        start: None,
        exception: None,
    }
}

impl Deck {
    pub fn name(&self) -> &'static str {
        let folder = self.path.strip_suffix("/ngspice/runme.sim");
        let path = folder.unwrap_or(self.path);
        path.rsplit('/').next().unwrap_or(path)
    }

    const fn digital(mut self) -> Self {
        self.is_digital = true;
        self
    }

    /// The refinement is what ngspice can do in about a minute.
    const fn large(mut self, refinement: f64) -> Self {
        (self.is_large, self.refinement) = (true, refinement);
        self
    }

    const fn with_latches(mut self, latches: &'static [&'static str]) -> Self {
        self.latches = latches;
        self
    }

    const fn after(mut self, start: f64) -> Self {
        self.start = Some(start);
        self
    }

    const fn except(mut self, exception: Exception) -> Self {
        self.exception = Some(exception);
        self
    }
}

pub const DECKS: &[Deck] = &[
    deck("ngspice/tests/general/rc.cir"),
    deck("ngspice/tests/filters/lowpass.cir"),
    deck("ngspice/tests/general/rtlinv.cir").digital(),
    deck("ngspice/tests/general/schmitt.cir"),
    deck("ngspice/tests/general/rca3040.cir"),
    deck("ngspice/tests/general/fourbitadder.cir").digital(),
    deck("ngspice/tests/general/mosmem.cir").digital(),
    deck("ngspice/tests/general/mosamp.cir"),
    deck("ngspice/tests/regression/func/func-1.cir"),
    deck("ngspice/tests/regression/parser/xpressn-1.cir"),
    deck("ngspice/tests/regression/parser/bxpressn-1.cir"),
    deck("ngspice/tests/regression/lib-processing/ex2a.cir"),
    deck("ngspice/tests/regression/subckt-processing/model-scope-5.cir"),
    deck("ngspice/tests/regression/model/binning-1.cir"),
    deck("ngspice/tests/regression/misc/convergence.cir"),
    deck("ngspice/examples/measure/inv-meas-tran.sp")
        .digital()
        .large(10.0),
    deck("ngspice/examples/measure/mos-meas-dc.sp"),
    deck("ngspice/examples/measure/rc-meas-ac.sp"),
    deck("ngspice/examples/probe/cntrl-sources.cir"),
    deck("ngspice/examples/mos/nmos_pmos_BSIM330.sp"),
    deck("gpl/xyce/NMOS1_DC/nmos1.cir"),
    deck("gpl/xyce/CCCS/ftest.cir"),
    deck("gpl/xyce/MINDUCTORS/MINDUCTORS.cir"),
    deck("gpl/xyce/CircuitSim90/MOS2/ab_ac.cir").except(Exception {
        nodes: &["18", "19", "20"],
        at_most: 0.031,
        cause: "ngspice's level-2 slopes in AC are not those of its own DC currents: its gain is \
                2924 at 1 Hz but 2836 in a DC sweep, and pinhole's is 2836 in both",
    }),
    deck("gpl/xyce/CircuitSim90/MOS2/schmitfast.cir"),
    deck("gpl/gnucap/d_bjt-diffpair-tran.ckt"),
    deck("gpl/xyce/CircuitSim90/MOS2/cram.cir")
        .digital()
        .with_latches(&["xi"])
        .large(20.0),
    deck("gpl/xyce/CircuitSim90/MOS3/gm19.cir").large(40.0),
    deck("gpl/vacask/graetz/ngspice/runme.sim").large(1.0),
    deck("gpl/vacask/mul/ngspice/runme.sim").large(2.0),
    deck("gpl/xyce/CircuitSim90/MOS2_LARGE/add20.cir")
        .digital()
        .large(20.0),
    // With `uic`, ngspice's first step is 1 ps long, and lands 2% off in the midst of a faster decay.
    deck("ngspice/examples/mos/ro_17_4.cir")
        .after(1e-11)
        .digital()
        .large(10.0),
    deck("ngspice/examples/mos/adder_mos.cir")
        .digital()
        .large(2.0),
    deck("ngspice/examples/klu/Circuits/85/c432/c432.net")
        .digital()
        .large(3.0),
    deck("gpl/xyce/CircuitSim90/MOS2_LARGE/sqrt.cir")
        .digital()
        .large(2.0),
];
