<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolution version="1.2">
 <header
   problemName="max.mps"
   objectiveValue="12.20723650187035"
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
   maxX="2.3788819881432186"
   maxSlack="47.62111801185678"
   maxCompSlack="7.9625901454933835e-09"
   objGap="-3.1619796558857161e-08"
   maxDualInfeas="4.9960036108132044e-16"
   maxDualResidual="8.8817841970012523e-16"
   maxPi="1.1801242299508199"
   maxRedCost="6.1801242299508203"/>
 <linearConstraints>
  <constraint name="cap" index="0" slack="-6.747246761307224e-09" dual="1.1801242299508199"/>
  <constraint name="floor" index="1" slack="1.023761497798148e-08" dual="-0.77777777891529076"/>
  <constraint name="link" index="2" slack="0" dual="0.14285713724967897"/>
  <constraint name="loose" index="3" slack="47.62111801185678" dual="-0"/>
 </linearConstraints>
 <variables>
  <variable name="a" index="0" value="2.3788819881432186" reducedCost="-0"/>
  <variable name="b" index="1" value="0.54037266836984488" reducedCost="-1.4735368036866703e-08"/>
  <variable name="c" index="2" value="0" reducedCost="-6.1801242299508203"/>
  <variable name="d" index="3" value="0.33333333674587168" reducedCost="4.9960036108132044e-16"/>
  <variable name="e" index="4" value="0.19698314116331694" reducedCost="-3.9252247174825783e-08"/>
 </variables>
</CPLEXSolution>
