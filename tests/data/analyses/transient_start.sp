Measures see a transient only from its start time
* A sine of 1 kHz about 1 V; its second period has the crest at 1.25 ms, and an RMS of sqrt(1 + 1/2).
* expect crest 0.00125 0.002
* expect trough 0.00175 0.002
* expect first 0.001083333 0.0005
* expect root 1.224745 0.0005
* expect swing 2 0.0005
Vs a 0 sin(1 1 1k)
R1 a 0 1k
.tran 50u 2m 1m 2u
.measure tran crest max_at v(a)
.measure tran trough min_at v(a)
.measure tran first when v(a)=1.5
.measure tran root rms v(a)
.measure tran swing pp v(a)
.end
