Columns
    Index Status        Lower        Upper       Primal         Dual  Name
        0     BS            0          inf      2.37888            0  a
        1     NB            0          inf     0.540373            0  b
        2     LB            0          inf            0      6.18012  c
        3     BS            0          inf     0.333333            0  d
        4     BS            0          inf     0.196983            0  e
Rows
    Index Status        Lower        Upper       Primal         Dual  Name
        0     UB         -inf            4            4     -1.18012  cap
        1     LB            1          inf            1     0.777778  floor
        2     FX            1            1            1    -0.142857  link
        3     BS         -inf           50      2.37888            0  loose

Model status: Optimal

Objective value: -12.2072365177955
