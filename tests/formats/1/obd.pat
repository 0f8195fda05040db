# pinhole patterns, format 1
# and: 3 patterns of two vectors, for 6 of 6 obd faults
inputs a b
outputs y
01 11 1
11 01 0
11 10 0
