agents:
  robot: [north, east, south, west, rest]
initial: 0/0 at 0 quiet
states:
  0/0 at 0 quiet: []
  0/1 at 1 camera: []
  0/1 at 1 quiet: []
  0/0 at 1 motion: []
  0/0 at 1 quiet: []
  1/0 at 1 motion: []
  1/0 at 1 quiet: []
  0/2 at 2 camera: []
  0/2 at 2 quiet: []
  0/1 at 2 camera: []
  0/1 at 2 quiet: []
  0/0 at 2 motion: []
  0/0 at 2 quiet: []
  1/0 at 2 motion: []
  1/0 at 2 quiet: []
  2/0 at 2 motion: []
  2/0 at 2 quiet: []
  0/3 at 3 parked: [vault, over]
  0/2 at 3 camera: []
  0/2 at 3 quiet: []
  0/1 at 3 camera: []
  0/1 at 3 quiet: []
  0/0 at 3 motion: []
  0/0 at 3 quiet: []
  1/0 at 3 motion: []
  1/0 at 3 quiet: []
  2/0 at 3 motion: []
  2/0 at 3 quiet: []
  2/1 at 3 motion: []
  2/1 at 3 quiet: []
  3/0 at 3 parked: [dock, over]
  0/3 at 4 parked: [vault, over]
  0/2 at 4 camera: []
  0/2 at 4 quiet: []
  0/1 at 4 camera: []
  0/1 at 4 quiet: []
  0/0 at 4 motion: []
  0/0 at 4 quiet: []
  1/0 at 4 motion: []
  1/0 at 4 quiet: []
  2/0 at 4 motion: []
  2/0 at 4 quiet: []
  2/1 at 4 motion: []
  2/1 at 4 quiet: []
  3/0 at 4 parked: [dock, over]
  2/2 at 4 motion: []
  2/2 at 4 quiet: []
  3/1 at 4 motion: []
  3/1 at 4 quiet: []
  0/3 at 5 parked: [vault, over]
  0/2 at 5 camera: []
  0/2 at 5 quiet: []
  0/1 at 5 camera: []
  0/1 at 5 quiet: []
  0/0 at 5 motion: []
  0/0 at 5 quiet: []
  1/0 at 5 motion: []
  1/0 at 5 quiet: []
  2/0 at 5 motion: []
  2/0 at 5 quiet: []
  2/1 at 5 motion: []
  2/1 at 5 quiet: []
  3/0 at 5 parked: [dock, over]
  2/2 at 5 motion: []
  2/2 at 5 quiet: []
  3/1 at 5 motion: []
  3/1 at 5 quiet: []
  2/3 at 5 motion: []
  2/3 at 5 quiet: []
  3/2 at 5 motion: []
  3/2 at 5 quiet: []
  0/3 at 6 parked: [vault, over]
  0/2 at 6 camera: []
  0/2 at 6 quiet: []
  0/1 at 6 camera: []
  0/1 at 6 quiet: []
  0/0 at 6 motion: []
  0/0 at 6 quiet: []
  1/0 at 6 motion: []
  1/0 at 6 quiet: []
  2/0 at 6 motion: []
  2/0 at 6 quiet: []
  2/1 at 6 motion: []
  2/1 at 6 quiet: []
  3/0 at 6 parked: [dock, over]
  2/2 at 6 motion: []
  2/2 at 6 quiet: []
  3/1 at 6 motion: []
  3/1 at 6 quiet: []
  2/3 at 6 motion: []
  2/3 at 6 quiet: []
  3/2 at 6 motion: []
  3/2 at 6 quiet: []
  3/3 at 6 motion: []
  3/3 at 6 quiet: []
  1/3 at 6 motion: []
  1/3 at 6 quiet: []
  0/3 at 7 parked: [vault, over]
  0/2 at 7 camera: []
  0/2 at 7 quiet: []
  0/1 at 7 camera: []
  0/1 at 7 quiet: []
  0/0 at 7 motion: []
  0/0 at 7 quiet: []
  1/0 at 7 motion: []
  1/0 at 7 quiet: []
  2/0 at 7 motion: []
  2/0 at 7 quiet: []
  2/1 at 7 motion: []
  2/1 at 7 quiet: []
  3/0 at 7 parked: [dock, over]
  2/2 at 7 motion: []
  2/2 at 7 quiet: []
  3/1 at 7 motion: []
  3/1 at 7 quiet: []
  2/3 at 7 motion: []
  2/3 at 7 quiet: []
  3/2 at 7 motion: []
  3/2 at 7 quiet: []
  3/3 at 7 motion: []
  3/3 at 7 quiet: []
  1/3 at 7 motion: []
  1/3 at 7 quiet: []
  0/3 at 8 parked: [vault, over]
  0/2 at 8 camera: []
  0/2 at 8 quiet: []
  0/1 at 8 camera: []
  0/1 at 8 quiet: []
  0/0 at 8 motion: []
  0/0 at 8 quiet: []
  1/0 at 8 motion: []
  1/0 at 8 quiet: []
  2/0 at 8 motion: []
  2/0 at 8 quiet: []
  2/1 at 8 motion: []
  2/1 at 8 quiet: []
  3/0 at 8 parked: [dock, over]
  2/2 at 8 motion: []
  2/2 at 8 quiet: []
  3/1 at 8 motion: []
  3/1 at 8 quiet: []
  2/3 at 8 motion: []
  2/3 at 8 quiet: []
  3/2 at 8 motion: []
  3/2 at 8 quiet: []
  3/3 at 8 motion: []
  3/3 at 8 quiet: []
  1/3 at 8 motion: []
  1/3 at 8 quiet: []
  0/3 at 9 parked: [vault, over]
  0/2 at 9 camera: [over]
  0/2 at 9 quiet: [over]
  0/1 at 9 camera: [over]
  0/1 at 9 quiet: [over]
  0/0 at 9 motion: [over]
  0/0 at 9 quiet: [over]
  1/0 at 9 motion: [over]
  1/0 at 9 quiet: [over]
  2/0 at 9 motion: [over]
  2/0 at 9 quiet: [over]
  2/1 at 9 motion: [over]
  2/1 at 9 quiet: [over]
  3/0 at 9 parked: [dock, over]
  2/2 at 9 motion: [over]
  2/2 at 9 quiet: [over]
  3/1 at 9 motion: [over]
  3/1 at 9 quiet: [over]
  2/3 at 9 motion: [over]
  2/3 at 9 quiet: [over]
  3/2 at 9 motion: [over]
  3/2 at 9 quiet: [over]
  3/3 at 9 motion: [over]
  3/3 at 9 quiet: [over]
  1/3 at 9 motion: [over]
  1/3 at 9 quiet: [over]
available:
  robot:
    0/0 at 0 quiet: [north, east, south, west]
    0/1 at 1 camera: [north, east, south, west]
    0/1 at 1 quiet: [north, east, south, west]
    0/0 at 1 motion: [north, east, south, west]
    0/0 at 1 quiet: [north, east, south, west]
    1/0 at 1 motion: [north, east, south, west]
    1/0 at 1 quiet: [north, east, south, west]
    0/2 at 2 camera: [north, east, south, west]
    0/2 at 2 quiet: [north, east, south, west]
    0/1 at 2 camera: [north, east, south, west]
    0/1 at 2 quiet: [north, east, south, west]
    0/0 at 2 motion: [north, east, south, west]
    0/0 at 2 quiet: [north, east, south, west]
    1/0 at 2 motion: [north, east, south, west]
    1/0 at 2 quiet: [north, east, south, west]
    2/0 at 2 motion: [north, east, south, west]
    2/0 at 2 quiet: [north, east, south, west]
    0/3 at 3 parked: [rest]
    0/2 at 3 camera: [north, east, south, west]
    0/2 at 3 quiet: [north, east, south, west]
    0/1 at 3 camera: [north, east, south, west]
    0/1 at 3 quiet: [north, east, south, west]
    0/0 at 3 motion: [north, east, south, west]
    0/0 at 3 quiet: [north, east, south, west]
    1/0 at 3 motion: [north, east, south, west]
    1/0 at 3 quiet: [north, east, south, west]
    2/0 at 3 motion: [north, east, south, west]
    2/0 at 3 quiet: [north, east, south, west]
    2/1 at 3 motion: [north, east, south, west]
    2/1 at 3 quiet: [north, east, south, west]
    3/0 at 3 parked: [rest]
    0/3 at 4 parked: [rest]
    0/2 at 4 camera: [north, east, south, west]
    0/2 at 4 quiet: [north, east, south, west]
    0/1 at 4 camera: [north, east, south, west]
    0/1 at 4 quiet: [north, east, south, west]
    0/0 at 4 motion: [north, east, south, west]
    0/0 at 4 quiet: [north, east, south, west]
    1/0 at 4 motion: [north, east, south, west]
    1/0 at 4 quiet: [north, east, south, west]
    2/0 at 4 motion: [north, east, south, west]
    2/0 at 4 quiet: [north, east, south, west]
    2/1 at 4 motion: [north, east, south, west]
    2/1 at 4 quiet: [north, east, south, west]
    3/0 at 4 parked: [rest]
    2/2 at 4 motion: [north, east, south, west]
    2/2 at 4 quiet: [north, east, south, west]
    3/1 at 4 motion: [north, east, south, west]
    3/1 at 4 quiet: [north, east, south, west]
    0/3 at 5 parked: [rest]
    0/2 at 5 camera: [north, east, south, west]
    0/2 at 5 quiet: [north, east, south, west]
    0/1 at 5 camera: [north, east, south, west]
    0/1 at 5 quiet: [north, east, south, west]
    0/0 at 5 motion: [north, east, south, west]
    0/0 at 5 quiet: [north, east, south, west]
    1/0 at 5 motion: [north, east, south, west]
    1/0 at 5 quiet: [north, east, south, west]
    2/0 at 5 motion: [north, east, south, west]
    2/0 at 5 quiet: [north, east, south, west]
    2/1 at 5 motion: [north, east, south, west]
    2/1 at 5 quiet: [north, east, south, west]
    3/0 at 5 parked: [rest]
    2/2 at 5 motion: [north, east, south, west]
    2/2 at 5 quiet: [north, east, south, west]
    3/1 at 5 motion: [north, east, south, west]
    3/1 at 5 quiet: [north, east, south, west]
    2/3 at 5 motion: [north, east, south, west]
    2/3 at 5 quiet: [north, east, south, west]
    3/2 at 5 motion: [north, east, south, west]
    3/2 at 5 quiet: [north, east, south, west]
    0/3 at 6 parked: [rest]
    0/2 at 6 camera: [north, east, south, west]
    0/2 at 6 quiet: [north, east, south, west]
    0/1 at 6 camera: [north, east, south, west]
    0/1 at 6 quiet: [north, east, south, west]
    0/0 at 6 motion: [north, east, south, west]
    0/0 at 6 quiet: [north, east, south, west]
    1/0 at 6 motion: [north, east, south, west]
    1/0 at 6 quiet: [north, east, south, west]
    2/0 at 6 motion: [north, east, south, west]
    2/0 at 6 quiet: [north, east, south, west]
    2/1 at 6 motion: [north, east, south, west]
    2/1 at 6 quiet: [north, east, south, west]
    3/0 at 6 parked: [rest]
    2/2 at 6 motion: [north, east, south, west]
    2/2 at 6 quiet: [north, east, south, west]
    3/1 at 6 motion: [north, east, south, west]
    3/1 at 6 quiet: [north, east, south, west]
    2/3 at 6 motion: [north, east, south, west]
    2/3 at 6 quiet: [north, east, south, west]
    3/2 at 6 motion: [north, east, south, west]
    3/2 at 6 quiet: [north, east, south, west]
    3/3 at 6 motion: [north, east, south, west]
    3/3 at 6 quiet: [north, east, south, west]
    1/3 at 6 motion: [north, east, south, west]
    1/3 at 6 quiet: [north, east, south, west]
    0/3 at 7 parked: [rest]
    0/2 at 7 camera: [north, east, south, west]
    0/2 at 7 quiet: [north, east, south, west]
    0/1 at 7 camera: [north, east, south, west]
    0/1 at 7 quiet: [north, east, south, west]
    0/0 at 7 motion: [north, east, south, west]
    0/0 at 7 quiet: [north, east, south, west]
    1/0 at 7 motion: [north, east, south, west]
    1/0 at 7 quiet: [north, east, south, west]
    2/0 at 7 motion: [north, east, south, west]
    2/0 at 7 quiet: [north, east, south, west]
    2/1 at 7 motion: [north, east, south, west]
    2/1 at 7 quiet: [north, east, south, west]
    3/0 at 7 parked: [rest]
    2/2 at 7 motion: [north, east, south, west]
    2/2 at 7 quiet: [north, east, south, west]
    3/1 at 7 motion: [north, east, south, west]
    3/1 at 7 quiet: [north, east, south, west]
    2/3 at 7 motion: [north, east, south, west]
    2/3 at 7 quiet: [north, east, south, west]
    3/2 at 7 motion: [north, east, south, west]
    3/2 at 7 quiet: [north, east, south, west]
    3/3 at 7 motion: [north, east, south, west]
    3/3 at 7 quiet: [north, east, south, west]
    1/3 at 7 motion: [north, east, south, west]
    1/3 at 7 quiet: [north, east, south, west]
    0/3 at 8 parked: [rest]
    0/2 at 8 camera: [north, east, south, west]
    0/2 at 8 quiet: [north, east, south, west]
    0/1 at 8 camera: [north, east, south, west]
    0/1 at 8 quiet: [north, east, south, west]
    0/0 at 8 motion: [north, east, south, west]
    0/0 at 8 quiet: [north, east, south, west]
    1/0 at 8 motion: [north, east, south, west]
    1/0 at 8 quiet: [north, east, south, west]
    2/0 at 8 motion: [north, east, south, west]
    2/0 at 8 quiet: [north, east, south, west]
    2/1 at 8 motion: [north, east, south, west]
    2/1 at 8 quiet: [north, east, south, west]
    3/0 at 8 parked: [rest]
    2/2 at 8 motion: [north, east, south, west]
    2/2 at 8 quiet: [north, east, south, west]
    3/1 at 8 motion: [north, east, south, west]
    3/1 at 8 quiet: [north, east, south, west]
    2/3 at 8 motion: [north, east, south, west]
    2/3 at 8 quiet: [north, east, south, west]
    3/2 at 8 motion: [north, east, south, west]
    3/2 at 8 quiet: [north, east, south, west]
    3/3 at 8 motion: [north, east, south, west]
    3/3 at 8 quiet: [north, east, south, west]
    1/3 at 8 motion: [north, east, south, west]
    1/3 at 8 quiet: [north, east, south, west]
    0/3 at 9 parked: [rest]
    0/2 at 9 camera: [rest]
    0/2 at 9 quiet: [rest]
    0/1 at 9 camera: [rest]
    0/1 at 9 quiet: [rest]
    0/0 at 9 motion: [rest]
    0/0 at 9 quiet: [rest]
    1/0 at 9 motion: [rest]
    1/0 at 9 quiet: [rest]
    2/0 at 9 motion: [rest]
    2/0 at 9 quiet: [rest]
    2/1 at 9 motion: [rest]
    2/1 at 9 quiet: [rest]
    3/0 at 9 parked: [rest]
    2/2 at 9 motion: [rest]
    2/2 at 9 quiet: [rest]
    3/1 at 9 motion: [rest]
    3/1 at 9 quiet: [rest]
    2/3 at 9 motion: [rest]
    2/3 at 9 quiet: [rest]
    3/2 at 9 motion: [rest]
    3/2 at 9 quiet: [rest]
    3/3 at 9 motion: [rest]
    3/3 at 9 quiet: [rest]
    1/3 at 9 motion: [rest]
    1/3 at 9 quiet: [rest]
