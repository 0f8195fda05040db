A bridge rectifier on a floating source, with no capacitance anywhere
* From ngspice 39 with reltol=1e-5 and a step a hundred times shorter.
* expect mean 5.041023e+00 0.001
.model d d is=1e-14
V1 a b sin(0 10 50)
D1 a p d
D2 b p d
D3 0 a d
D4 0 b d
R1 p 0 1k
.tran 0.1m 40m
.measure tran mean avg v(p)
.end
