A control block that alters the circuit between analyses
* The divider gives R2/(R1 + R2) of the source. The transistor draws kp/2 * W/L * (2 - vto)^2.
* expect sum 1.916667 0.0001
* expect third 0.75 0.0001
* expect hot 0.3333333 0.0001
* expect wider 0.002 0.0001
* expect lower 0.0045 0.0001
* expect restored 0.001 0.0001
* expect tripled 1.5 0.0001
* expect edge#1 1e-09 0.001
* expect edge#2 2e-09 0.001
* expect edge 2e-09 0.001
* expect earlier 1 0.0001
* expect turns 4 0.0001
* expect degrees -45 0.0001
.param supply=1
.model nch nmos level=1 vto=1 kp=2m
Vs in 0 {supply}
R1 in out 1k tc1=0.01
R2 out 0 1k
Vd d 0 2
M1 d d 0 0 nch w=1u l=1u
Vp p 0 pwl(0 0 2n 1)
R3 p q 1k
C3 q 0 {1/(2*pi*1meg)}
.control
define square(x) x*x
let sum = 0
let all_three = vector(3)
let n = 0
foreach r 1k 2k 3k
  alter r2 = $r
  op
  let all_three[n] = v(out)
  let sum = sum + out
  let n = n + 1
end
let third = all_three[2]
reset
set temp=127
op
let hot = v(out)
option temp=27
alter @m1[w] = 2u
op
let wider = -i(vd)
altermod nch vto=0.5
op
let lower = -vd#branch
alterparam supply=3
reset
op
let restored = -i(vd)
let tripled = v(out)
tran 0.1n 2n
meas tran edge when v(p)=0.5
alter @vp[pwl] = [ 0 0 4n 1 ]
tran 0.1n 2.5n
meas tran edge when v(p)=0.5
let earlier = vecmax(tran1.v(p))
let turns = 0
while 1
  let turns = turns + 1
  if square(turns) gt 10 and turns = 4
    break
  else
    continue
  end
end
alter vp acmag=1
set units=degrees
ac lin 3 500 1500
meas ac degrees find vp(q) at=1k
print sum third hot wider lower restored tripled earlier turns
.endc
.end