observes:
  robot:
    states: all
    actions: [robot]
  eve:
    states:
      quiet: [0/0 at 0 quiet, 0/1 at 1 quiet, 0/0 at 1 quiet, 1/0 at 1 quiet, 0/2 at 2 quiet, 0/1 at 2 quiet, 0/0 at 2 quiet,
        1/0 at 2 quiet, 2/0 at 2 quiet, 0/2 at 3 quiet, 0/1 at 3 quiet, 0/0 at 3 quiet, 1/0 at 3 quiet, 2/0 at 3 quiet, 2/1
          at 3 quiet, 0/2 at 4 quiet, 0/1 at 4 quiet, 0/0 at 4 quiet, 1/0 at 4 quiet, 2/0 at 4 quiet, 2/1 at 4 quiet, 2/2
          at 4 quiet, 3/1 at 4 quiet, 0/2 at 5 quiet, 0/1 at 5 quiet, 0/0 at 5 quiet, 1/0 at 5 quiet, 2/0 at 5 quiet, 2/1
          at 5 quiet, 2/2 at 5 quiet, 3/1 at 5 quiet, 2/3 at 5 quiet, 3/2 at 5 quiet, 0/2 at 6 quiet, 0/1 at 6 quiet, 0/0
          at 6 quiet, 1/0 at 6 quiet, 2/0 at 6 quiet, 2/1 at 6 quiet, 2/2 at 6 quiet, 3/1 at 6 quiet, 2/3 at 6 quiet, 3/2
          at 6 quiet, 3/3 at 6 quiet, 1/3 at 6 quiet, 0/2 at 7 quiet, 0/1 at 7 quiet, 0/0 at 7 quiet, 1/0 at 7 quiet, 2/0
          at 7 quiet, 2/1 at 7 quiet, 2/2 at 7 quiet, 3/1 at 7 quiet, 2/3 at 7 quiet, 3/2 at 7 quiet, 3/3 at 7 quiet, 1/3
          at 7 quiet, 0/2 at 8 quiet, 0/1 at 8 quiet, 0/0 at 8 quiet, 1/0 at 8 quiet, 2/0 at 8 quiet, 2/1 at 8 quiet, 2/2
          at 8 quiet, 3/1 at 8 quiet, 2/3 at 8 quiet, 3/2 at 8 quiet, 3/3 at 8 quiet, 1/3 at 8 quiet, 0/2 at 9 quiet, 0/1
          at 9 quiet, 0/0 at 9 quiet, 1/0 at 9 quiet, 2/0 at 9 quiet, 2/1 at 9 quiet, 2/2 at 9 quiet, 3/1 at 9 quiet, 2/3
          at 9 quiet, 3/2 at 9 quiet, 3/3 at 9 quiet, 1/3 at 9 quiet]
      camera: [0/1 at 1 camera, 0/2 at 2 camera, 0/1 at 2 camera, 0/2 at 3 camera, 0/1 at 3 camera, 0/2 at 4 camera, 0/1 at
          4 camera, 0/2 at 5 camera, 0/1 at 5 camera, 0/2 at 6 camera, 0/1 at 6 camera, 0/2 at 7 camera, 0/1 at 7 camera,
        0/2 at 8 camera, 0/1 at 8 camera, 0/2 at 9 camera, 0/1 at 9 camera]
      motion: [0/0 at 1 motion, 1/0 at 1 motion, 0/0 at 2 motion, 1/0 at 2 motion, 2/0 at 2 motion, 0/0 at 3 motion, 1/0 at
          3 motion, 2/0 at 3 motion, 2/1 at 3 motion, 0/0 at 4 motion, 1/0 at 4 motion, 2/0 at 4 motion, 2/1 at 4 motion,
        2/2 at 4 motion, 3/1 at 4 motion, 0/0 at 5 motion, 1/0 at 5 motion, 2/0 at 5 motion, 2/1 at 5 motion, 2/2 at 5 motion,
        3/1 at 5 motion, 2/3 at 5 motion, 3/2 at 5 motion, 0/0 at 6 motion, 1/0 at 6 motion, 2/0 at 6 motion, 2/1 at 6 motion,
        2/2 at 6 motion, 3/1 at 6 motion, 2/3 at 6 motion, 3/2 at 6 motion, 3/3 at 6 motion, 1/3 at 6 motion, 0/0 at 7 motion,
        1/0 at 7 motion, 2/0 at 7 motion, 2/1 at 7 motion, 2/2 at 7 motion, 3/1 at 7 motion, 2/3 at 7 motion, 3/2 at 7 motion,
        3/3 at 7 motion, 1/3 at 7 motion, 0/0 at 8 motion, 1/0 at 8 motion, 2/0 at 8 motion, 2/1 at 8 motion, 2/2 at 8 motion,
        3/1 at 8 motion, 2/3 at 8 motion, 3/2 at 8 motion, 3/3 at 8 motion, 1/3 at 8 motion, 0/0 at 9 motion, 1/0 at 9 motion,
        2/0 at 9 motion, 2/1 at 9 motion, 2/2 at 9 motion, 3/1 at 9 motion, 2/3 at 9 motion, 3/2 at 9 motion, 3/3 at 9 motion,
        1/3 at 9 motion]
      parked: [0/3 at 3 parked, 3/0 at 3 parked, 0/3 at 4 parked, 3/0 at 4 parked, 0/3 at 5 parked, 3/0 at 5 parked, 0/3 at
          6 parked, 3/0 at 6 parked, 0/3 at 7 parked, 3/0 at 7 parked, 0/3 at 8 parked, 3/0 at 8 parked, 0/3 at 9 parked,
        3/0 at 9 parked]
    actions: none
variables:
  0/0 at 0 quiet: {x: 0, y: 0, time: 0}
  0/1 at 1 camera: {x: 0, y: 1, time: 1}
  0/1 at 1 quiet: {x: 0, y: 1, time: 1}
  0/0 at 1 motion: {x: 0, y: 0, time: 1}
  0/0 at 1 quiet: {x: 0, y: 0, time: 1}
  1/0 at 1 motion: {x: 1, y: 0, time: 1}
  1/0 at 1 quiet: {x: 1, y: 0, time: 1}
  0/2 at 2 camera: {x: 0, y: 2, time: 2}
  0/2 at 2 quiet: {x: 0, y: 2, time: 2}
  0/1 at 2 camera: {x: 0, y: 1, time: 2}
  0/1 at 2 quiet: {x: 0, y: 1, time: 2}
  0/0 at 2 motion: {x: 0, y: 0, time: 2}
  0/0 at 2 quiet: {x: 0, y: 0, time: 2}
  1/0 at 2 motion: {x: 1, y: 0, time: 2}
  1/0 at 2 quiet: {x: 1, y: 0, time: 2}
  2/0 at 2 motion: {x: 2, y: 0, time: 2}
  2/0 at 2 quiet: {x: 2, y: 0, time: 2}
  0/3 at 3 parked: {x: 0, y: 3, time: 3}
  0/2 at 3 camera: {x: 0, y: 2, time: 3}
  0/2 at 3 quiet: {x: 0, y: 2, time: 3}
  0/1 at 3 camera: {x: 0, y: 1, time: 3}
  0/1 at 3 quiet: {x: 0, y: 1, time: 3}
  0/0 at 3 motion: {x: 0, y: 0, time: 3}
  0/0 at 3 quiet: {x: 0, y: 0, time: 3}
  1/0 at 3 motion: {x: 1, y: 0, time: 3}
  1/0 at 3 quiet: {x: 1, y: 0, time: 3}
  2/0 at 3 motion: {x: 2, y: 0, time: 3}
  2/0 at 3 quiet: {x: 2, y: 0, time: 3}
  2/1 at 3 motion: {x: 2, y: 1, time: 3}
  2/1 at 3 quiet: {x: 2, y: 1, time: 3}
  3/0 at 3 parked: {x: 3, y: 0, time: 3}
  0/3 at 4 parked: {x: 0, y: 3, time: 4}
  0/2 at 4 camera: {x: 0, y: 2, time: 4}
  0/2 at 4 quiet: {x: 0, y: 2, time: 4}
  0/1 at 4 camera: {x: 0, y: 1, time: 4}
  0/1 at 4 quiet: {x: 0, y: 1, time: 4}
  0/0 at 4 motion: {x: 0, y: 0, time: 4}
  0/0 at 4 quiet: {x: 0, y: 0, time: 4}
  1/0 at 4 motion: {x: 1, y: 0, time: 4}
  1/0 at 4 quiet: {x: 1, y: 0, time: 4}
  2/0 at 4 motion: {x: 2, y: 0, time: 4}
  2/0 at 4 quiet: {x: 2, y: 0, time: 4}
  2/1 at 4 motion: {x: 2, y: 1, time: 4}
  2/1 at 4 quiet: {x: 2, y: 1, time: 4}
  3/0 at 4 parked: {x: 3, y: 0, time: 4}
  2/2 at 4 motion: {x: 2, y: 2, time: 4}
  2/2 at 4 quiet: {x: 2, y: 2, time: 4}
  3/1 at 4 motion: {x: 3, y: 1, time: 4}
  3/1 at 4 quiet: {x: 3, y: 1, time: 4}
  0/3 at 5 parked: {x: 0, y: 3, time: 5}
  0/2 at 5 camera: {x: 0, y: 2, time: 5}
  0/2 at 5 quiet: {x: 0, y: 2, time: 5}
  0/1 at 5 camera: {x: 0, y: 1, time: 5}
  0/1 at 5 quiet: {x: 0, y: 1, time: 5}
  0/0 at 5 motion: {x: 0, y: 0, time: 5}
  0/0 at 5 quiet: {x: 0, y: 0, time: 5}
  1/0 at 5 motion: {x: 1, y: 0, time: 5}
  1/0 at 5 quiet: {x: 1, y: 0, time: 5}
  2/0 at 5 motion: {x: 2, y: 0, time: 5}
  2/0 at 5 quiet: {x: 2, y: 0, time: 5}
  2/1 at 5 motion: {x: 2, y: 1, time: 5}
  2/1 at 5 quiet: {x: 2, y: 1, time: 5}
  3/0 at 5 parked: {x: 3, y: 0, time: 5}
  2/2 at 5 motion: {x: 2, y: 2, time: 5}
  2/2 at 5 quiet: {x: 2, y: 2, time: 5}
  3/1 at 5 motion: {x: 3, y: 1, time: 5}
  3/1 at 5 quiet: {x: 3, y: 1, time: 5}
  2/3 at 5 motion: {x: 2, y: 3, time: 5}
  2/3 at 5 quiet: {x: 2, y: 3, time: 5}
  3/2 at 5 motion: {x: 3, y: 2, time: 5}
  3/2 at 5 quiet: {x: 3, y: 2, time: 5}
  0/3 at 6 parked: {x: 0, y: 3, time: 6}
  0/2 at 6 camera: {x: 0, y: 2, time: 6}
  0/2 at 6 quiet: {x: 0, y: 2, time: 6}
  0/1 at 6 camera: {x: 0, y: 1, time: 6}
  0/1 at 6 quiet: {x: 0, y: 1, time: 6}
  0/0 at 6 motion: {x: 0, y: 0, time: 6}
  0/0 at 6 quiet: {x: 0, y: 0, time: 6}
  1/0 at 6 motion: {x: 1, y: 0, time: 6}
  1/0 at 6 quiet: {x: 1, y: 0, time: 6}
  2/0 at 6 motion: {x: 2, y: 0, time: 6}
  2/0 at 6 quiet: {x: 2, y: 0, time: 6}
  2/1 at 6 motion: {x: 2, y: 1, time: 6}
  2/1 at 6 quiet: {x: 2, y: 1, time: 6}
  3/0 at 6 parked: {x: 3, y: 0, time: 6}
  2/2 at 6 motion: {x: 2, y: 2, time: 6}
  2/2 at 6 quiet: {x: 2, y: 2, time: 6}
  3/1 at 6 motion: {x: 3, y: 1, time: 6}
  3/1 at 6 quiet: {x: 3, y: 1, time: 6}
  2/3 at 6 motion: {x: 2, y: 3, time: 6}
  2/3 at 6 quiet: {x: 2, y: 3, time: 6}
  3/2 at 6 motion: {x: 3, y: 2, time: 6}
  3/2 at 6 quiet: {x: 3, y: 2, time: 6}
  3/3 at 6 motion: {x: 3, y: 3, time: 6}
  3/3 at 6 quiet: {x: 3, y: 3, time: 6}
  1/3 at 6 motion: {x: 1, y: 3, time: 6}
  1/3 at 6 quiet: {x: 1, y: 3, time: 6}
  0/3 at 7 parked: {x: 0, y: 3, time: 7}
  0/2 at 7 camera: {x: 0, y: 2, time: 7}
  0/2 at 7 quiet: {x: 0, y: 2, time: 7}
  0/1 at 7 camera: {x: 0, y: 1, time: 7}
  0/1 at 7 quiet: {x: 0, y: 1, time: 7}
  0/0 at 7 motion: {x: 0, y: 0, time: 7}
  0/0 at 7 quiet: {x: 0, y: 0, time: 7}
  1/0 at 7 motion: {x: 1, y: 0, time: 7}
  1/0 at 7 quiet: {x: 1, y: 0, time: 7}
  2/0 at 7 motion: {x: 2, y: 0, time: 7}
  2/0 at 7 quiet: {x: 2, y: 0, time: 7}
  2/1 at 7 motion: {x: 2, y: 1, time: 7}
  2/1 at 7 quiet: {x: 2, y: 1, time: 7}
  3/0 at 7 parked: {x: 3, y: 0, time: 7}
  2/2 at 7 motion: {x: 2, y: 2, time: 7}
  2/2 at 7 quiet: {x: 2, y: 2, time: 7}
  3/1 at 7 motion: {x: 3, y: 1, time: 7}
  3/1 at 7 quiet: {x: 3, y: 1, time: 7}
  2/3 at 7 motion: {x: 2, y: 3, time: 7}
  2/3 at 7 quiet: {x: 2, y: 3, time: 7}
  3/2 at 7 motion: {x: 3, y: 2, time: 7}
  3/2 at 7 quiet: {x: 3, y: 2, time: 7}
  3/3 at 7 motion: {x: 3, y: 3, time: 7}
  3/3 at 7 quiet: {x: 3, y: 3, time: 7}
  1/3 at 7 motion: {x: 1, y: 3, time: 7}
  1/3 at 7 quiet: {x: 1, y: 3, time: 7}
  0/3 at 8 parked: {x: 0, y: 3, time: 8}
  0/2 at 8 camera: {x: 0, y: 2, time: 8}
  0/2 at 8 quiet: {x: 0, y: 2, time: 8}
  0/1 at 8 camera: {x: 0, y: 1, time: 8}
  0/1 at 8 quiet: {x: 0, y: 1, time: 8}
  0/0 at 8 motion: {x: 0, y: 0, time: 8}
  0/0 at 8 quiet: {x: 0, y: 0, time: 8}
  1/0 at 8 motion: {x: 1, y: 0, time: 8}
  1/0 at 8 quiet: {x: 1, y: 0, time: 8}
  2/0 at 8 motion: {x: 2, y: 0, time: 8}
  2/0 at 8 quiet: {x: 2, y: 0, time: 8}
  2/1 at 8 motion: {x: 2, y: 1, time: 8}
  2/1 at 8 quiet: {x: 2, y: 1, time: 8}
  3/0 at 8 parked: {x: 3, y: 0, time: 8}
  2/2 at 8 motion: {x: 2, y: 2, time: 8}
  2/2 at 8 quiet: {x: 2, y: 2, time: 8}
  3/1 at 8 motion: {x: 3, y: 1, time: 8}
  3/1 at 8 quiet: {x: 3, y: 1, time: 8}
  2/3 at 8 motion: {x: 2, y: 3, time: 8}
  2/3 at 8 quiet: {x: 2, y: 3, time: 8}
  3/2 at 8 motion: {x: 3, y: 2, time: 8}
  3/2 at 8 quiet: {x: 3, y: 2, time: 8}
  3/3 at 8 motion: {x: 3, y: 3, time: 8}
  3/3 at 8 quiet: {x: 3, y: 3, time: 8}
  1/3 at 8 motion: {x: 1, y: 3, time: 8}
  1/3 at 8 quiet: {x: 1, y: 3, time: 8}
  0/3 at 9 parked: {x: 0, y: 3, time: 9}
  0/2 at 9 camera: {x: 0, y: 2, time: 9}
  0/2 at 9 quiet: {x: 0, y: 2, time: 9}
  0/1 at 9 camera: {x: 0, y: 1, time: 9}
  0/1 at 9 quiet: {x: 0, y: 1, time: 9}
  0/0 at 9 motion: {x: 0, y: 0, time: 9}
  0/0 at 9 quiet: {x: 0, y: 0, time: 9}
  1/0 at 9 motion: {x: 1, y: 0, time: 9}
  1/0 at 9 quiet: {x: 1, y: 0, time: 9}
  2/0 at 9 motion: {x: 2, y: 0, time: 9}
  2/0 at 9 quiet: {x: 2, y: 0, time: 9}
  2/1 at 9 motion: {x: 2, y: 1, time: 9}
  2/1 at 9 quiet: {x: 2, y: 1, time: 9}
  3/0 at 9 parked: {x: 3, y: 0, time: 9}
  2/2 at 9 motion: {x: 2, y: 2, time: 9}
  2/2 at 9 quiet: {x: 2, y: 2, time: 9}
  3/1 at 9 motion: {x: 3, y: 1, time: 9}
  3/1 at 9 quiet: {x: 3, y: 1, time: 9}
  2/3 at 9 motion: {x: 2, y: 3, time: 9}
  2/3 at 9 quiet: {x: 2, y: 3, time: 9}
  3/2 at 9 motion: {x: 3, y: 2, time: 9}
  3/2 at 9 quiet: {x: 3, y: 2, time: 9}
  3/3 at 9 motion: {x: 3, y: 3, time: 9}
  3/3 at 9 quiet: {x: 3, y: 3, time: 9}
  1/3 at 9 motion: {x: 1, y: 3, time: 9}
  1/3 at 9 quiet: {x: 1, y: 3, time: 9}
