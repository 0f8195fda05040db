* Cells for generic350.lib. In a stack, the A device is next to the output.
* drv is the smallest inverter. The widths of drv and nand2 are fitted; the others are chosen.

.subckt drv a y vdd vss
MNA y a vss vss nch w=0.45u l=0.35u ad=0.45p as=0.45p
MPA y a vdd vdd pch w=1.3u l=0.35u ad=1.3p as=1.3p
.ends

.subckt inv a y vdd vss
MNA y a vss vss nch w=1.8u l=0.35u ad=1.8p as=1.8p
MPA y a vdd vdd pch w=2.1u l=0.35u ad=2.1p as=2.1p
.ends

.subckt nand2 a b y vdd vss
MNA y a m vss nch w=3.2u l=0.35u ad=3.2p as=3.2p
MNB m b vss vss nch w=3.2u l=0.35u ad=3.2p as=3.2p
MPA y a vdd vdd pch w=2.1u l=0.35u ad=2.1p as=2.1p
MPB y b vdd vdd pch w=2.82u l=0.35u ad=2.82p as=2.82p
.ends

.subckt nor2 a b y vdd vss
MNA y a vss vss nch w=3.2u l=0.35u ad=3.2p as=3.2p
MNB y b vss vss nch w=3.2u l=0.35u ad=3.2p as=3.2p
MPA y a m vdd pch w=4.2u l=0.35u ad=4.2p as=4.2p
MPB m b vdd vdd pch w=4.2u l=0.35u ad=4.2p as=4.2p
.ends

* y = !(a&b | c)
.subckt aoi21 a b c y vdd vss
MNA y a m vss nch w=3.2u l=0.35u ad=3.2p as=3.2p
MNB m b vss vss nch w=3.2u l=0.35u ad=3.2p as=3.2p
MNC y c vss vss nch w=1.8u l=0.35u ad=1.8p as=1.8p
MPA p a vdd vdd pch w=4.2u l=0.35u ad=4.2p as=4.2p
MPB p b vdd vdd pch w=4.2u l=0.35u ad=4.2p as=4.2p
MPC y c p vdd pch w=4.2u l=0.35u ad=4.2p as=4.2p
.ends
