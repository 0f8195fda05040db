A ring oscillator starts from one node's .ic
* From ngspice 39 with reltol=1e-5 and a step a hundred times shorter.
* expect period 2.484907e-10 0.002
* expect first 2.61782e-10 0.002
.include ../../../models/generic350.lib
.include gates.inc
.param length=0.35u
Vdd vdd 0 3.3
X1 a ring
.ic v(a)=0
.tran 10p 1.5n
.measure tran period trig v(a) val=1.65 rise=3 targ v(a) val=1.65 rise=4
.measure tran first when v(a)=1.65 rise=2
.end
