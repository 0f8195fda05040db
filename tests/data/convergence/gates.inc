* Gates for any pair of models named nch and pch. The deck sets `length` and drives vdd.
.global vdd
.subckt inv a y
Mn y a 0 0 nch w=1u l={length} ad=0.5p as=0.5p
Mp y a vdd vdd pch w=2u l={length} ad=1p as=1p
.ends
.subckt nand a b y
Mna y a m 0 nch w=2u l={length}
Mnb m b 0 0 nch w=2u l={length}
Mpa y a vdd vdd pch w=2u l={length}
Mpb y b vdd vdd pch w=2u l={length}
.ends
.subckt ring a
X1 a b inv
X2 b c inv
X3 c d inv
X4 d e inv
X5 e a inv
.ends
.subckt five a y
X1 a b inv
X2 b c inv
X3 c d inv
X4 d e inv
X5 e y inv
.ends
.subckt twentyfive a y
X1 a b five
X2 b c five
X3 c d five
X4 d e five
X5 e y five
.ends
.subckt hundred a y
X1 a b twentyfive
X2 b c twentyfive
X3 c d twentyfive
X4 d y twentyfive
.ends
