Linear, polynomial, tabled and behavioural sources
* Each value follows from the card's definition, with v(a) = 2, v(b) = 3 and 4 mA in vsense.
* expect v(e) 5 1e-6
* expect v(g) 3 1e-6
* expect v(f) 8 1e-6
* expect v(h) 2 1e-6
* expect v(poly2) 158 1e-6
* expect v(gain) 14 1e-6
* expect v(fpoly) 4.016 1e-6
* expect v(hpoly) 1.4 1e-6
* expect v(value) 6 1e-6
* expect v(cur) 5 1e-6
* expect v(inside) 15 1e-6
* expect v(beyond) -4 1e-6
* expect v(hspice) 0.5 1e-6
* expect v(root) 3 1e-4
* expect v(many) 12.5 1e-6
* expect v(powers) 1 1e-6
va a 0 2
vb b 0 3
isense 0 s 4m
vsense s 0 0
e1 e 0 (a, 0) 2.5
g1 0 g vccs b a 1m m=3
rg g 0 1k
f1 0 f vsense 2
rf f 0 1k
h1 h 0 vsense 500
* 1 + 2a + 3b + 4a^2 + 5ab + 6b^2 + 0a^3 + 0a^2b + 1ab^2 + 26b^3/27
e2 poly2 0 poly(2) (a,0) (b,0) 1 2 3 4 5 6 0 0 1 {26/27}
e3 gain 0 poly(1) a 0 7
f2 0 fpoly poly(1) vsense 0 1 1
rp fpoly 0 1k
h2 hpoly 0 poly(1) vsense 1 100
e4 value 0 value = {v(a) * v(b)}
g2 0 cur cur='(v(a) + v(b))/1k'
rc cur 0 1k
e5 inside 0 table {v(a)} = (-1,-5) (1,10)(3,20)
e6 beyond 0 table {-v(b)} (-1,-4) (1,10)
e7 hspice 0 pwl(1) b a 0,0 2,1
.func square(x) {x*x}
b1 root 0 i = square(v(root))*1m + v(root)*1m - 3*i(vsense)
.nodeset v(root)=2
b2 many 0 v = limit(v(e), 0, 4) + max(v(a), v(g), 1) + int(v(h)*1.3) + (v(b,a) > 0.5 ? 3.5 : 0)
b3 powers 0 v = pwr(-v(a), 3) + pow(-v(b), 2)
.op