transitions:
  0/0 at 0 quiet:
    north: {0/1 at 1 camera: 18/25, 0/1 at 1 quiet: 9/50, 0/0 at 1 motion: 1/100, 0/0 at 1 quiet: 9/100}
    east: {1/0 at 1 motion: 9/100, 1/0 at 1 quiet: 81/100, 0/0 at 1 motion: 1/100, 0/0 at 1 quiet: 9/100}
    south: {0/0 at 1 motion: 1/10, 0/0 at 1 quiet: 9/10}
    west: {0/0 at 1 motion: 1/10, 0/0 at 1 quiet: 9/10}
  0/1 at 1 camera:
    north: {0/2 at 2 camera: 18/25, 0/2 at 2 quiet: 9/50, 0/1 at 2 camera: 2/25, 0/1 at 2 quiet: 1/50}
    east: {0/1 at 2 camera: 4/5, 0/1 at 2 quiet: 1/5}
    south: {0/0 at 2 motion: 9/100, 0/0 at 2 quiet: 81/100, 0/1 at 2 camera: 2/25, 0/1 at 2 quiet: 1/50}
    west: {0/1 at 2 camera: 4/5, 0/1 at 2 quiet: 1/5}
  0/1 at 1 quiet:
    north: {0/2 at 2 camera: 18/25, 0/2 at 2 quiet: 9/50, 0/1 at 2 camera: 2/25, 0/1 at 2 quiet: 1/50}
    east: {0/1 at 2 camera: 4/5, 0/1 at 2 quiet: 1/5}
    south: {0/0 at 2 motion: 9/100, 0/0 at 2 quiet: 81/100, 0/1 at 2 camera: 2/25, 0/1 at 2 quiet: 1/50}
    west: {0/1 at 2 camera: 4/5, 0/1 at 2 quiet: 1/5}
  0/0 at 1 motion:
    north: {0/1 at 2 camera: 18/25, 0/1 at 2 quiet: 9/50, 0/0 at 2 motion: 1/100, 0/0 at 2 quiet: 9/100}
    east: {1/0 at 2 motion: 9/100, 1/0 at 2 quiet: 81/100, 0/0 at 2 motion: 1/100, 0/0 at 2 quiet: 9/100}
    south: {0/0 at 2 motion: 1/10, 0/0 at 2 quiet: 9/10}
    west: {0/0 at 2 motion: 1/10, 0/0 at 2 quiet: 9/10}
  0/0 at 1 quiet:
    north: {0/1 at 2 camera: 18/25, 0/1 at 2 quiet: 9/50, 0/0 at 2 motion: 1/100, 0/0 at 2 quiet: 9/100}
    east: {1/0 at 2 motion: 9/100, 1/0 at 2 quiet: 81/100, 0/0 at 2 motion: 1/100, 0/0 at 2 quiet: 9/100}
    south: {0/0 at 2 motion: 1/10, 0/0 at 2 quiet: 9/10}
    west: {0/0 at 2 motion: 1/10, 0/0 at 2 quiet: 9/10}
  1/0 at 1 motion:
    north: {1/0 at 2 motion: 1/10, 1/0 at 2 quiet: 9/10}
    east: {2/0 at 2 motion: 9/100, 2/0 at 2 quiet: 81/100, 1/0 at 2 motion: 1/100, 1/0 at 2 quiet: 9/100}
    south: {1/0 at 2 motion: 1/10, 1/0 at 2 quiet: 9/10}
    west: {0/0 at 2 motion: 9/100, 0/0 at 2 quiet: 81/100, 1/0 at 2 motion: 1/100, 1/0 at 2 quiet: 9/100}
  1/0 at 1 quiet:
    north: {1/0 at 2 motion: 1/10, 1/0 at 2 quiet: 9/10}
    east: {2/0 at 2 motion: 9/100, 2/0 at 2 quiet: 81/100, 1/0 at 2 motion: 1/100, 1/0 at 2 quiet: 9/100}
    south: {1/0 at 2 motion: 1/10, 1/0 at 2 quiet: 9/10}
    west: {0/0 at 2 motion: 9/100, 0/0 at 2 quiet: 81/100, 1/0 at 2 motion: 1/100, 1/0 at 2 quiet: 9/100}
  0/2 at 2 camera:
    north: {0/3 at 3 parked: 9/10, 0/2 at 3 camera: 2/25, 0/2 at 3 quiet: 1/50}
    east: {0/2 at 3 camera: 4/5, 0/2 at 3 quiet: 1/5}
    south: {0/1 at 3 camera: 18/25, 0/1 at 3 quiet: 9/50, 0/2 at 3 camera: 2/25, 0/2 at 3 quiet: 1/50}
    west: {0/2 at 3 camera: 4/5, 0/2 at 3 quiet: 1/5}
  0/2 at 2 quiet:
    north: {0/3 at 3 parked: 9/10, 0/2 at 3 camera: 2/25, 0/2 at 3 quiet: 1/50}
    east: {0/2 at 3 camera: 4/5, 0/2 at 3 quiet: 1/5}
    south: {0/1 at 3 camera: 18/25, 0/1 at 3 quiet: 9/50, 0/2 at 3 camera: 2/25, 0/2 at 3 quiet: 1/50}
    west: {0/2 at 3 camera: 4/5, 0/2 at 3 quiet: 1/5}
  0/1 at 2 camera:
    north: {0/2 at 3 camera: 18/25, 0/2 at 3 quiet: 9/50, 0/1 at 3 camera: 2/25, 0/1 at 3 quiet: 1/50}
    east: {0/1 at 3 camera: 4/5, 0/1 at 3 quiet: 1/5}
    south: {0/0 at 3 motion: 9/100, 0/0 at 3 quiet: 81/100, 0/1 at 3 camera: 2/25, 0/1 at 3 quiet: 1/50}
    west: {0/1 at 3 camera: 4/5, 0/1 at 3 quiet: 1/5}
  0/1 at 2 quiet:
    north: {0/2 at 3 camera: 18/25, 0/2 at 3 quiet: 9/50, 0/1 at 3 camera: 2/25, 0/1 at 3 quiet: 1/50}
    east: {0/1 at 3 camera: 4/5, 0/1 at 3 quiet: 1/5}
    south: {0/0 at 3 motion: 9/100, 0/0 at 3 quiet: 81/100, 0/1 at 3 camera: 2/25, 0/1 at 3 quiet: 1/50}
    west: {0/1 at 3 camera: 4/5, 0/1 at 3 quiet: 1/5}
  0/0 at 2 motion:
    north: {0/1 at 3 camera: 18/25, 0/1 at 3 quiet: 9/50, 0/0 at 3 motion: 1/100, 0/0 at 3 quiet: 9/100}
    east: {1/0 at 3 motion: 9/100, 1/0 at 3 quiet: 81/100, 0/0 at 3 motion: 1/100, 0/0 at 3 quiet: 9/100}
    south: {0/0 at 3 motion: 1/10, 0/0 at 3 quiet: 9/10}
    west: {0/0 at 3 motion: 1/10, 0/0 at 3 quiet: 9/10}
  0/0 at 2 quiet:
    north: {0/1 at 3 camera: 18/25, 0/1 at 3 quiet: 9/50, 0/0 at 3 motion: 1/100, 0/0 at 3 quiet: 9/100}
    east: {1/0 at 3 motion: 9/100, 1/0 at 3 quiet: 81/100, 0/0 at 3 motion: 1/100, 0/0 at 3 quiet: 9/100}
    south: {0/0 at 3 motion: 1/10, 0/0 at 3 quiet: 9/10}
    west: {0/0 at 3 motion: 1/10, 0/0 at 3 quiet: 9/10}
  1/0 at 2 motion:
    north: {1/0 at 3 motion: 1/10, 1/0 at 3 quiet: 9/10}
    east: {2/0 at 3 motion: 9/100, 2/0 at 3 quiet: 81/100, 1/0 at 3 motion: 1/100, 1/0 at 3 quiet: 9/100}
    south: {1/0 at 3 motion: 1/10, 1/0 at 3 quiet: 9/10}
    west: {0/0 at 3 motion: 9/100, 0/0 at 3 quiet: 81/100, 1/0 at 3 motion: 1/100, 1/0 at 3 quiet: 9/100}
  1/0 at 2 quiet:
    north: {1/0 at 3 motion: 1/10, 1/0 at 3 quiet: 9/10}
    east: {2/0 at 3 motion: 9/100, 2/0 at 3 quiet: 81/100, 1/0 at 3 motion: 1/100, 1/0 at 3 quiet: 9/100}
    south: {1/0 at 3 motion: 1/10, 1/0 at 3 quiet: 9/10}
    west: {0/0 at 3 motion: 9/100, 0/0 at 3 quiet: 81/100, 1/0 at 3 motion: 1/100, 1/0 at 3 quiet: 9/100}
  2/0 at 2 motion:
    north: {2/1 at 3 motion: 9/100, 2/1 at 3 quiet: 81/100, 2/0 at 3 motion: 1/100, 2/0 at 3 quiet: 9/100}
    east: {3/0 at 3 parked: 9/10, 2/0 at 3 motion: 1/100, 2/0 at 3 quiet: 9/100}
    south: {2/0 at 3 motion: 1/10, 2/0 at 3 quiet: 9/10}
    west: {1/0 at 3 motion: 9/100, 1/0 at 3 quiet: 81/100, 2/0 at 3 motion: 1/100, 2/0 at 3 quiet: 9/100}
  2/0 at 2 quiet:
    north: {2/1 at 3 motion: 9/100, 2/1 at 3 quiet: 81/100, 2/0 at 3 motion: 1/100, 2/0 at 3 quiet: 9/100}
    east: {3/0 at 3 parked: 9/10, 2/0 at 3 motion: 1/100, 2/0 at 3 quiet: 9/100}
    south: {2/0 at 3 motion: 1/10, 2/0 at 3 quiet: 9/10}
    west: {1/0 at 3 motion: 9/100, 1/0 at 3 quiet: 81/100, 2/0 at 3 motion: 1/100, 2/0 at 3 quiet: 9/100}
  0/2 at 3 camera:
    north: {0/3 at 4 parked: 9/10, 0/2 at 4 camera: 2/25, 0/2 at 4 quiet: 1/50}
    east: {0/2 at 4 camera: 4/5, 0/2 at 4 quiet: 1/5}
    south: {0/1 at 4 camera: 18/25, 0/1 at 4 quiet: 9/50, 0/2 at 4 camera: 2/25, 0/2 at 4 quiet: 1/50}
    west: {0/2 at 4 camera: 4/5, 0/2 at 4 quiet: 1/5}
  0/2 at 3 quiet:
    north: {0/3 at 4 parked: 9/10, 0/2 at 4 camera: 2/25, 0/2 at 4 quiet: 1/50}
    east: {0/2 at 4 camera: 4/5, 0/2 at 4 quiet: 1/5}
    south: {0/1 at 4 camera: 18/25, 0/1 at 4 quiet: 9/50, 0/2 at 4 camera: 2/25, 0/2 at 4 quiet: 1/50}
    west: {0/2 at 4 camera: 4/5, 0/2 at 4 quiet: 1/5}
  0/1 at 3 camera:
    north: {0/2 at 4 camera: 18/25, 0/2 at 4 quiet: 9/50, 0/1 at 4 camera: 2/25, 0/1 at 4 quiet: 1/50}
    east: {0/1 at 4 camera: 4/5, 0/1 at 4 quiet: 1/5}
    south: {0/0 at 4 motion: 9/100, 0/0 at 4 quiet: 81/100, 0/1 at 4 camera: 2/25, 0/1 at 4 quiet: 1/50}
    west: {0/1 at 4 camera: 4/5, 0/1 at 4 quiet: 1/5}
  0/1 at 3 quiet:
    north: {0/2 at 4 camera: 18/25, 0/2 at 4 quiet: 9/50, 0/1 at 4 camera: 2/25, 0/1 at 4 quiet: 1/50}
    east: {0/1 at 4 camera: 4/5, 0/1 at 4 quiet: 1/5}
    south: {0/0 at 4 motion: 9/100, 0/0 at 4 quiet: 81/100, 0/1 at 4 camera: 2/25, 0/1 at 4 quiet: 1/50}
    west: {0/1 at 4 camera: 4/5, 0/1 at 4 quiet: 1/5}
  0/0 at 3 motion:
    north: {0/1 at 4 camera: 18/25, 0/1 at 4 quiet: 9/50, 0/0 at 4 motion: 1/100, 0/0 at 4 quiet: 9/100}
    east: {1/0 at 4 motion: 9/100, 1/0 at 4 quiet: 81/100, 0/0 at 4 motion: 1/100, 0/0 at 4 quiet: 9/100}
    south: {0/0 at 4 motion: 1/10, 0/0 at 4 quiet: 9/10}
    west: {0/0 at 4 motion: 1/10, 0/0 at 4 quiet: 9/10}
  0/0 at 3 quiet:
    north: {0/1 at 4 camera: 18/25, 0/1 at 4 quiet: 9/50, 0/0 at 4 motion: 1/100, 0/0 at 4 quiet: 9/100}
    east: {1/0 at 4 motion: 9/100, 1/0 at 4 quiet: 81/100, 0/0 at 4 motion: 1/100, 0/0 at 4 quiet: 9/100}
    south: {0/0 at 4 motion: 1/10, 0/0 at 4 quiet: 9/10}
    west: {0/0 at 4 motion: 1/10, 0/0 at 4 quiet: 9/10}
  1/0 at 3 motion:
    north: {1/0 at 4 motion: 1/10, 1/0 at 4 quiet: 9/10}
    east: {2/0 at 4 motion: 9/100, 2/0 at 4 quiet: 81/100, 1/0 at 4 motion: 1/100, 1/0 at 4 quiet: 9/100}
    south: {1/0 at 4 motion: 1/10, 1/0 at 4 quiet: 9/10}
    west: {0/0 at 4 motion: 9/100, 0/0 at 4 quiet: 81/100, 1/0 at 4 motion: 1/100, 1/0 at 4 quiet: 9/100}
  1/0 at 3 quiet:
    north: {1/0 at 4 motion: 1/10, 1/0 at 4 quiet: 9/10}
    east: {2/0 at 4 motion: 9/100, 2/0 at 4 quiet: 81/100, 1/0 at 4 motion: 1/100, 1/0 at 4 quiet: 9/100}
    south: {1/0 at 4 motion: 1/10, 1/0 at 4 quiet: 9/10}
    west: {0/0 at 4 motion: 9/100, 0/0 at 4 quiet: 81/100, 1/0 at 4 motion: 1/100, 1/0 at 4 quiet: 9/100}
  2/0 at 3 motion:
    north: {2/1 at 4 motion: 9/100, 2/1 at 4 quiet: 81/100, 2/0 at 4 motion: 1/100, 2/0 at 4 quiet: 9/100}
    east: {3/0 at 4 parked: 9/10, 2/0 at 4 motion: 1/100, 2/0 at 4 quiet: 9/100}
    south: {2/0 at 4 motion: 1/10, 2/0 at 4 quiet: 9/10}
    west: {1/0 at 4 motion: 9/100, 1/0 at 4 quiet: 81/100, 2/0 at 4 motion: 1/100, 2/0 at 4 quiet: 9/100}
  2/0 at 3 quiet:
    north: {2/1 at 4 motion: 9/100, 2/1 at 4 quiet: 81/100, 2/0 at 4 motion: 1/100, 2/0 at 4 quiet: 9/100}
    east: {3/0 at 4 parked: 9/10, 2/0 at 4 motion: 1/100, 2/0 at 4 quiet: 9/100}
    south: {2/0 at 4 motion: 1/10, 2/0 at 4 quiet: 9/10}
    west: {1/0 at 4 motion: 9/100, 1/0 at 4 quiet: 81/100, 2/0 at 4 motion: 1/100, 2/0 at 4 quiet: 9/100}
  2/1 at 3 motion:
    north: {2/2 at 4 motion: 9/100, 2/2 at 4 quiet: 81/100, 2/1 at 4 motion: 1/100, 2/1 at 4 quiet: 9/100}
    east: {3/1 at 4 motion: 9/100, 3/1 at 4 quiet: 81/100, 2/1 at 4 motion: 1/100, 2/1 at 4 quiet: 9/100}
    south: {2/0 at 4 motion: 9/100, 2/0 at 4 quiet: 81/100, 2/1 at 4 motion: 1/100, 2/1 at 4 quiet: 9/100}
    west: {2/1 at 4 motion: 1/10, 2/1 at 4 quiet: 9/10}
  2/1 at 3 quiet:
    north: {2/2 at 4 motion: 9/100, 2/2 at 4 quiet: 81/100, 2/1 at 4 motion: 1/100, 2/1 at 4 quiet: 9/100}
    east: {3/1 at 4 motion: 9/100, 3/1 at 4 quiet: 81/100, 2/1 at 4 motion: 1/100, 2/1 at 4 quiet: 9/100}
    south: {2/0 at 4 motion: 9/100, 2/0 at 4 quiet: 81/100, 2/1 at 4 motion: 1/100, 2/1 at 4 quiet: 9/100}
    west: {2/1 at 4 motion: 1/10, 2/1 at 4 quiet: 9/10}
  0/2 at 4 camera:
    north: {0/3 at 5 parked: 9/10, 0/2 at 5 camera: 2/25, 0/2 at 5 quiet: 1/50}
    east: {0/2 at 5 camera: 4/5, 0/2 at 5 quiet: 1/5}
    south: {0/1 at 5 camera: 18/25, 0/1 at 5 quiet: 9/50, 0/2 at 5 camera: 2/25, 0/2 at 5 quiet: 1/50}
    west: {0/2 at 5 camera: 4/5, 0/2 at 5 quiet: 1/5}
  0/2 at 4 quiet:
    north: {0/3 at 5 parked: 9/10, 0/2 at 5 camera: 2/25, 0/2 at 5 quiet: 1/50}
    east: {0/2 at 5 camera: 4/5, 0/2 at 5 quiet: 1/5}
    south: {0/1 at 5 camera: 18/25, 0/1 at 5 quiet: 9/50, 0/2 at 5 camera: 2/25, 0/2 at 5 quiet: 1/50}
    west: {0/2 at 5 camera: 4/5, 0/2 at 5 quiet: 1/5}
  0/1 at 4 camera:
    north: {0/2 at 5 camera: 18/25, 0/2 at 5 quiet: 9/50, 0/1 at 5 camera: 2/25, 0/1 at 5 quiet: 1/50}
    east: {0/1 at 5 camera: 4/5, 0/1 at 5 quiet: 1/5}
    south: {0/0 at 5 motion: 9/100, 0/0 at 5 quiet: 81/100, 0/1 at 5 camera: 2/25, 0/1 at 5 quiet: 1/50}
    west: {0/1 at 5 camera: 4/5, 0/1 at 5 quiet: 1/5}
  0/1 at 4 quiet:
    north: {0/2 at 5 camera: 18/25, 0/2 at 5 quiet: 9/50, 0/1 at 5 camera: 2/25, 0/1 at 5 quiet: 1/50}
    east: {0/1 at 5 camera: 4/5, 0/1 at 5 quiet: 1/5}
    south: {0/0 at 5 motion: 9/100, 0/0 at 5 quiet: 81/100, 0/1 at 5 camera: 2/25, 0/1 at 5 quiet: 1/50}
    west: {0/1 at 5 camera: 4/5, 0/1 at 5 quiet: 1/5}
  0/0 at 4 motion:
    north: {0/1 at 5 camera: 18/25, 0/1 at 5 quiet: 9/50, 0/0 at 5 motion: 1/100, 0/0 at 5 quiet: 9/100}
    east: {1/0 at 5 motion: 9/100, 1/0 at 5 quiet: 81/100, 0/0 at 5 motion: 1/100, 0/0 at 5 quiet: 9/100}
    south: {0/0 at 5 motion: 1/10, 0/0 at 5 quiet: 9/10}
    west: {0/0 at 5 motion: 1/10, 0/0 at 5 quiet: 9/10}
  0/0 at 4 quiet:
    north: {0/1 at 5 camera: 18/25, 0/1 at 5 quiet: 9/50, 0/0 at 5 motion: 1/100, 0/0 at 5 quiet: 9/100}
    east: {1/0 at 5 motion: 9/100, 1/0 at 5 quiet: 81/100, 0/0 at 5 motion: 1/100, 0/0 at 5 quiet: 9/100}
    south: {0/0 at 5 motion: 1/10, 0/0 at 5 quiet: 9/10}
    west: {0/0 at 5 motion: 1/10, 0/0 at 5 quiet: 9/10}
  1/0 at 4 motion:
    north: {1/0 at 5 motion: 1/10, 1/0 at 5 quiet: 9/10}
    east: {2/0 at 5 motion: 9/100, 2/0 at 5 quiet: 81/100, 1/0 at 5 motion: 1/100, 1/0 at 5 quiet: 9/100}
    south: {1/0 at 5 motion: 1/10, 1/0 at 5 quiet: 9/10}
    west: {0/0 at 5 motion: 9/100, 0/0 at 5 quiet: 81/100, 1/0 at 5 motion: 1/100, 1/0 at 5 quiet: 9/100}
  1/0 at 4 quiet:
    north: {1/0 at 5 motion: 1/10, 1/0 at 5 quiet: 9/10}
    east: {2/0 at 5 motion: 9/100, 2/0 at 5 quiet: 81/100, 1/0 at 5 motion: 1/100, 1/0 at 5 quiet: 9/100}
    south: {1/0 at 5 motion: 1/10, 1/0 at 5 quiet: 9/10}
    west: {0/0 at 5 motion: 9/100, 0/0 at 5 quiet: 81/100, 1/0 at 5 motion: 1/100, 1/0 at 5 quiet: 9/100}
  2/0 at 4 motion:
    north: {2/1 at 5 motion: 9/100, 2/1 at 5 quiet: 81/100, 2/0 at 5 motion: 1/100, 2/0 at 5 quiet: 9/100}
    east: {3/0 at 5 parked: 9/10, 2/0 at 5 motion: 1/100, 2/0 at 5 quiet: 9/100}
    south: {2/0 at 5 motion: 1/10, 2/0 at 5 quiet: 9/10}
    west: {1/0 at 5 motion: 9/100, 1/0 at 5 quiet: 81/100, 2/0 at 5 motion: 1/100, 2/0 at 5 quiet: 9/100}
  2/0 at 4 quiet:
    north: {2/1 at 5 motion: 9/100, 2/1 at 5 quiet: 81/100, 2/0 at 5 motion: 1/100, 2/0 at 5 quiet: 9/100}
    east: {3/0 at 5 parked: 9/10, 2/0 at 5 motion: 1/100, 2/0 at 5 quiet: 9/100}
    south: {2/0 at 5 motion: 1/10, 2/0 at 5 quiet: 9/10}
    west: {1/0 at 5 motion: 9/100, 1/0 at 5 quiet: 81/100, 2/0 at 5 motion: 1/100, 2/0 at 5 quiet: 9/100}
  2/1 at 4 motion:
    north: {2/2 at 5 motion: 9/100, 2/2 at 5 quiet: 81/100, 2/1 at 5 motion: 1/100, 2/1 at 5 quiet: 9/100}
    east: {3/1 at 5 motion: 9/100, 3/1 at 5 quiet: 81/100, 2/1 at 5 motion: 1/100, 2/1 at 5 quiet: 9/100}
    south: {2/0 at 5 motion: 9/100, 2/0 at 5 quiet: 81/100, 2/1 at 5 motion: 1/100, 2/1 at 5 quiet: 9/100}
    west: {2/1 at 5 motion: 1/10, 2/1 at 5 quiet: 9/10}
  2/1 at 4 quiet:
    north: {2/2 at 5 motion: 9/100, 2/2 at 5 quiet: 81/100, 2/1 at 5 motion: 1/100, 2/1 at 5 quiet: 9/100}
    east: {3/1 at 5 motion: 9/100, 3/1 at 5 quiet: 81/100, 2/1 at 5 motion: 1/100, 2/1 at 5 quiet: 9/100}
    south: {2/0 at 5 motion: 9/100, 2/0 at 5 quiet: 81/100, 2/1 at 5 motion: 1/100, 2/1 at 5 quiet: 9/100}
    west: {2/1 at 5 motion: 1/10, 2/1 at 5 quiet: 9/10}
  2/2 at 4 motion:
    north: {2/3 at 5 motion: 18/25, 2/3 at 5 quiet: 9/50, 2/2 at 5 motion: 1/100, 2/2 at 5 quiet: 9/100}
    east: {3/2 at 5 motion: 9/100, 3/2 at 5 quiet: 81/100, 2/2 at 5 motion: 1/100, 2/2 at 5 quiet: 9/100}
    south: {2/1 at 5 motion: 9/100, 2/1 at 5 quiet: 81/100, 2/2 at 5 motion: 1/100, 2/2 at 5 quiet: 9/100}
    west: {2/2 at 5 motion: 1/10, 2/2 at 5 quiet: 9/10}
  2/2 at 4 quiet:
    north: {2/3 at 5 motion: 18/25, 2/3 at 5 quiet: 9/50, 2/2 at 5 motion: 1/100, 2/2 at 5 quiet: 9/100}
    east: {3/2 at 5 motion: 9/100, 3/2 at 5 quiet: 81/100, 2/2 at 5 motion: 1/100, 2/2 at 5 quiet: 9/100}
    south: {2/1 at 5 motion: 9/100, 2/1 at 5 quiet: 81/100, 2/2 at 5 motion: 1/100, 2/2 at 5 quiet: 9/100}
    west: {2/2 at 5 motion: 1/10, 2/2 at 5 quiet: 9/10}
  3/1 at 4 motion:
    north: {3/2 at 5 motion: 9/100, 3/2 at 5 quiet: 81/100, 3/1 at 5 motion: 1/100, 3/1 at 5 quiet: 9/100}
    east: {3/1 at 5 motion: 1/10, 3/1 at 5 quiet: 9/10}
    south: {3/0 at 5 parked: 9/10, 3/1 at 5 motion: 1/100, 3/1 at 5 quiet: 9/100}
    west: {2/1 at 5 motion: 9/100, 2/1 at 5 quiet: 81/100, 3/1 at 5 motion: 1/100, 3/1 at 5 quiet: 9/100}
  3/1 at 4 quiet:
    north: {3/2 at 5 motion: 9/100, 3/2 at 5 quiet: 81/100, 3/1 at 5 motion: 1/100, 3/1 at 5 quiet: 9/100}
    east: {3/1 at 5 motion: 1/10, 3/1 at 5 quiet: 9/10}
    south: {3/0 at 5 parked: 9/10, 3/1 at 5 motion: 1/100, 3/1 at 5 quiet: 9/100}
    west: {2/1 at 5 motion: 9/100, 2/1 at 5 quiet: 81/100, 3/1 at 5 motion: 1/100, 3/1 at 5 quiet: 9/100}
  0/2 at 5 camera:
    north: {0/3 at 6 parked: 9/10, 0/2 at 6 camera: 2/25, 0/2 at 6 quiet: 1/50}
    east: {0/2 at 6 camera: 4/5, 0/2 at 6 quiet: 1/5}
    south: {0/1 at 6 camera: 18/25, 0/1 at 6 quiet: 9/50, 0/2 at 6 camera: 2/25, 0/2 at 6 quiet: 1/50}
    west: {0/2 at 6 camera: 4/5, 0/2 at 6 quiet: 1/5}
  0/2 at 5 quiet:
    north: {0/3 at 6 parked: 9/10, 0/2 at 6 camera: 2/25, 0/2 at 6 quiet: 1/50}
    east: {0/2 at 6 camera: 4/5, 0/2 at 6 quiet: 1/5}
    south: {0/1 at 6 camera: 18/25, 0/1 at 6 quiet: 9/50, 0/2 at 6 camera: 2/25, 0/2 at 6 quiet: 1/50}
    west: {0/2 at 6 camera: 4/5, 0/2 at 6 quiet: 1/5}
  0/1 at 5 camera:
    north: {0/2 at 6 camera: 18/25, 0/2 at 6 quiet: 9/50, 0/1 at 6 camera: 2/25, 0/1 at 6 quiet: 1/50}
    east: {0/1 at 6 camera: 4/5, 0/1 at 6 quiet: 1/5}
    south: {0/0 at 6 motion: 9/100, 0/0 at 6 quiet: 81/100, 0/1 at 6 camera: 2/25, 0/1 at 6 quiet: 1/50}
    west: {0/1 at 6 camera: 4/5, 0/1 at 6 quiet: 1/5}
  0/1 at 5 quiet:
    north: {0/2 at 6 camera: 18/25, 0/2 at 6 quiet: 9/50, 0/1 at 6 camera: 2/25, 0/1 at 6 quiet: 1/50}
    east: {0/1 at 6 camera: 4/5, 0/1 at 6 quiet: 1/5}
    south: {0/0 at 6 motion: 9/100, 0/0 at 6 quiet: 81/100, 0/1 at 6 camera: 2/25, 0/1 at 6 quiet: 1/50}
    west: {0/1 at 6 camera: 4/5, 0/1 at 6 quiet: 1/5}
  0/0 at 5 motion:
    north: {0/1 at 6 camera: 18/25, 0/1 at 6 quiet: 9/50, 0/0 at 6 motion: 1/100, 0/0 at 6 quiet: 9/100}
    east: {1/0 at 6 motion: 9/100, 1/0 at 6 quiet: 81/100, 0/0 at 6 motion: 1/100, 0/0 at 6 quiet: 9/100}
    south: {0/0 at 6 motion: 1/10, 0/0 at 6 quiet: 9/10}
    west: {0/0 at 6 motion: 1/10, 0/0 at 6 quiet: 9/10}
  0/0 at 5 quiet:
    north: {0/1 at 6 camera: 18/25, 0/1 at 6 quiet: 9/50, 0/0 at 6 motion: 1/100, 0/0 at 6 quiet: 9/100}
    east: {1/0 at 6 motion: 9/100, 1/0 at 6 quiet: 81/100, 0/0 at 6 motion: 1/100, 0/0 at 6 quiet: 9/100}
    south: {0/0 at 6 motion: 1/10, 0/0 at 6 quiet: 9/10}
    west: {0/0 at 6 motion: 1/10, 0/0 at 6 quiet: 9/10}
  1/0 at 5 motion:
    north: {1/0 at 6 motion: 1/10, 1/0 at 6 quiet: 9/10}
    east: {2/0 at 6 motion: 9/100, 2/0 at 6 quiet: 81/100, 1/0 at 6 motion: 1/100, 1/0 at 6 quiet: 9/100}
    south: {1/0 at 6 motion: 1/10, 1/0 at 6 quiet: 9/10}
    west: {0/0 at 6 motion: 9/100, 0/0 at 6 quiet: 81/100, 1/0 at 6 motion: 1/100, 1/0 at 6 quiet: 9/100}
  1/0 at 5 quiet:
    north: {1/0 at 6 motion: 1/10, 1/0 at 6 quiet: 9/10}
    east: {2/0 at 6 motion: 9/100, 2/0 at 6 quiet: 81/100, 1/0 at 6 motion: 1/100, 1/0 at 6 quiet: 9/100}
    south: {1/0 at 6 motion: 1/10, 1/0 at 6 quiet: 9/10}
    west: {0/0 at 6 motion: 9/100, 0/0 at 6 quiet: 81/100, 1/0 at 6 motion: 1/100, 1/0 at 6 quiet: 9/100}
  2/0 at 5 motion:
    north: {2/1 at 6 motion: 9/100, 2/1 at 6 quiet: 81/100, 2/0 at 6 motion: 1/100, 2/0 at 6 quiet: 9/100}
    east: {3/0 at 6 parked: 9/10, 2/0 at 6 motion: 1/100, 2/0 at 6 quiet: 9/100}
    south: {2/0 at 6 motion: 1/10, 2/0 at 6 quiet: 9/10}
    west: {1/0 at 6 motion: 9/100, 1/0 at 6 quiet: 81/100, 2/0 at 6 motion: 1/100, 2/0 at 6 quiet: 9/100}
  2/0 at 5 quiet:
    north: {2/1 at 6 motion: 9/100, 2/1 at 6 quiet: 81/100, 2/0 at 6 motion: 1/100, 2/0 at 6 quiet: 9/100}
    east: {3/0 at 6 parked: 9/10, 2/0 at 6 motion: 1/100, 2/0 at 6 quiet: 9/100}
    south: {2/0 at 6 motion: 1/10, 2/0 at 6 quiet: 9/10}
    west: {1/0 at 6 motion: 9/100, 1/0 at 6 quiet: 81/100, 2/0 at 6 motion: 1/100, 2/0 at 6 quiet: 9/100}
  2/1 at 5 motion:
    north: {2/2 at 6 motion: 9/100, 2/2 at 6 quiet: 81/100, 2/1 at 6 motion: 1/100, 2/1 at 6 quiet: 9/100}
    east: {3/1 at 6 motion: 9/100, 3/1 at 6 quiet: 81/100, 2/1 at 6 motion: 1/100, 2/1 at 6 quiet: 9/100}
    south: {2/0 at 6 motion: 9/100, 2/0 at 6 quiet: 81/100, 2/1 at 6 motion: 1/100, 2/1 at 6 quiet: 9/100}
    west: {2/1 at 6 motion: 1/10, 2/1 at 6 quiet: 9/10}
  2/1 at 5 quiet:
    north: {2/2 at 6 motion: 9/100, 2/2 at 6 quiet: 81/100, 2/1 at 6 motion: 1/100, 2/1 at 6 quiet: 9/100}
    east: {3/1 at 6 motion: 9/100, 3/1 at 6 quiet: 81/100, 2/1 at 6 motion: 1/100, 2/1 at 6 quiet: 9/100}
    south: {2/0 at 6 motion: 9/100, 2/0 at 6 quiet: 81/100, 2/1 at 6 motion: 1/100, 2/1 at 6 quiet: 9/100}
    west: {2/1 at 6 motion: 1/10, 2/1 at 6 quiet: 9/10}
  2/2 at 5 motion:
    north: {2/3 at 6 motion: 18/25, 2/3 at 6 quiet: 9/50, 2/2 at 6 motion: 1/100, 2/2 at 6 quiet: 9/100}
    east: {3/2 at 6 motion: 9/100, 3/2 at 6 quiet: 81/100, 2/2 at 6 motion: 1/100, 2/2 at 6 quiet: 9/100}
    south: {2/1 at 6 motion: 9/100, 2/1 at 6 quiet: 81/100, 2/2 at 6 motion: 1/100, 2/2 at 6 quiet: 9/100}
    west: {2/2 at 6 motion: 1/10, 2/2 at 6 quiet: 9/10}
  2/2 at 5 quiet:
    north: {2/3 at 6 motion: 18/25, 2/3 at 6 quiet: 9/50, 2/2 at 6 motion: 1/100, 2/2 at 6 quiet: 9/100}
    east: {3/2 at 6 motion: 9/100, 3/2 at 6 quiet: 81/100, 2/2 at 6 motion: 1/100, 2/2 at 6 quiet: 9/100}
    south: {2/1 at 6 motion: 9/100, 2/1 at 6 quiet: 81/100, 2/2 at 6 motion: 1/100, 2/2 at 6 quiet: 9/100}
    west: {2/2 at 6 motion: 1/10, 2/2 at 6 quiet: 9/10}
  3/1 at 5 motion:
    north: {3/2 at 6 motion: 9/100, 3/2 at 6 quiet: 81/100, 3/1 at 6 motion: 1/100, 3/1 at 6 quiet: 9/100}
    east: {3/1 at 6 motion: 1/10, 3/1 at 6 quiet: 9/10}
    south: {3/0 at 6 parked: 9/10, 3/1 at 6 motion: 1/100, 3/1 at 6 quiet: 9/100}
    west: {2/1 at 6 motion: 9/100, 2/1 at 6 quiet: 81/100, 3/1 at 6 motion: 1/100, 3/1 at 6 quiet: 9/100}
  3/1 at 5 quiet:
    north: {3/2 at 6 motion: 9/100, 3/2 at 6 quiet: 81/100, 3/1 at 6 motion: 1/100, 3/1 at 6 quiet: 9/100}
    east: {3/1 at 6 motion: 1/10, 3/1 at 6 quiet: 9/10}
    south: {3/0 at 6 parked: 9/10, 3/1 at 6 motion: 1/100, 3/1 at 6 quiet: 9/100}
    west: {2/1 at 6 motion: 9/100, 2/1 at 6 quiet: 81/100, 3/1 at 6 motion: 1/100, 3/1 at 6 quiet: 9/100}
  2/3 at 5 motion:
    north: {2/3 at 6 motion: 4/5, 2/3 at 6 quiet: 1/5}
    east: {3/3 at 6 motion: 9/100, 3/3 at 6 quiet: 81/100, 2/3 at 6 motion: 2/25, 2/3 at 6 quiet: 1/50}
    south: {2/2 at 6 motion: 9/100, 2/2 at 6 quiet: 81/100, 2/3 at 6 motion: 2/25, 2/3 at 6 quiet: 1/50}
    west: {1/3 at 6 motion: 18/25, 1/3 at 6 quiet: 9/50, 2/3 at 6 motion: 2/25, 2/3 at 6 quiet: 1/50}
  2/3 at 5 quiet:
    north: {2/3 at 6 motion: 4/5, 2/3 at 6 quiet: 1/5}
    east: {3/3 at 6 motion: 9/100, 3/3 at 6 quiet: 81/100, 2/3 at 6 motion: 2/25, 2/3 at 6 quiet: 1/50}
    south: {2/2 at 6 motion: 9/100, 2/2 at 6 quiet: 81/100, 2/3 at 6 motion: 2/25, 2/3 at 6 quiet: 1/50}
    west: {1/3 at 6 motion: 18/25, 1/3 at 6 quiet: 9/50, 2/3 at 6 motion: 2/25, 2/3 at 6 quiet: 1/50}
  3/2 at 5 motion:
    north: {3/3 at 6 motion: 9/100, 3/3 at 6 quiet: 81/100, 3/2 at 6 motion: 1/100, 3/2 at 6 quiet: 9/100}
    east: {3/2 at 6 motion: 1/10, 3/2 at 6 quiet: 9/10}
    south: {3/1 at 6 motion: 9/100, 3/1 at 6 quiet: 81/100, 3/2 at 6 motion: 1/100, 3/2 at 6 quiet: 9/100}
    west: {2/2 at 6 motion: 9/100, 2/2 at 6 quiet: 81/100, 3/2 at 6 motion: 1/100, 3/2 at 6 quiet: 9/100}
  3/2 at 5 quiet:
    north: {3/3 at 6 motion: 9/100, 3/3 at 6 quiet: 81/100, 3/2 at 6 motion: 1/100, 3/2 at 6 quiet: 9/100}
    east: {3/2 at 6 motion: 1/10, 3/2 at 6 quiet: 9/10}
    south: {3/1 at 6 motion: 9/100, 3/1 at 6 quiet: 81/100, 3/2 at 6 motion: 1/100, 3/2 at 6 quiet: 9/100}
    west: {2/2 at 6 motion: 9/100, 2/2 at 6 quiet: 81/100, 3/2 at 6 motion: 1/100, 3/2 at 6 quiet: 9/100}
  0/2 at 6 camera:
    north: {0/3 at 7 parked: 9/10, 0/2 at 7 camera: 2/25, 0/2 at 7 quiet: 1/50}
    east: {0/2 at 7 camera: 4/5, 0/2 at 7 quiet: 1/5}
    south: {0/1 at 7 camera: 18/25, 0/1 at 7 quiet: 9/50, 0/2 at 7 camera: 2/25, 0/2 at 7 quiet: 1/50}
    west: {0/2 at 7 camera: 4/5, 0/2 at 7 quiet: 1/5}
  0/2 at 6 quiet:
    north: {0/3 at 7 parked: 9/10, 0/2 at 7 camera: 2/25, 0/2 at 7 quiet: 1/50}
    east: {0/2 at 7 camera: 4/5, 0/2 at 7 quiet: 1/5}
    south: {0/1 at 7 camera: 18/25, 0/1 at 7 quiet: 9/50, 0/2 at 7 camera: 2/25, 0/2 at 7 quiet: 1/50}
    west: {0/2 at 7 camera: 4/5, 0/2 at 7 quiet: 1/5}
  0/1 at 6 camera:
    north: {0/2 at 7 camera: 18/25, 0/2 at 7 quiet: 9/50, 0/1 at 7 camera: 2/25, 0/1 at 7 quiet: 1/50}
    east: {0/1 at 7 camera: 4/5, 0/1 at 7 quiet: 1/5}
    south: {0/0 at 7 motion: 9/100, 0/0 at 7 quiet: 81/100, 0/1 at 7 camera: 2/25, 0/1 at 7 quiet: 1/50}
    west: {0/1 at 7 camera: 4/5, 0/1 at 7 quiet: 1/5}
  0/1 at 6 quiet:
    north: {0/2 at 7 camera: 18/25, 0/2 at 7 quiet: 9/50, 0/1 at 7 camera: 2/25, 0/1 at 7 quiet: 1/50}
    east: {0/1 at 7 camera: 4/5, 0/1 at 7 quiet: 1/5}
    south: {0/0 at 7 motion: 9/100, 0/0 at 7 quiet: 81/100, 0/1 at 7 camera: 2/25, 0/1 at 7 quiet: 1/50}
    west: {0/1 at 7 camera: 4/5, 0/1 at 7 quiet: 1/5}
  0/0 at 6 motion:
    north: {0/1 at 7 camera: 18/25, 0/1 at 7 quiet: 9/50, 0/0 at 7 motion: 1/100, 0/0 at 7 quiet: 9/100}
    east: {1/0 at 7 motion: 9/100, 1/0 at 7 quiet: 81/100, 0/0 at 7 motion: 1/100, 0/0 at 7 quiet: 9/100}
    south: {0/0 at 7 motion: 1/10, 0/0 at 7 quiet: 9/10}
    west: {0/0 at 7 motion: 1/10, 0/0 at 7 quiet: 9/10}
  0/0 at 6 quiet:
    north: {0/1 at 7 camera: 18/25, 0/1 at 7 quiet: 9/50, 0/0 at 7 motion: 1/100, 0/0 at 7 quiet: 9/100}
    east: {1/0 at 7 motion: 9/100, 1/0 at 7 quiet: 81/100, 0/0 at 7 motion: 1/100, 0/0 at 7 quiet: 9/100}
    south: {0/0 at 7 motion: 1/10, 0/0 at 7 quiet: 9/10}
    west: {0/0 at 7 motion: 1/10, 0/0 at 7 quiet: 9/10}
  1/0 at 6 motion:
    north: {1/0 at 7 motion: 1/10, 1/0 at 7 quiet: 9/10}
    east: {2/0 at 7 motion: 9/100, 2/0 at 7 quiet: 81/100, 1/0 at 7 motion: 1/100, 1/0 at 7 quiet: 9/100}
    south: {1/0 at 7 motion: 1/10, 1/0 at 7 quiet: 9/10}
    west: {0/0 at 7 motion: 9/100, 0/0 at 7 quiet: 81/100, 1/0 at 7 motion: 1/100, 1/0 at 7 quiet: 9/100}
  1/0 at 6 quiet:
    north: {1/0 at 7 motion: 1/10, 1/0 at 7 quiet: 9/10}
    east: {2/0 at 7 motion: 9/100, 2/0 at 7 quiet: 81/100, 1/0 at 7 motion: 1/100, 1/0 at 7 quiet: 9/100}
    south: {1/0 at 7 motion: 1/10, 1/0 at 7 quiet: 9/10}
    west: {0/0 at 7 motion: 9/100, 0/0 at 7 quiet: 81/100, 1/0 at 7 motion: 1/100, 1/0 at 7 quiet: 9/100}
  2/0 at 6 motion:
    north: {2/1 at 7 motion: 9/100, 2/1 at 7 quiet: 81/100, 2/0 at 7 motion: 1/100, 2/0 at 7 quiet: 9/100}
    east: {3/0 at 7 parked: 9/10, 2/0 at 7 motion: 1/100, 2/0 at 7 quiet: 9/100}
    south: {2/0 at 7 motion: 1/10, 2/0 at 7 quiet: 9/10}
    west: {1/0 at 7 motion: 9/100, 1/0 at 7 quiet: 81/100, 2/0 at 7 motion: 1/100, 2/0 at 7 quiet: 9/100}
  2/0 at 6 quiet:
    north: {2/1 at 7 motion: 9/100, 2/1 at 7 quiet: 81/100, 2/0 at 7 motion: 1/100, 2/0 at 7 quiet: 9/100}
    east: {3/0 at 7 parked: 9/10, 2/0 at 7 motion: 1/100, 2/0 at 7 quiet: 9/100}
    south: {2/0 at 7 motion: 1/10, 2/0 at 7 quiet: 9/10}
    west: {1/0 at 7 motion: 9/100, 1/0 at 7 quiet: 81/100, 2/0 at 7 motion: 1/100, 2/0 at 7 quiet: 9/100}
  2/1 at 6 motion:
    north: {2/2 at 7 motion: 9/100, 2/2 at 7 quiet: 81/100, 2/1 at 7 motion: 1/100, 2/1 at 7 quiet: 9/100}
    east: {3/1 at 7 motion: 9/100, 3/1 at 7 quiet: 81/100, 2/1 at 7 motion: 1/100, 2/1 at 7 quiet: 9/100}
    south: {2/0 at 7 motion: 9/100, 2/0 at 7 quiet: 81/100, 2/1 at 7 motion: 1/100, 2/1 at 7 quiet: 9/100}
    west: {2/1 at 7 motion: 1/10, 2/1 at 7 quiet: 9/10}
  2/1 at 6 quiet:
    north: {2/2 at 7 motion: 9/100, 2/2 at 7 quiet: 81/100, 2/1 at 7 motion: 1/100, 2/1 at 7 quiet: 9/100}
    east: {3/1 at 7 motion: 9/100, 3/1 at 7 quiet: 81/100, 2/1 at 7 motion: 1/100, 2/1 at 7 quiet: 9/100}
    south: {2/0 at 7 motion: 9/100, 2/0 at 7 quiet: 81/100, 2/1 at 7 motion: 1/100, 2/1 at 7 quiet: 9/100}
    west: {2/1 at 7 motion: 1/10, 2/1 at 7 quiet: 9/10}
  2/2 at 6 motion:
    north: {2/3 at 7 motion: 18/25, 2/3 at 7 quiet: 9/50, 2/2 at 7 motion: 1/100, 2/2 at 7 quiet: 9/100}
    east: {3/2 at 7 motion: 9/100, 3/2 at 7 quiet: 81/100, 2/2 at 7 motion: 1/100, 2/2 at 7 quiet: 9/100}
    south: {2/1 at 7 motion: 9/100, 2/1 at 7 quiet: 81/100, 2/2 at 7 motion: 1/100, 2/2 at 7 quiet: 9/100}
    west: {2/2 at 7 motion: 1/10, 2/2 at 7 quiet: 9/10}
  2/2 at 6 quiet:
    north: {2/3 at 7 motion: 18/25, 2/3 at 7 quiet: 9/50, 2/2 at 7 motion: 1/100, 2/2 at 7 quiet: 9/100}
    east: {3/2 at 7 motion: 9/100, 3/2 at 7 quiet: 81/100, 2/2 at 7 motion: 1/100, 2/2 at 7 quiet: 9/100}
    south: {2/1 at 7 motion: 9/100, 2/1 at 7 quiet: 81/100, 2/2 at 7 motion: 1/100, 2/2 at 7 quiet: 9/100}
    west: {2/2 at 7 motion: 1/10, 2/2 at 7 quiet: 9/10}
  3/1 at 6 motion:
    north: {3/2 at 7 motion: 9/100, 3/2 at 7 quiet: 81/100, 3/1 at 7 motion: 1/100, 3/1 at 7 quiet: 9/100}
    east: {3/1 at 7 motion: 1/10, 3/1 at 7 quiet: 9/10}
    south: {3/0 at 7 parked: 9/10, 3/1 at 7 motion: 1/100, 3/1 at 7 quiet: 9/100}
    west: {2/1 at 7 motion: 9/100, 2/1 at 7 quiet: 81/100, 3/1 at 7 motion: 1/100, 3/1 at 7 quiet: 9/100}
  3/1 at 6 quiet:
    north: {3/2 at 7 motion: 9/100, 3/2 at 7 quiet: 81/100, 3/1 at 7 motion: 1/100, 3/1 at 7 quiet: 9/100}
    east: {3/1 at 7 motion: 1/10, 3/1 at 7 quiet: 9/10}
    south: {3/0 at 7 parked: 9/10, 3/1 at 7 motion: 1/100, 3/1 at 7 quiet: 9/100}
    west: {2/1 at 7 motion: 9/100, 2/1 at 7 quiet: 81/100, 3/1 at 7 motion: 1/100, 3/1 at 7 quiet: 9/100}
  2/3 at 6 motion:
    north: {2/3 at 7 motion: 4/5, 2/3 at 7 quiet: 1/5}
    east: {3/3 at 7 motion: 9/100, 3/3 at 7 quiet: 81/100, 2/3 at 7 motion: 2/25, 2/3 at 7 quiet: 1/50}
    south: {2/2 at 7 motion: 9/100, 2/2 at 7 quiet: 81/100, 2/3 at 7 motion: 2/25, 2/3 at 7 quiet: 1/50}
    west: {1/3 at 7 motion: 18/25, 1/3 at 7 quiet: 9/50, 2/3 at 7 motion: 2/25, 2/3 at 7 quiet: 1/50}
  2/3 at 6 quiet:
    north: {2/3 at 7 motion: 4/5, 2/3 at 7 quiet: 1/5}
    east: {3/3 at 7 motion: 9/100, 3/3 at 7 quiet: 81/100, 2/3 at 7 motion: 2/25, 2/3 at 7 quiet: 1/50}
    south: {2/2 at 7 motion: 9/100, 2/2 at 7 quiet: 81/100, 2/3 at 7 motion: 2/25, 2/3 at 7 quiet: 1/50}
    west: {1/3 at 7 motion: 18/25, 1/3 at 7 quiet: 9/50, 2/3 at 7 motion: 2/25, 2/3 at 7 quiet: 1/50}
  3/2 at 6 motion:
    north: {3/3 at 7 motion: 9/100, 3/3 at 7 quiet: 81/100, 3/2 at 7 motion: 1/100, 3/2 at 7 quiet: 9/100}
    east: {3/2 at 7 motion: 1/10, 3/2 at 7 quiet: 9/10}
    south: {3/1 at 7 motion: 9/100, 3/1 at 7 quiet: 81/100, 3/2 at 7 motion: 1/100, 3/2 at 7 quiet: 9/100}
    west: {2/2 at 7 motion: 9/100, 2/2 at 7 quiet: 81/100, 3/2 at 7 motion: 1/100, 3/2 at 7 quiet: 9/100}
  3/2 at 6 quiet:
    north: {3/3 at 7 motion: 9/100, 3/3 at 7 quiet: 81/100, 3/2 at 7 motion: 1/100, 3/2 at 7 quiet: 9/100}
    east: {3/2 at 7 motion: 1/10, 3/2 at 7 quiet: 9/10}
    south: {3/1 at 7 motion: 9/100, 3/1 at 7 quiet: 81/100, 3/2 at 7 motion: 1/100, 3/2 at 7 quiet: 9/100}
    west: {2/2 at 7 motion: 9/100, 2/2 at 7 quiet: 81/100, 3/2 at 7 motion: 1/100, 3/2 at 7 quiet: 9/100}
  3/3 at 6 motion:
    north: {3/3 at 7 motion: 1/10, 3/3 at 7 quiet: 9/10}
    east: {3/3 at 7 motion: 1/10, 3/3 at 7 quiet: 9/10}
    south: {3/2 at 7 motion: 9/100, 3/2 at 7 quiet: 81/100, 3/3 at 7 motion: 1/100, 3/3 at 7 quiet: 9/100}
    west: {2/3 at 7 motion: 18/25, 2/3 at 7 quiet: 9/50, 3/3 at 7 motion: 1/100, 3/3 at 7 quiet: 9/100}
  3/3 at 6 quiet:
    north: {3/3 at 7 motion: 1/10, 3/3 at 7 quiet: 9/10}
    east: {3/3 at 7 motion: 1/10, 3/3 at 7 quiet: 9/10}
    south: {3/2 at 7 motion: 9/100, 3/2 at 7 quiet: 81/100, 3/3 at 7 motion: 1/100, 3/3 at 7 quiet: 9/100}
    west: {2/3 at 7 motion: 18/25, 2/3 at 7 quiet: 9/50, 3/3 at 7 motion: 1/100, 3/3 at 7 quiet: 9/100}
  1/3 at 6 motion:
    north: {1/3 at 7 motion: 4/5, 1/3 at 7 quiet: 1/5}
    east: {2/3 at 7 motion: 18/25, 2/3 at 7 quiet: 9/50, 1/3 at 7 motion: 2/25, 1/3 at 7 quiet: 1/50}
    south: {1/3 at 7 motion: 4/5, 1/3 at 7 quiet: 1/5}
    west: {0/3 at 7 parked: 9/10, 1/3 at 7 motion: 2/25, 1/3 at 7 quiet: 1/50}
  1/3 at 6 quiet:
    north: {1/3 at 7 motion: 4/5, 1/3 at 7 quiet: 1/5}
    east: {2/3 at 7 motion: 18/25, 2/3 at 7 quiet: 9/50, 1/3 at 7 motion: 2/25, 1/3 at 7 quiet: 1/50}
    south: {1/3 at 7 motion: 4/5, 1/3 at 7 quiet: 1/5}
    west: {0/3 at 7 parked: 9/10, 1/3 at 7 motion: 2/25, 1/3 at 7 quiet: 1/50}
  0/2 at 7 camera:
    north: {0/3 at 8 parked: 9/10, 0/2 at 8 camera: 2/25, 0/2 at 8 quiet: 1/50}
    east: {0/2 at 8 camera: 4/5, 0/2 at 8 quiet: 1/5}
    south: {0/1 at 8 camera: 18/25, 0/1 at 8 quiet: 9/50, 0/2 at 8 camera: 2/25, 0/2 at 8 quiet: 1/50}
    west: {0/2 at 8 camera: 4/5, 0/2 at 8 quiet: 1/5}
  0/2 at 7 quiet:
    north: {0/3 at 8 parked: 9/10, 0/2 at 8 camera: 2/25, 0/2 at 8 quiet: 1/50}
    east: {0/2 at 8 camera: 4/5, 0/2 at 8 quiet: 1/5}
    south: {0/1 at 8 camera: 18/25, 0/1 at 8 quiet: 9/50, 0/2 at 8 camera: 2/25, 0/2 at 8 quiet: 1/50}
    west: {0/2 at 8 camera: 4/5, 0/2 at 8 quiet: 1/5}
  0/1 at 7 camera:
    north: {0/2 at 8 camera: 18/25, 0/2 at 8 quiet: 9/50, 0/1 at 8 camera: 2/25, 0/1 at 8 quiet: 1/50}
    east: {0/1 at 8 camera: 4/5, 0/1 at 8 quiet: 1/5}
    south: {0/0 at 8 motion: 9/100, 0/0 at 8 quiet: 81/100, 0/1 at 8 camera: 2/25, 0/1 at 8 quiet: 1/50}
    west: {0/1 at 8 camera: 4/5, 0/1 at 8 quiet: 1/5}
  0/1 at 7 quiet:
    north: {0/2 at 8 camera: 18/25, 0/2 at 8 quiet: 9/50, 0/1 at 8 camera: 2/25, 0/1 at 8 quiet: 1/50}
    east: {0/1 at 8 camera: 4/5, 0/1 at 8 quiet: 1/5}
    south: {0/0 at 8 motion: 9/100, 0/0 at 8 quiet: 81/100, 0/1 at 8 camera: 2/25, 0/1 at 8 quiet: 1/50}
    west: {0/1 at 8 camera: 4/5, 0/1 at 8 quiet: 1/5}
  0/0 at 7 motion:
    north: {0/1 at 8 camera: 18/25, 0/1 at 8 quiet: 9/50, 0/0 at 8 motion: 1/100, 0/0 at 8 quiet: 9/100}
    east: {1/0 at 8 motion: 9/100, 1/0 at 8 quiet: 81/100, 0/0 at 8 motion: 1/100, 0/0 at 8 quiet: 9/100}
    south: {0/0 at 8 motion: 1/10, 0/0 at 8 quiet: 9/10}
    west: {0/0 at 8 motion: 1/10, 0/0 at 8 quiet: 9/10}
  0/0 at 7 quiet:
    north: {0/1 at 8 camera: 18/25, 0/1 at 8 quiet: 9/50, 0/0 at 8 motion: 1/100, 0/0 at 8 quiet: 9/100}
    east: {1/0 at 8 motion: 9/100, 1/0 at 8 quiet: 81/100, 0/0 at 8 motion: 1/100, 0/0 at 8 quiet: 9/100}
    south: {0/0 at 8 motion: 1/10, 0/0 at 8 quiet: 9/10}
    west: {0/0 at 8 motion: 1/10, 0/0 at 8 quiet: 9/10}
  1/0 at 7 motion:
    north: {1/0 at 8 motion: 1/10, 1/0 at 8 quiet: 9/10}
    east: {2/0 at 8 motion: 9/100, 2/0 at 8 quiet: 81/100, 1/0 at 8 motion: 1/100, 1/0 at 8 quiet: 9/100}
    south: {1/0 at 8 motion: 1/10, 1/0 at 8 quiet: 9/10}
    west: {0/0 at 8 motion: 9/100, 0/0 at 8 quiet: 81/100, 1/0 at 8 motion: 1/100, 1/0 at 8 quiet: 9/100}
  1/0 at 7 quiet:
    north: {1/0 at 8 motion: 1/10, 1/0 at 8 quiet: 9/10}
    east: {2/0 at 8 motion: 9/100, 2/0 at 8 quiet: 81/100, 1/0 at 8 motion: 1/100, 1/0 at 8 quiet: 9/100}
    south: {1/0 at 8 motion: 1/10, 1/0 at 8 quiet: 9/10}
    west: {0/0 at 8 motion: 9/100, 0/0 at 8 quiet: 81/100, 1/0 at 8 motion: 1/100, 1/0 at 8 quiet: 9/100}
  2/0 at 7 motion:
    north: {2/1 at 8 motion: 9/100, 2/1 at 8 quiet: 81/100, 2/0 at 8 motion: 1/100, 2/0 at 8 quiet: 9/100}
    east: {3/0 at 8 parked: 9/10, 2/0 at 8 motion: 1/100, 2/0 at 8 quiet: 9/100}
    south: {2/0 at 8 motion: 1/10, 2/0 at 8 quiet: 9/10}
    west: {1/0 at 8 motion: 9/100, 1/0 at 8 quiet: 81/100, 2/0 at 8 motion: 1/100, 2/0 at 8 quiet: 9/100}
  2/0 at 7 quiet:
    north: {2/1 at 8 motion: 9/100, 2/1 at 8 quiet: 81/100, 2/0 at 8 motion: 1/100, 2/0 at 8 quiet: 9/100}
    east: {3/0 at 8 parked: 9/10, 2/0 at 8 motion: 1/100, 2/0 at 8 quiet: 9/100}
    south: {2/0 at 8 motion: 1/10, 2/0 at 8 quiet: 9/10}
    west: {1/0 at 8 motion: 9/100, 1/0 at 8 quiet: 81/100, 2/0 at 8 motion: 1/100, 2/0 at 8 quiet: 9/100}
  2/1 at 7 motion:
    north: {2/2 at 8 motion: 9/100, 2/2 at 8 quiet: 81/100, 2/1 at 8 motion: 1/100, 2/1 at 8 quiet: 9/100}
    east: {3/1 at 8 motion: 9/100, 3/1 at 8 quiet: 81/100, 2/1 at 8 motion: 1/100, 2/1 at 8 quiet: 9/100}
    south: {2/0 at 8 motion: 9/100, 2/0 at 8 quiet: 81/100, 2/1 at 8 motion: 1/100, 2/1 at 8 quiet: 9/100}
    west: {2/1 at 8 motion: 1/10, 2/1 at 8 quiet: 9/10}
  2/1 at 7 quiet:
    north: {2/2 at 8 motion: 9/100, 2/2 at 8 quiet: 81/100, 2/1 at 8 motion: 1/100, 2/1 at 8 quiet: 9/100}
    east: {3/1 at 8 motion: 9/100, 3/1 at 8 quiet: 81/100, 2/1 at 8 motion: 1/100, 2/1 at 8 quiet: 9/100}
    south: {2/0 at 8 motion: 9/100, 2/0 at 8 quiet: 81/100, 2/1 at 8 motion: 1/100, 2/1 at 8 quiet: 9/100}
    west: {2/1 at 8 motion: 1/10, 2/1 at 8 quiet: 9/10}
  2/2 at 7 motion:
    north: {2/3 at 8 motion: 18/25, 2/3 at 8 quiet: 9/50, 2/2 at 8 motion: 1/100, 2/2 at 8 quiet: 9/100}
    east: {3/2 at 8 motion: 9/100, 3/2 at 8 quiet: 81/100, 2/2 at 8 motion: 1/100, 2/2 at 8 quiet: 9/100}
    south: {2/1 at 8 motion: 9/100, 2/1 at 8 quiet: 81/100, 2/2 at 8 motion: 1/100, 2/2 at 8 quiet: 9/100}
    west: {2/2 at 8 motion: 1/10, 2/2 at 8 quiet: 9/10}
  2/2 at 7 quiet:
    north: {2/3 at 8 motion: 18/25, 2/3 at 8 quiet: 9/50, 2/2 at 8 motion: 1/100, 2/2 at 8 quiet: 9/100}
    east: {3/2 at 8 motion: 9/100, 3/2 at 8 quiet: 81/100, 2/2 at 8 motion: 1/100, 2/2 at 8 quiet: 9/100}
    south: {2/1 at 8 motion: 9/100, 2/1 at 8 quiet: 81/100, 2/2 at 8 motion: 1/100, 2/2 at 8 quiet: 9/100}
    west: {2/2 at 8 motion: 1/10, 2/2 at 8 quiet: 9/10}
  3/1 at 7 motion:
    north: {3/2 at 8 motion: 9/100, 3/2 at 8 quiet: 81/100, 3/1 at 8 motion: 1/100, 3/1 at 8 quiet: 9/100}
    east: {3/1 at 8 motion: 1/10, 3/1 at 8 quiet: 9/10}
    south: {3/0 at 8 parked: 9/10, 3/1 at 8 motion: 1/100, 3/1 at 8 quiet: 9/100}
    west: {2/1 at 8 motion: 9/100, 2/1 at 8 quiet: 81/100, 3/1 at 8 motion: 1/100, 3/1 at 8 quiet: 9/100}
  3/1 at 7 quiet:
    north: {3/2 at 8 motion: 9/100, 3/2 at 8 quiet: 81/100, 3/1 at 8 motion: 1/100, 3/1 at 8 quiet: 9/100}
    east: {3/1 at 8 motion: 1/10, 3/1 at 8 quiet: 9/10}
    south: {3/0 at 8 parked: 9/10, 3/1 at 8 motion: 1/100, 3/1 at 8 quiet: 9/100}
    west: {2/1 at 8 motion: 9/100, 2/1 at 8 quiet: 81/100, 3/1 at 8 motion: 1/100, 3/1 at 8 quiet: 9/100}
  2/3 at 7 motion:
    north: {2/3 at 8 motion: 4/5, 2/3 at 8 quiet: 1/5}
    east: {3/3 at 8 motion: 9/100, 3/3 at 8 quiet: 81/100, 2/3 at 8 motion: 2/25, 2/3 at 8 quiet: 1/50}
    south: {2/2 at 8 motion: 9/100, 2/2 at 8 quiet: 81/100, 2/3 at 8 motion: 2/25, 2/3 at 8 quiet: 1/50}
    west: {1/3 at 8 motion: 18/25, 1/3 at 8 quiet: 9/50, 2/3 at 8 motion: 2/25, 2/3 at 8 quiet: 1/50}
  2/3 at 7 quiet:
    north: {2/3 at 8 motion: 4/5, 2/3 at 8 quiet: 1/5}
    east: {3/3 at 8 motion: 9/100, 3/3 at 8 quiet: 81/100, 2/3 at 8 motion: 2/25, 2/3 at 8 quiet: 1/50}
    south: {2/2 at 8 motion: 9/100, 2/2 at 8 quiet: 81/100, 2/3 at 8 motion: 2/25, 2/3 at 8 quiet: 1/50}
    west: {1/3 at 8 motion: 18/25, 1/3 at 8 quiet: 9/50, 2/3 at 8 motion: 2/25, 2/3 at 8 quiet: 1/50}
  3/2 at 7 motion:
    north: {3/3 at 8 motion: 9/100, 3/3 at 8 quiet: 81/100, 3/2 at 8 motion: 1/100, 3/2 at 8 quiet: 9/100}
    east: {3/2 at 8 motion: 1/10, 3/2 at 8 quiet: 9/10}
    south: {3/1 at 8 motion: 9/100, 3/1 at 8 quiet: 81/100, 3/2 at 8 motion: 1/100, 3/2 at 8 quiet: 9/100}
    west: {2/2 at 8 motion: 9/100, 2/2 at 8 quiet: 81/100, 3/2 at 8 motion: 1/100, 3/2 at 8 quiet: 9/100}
  3/2 at 7 quiet:
    north: {3/3 at 8 motion: 9/100, 3/3 at 8 quiet: 81/100, 3/2 at 8 motion: 1/100, 3/2 at 8 quiet: 9/100}
    east: {3/2 at 8 motion: 1/10, 3/2 at 8 quiet: 9/10}
    south: {3/1 at 8 motion: 9/100, 3/1 at 8 quiet: 81/100, 3/2 at 8 motion: 1/100, 3/2 at 8 quiet: 9/100}
    west: {2/2 at 8 motion: 9/100, 2/2 at 8 quiet: 81/100, 3/2 at 8 motion: 1/100, 3/2 at 8 quiet: 9/100}
  3/3 at 7 motion:
    north: {3/3 at 8 motion: 1/10, 3/3 at 8 quiet: 9/10}
    east: {3/3 at 8 motion: 1/10, 3/3 at 8 quiet: 9/10}
    south: {3/2 at 8 motion: 9/100, 3/2 at 8 quiet: 81/100, 3/3 at 8 motion: 1/100, 3/3 at 8 quiet: 9/100}
    west: {2/3 at 8 motion: 18/25, 2/3 at 8 quiet: 9/50, 3/3 at 8 motion: 1/100, 3/3 at 8 quiet: 9/100}
  3/3 at 7 quiet:
    north: {3/3 at 8 motion: 1/10, 3/3 at 8 quiet: 9/10}
    east: {3/3 at 8 motion: 1/10, 3/3 at 8 quiet: 9/10}
    south: {3/2 at 8 motion: 9/100, 3/2 at 8 quiet: 81/100, 3/3 at 8 motion: 1/100, 3/3 at 8 quiet: 9/100}
    west: {2/3 at 8 motion: 18/25, 2/3 at 8 quiet: 9/50, 3/3 at 8 motion: 1/100, 3/3 at 8 quiet: 9/100}
  1/3 at 7 motion:
    north: {1/3 at 8 motion: 4/5, 1/3 at 8 quiet: 1/5}
    east: {2/3 at 8 motion: 18/25, 2/3 at 8 quiet: 9/50, 1/3 at 8 motion: 2/25, 1/3 at 8 quiet: 1/50}
    south: {1/3 at 8 motion: 4/5, 1/3 at 8 quiet: 1/5}
    west: {0/3 at 8 parked: 9/10, 1/3 at 8 motion: 2/25, 1/3 at 8 quiet: 1/50}
  1/3 at 7 quiet:
    north: {1/3 at 8 motion: 4/5, 1/3 at 8 quiet: 1/5}
    east: {2/3 at 8 motion: 18/25, 2/3 at 8 quiet: 9/50, 1/3 at 8 motion: 2/25, 1/3 at 8 quiet: 1/50}
    south: {1/3 at 8 motion: 4/5, 1/3 at 8 quiet: 1/5}
    west: {0/3 at 8 parked: 9/10, 1/3 at 8 motion: 2/25, 1/3 at 8 quiet: 1/50}
  0/2 at 8 camera:
    north: {0/3 at 9 parked: 9/10, 0/2 at 9 camera: 2/25, 0/2 at 9 quiet: 1/50}
    east: {0/2 at 9 camera: 4/5, 0/2 at 9 quiet: 1/5}
    south: {0/1 at 9 camera: 18/25, 0/1 at 9 quiet: 9/50, 0/2 at 9 camera: 2/25, 0/2 at 9 quiet: 1/50}
    west: {0/2 at 9 camera: 4/5, 0/2 at 9 quiet: 1/5}
  0/2 at 8 quiet:
    north: {0/3 at 9 parked: 9/10, 0/2 at 9 camera: 2/25, 0/2 at 9 quiet: 1/50}
    east: {0/2 at 9 camera: 4/5, 0/2 at 9 quiet: 1/5}
    south: {0/1 at 9 camera: 18/25, 0/1 at 9 quiet: 9/50, 0/2 at 9 camera: 2/25, 0/2 at 9 quiet: 1/50}
    west: {0/2 at 9 camera: 4/5, 0/2 at 9 quiet: 1/5}
  0/1 at 8 camera:
    north: {0/2 at 9 camera: 18/25, 0/2 at 9 quiet: 9/50, 0/1 at 9 camera: 2/25, 0/1 at 9 quiet: 1/50}
    east: {0/1 at 9 camera: 4/5, 0/1 at 9 quiet: 1/5}
    south: {0/0 at 9 motion: 9/100, 0/0 at 9 quiet: 81/100, 0/1 at 9 camera: 2/25, 0/1 at 9 quiet: 1/50}
    west: {0/1 at 9 camera: 4/5, 0/1 at 9 quiet: 1/5}
  0/1 at 8 quiet:
    north: {0/2 at 9 camera: 18/25, 0/2 at 9 quiet: 9/50, 0/1 at 9 camera: 2/25, 0/1 at 9 quiet: 1/50}
    east: {0/1 at 9 camera: 4/5, 0/1 at 9 quiet: 1/5}
    south: {0/0 at 9 motion: 9/100, 0/0 at 9 quiet: 81/100, 0/1 at 9 camera: 2/25, 0/1 at 9 quiet: 1/50}
    west: {0/1 at 9 camera: 4/5, 0/1 at 9 quiet: 1/5}
  0/0 at 8 motion:
    north: {0/1 at 9 camera: 18/25, 0/1 at 9 quiet: 9/50, 0/0 at 9 motion: 1/100, 0/0 at 9 quiet: 9/100}
    east: {1/0 at 9 motion: 9/100, 1/0 at 9 quiet: 81/100, 0/0 at 9 motion: 1/100, 0/0 at 9 quiet: 9/100}
    south: {0/0 at 9 motion: 1/10, 0/0 at 9 quiet: 9/10}
    west: {0/0 at 9 motion: 1/10, 0/0 at 9 quiet: 9/10}
  0/0 at 8 quiet:
    north: {0/1 at 9 camera: 18/25, 0/1 at 9 quiet: 9/50, 0/0 at 9 motion: 1/100, 0/0 at 9 quiet: 9/100}
    east: {1/0 at 9 motion: 9/100, 1/0 at 9 quiet: 81/100, 0/0 at 9 motion: 1/100, 0/0 at 9 quiet: 9/100}
    south: {0/0 at 9 motion: 1/10, 0/0 at 9 quiet: 9/10}
    west: {0/0 at 9 motion: 1/10, 0/0 at 9 quiet: 9/10}
  1/0 at 8 motion:
    north: {1/0 at 9 motion: 1/10, 1/0 at 9 quiet: 9/10}
    east: {2/0 at 9 motion: 9/100, 2/0 at 9 quiet: 81/100, 1/0 at 9 motion: 1/100, 1/0 at 9 quiet: 9/100}
    south: {1/0 at 9 motion: 1/10, 1/0 at 9 quiet: 9/10}
    west: {0/0 at 9 motion: 9/100, 0/0 at 9 quiet: 81/100, 1/0 at 9 motion: 1/100, 1/0 at 9 quiet: 9/100}
  1/0 at 8 quiet:
    north: {1/0 at 9 motion: 1/10, 1/0 at 9 quiet: 9/10}
    east: {2/0 at 9 motion: 9/100, 2/0 at 9 quiet: 81/100, 1/0 at 9 motion: 1/100, 1/0 at 9 quiet: 9/100}
    south: {1/0 at 9 motion: 1/10, 1/0 at 9 quiet: 9/10}
    west: {0/0 at 9 motion: 9/100, 0/0 at 9 quiet: 81/100, 1/0 at 9 motion: 1/100, 1/0 at 9 quiet: 9/100}
  2/0 at 8 motion:
    north: {2/1 at 9 motion: 9/100, 2/1 at 9 quiet: 81/100, 2/0 at 9 motion: 1/100, 2/0 at 9 quiet: 9/100}
    east: {3/0 at 9 parked: 9/10, 2/0 at 9 motion: 1/100, 2/0 at 9 quiet: 9/100}
    south: {2/0 at 9 motion: 1/10, 2/0 at 9 quiet: 9/10}
    west: {1/0 at 9 motion: 9/100, 1/0 at 9 quiet: 81/100, 2/0 at 9 motion: 1/100, 2/0 at 9 quiet: 9/100}
  2/0 at 8 quiet:
    north: {2/1 at 9 motion: 9/100, 2/1 at 9 quiet: 81/100, 2/0 at 9 motion: 1/100, 2/0 at 9 quiet: 9/100}
    east: {3/0 at 9 parked: 9/10, 2/0 at 9 motion: 1/100, 2/0 at 9 quiet: 9/100}
    south: {2/0 at 9 motion: 1/10, 2/0 at 9 quiet: 9/10}
    west: {1/0 at 9 motion: 9/100, 1/0 at 9 quiet: 81/100, 2/0 at 9 motion: 1/100, 2/0 at 9 quiet: 9/100}
  2/1 at 8 motion:
    north: {2/2 at 9 motion: 9/100, 2/2 at 9 quiet: 81/100, 2/1 at 9 motion: 1/100, 2/1 at 9 quiet: 9/100}
    east: {3/1 at 9 motion: 9/100, 3/1 at 9 quiet: 81/100, 2/1 at 9 motion: 1/100, 2/1 at 9 quiet: 9/100}
    south: {2/0 at 9 motion: 9/100, 2/0 at 9 quiet: 81/100, 2/1 at 9 motion: 1/100, 2/1 at 9 quiet: 9/100}
    west: {2/1 at 9 motion: 1/10, 2/1 at 9 quiet: 9/10}
  2/1 at 8 quiet:
    north: {2/2 at 9 motion: 9/100, 2/2 at 9 quiet: 81/100, 2/1 at 9 motion: 1/100, 2/1 at 9 quiet: 9/100}
    east: {3/1 at 9 motion: 9/100, 3/1 at 9 quiet: 81/100, 2/1 at 9 motion: 1/100, 2/1 at 9 quiet: 9/100}
    south: {2/0 at 9 motion: 9/100, 2/0 at 9 quiet: 81/100, 2/1 at 9 motion: 1/100, 2/1 at 9 quiet: 9/100}
    west: {2/1 at 9 motion: 1/10, 2/1 at 9 quiet: 9/10}
  2/2 at 8 motion:
    north: {2/3 at 9 motion: 18/25, 2/3 at 9 quiet: 9/50, 2/2 at 9 motion: 1/100, 2/2 at 9 quiet: 9/100}
    east: {3/2 at 9 motion: 9/100, 3/2 at 9 quiet: 81/100, 2/2 at 9 motion: 1/100, 2/2 at 9 quiet: 9/100}
    south: {2/1 at 9 motion: 9/100, 2/1 at 9 quiet: 81/100, 2/2 at 9 motion: 1/100, 2/2 at 9 quiet: 9/100}
    west: {2/2 at 9 motion: 1/10, 2/2 at 9 quiet: 9/10}
  2/2 at 8 quiet:
    north: {2/3 at 9 motion: 18/25, 2/3 at 9 quiet: 9/50, 2/2 at 9 motion: 1/100, 2/2 at 9 quiet: 9/100}
    east: {3/2 at 9 motion: 9/100, 3/2 at 9 quiet: 81/100, 2/2 at 9 motion: 1/100, 2/2 at 9 quiet: 9/100}
    south: {2/1 at 9 motion: 9/100, 2/1 at 9 quiet: 81/100, 2/2 at 9 motion: 1/100, 2/2 at 9 quiet: 9/100}
    west: {2/2 at 9 motion: 1/10, 2/2 at 9 quiet: 9/10}
  3/1 at 8 motion:
    north: {3/2 at 9 motion: 9/100, 3/2 at 9 quiet: 81/100, 3/1 at 9 motion: 1/100, 3/1 at 9 quiet: 9/100}
    east: {3/1 at 9 motion: 1/10, 3/1 at 9 quiet: 9/10}
    south: {3/0 at 9 parked: 9/10, 3/1 at 9 motion: 1/100, 3/1 at 9 quiet: 9/100}
    west: {2/1 at 9 motion: 9/100, 2/1 at 9 quiet: 81/100, 3/1 at 9 motion: 1/100, 3/1 at 9 quiet: 9/100}
  3/1 at 8 quiet:
    north: {3/2 at 9 motion: 9/100, 3/2 at 9 quiet: 81/100, 3/1 at 9 motion: 1/100, 3/1 at 9 quiet: 9/100}
    east: {3/1 at 9 motion: 1/10, 3/1 at 9 quiet: 9/10}
    south: {3/0 at 9 parked: 9/10, 3/1 at 9 motion: 1/100, 3/1 at 9 quiet: 9/100}
    west: {2/1 at 9 motion: 9/100, 2/1 at 9 quiet: 81/100, 3/1 at 9 motion: 1/100, 3/1 at 9 quiet: 9/100}
  2/3 at 8 motion:
    north: {2/3 at 9 motion: 4/5, 2/3 at 9 quiet: 1/5}
    east: {3/3 at 9 motion: 9/100, 3/3 at 9 quiet: 81/100, 2/3 at 9 motion: 2/25, 2/3 at 9 quiet: 1/50}
    south: {2/2 at 9 motion: 9/100, 2/2 at 9 quiet: 81/100, 2/3 at 9 motion: 2/25, 2/3 at 9 quiet: 1/50}
    west: {1/3 at 9 motion: 18/25, 1/3 at 9 quiet: 9/50, 2/3 at 9 motion: 2/25, 2/3 at 9 quiet: 1/50}
  2/3 at 8 quiet:
    north: {2/3 at 9 motion: 4/5, 2/3 at 9 quiet: 1/5}
    east: {3/3 at 9 motion: 9/100, 3/3 at 9 quiet: 81/100, 2/3 at 9 motion: 2/25, 2/3 at 9 quiet: 1/50}
    south: {2/2 at 9 motion: 9/100, 2/2 at 9 quiet: 81/100, 2/3 at 9 motion: 2/25, 2/3 at 9 quiet: 1/50}
    west: {1/3 at 9 motion: 18/25, 1/3 at 9 quiet: 9/50, 2/3 at 9 motion: 2/25, 2/3 at 9 quiet: 1/50}
  3/2 at 8 motion:
    north: {3/3 at 9 motion: 9/100, 3/3 at 9 quiet: 81/100, 3/2 at 9 motion: 1/100, 3/2 at 9 quiet: 9/100}
    east: {3/2 at 9 motion: 1/10, 3/2 at 9 quiet: 9/10}
    south: {3/1 at 9 motion: 9/100, 3/1 at 9 quiet: 81/100, 3/2 at 9 motion: 1/100, 3/2 at 9 quiet: 9/100}
    west: {2/2 at 9 motion: 9/100, 2/2 at 9 quiet: 81/100, 3/2 at 9 motion: 1/100, 3/2 at 9 quiet: 9/100}
  3/2 at 8 quiet:
    north: {3/3 at 9 motion: 9/100, 3/3 at 9 quiet: 81/100, 3/2 at 9 motion: 1/100, 3/2 at 9 quiet: 9/100}
    east: {3/2 at 9 motion: 1/10, 3/2 at 9 quiet: 9/10}
    south: {3/1 at 9 motion: 9/100, 3/1 at 9 quiet: 81/100, 3/2 at 9 motion: 1/100, 3/2 at 9 quiet: 9/100}
    west: {2/2 at 9 motion: 9/100, 2/2 at 9 quiet: 81/100, 3/2 at 9 motion: 1/100, 3/2 at 9 quiet: 9/100}
  3/3 at 8 motion:
    north: {3/3 at 9 motion: 1/10, 3/3 at 9 quiet: 9/10}
    east: {3/3 at 9 motion: 1/10, 3/3 at 9 quiet: 9/10}
    south: {3/2 at 9 motion: 9/100, 3/2 at 9 quiet: 81/100, 3/3 at 9 motion: 1/100, 3/3 at 9 quiet: 9/100}
    west: {2/3 at 9 motion: 18/25, 2/3 at 9 quiet: 9/50, 3/3 at 9 motion: 1/100, 3/3 at 9 quiet: 9/100}
  3/3 at 8 quiet:
    north: {3/3 at 9 motion: 1/10, 3/3 at 9 quiet: 9/10}
    east: {3/3 at 9 motion: 1/10, 3/3 at 9 quiet: 9/10}
    south: {3/2 at 9 motion: 9/100, 3/2 at 9 quiet: 81/100, 3/3 at 9 motion: 1/100, 3/3 at 9 quiet: 9/100}
    west: {2/3 at 9 motion: 18/25, 2/3 at 9 quiet: 9/50, 3/3 at 9 motion: 1/100, 3/3 at 9 quiet: 9/100}
  1/3 at 8 motion:
    north: {1/3 at 9 motion: 4/5, 1/3 at 9 quiet: 1/5}
    east: {2/3 at 9 motion: 18/25, 2/3 at 9 quiet: 9/50, 1/3 at 9 motion: 2/25, 1/3 at 9 quiet: 1/50}
    south: {1/3 at 9 motion: 4/5, 1/3 at 9 quiet: 1/5}
    west: {0/3 at 9 parked: 9/10, 1/3 at 9 motion: 2/25, 1/3 at 9 quiet: 1/50}
  1/3 at 8 quiet:
    north: {1/3 at 9 motion: 4/5, 1/3 at 9 quiet: 1/5}
    east: {2/3 at 9 motion: 18/25, 2/3 at 9 quiet: 9/50, 1/3 at 9 motion: 2/25, 1/3 at 9 quiet: 1/50}
    south: {1/3 at 9 motion: 4/5, 1/3 at 9 quiet: 1/5}
    west: {0/3 at 9 parked: 9/10, 1/3 at 9 motion: 2/25, 1/3 at 9 quiet: 1/50}
