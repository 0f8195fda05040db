Parameters, functions, conditionals and scopes
* The values are those of the expressions, scoped as ngspice 39 scopes them.
* expect v(function) 5 1e-9
* expect v(last) 2 1e-9
* expect v(chosen) 20 1e-9
* expect v(small) 1 1e-9
* expect v(large) 2 1e-9
* expect v(ladder) 4 1e-6
* expect v(sibling) 6 1e-9
* expect v(own) 14 1e-9
* expect v(caller) 9 1e-9
* expect v(nominal) 3 1e-9
* expect v(local) 2 1e-6
* expect v(lexical) 5 1e-6
* expect v(warm) 50 1e-9
* expect v(rail) 1.5 1e-6
.param hypot(x, y) = 'sqrt(x*x + y*y)'  three = 1 + 2, four=three+1
v1 function 0 hypot(three,four)
.param twice=1
v2 last 0 twice
.param twice=2 mode=2
.if (mode == 1)
  .param level=10
.elseif (mode == 2)
  .if (twice > 1)
    .param level=20
  .else
    .param level=25
  .endif
.else
  .param level=30
  .unread
.endif
v3 chosen 0 dc (level - 10)*2

.subckt sized o params: w=1
.if (w < 2)
v1 o 0 1
.else
v1 o 0 2
.endif
.ends
x1 small sized
x2 (large) sized params: w=3

.subckt chain a b n=1
.if (n > 1)
r1 a mid 1k
x1 mid b chain n={n - 1}
.else
r1 a b 1k
.endif
.ends
x3 ladder 0 chain n=4
i3 0 ladder 1m

.subckt pair o g=1 h=1
v1 o 0 {h}
.ends
x4 sibling pair h={g*2} g=3

.param k=7
.subckt doubled o k={k*2}
v1 o 0 {k}
.ends
x5 own doubled

.subckt reads o
v1 o 0 {k}
.ends
.subckt sets o k=9
x1 o reads
.ends
x6 caller sets

v7 nominal 0 {agauss(3, 1, 3)}

.model sheet r r=5k
.subckt plain o
r1 o 0 sheet
.ends
.subckt shadow o p
.model sheet r r=2k
r1 o 0 sheet
x1 p plain
.ends
x8 local lexical shadow
i8 0 local 1m
i9 0 lexical 1m

.temp {25*twice}
v9 warm 0 {temper}

.global rail
.subckt load
r1 rail gnd! 1k
.ends
xa load
xb load
ia 0 rail 3m
.op
