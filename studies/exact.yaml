# For max_slot the fibre has one core: with seven, the widest demand alone would decide it.
title: "Heuristics against exact on the six-node networks: 10 demands, 20 slots"
axis: objective
metrics: [value, optimal_percent]
base:
  network: {slots: 20}
  demands: {count: 10, slots: {min: 2, max: 8}}
points:
  - {name: "cores, n6s8", network: {builtin: n6s8}, options: {objective: cores}}
  - {name: "fibers, n6s8", network: {builtin: n6s8, propagation: counter}, options: {objective: fibers}}
  - {name: "max_slot, n6s8", network: {builtin: n6s8, fiber_types: [layout: single]}, options: {objective: max_slot}}
  - {name: "spare, n6s9", network: {builtin: n6s9}, request: {protection: shared}, options: {objective: spare}}
series:
  - {name: greedy, options: {method: greedy}}
  - {name: shuffle, options: {method: shuffle}}
  - {name: search, options: {method: search, iterations: 5000}}
  - {name: exact, options: {method: exact}}
comparisons:
  - {of: exact, against: greedy, metric: value, published: "2.6% in max_slot"}
  - {of: exact, against: shuffle, metric: value, published: "very close"}
  - {of: exact, against: search, metric: value, published: "-"}