rewards:
  steps:
    states: {0/0 at 0 quiet: 1, 0/1 at 1 camera: 1, 0/1 at 1 quiet: 1, 0/0 at 1 motion: 1, 0/0 at 1 quiet: 1, 1/0 at 1 motion: 1,
      1/0 at 1 quiet: 1, 0/2 at 2 camera: 1, 0/2 at 2 quiet: 1, 0/1 at 2 camera: 1, 0/1 at 2 quiet: 1, 0/0 at 2 motion: 1,
      0/0 at 2 quiet: 1, 1/0 at 2 motion: 1, 1/0 at 2 quiet: 1, 2/0 at 2 motion: 1, 2/0 at 2 quiet: 1, 0/2 at 3 camera: 1,
      0/2 at 3 quiet: 1, 0/1 at 3 camera: 1, 0/1 at 3 quiet: 1, 0/0 at 3 motion: 1, 0/0 at 3 quiet: 1, 1/0 at 3 motion: 1,
      1/0 at 3 quiet: 1, 2/0 at 3 motion: 1, 2/0 at 3 quiet: 1, 2/1 at 3 motion: 1, 2/1 at 3 quiet: 1, 0/2 at 4 camera: 1,
      0/2 at 4 quiet: 1, 0/1 at 4 camera: 1, 0/1 at 4 quiet: 1, 0/0 at 4 motion: 1, 0/0 at 4 quiet: 1, 1/0 at 4 motion: 1,
      1/0 at 4 quiet: 1, 2/0 at 4 motion: 1, 2/0 at 4 quiet: 1, 2/1 at 4 motion: 1, 2/1 at 4 quiet: 1, 2/2 at 4 motion: 1,
      2/2 at 4 quiet: 1, 3/1 at 4 motion: 1, 3/1 at 4 quiet: 1, 0/2 at 5 camera: 1, 0/2 at 5 quiet: 1, 0/1 at 5 camera: 1,
      0/1 at 5 quiet: 1, 0/0 at 5 motion: 1, 0/0 at 5 quiet: 1, 1/0 at 5 motion: 1, 1/0 at 5 quiet: 1, 2/0 at 5 motion: 1,
      2/0 at 5 quiet: 1, 2/1 at 5 motion: 1, 2/1 at 5 quiet: 1, 2/2 at 5 motion: 1, 2/2 at 5 quiet: 1, 3/1 at 5 motion: 1,
      3/1 at 5 quiet: 1, 2/3 at 5 motion: 1, 2/3 at 5 quiet: 1, 3/2 at 5 motion: 1, 3/2 at 5 quiet: 1, 0/2 at 6 camera: 1,
      0/2 at 6 quiet: 1, 0/1 at 6 camera: 1, 0/1 at 6 quiet: 1, 0/0 at 6 motion: 1, 0/0 at 6 quiet: 1, 1/0 at 6 motion: 1,
      1/0 at 6 quiet: 1, 2/0 at 6 motion: 1, 2/0 at 6 quiet: 1, 2/1 at 6 motion: 1, 2/1 at 6 quiet: 1, 2/2 at 6 motion: 1,
      2/2 at 6 quiet: 1, 3/1 at 6 motion: 1, 3/1 at 6 quiet: 1, 2/3 at 6 motion: 1, 2/3 at 6 quiet: 1, 3/2 at 6 motion: 1,
      3/2 at 6 quiet: 1, 3/3 at 6 motion: 1, 3/3 at 6 quiet: 1, 1/3 at 6 motion: 1, 1/3 at 6 quiet: 1, 0/2 at 7 camera: 1,
      0/2 at 7 quiet: 1, 0/1 at 7 camera: 1, 0/1 at 7 quiet: 1, 0/0 at 7 motion: 1, 0/0 at 7 quiet: 1, 1/0 at 7 motion: 1,
      1/0 at 7 quiet: 1, 2/0 at 7 motion: 1, 2/0 at 7 quiet: 1, 2/1 at 7 motion: 1, 2/1 at 7 quiet: 1, 2/2 at 7 motion: 1,
      2/2 at 7 quiet: 1, 3/1 at 7 motion: 1, 3/1 at 7 quiet: 1, 2/3 at 7 motion: 1, 2/3 at 7 quiet: 1, 3/2 at 7 motion: 1,
      3/2 at 7 quiet: 1, 3/3 at 7 motion: 1, 3/3 at 7 quiet: 1, 1/3 at 7 motion: 1, 1/3 at 7 quiet: 1, 0/2 at 8 camera: 1,
      0/2 at 8 quiet: 1, 0/1 at 8 camera: 1, 0/1 at 8 quiet: 1, 0/0 at 8 motion: 1, 0/0 at 8 quiet: 1, 1/0 at 8 motion: 1,
      1/0 at 8 quiet: 1, 2/0 at 8 motion: 1, 2/0 at 8 quiet: 1, 2/1 at 8 motion: 1, 2/1 at 8 quiet: 1, 2/2 at 8 motion: 1,
      2/2 at 8 quiet: 1, 3/1 at 8 motion: 1, 3/1 at 8 quiet: 1, 2/3 at 8 motion: 1, 2/3 at 8 quiet: 1, 3/2 at 8 motion: 1,
      3/2 at 8 quiet: 1, 3/3 at 8 motion: 1, 3/3 at 8 quiet: 1, 1/3 at 8 motion: 1, 1/3 at 8 quiet: 1}
    transitions: {}
