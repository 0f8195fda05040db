# pinhole patterns, format 1
# and: 3 patterns, for 4 of 4 stuck-at faults
inputs a b
outputs y
01 0
10 0
11 1
