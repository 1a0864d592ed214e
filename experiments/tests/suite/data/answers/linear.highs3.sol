Problem:    linear
Rows:       5
Columns:    5
Non-zeros:  12
Status:     OPTIMAL
Objective:  cost = 32.9047619 (MAXimum)

   No.   Row name   St   Activity     Lower bound   Upper bound    Marginal
------ ------------ -- ------------- ------------- ------------- -------------
     1 cost         B        32.9048                             
     2 cap          NU             4                           4       8.85714 
     3 floor        NL             1             1                   -0.666667 
     4 link         NS             1             1             =      0.142857 
     5 loose        B              4                          50 

   No. Column name  St   Activity     Lower bound   Upper bound    Marginal
------ ------------ -- ------------- ------------- ------------- -------------
     1 a            B              4             0               
     2 b            NL             0             0                    -19.5714 
     3 c            NL             0             0                    -13.8571 
     4 d            B       0.333333             0               
     5 e            B       0.428571             0               

Karush-Kuhn-Tucker optimality conditions:

KKT.PE: max.abs.err = 0.00e+00 on row 0
        max.rel.err = 0.00e+00 on row 0
        High quality

KKT.PB: max.abs.err = 0.00e+00 on row 0
        max.rel.err = 0.00e+00 on row 0
        High quality

KKT.DE: max.abs.err = 0.00e+00 on column 0
        max.rel.err = 0.00e+00 on column 0
        High quality

KKT.DB: max.abs.err = 0.00e+00 on row 0
        max.rel.err = 0.00e+00 on row 0
        High quality

End of output
