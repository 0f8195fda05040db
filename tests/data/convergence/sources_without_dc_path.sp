With uic, a current source may charge a capacitor and a voltage source an inductor
* v = I t/C and i = V t/L.
* expect volts 1 0.0001
* expect amperes -1 0.0001
I1 0 a 1m
C1 a 0 1u
V1 b 0 1
L1 b 0 1m
.tran 10u 1m uic
.measure tran volts find v(a) at=1m
.measure tran amperes find i(v1) at=1m
.end
