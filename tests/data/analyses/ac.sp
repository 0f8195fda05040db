A low-pass filter with its pole at 1 kHz
* H = 1/(1 + j*f/1k): at the pole it is 0.5 - 0.5j, which is -3.0103 dB and -pi/4.
* expect corner 1000 0.001
* expect size 0.7071068 0.0001
* expect angle -0.7853982 0.0001
* expect re 0.5 0.0001
* expect im -0.5 0.0001
* expect gain -20.04321 0.0001
* expect current 0.0007071068 0.0001
* expect v(out) 2 0.0001
Vs in 0 dc 2 ac 1
R1 in out 1k
C1 out 0 {1/(2*pi*1meg)}
.op
.ac dec 20 10 100k
.measure ac corner when vdb(out)=-3.0103
.measure ac size find vm(out) at=1k
.measure ac angle find vp(out) at=1k
.measure ac re find vr(out) at=1k
.measure ac im find vi(out) at=1k
.measure ac gain find par('db(v(out)/v(in))') at=10k
.measure ac current find im(c1) at=1k
.end
