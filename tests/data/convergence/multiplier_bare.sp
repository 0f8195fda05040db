A voltage quadrupler whose diodes have no capacitance
* From ngspice 39 with reltol=1e-5 and a step a hundred times shorter.
* expect out 3.063300e+02 0.001
.model d d is=1e-14
V1 a 0 sin(0 100 1k)
C1 a b 1u
D1 0 b d
D2 b c d
C2 c 0 1u
C3 b e 1u
D3 c e d
D4 e f d
C4 f c 1u
.tran 10u 10m
.measure tran out find v(f) at=10m
.end
