A flip-flop of NAND gates, in no given state, halves its clock
* Twice the clock's period; and it starts on one rail or the other.
* expect period 4e-9 0.005
* expect offset 1.65 0.001
.include ../../../models/generic350.lib
.include gates.inc
.param length=0.35u
Vdd vdd 0 3.3
Vc c 0 pulse(0 3.3 0.5n 50p 50p 0.95n 2n)
X1 n4 n2 n1 nand
X2 n1 c n2 nand
X3 n2 c t nand
X4 t u inv
X5 u n4 n3 nand
X6 n3 qb n4 nand
X7 n2 qb q nand
X8 q n3 qb nand
.tran 0.1n 7n
.measure tran start find v(q) at=0.2n
.measure tran offset param='abs(start-1.65)'
.measure tran period trig v(q) val=1.65 cross=1 targ v(q) val=1.65 cross=3
.end
