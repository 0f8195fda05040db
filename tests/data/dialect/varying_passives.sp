Resistors and capacitors that vary, and coupled inductors
* v(a) rises at 1 V/us. At 1 us: C = 2 nF draws C*dv/dt; Q = 1n*v^2 draws 2n*v*dv/dt; R = 2k*(1 + 0.01*50).
* The open secondary sees k*sqrt(L2/L1) of the primary's voltage, late by L2*(1 - k^2)/R = 3 ns.
* expect capacitance 2e-3 0.01
* expect charge 2e-3 0.002
* expect resistance 3.333333e-4 0.002
* expect clock 3 0.002
* expect secondary 0.997 0.001
* expect repeated 0.5 0.002
.temp 77
va a 0 pwl (0,0) (2u,2)
vc a c 0
c1 c 0 c='1n*(1 + v(c))'
vq a q 0
c2 q 0 q='1n*v(q)*v(q)'
vr a r 0
r1 r 0 r={1k*(1 + time/1u)} tc=0.01,0
b1 t 0 v=3*sin(2*pi*250k*time)
rp a p 1u
l1 p 0 1m
l2 s 0 4m
k1 l1 l2 0.5
rs s 0 1meg
vw w 0 dc 0 ac 1 90 pwl(0 0 0.2u 1 0.4u 0 r=0 td=0.1u)
.tran 2n 2u
.measure tran capacitance find i(vc) at=1u
.measure tran charge find i(vq) at=1u
.measure tran resistance find i(vr) at=1u
.measure tran clock find v(t) at=1u
.measure tran secondary find v(s) at=1u
.measure tran repeated find v(w) at=1u
