A resistor swept within a temperature sweep
* v(a) = 1 mA * R * (1 + 0.01*(T - 27)): 1 to 2 V in the first pass, and 2 to 4 V in the second.
* expect first 1.5 0.0001
* expect highest 4 0.0001
* expect r_when 1500 0.0001
* expect t_when 127 0.0001
I1 0 a 1m
R1 a 0 1k tc1=0.01
.dc r1 1k 2k 250 temp 27 127 100
.measure dc first find v(a) at=1.5k
.measure dc highest max v(a)
.measure dc r_when when v(a)=3
.measure dc t_when find temper when v(a)=3
.end
