A parameter swept by decades
* v(out) = 1k/(1k + 2*r): a half at r = 500.
* expect r_half 500 0.001
* expect product 250 0.001
.param r=1 twice={2*r}
Vs in 0 1
R1 in out {twice}
R2 out 0 1k
.dc dec param r 10 10k 20
.measure dc r_half when v(out)=0.5
.measure dc product find par('r*v(out)') at=500
.end
