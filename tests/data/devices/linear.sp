Controlled sources and coupled inductors
* Each value follows from the gains. The open secondary shows k*sqrt(L2/L1) of the primary's voltage,
* and a current of 2 mA in 1 mH decays through 1k to 2 mA / e in 1 us.
* expect v(e) 6 1e-6
* expect v(g) -16 1e-6
* expect v(f) 10 1e-6
* expect v(h) -1 1e-6
* expect secondary 1.8 1e-3
* expect decayed -0.735759 5e-3
Vin in 0 2
Rin in 0 1k
E1 e 0 in 0 3
G1 g 0 in 0 4m m=2
Rg g 0 1k
F1 f 0 Vin 5
Rf f 0 1k
H1 h 0 Vin 500
Vdrive drive 0 pulse(0 1 0 1n)
Rdrive drive primary 1m
L1 primary 0 1m
L2 secondary 0 4m
K1 L1 L2 0.9
Rsecondary secondary 0 1meg
L3 tank 0 1m ic=2m
Rtank tank 0 1k
.op
.tran 10n 2u uic
.measure tran secondary find v(secondary) at=1u
.measure tran decayed find v(tank) at=1u
.end
