A gate that only a capacitor drives, and one that nothing drives
* From ngspice 39, with both gates tied to ground through 1e12 ohms.
* expect coupled 2.380876e+00 0.002
* expect idle 3.3 0.0001
.include ../../../models/generic350.lib
.include gates.inc
.param length=0.35u
Vdd vdd 0 3.3
Vin in 0 pulse(0 3.3 1n 1n 1n 5n)
C1 in g 20f
X1 g y inv
X2 open z inv
.tran 0.1n 6n
.measure tran coupled find v(g) at=5n
.measure tran idle find v(z) at=5n
.end
