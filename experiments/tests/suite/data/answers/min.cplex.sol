<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolution version="1.2">
 <header
   problemName="min.mps"
   objectiveValue="-12.207236466178792"
   solutionTypeValue="2"
   solutionTypeString="nonbasic"
   solutionStatusValue="1"
   solutionStatusString="optimal"
   solutionMethodString="barrier"
   primalFeasible="1"
   dualFeasible="1"
   barrierIterations="13"
   writeLevel="1"/>
 <quality
   barEpComp="1e-08"
   maxPrimalInfeas="0"
   maxPrimalResidual="1.7763568394002505e-15"
   maxX="2.3788819894107949"
   maxSlack="47.621118010589207"
   maxCompSlack="2.5808371137081087e-08"
   objGap="1.0248618309560698e-07"
   maxDualInfeas="8.8817841970012523e-16"
   maxDualResidual="1.7763568394002505e-15"
   maxPi="1.1801242441787279"
   maxRedCost="6.1801242441787281"/>
 <linearConstraints>
  <constraint name="cap" index="0" slack="2.1869192678991567e-08" dual="-1.1801242441787279"/>
  <constraint name="floor" index="1" slack="-3.3182186109925738e-08" dual="0.77777778146468746"/>
  <constraint name="link" index="2" slack="0" dual="-0.14285712468221556"/>
  <constraint name="loose" index="3" slack="47.621118010589207" dual="0"/>
 </linearConstraints>
 <variables>
  <variable name="a" index="0" value="2.3788819894107949" reducedCost="-8.8817841970012523e-16"/>
  <variable name="b" index="1" value="0.54037266290667074" reducedCost="4.7760319699108322e-08"/>
  <variable name="c" index="2" value="0" reducedCost="6.1801242441787281"/>
  <variable name="d" index="3" value="0.33333334439406204" reducedCost="-2.2204460492503131e-16"/>
  <variable name="e" index="4" value="0.19698314134439926" reducedCost="1.2722449099777933e-07"/>
 </variables>
</CPLEXSolution>
