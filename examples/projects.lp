\ Which projects to fund, and how many weeks of a contractor to buy.
Maximize
 gain: 14 bridge + 9 school + 8 clinic + 5 park + 4 library - contractor
   + [ 10 school * library ] / 2
Subject To
 budget: 9 bridge + 6 school + 5 clinic + 3 park + 2 library + contractor <= 16
 crew: 4 bridge + 3 school + 3 clinic + park + library - contractor <= 6
 site: clinic + park <= 1
Bounds
 0 <= contractor <= 3
General
 contractor
Binary
 bridge school clinic park library
End
