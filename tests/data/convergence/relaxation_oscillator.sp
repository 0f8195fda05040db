A switch with hysteresis discharges a capacitor
* From 1 V to 3 V towards 5 V and back: 100 us ln 2 + 0.11 us.
* expect period 6.9425e-5 0.001
.model s sw vt=2 vh=1 ron=10 roff=1e12
V1 v 0 5
R1 v a 10k
C1 a 0 10n
S1 a 0 a 0 s
.tran 1u 400u uic
.measure tran period trig v(a) val=2 rise=3 targ v(a) val=2 rise=4
.end
