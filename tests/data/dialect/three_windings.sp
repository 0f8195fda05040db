One K card couples every pair of its inductors
* An open winding shows k·sqrt(L/L1) of the voltage on L1. The second card's coefficient is a parameter.
* expect second 1 1e-4
* expect third 1.5 1e-4
* expect fifth 0.25 1e-4
.param loose=0.25
vin in 0 0 ac 1
rin in a 1u
l1 a 0 1m
l2 b 0 4m
l3 c 0 9m
k1 l2 l3 l1 0.5
rin2 in d 1u
l4 d 0 1m
l5 e 0 1m
k2 l4 l5 loose
.ac lin 3 1k 3k
.measure ac second find vm(b) at=2k
.measure ac third find vm(c) at=2k
.measure ac fifth find vm(e) at=2k
.end
