c Problem:    linear
c Rows:       5
c Columns:    5
c Non-zeros:  12
c Status:     OPTIMAL
c Objective:  cost = 32.9047619 (MAXimum)
c
s bas 5 5 f f 32.9047619047619
i 1 b 32.904761904762 0
i 2 u 4 8.8571428571429
i 3 l 1 -0.6666666666667
i 4 s 1 0.1428571428571
i 5 b 4 0
j 1 b 4 0
j 2 l 0 -19.5714285714286
j 3 l 0 -13.8571428571429
j 4 b 0.3333333333333 0
j 5 b 0.4285714285714 0
e o f
