An ideal comparator with hysteresis and no capacitance
* It turns at 1 V: t = 2 ms + asin(0.2)/(2 pi 1 kHz).
* expect turn 2.032047e-3 0.00001
V1 i 0 sin(0 5 1k)
B1 o 0 v=10*tanh(1e5*(v(p)-v(i)))
R1 o p 9k
R2 p 0 1k
.tran 10u 3m
.measure tran turn when v(o)=0 fall=last
.end
