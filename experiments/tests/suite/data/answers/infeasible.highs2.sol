c Problem:    infeasible
c Rows:       5
c Columns:    5
c Non-zeros:  12
c Status:     INFEASIBLE (FINAL)
c Objective:  cost = 0 (MINimum)
c
s bas 5 5 u u 0
