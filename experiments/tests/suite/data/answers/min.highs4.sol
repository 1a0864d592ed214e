Model status
Optimal

# Primal solution values
Feasible
Objective -12.2072365177955
# Columns -4 sparse
a 2.3788819004381 0
b 0.540372699854 1
d 0.3333333333333 3
e 0.196983128634 4
