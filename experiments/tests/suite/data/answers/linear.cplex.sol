<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolution version="1.2">
 <header
   problemName="linear.mps"
   objectiveValue="32.904761904761912"
   solutionTypeValue="1"
   solutionTypeString="basic"
   solutionStatusValue="1"
   solutionStatusString="optimal"
   solutionMethodString="dual"
   primalFeasible="1"
   dualFeasible="1"
   simplexIterations="0"
   writeLevel="1"/>
 <quality
   epRHS="9.9999999999999995e-07"
   epOpt="9.9999999999999995e-07"
   maxPrimalInfeas="0"
   maxDualInfeas="0"
   maxPrimalResidual="1.6653345369377348e-16"
   maxDualResidual="4.9960036108132044e-16"
   maxX="4"
   maxPi="8.8571428571428577"
   maxSlack="46"
   maxRedCost="19.571428571428573"
   kappa="11.733333333333334"/>
 <linearConstraints>
  <constraint name="cap" index="0" status="LL" slack="0" dual="8.8571428571428577"/>
  <constraint name="floor" index="1" status="LL" slack="0" dual="-0.66666666666666663"/>
  <constraint name="link" index="2" status="LL" slack="0" dual="0.14285714285714285"/>
  <constraint name="loose" index="3" status="BS" slack="46" dual="0"/>
 </linearConstraints>
 <variables>
  <variable name="a" index="0" status="BS" value="4" reducedCost="0"/>
  <variable name="b" index="1" status="LL" value="0" reducedCost="-19.571428571428573"/>
  <variable name="c" index="2" status="LL" value="0" reducedCost="-13.857142857142858"/>
  <variable name="d" index="3" status="BS" value="0.33333333333333331" reducedCost="0"/>
  <variable name="e" index="4" status="BS" value="0.42857142857142855" reducedCost="0"/>
 </variables>
</CPLEXSolution>
