A ring oscillator starts by itself from its operating point
* From ngspice 39 with reltol=1e-5 and a step a hundred times shorter.
* expect period 2.484891e-10 0.002
.include ../../../models/generic350.lib
.include gates.inc
.param length=0.35u
Vdd vdd 0 3.3
X1 a ring
.tran 10p 5n
.measure tran period trig v(a) val=1.65 rise=3 targ v(a) val=1.65 rise=4
.end
