Creator "Lehr"
graph [
  directed 0
  provenance "lehr 0.1.0 generate ppm seed=0 clusters=2 size=5"
  node [
    id 0
    label "0"
    cluster 0
  ]
  node [
    id 1
    label "1"
    cluster 0
  ]
  node [
    id 2
    label "2"
    cluster 1
  ]
  node [
    id 3
    label "3"
    cluster 1
  ]
  node [
    id 4
    label "4"
    cluster 0
  ]
  node [
    id 5
    label "5"
    cluster 1
  ]
  node [
    id 6
    label "6"
    cluster 1
  ]
  node [
    id 7
    label "7"
    cluster 0
  ]
  node [
    id 8
    label "8"
    cluster 1
  ]
  node [
    id 9
    label "9"
    cluster 0
  ]
  edge [
    source 0
    target 3
  ]
  edge [
    source 0
    target 4
  ]
  edge [
    source 0
    target 9
  ]
  edge [
    source 1
    target 4
  ]
  edge [
    source 1
    target 5
  ]
  edge [
    source 1
    target 7
  ]
  edge [
    source 1
    target 9
  ]
  edge [
    source 2
    target 3
  ]
  edge [
    source 2
    target 5
  ]
  edge [
    source 2
    target 6
  ]
  edge [
    source 2
    target 8
  ]
  edge [
    source 3
    target 4
  ]
  edge [
    source 3
    target 6
  ]
  edge [
    source 3
    target 8
  ]
  edge [
    source 4
    target 7
  ]
  edge [
    source 4
    target 9
  ]
  edge [
    source 5
    target 6
  ]
  edge [
    source 5
    target 8
  ]
  edge [
    source 6
    target 8
  ]
  edge [
    source 7
    target 9
  ]
]
