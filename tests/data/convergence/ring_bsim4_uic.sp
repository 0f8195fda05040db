A BSIM4 ring oscillator starts with every node at zero
* From ngspice 39 with reltol=1e-5 and a step a hundred times shorter.
* expect period 1.773723e-10 0.003
.include ../../../models/generic90_bsim4.lib
.include gates.inc
.param length=0.1u
Vdd vdd 0 1.2
X1 a ring
C1 a 0 1f
.tran 10p 1n uic
.measure tran period trig v(a) val=0.6 rise=3 targ v(a) val=0.6 rise=4
.end
