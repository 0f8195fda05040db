Switches with hysteresis
* The control rises 1 V (and 1 mA) a microsecond to 4 and falls again, so the switches close at
* threshold + hysteresis and open at 8 us less (threshold - hysteresis).
* expect s_closes 2.5e-6 5e-3
* expect s_opens 6.5e-6 5e-3
* expect w_closes 3e-6 5e-3
* expect w_opens 7e-6 5e-3
* expect s_level 0.1 1e-3
.model by_voltage sw vt=2 vh=0.5 ron=100 roff=1g
.model by_current csw it=2m ih=1m ron=100
Vcontrol control 0 pwl(0 0 4u 4 8u 0)
Vsense control load 0
Rload load 0 1k
Vdd vdd 0 1
Rs vdd s 900
S1 s 0 control 0 by_voltage
Rw vdd w 900
W1 w 0 Vsense by_current
.tran 5n 8u
.measure tran s_closes when v(s)=0.5 fall=1
.measure tran s_opens when v(s)=0.5 rise=1
.measure tran w_closes when v(w)=0.5 fall=1
.measure tran w_opens when v(w)=0.5 rise=1
.measure tran s_level find v(s) at=4u
.end
