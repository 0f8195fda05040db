An ideal comparator with hysteresis in a DC sweep
* It holds +10 V until the input passes 1 V.
* expect before 10 0.0001
* expect after -10 0.0001
V1 i 0 0
B1 o 0 v=10*tanh(1e3*(v(p)-v(i)))
R1 o p 9k
R2 p 0 1k
.dc v1 -2 2 0.01
.measure dc before find v(o) at=0.9
.measure dc after find v(o) at=1.1
.end
