The operating point of 200 BSIM4 inverters
* From ngspice 39 with reltol=1e-5 and a step a hundred times shorter.
* expect v(y) 1.200000e+00 0.0001
.include ../../../models/generic90_bsim4.lib
.include gates.inc
.param length=0.1u
Vdd vdd 0 1.2
Vin a 0 0.7
X1 a m hundred
X2 m y hundred
.op
.end
