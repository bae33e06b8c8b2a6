parameters: {q: [0, 1]}
agents: {ann: [stay, go], bob: [stay, go]}
states: {here: [], there: [there]}
initial: here
transitions:
  here: {go go: {there: q, here: 1 - q}, _ _: here}
  there: {_ _: here}
rewards: {time: {states: {here: 1}}}
observes: {eve: {states: none, actions: none}}
