An LC tank neither fades nor grows in 100 cycles
* v = cos(t/sqrt(LC)) falls through zero at 99.25 periods, and its RMS value is 1/sqrt(2).
* expect late 1.972016e-5 0.0003
* expect level 0.707107 0.001
L1 a 0 1u
C1 a 0 1n ic=1
.tran 100n 20u uic
.measure tran late when v(a)=0 fall=100
.measure tran level rms v(a) from=17.88226u to=19.86918u
.end
