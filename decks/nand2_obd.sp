NAND2 under gate-oxide breakdown
* The experiment of Carter, Ozev and Sorin (DATE 2005), Table 1.
.include ../models/generic350.lib
.include ../models/cells350.sp

* Each input is driven through the inverter drv. A test notices 12 ps of extra delay.
.bench nand2 vdd=3.3 driver=drv cload=8.5f ramp=100p window=4.9n slack=12p

* The published stages. FF is the paper's "fault free" row, which already leaks over 100 uA.
* Without .stage cards you get MBD1 to HBD, scaled to your process.
.stage FF   nmos isat=1e-30   r=10k
.stage MBD1 nmos isat=2e-28   r=500
.stage MBD2 nmos isat=1e-27   r=100
.stage MBD3 nmos isat=5e-27   r=20
.stage HBD  nmos isat=2e-24   r=0.05
.stage FF   pmos isat=1e-30   r=10k
.stage MBD1 pmos isat=1e-29   r=1k
.stage MBD2 pmos isat=1.1e-29 r=900
.stage MBD3 pmos isat=1.2e-29 r=830

* Break every transistor down, one at a time.
.defect obd m*
.end
