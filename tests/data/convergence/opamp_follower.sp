A two-stage BSIM3 op-amp as a follower, and an ideal one with a gain of 15 million
* From ngspice 39; and 0.1 V times 1 + 9k/1k.
* expect v(out) 1.079996 0.000002
* expect v(ideal) 1 0.00001
.include ../../../models/generic180_bsim3.lib
.include gates.inc
.param length=0.18u
Vdd vdd 0 1.8
Vin p 0 1.08
Ib vdd b 10u
M8 b b 0 0 nch w=10u l=2u
M5 t b 0 0 nch w=10u l=2u
M1 x out t 0 nch w=40u l=2u
M2 y p t 0 nch w=40u l=2u
M3 x x vdd vdd pch w=20u l=2u
M4 y x vdd vdd pch w=20u l=2u
M6 out y vdd vdd pch w=80u l=2u
M7 out b 0 0 nch w=20u l=2u
Cc y out 2p
V1 q 0 0.1
B1 ideal 0 v=15*tanh(1e6*(v(q)-v(m)))
R1 ideal m 9k
R2 m 0 1k
.op
.end
