A BSIM3 Schmitt trigger keeps its state in a DC sweep, up and down
* From ngspice 39 with steps of 2 mV.
* expect up 1.239 0.005
* expect down 0.611 0.01
.include ../../../models/generic180_bsim3.lib
.include gates.inc
.param length=0.18u
Vdd vdd 0 1.8
Vin in 0 0
M1 a in 0 0 nch w=1u l=0.18u
M2 y in a 0 nch w=2u l=0.18u
M3 vdd y a 0 nch w=2u l=0.18u
M4 b in vdd vdd pch w=3u l=0.18u
M5 y in b vdd pch w=3u l=0.18u
M6 0 y b vdd pch w=3u l=0.18u
.control
dc vin 0 1.8 0.01
meas dc up when v(y)=0.9
dc vin 1.8 0 -0.01
meas dc down when v(y)=0.9
.endc
.end
