Ideal switches and steps
* Charge is shared: 4 V times 1n/(1n + 3n). A step into RC: 1 - 1/e.
* A source's current does not ring after an edge across a capacitor: 1 V/1k.
* expect shared 1 0.0001
* expect risen 0.632121 0.0002
* expect most -1e-3 0.0001
* expect least -1e-3 0.0001
.model s sw vt=0.5 ron=1m roff=1e12
Vc c 0 pulse(0 1 1u 1n 1n 1 2)
C1 a 0 1n
C2 b 0 3n
S1 a b c 0 s
.ic v(a)=4 v(b)=0
V2 d 0 pwl(0 0 1u 0 1u 1 5u 1)
R2 d e 1k
C3 e 0 1n
V3 f 0 pwl(0 0 1u 0 1.001u 1 5u 1)
C4 f 0 1n
R3 f 0 1k
.tran 0.1u 5u
.measure tran shared find v(b) at=4u
.measure tran risen find v(e) at=2u
.measure tran most max i(v3) from=1.1u to=5u
.measure tran least min i(v3) from=1.1u to=5u
.end
