A mains bridge rectifier whose diodes store charge
* From ngspice 39 with diodes that store none, for it gives up on these. They cannot matter at 50 Hz.
* expect trough 296.85 0.001
.model d d is=1e-14 cjo=10p tt=10n rs=0.1
V1 a b sin(0 325 50)
D1 a p d
D2 b p d
D3 0 a d
D4 0 b d
C1 p 0 100u
R1 p 0 1k
.tran 0.1m 40m
.measure tran trough min v(p) from=20m to=40m
.end
