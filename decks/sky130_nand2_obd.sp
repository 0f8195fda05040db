A sky130 NAND2 under gate-oxide breakdown
* This needs the SkyWater kit. Set PDK_ROOT to the folder that holds sky130A; docs/sky130.md says how to get it.
.lib "$PDK_ROOT/sky130A/libs.tech/ngspice/sky130.lib.spice" tt
.include "$PDK_ROOT/sky130A/libs.ref/sky130_fd_sc_hd/spice/sky130_fd_sc_hd.spice"

.bench sky130_fd_sc_hd__nand2_1 vdd=1.8 driver=sky130_fd_sc_hd__inv_1 cload=5f ramp=50p window=2n

* Break every transistor down, one at a time: x0 and x1 are the PMOS on A and B, x3 and x2 the NMOS.
* With no .stage cards, the published stages are scaled to this process.
.defect obd
.end
