Every kind of element in a multiplied subcircuit
* Three copies in parallel: each outer 1k sees three times the current of one copy.
* expect v(i) 3 1e-6
* expect v(g) 6 1e-6
* expect v(f) 3 1e-6
* expect v(b) 9 1e-6
* expect v(x1.h) 2 1e-6
* expect v(r) 0.5 1e-6
* expect v(s) 0.25 1e-6
* expect v(w) 1 1e-6
* expect v(d) 0.6267026 1e-4
.model sw sw vt=0.5 ron=750
.model csw csw it=2m ron=30 roff=3k
.model diode d is=1e-14
.subckt copy i g f b r s w d
v1 one 0 1
vsense one load 0
r1 load 0 1k
i1 0 i pulse(1m 2m 1)
g1 0 g one 0 2m
f1 0 f vsense 1
b1 0 b i={3*i(vsense)}
h1 h 0 vsense 2k
r2 r 0 {1.5k*v(one)}
s1 s 0 one 0 sw
w1 w 0 vsense csw
d1 d 0 diode
.ends
x1 i g f b r s w d copy m=3
ri i 0 1k
rg g 0 1k
rf f 0 1k
rb b 0 1k
ir 0 r 1m
is 0 s 1m
iw 0 w 1m
id 0 d 1m
.op
