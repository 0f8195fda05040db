A switch and a diode with no capacitance chop an inductor's current
* From ngspice 39 with reltol=1e-5 and a step a hundred times shorter.
* expect mean 7.046880e+00 0.002
.model d d is=1e-14
.model s sw vt=0.5 ron=0.01 roff=1e9
V1 in 0 12
Vc c 0 pulse(0 1 0 1n 1n 4u 10u)
S1 in x c 0 s
D1 0 x d
L1 x o 20u
C1 o 0 10u
R1 o 0 20
.tran 1u 200u
.measure tran mean avg v(o) from=150u to=200u
.end
