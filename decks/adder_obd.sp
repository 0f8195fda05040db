Sum bit of a full adder, with a breakdown in its middle gate
* 14 NAND2 and 11 inverters, nine deep: a reconstruction of the example in Carter, Ozev and Sorin
* (DATE 2005). Term t5 repeats t4, for the redundancy that they describe.
.include ../models/generic350.lib
.include ../models/cells350.sp

.subckt adder_sum a b c s vdd vss
Xan a     an vdd vss inv
Xbn b     bn vdd vss inv
Xcn c     cn vdd vss inv
Xp1 an bn p1 vdd vss nand2
Xq1 p1    q1 vdd vss inv
Xt1 q1 c  t1 vdd vss nand2
Xp2 an b  p2 vdd vss nand2
Xq2 p2    q2 vdd vss inv
Xt2 q2 cn t2 vdd vss nand2
Xp3 a bn  p3 vdd vss nand2
Xq3 p3    q3 vdd vss inv
Xt3 q3 cn t3 vdd vss nand2
Xp4 a b   p4 vdd vss nand2
Xq4 p4    q4 vdd vss inv
Xt4 q4 c  t4 vdd vss nand2
Xp5 a b   p5 vdd vss nand2
Xq5 p5    q5 vdd vss inv
Xt5 q5 c  t5 vdd vss nand2
Xu1 t1 t2 u1 vdd vss nand2
Xu2 t3 t4 u2 vdd vss nand2
Xv1 u1    v1 vdd vss inv
Xv2 u2    v2 vdd vss inv
Xw  v1 v2 w  vdd vss nand2
Xx  w     x  vdd vss inv
Xs  x t5  s  vdd vss nand2
.ends

* The delay is that of the whole path, from the drivers of a, b and c to the sum.
.bench adder_sum vdd=3.3 driver=inv cload=8.5f ramp=100p window=4.9n slack=12p pairs=single

* In this process the published stages need no scaling.
.process vdd=3.3 ion_up=696u ion_down=762u

* Xu1 has four gates before it and four after it.
.defect obd xu1.*
.end
